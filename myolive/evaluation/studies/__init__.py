"""One module for each published method, whose `run(wearings, runner)` repeats its experiment and returns a report."""
