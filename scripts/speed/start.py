"""The time from starting a command until myolive's window shows, on X11.

xvfb-run -a python scripts/speed/start.py dist/myolive/myolive-app
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import psutil
from Xlib import X, display

RUNS = 5


def start_once(screen: display.Display, command: list[str]) -> tuple[float, float]:
    """Seconds by the clock, and of the processor."""
    with tempfile.TemporaryDirectory() as home:
        began = time.monotonic()
        with psutil.Popen(command, env=os.environ | {"MYOLIVE_HOME": home}, stdin=subprocess.DEVNULL) as app:
            while (event := screen.next_event()).type != X.MapNotify or event.window.get_geometry().width < 500:
                pass
            taken = time.monotonic() - began, sum(app.cpu_times()[:4])
            app.kill()
    return taken


if __name__ == "__main__":
    screen = display.Display()
    screen.screen().root.change_attributes(event_mask=X.SubstructureNotifyMask)
    screen.sync()
    runs = [start_once(screen, sys.argv[1:]) for _ in range(RUNS)]
    clock, processor = map(statistics.median, zip(*runs, strict=True))
    print(f"The window shows after {clock:.1f} s, and {processor:.1f} s of processor time (medians of {RUNS}).")
