"""How good a signal and its labels are."""
