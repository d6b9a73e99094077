"""The guided calibration, free of any user interface."""
