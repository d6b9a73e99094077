"""Cutting a signal into overlapping windows."""

import numpy as np


def window_starts(length: int, window: int, step: int) -> np.ndarray:
    """The first frame of every whole window."""
    return np.arange(0, length - window + 1, step)


def take_windows(signal: np.ndarray, starts: np.ndarray, window: int) -> np.ndarray:
    """The windows that begin at `starts`, as (windows, frames, channels) floats."""
    return np.asarray(signal[starts[:, None] + np.arange(window)], dtype=float)
