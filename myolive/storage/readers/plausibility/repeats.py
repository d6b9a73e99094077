"""Stretches that come again. Muscles never give the same few dozen values twice."""

from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myolive.recording import MYO_CHANNELS, runs
from myolive.storage.readers.meaning.windows import fresh_frames

FRAMES_JUDGED, HARMLESS_SHARE = 200_000, 0.05
_VALUES_A_STRETCH, _FEWEST_FRAMES = 48, 6
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def repeated(emg: np.ndarray) -> np.ndarray:
    """For each frame, whether it lies in a stretch that came before. Standing still does not count."""
    length = max(_FEWEST_FRAMES, _VALUES_A_STRETCH // emg.shape[1])
    if len(emg) <= length:
        return np.zeros(len(emg), bool)
    frames = _digest(column.astype(float).view(np.uint64) for column in emg.T)
    again = sliding_window_view(frames[1:] != frames[:-1], length - 1).mean(axis=1) > 0.5
    again[np.unique(_digest(sliding_window_view(frames, length).T), return_index=True)[1]] = False
    return np.convolve(again, np.ones(length, bool))


def _digest(parts: Iterable[np.ndarray]) -> np.ndarray:
    return reduce(lambda digest, part: (digest ^ digest >> np.uint64(29)) * _MIXER + part, parts)


def new_in_dumps(emg: np.ndarray) -> np.ndarray | None:
    """The frames that are new, if a logger wrote out its buffer of the latest ones again and again."""
    if repeated(emg[:FRAMES_JUDGED]).mean() < 0.2:
        return None
    again = repeated(emg)
    # Each such stretch runs up to the newest frame so far, and the signal goes on from there.
    follows = [(emg[start - 1] == emg[stop - 1]).all() for start, stop in runs(again) if again[start]]
    return np.flatnonzero(~again) if len(follows) > 1 and np.mean(follows) > 0.8 else None


def overlap(takes: list[np.ndarray]) -> bool:
    """Whether takes are windows that each begin inside the one before, even if each was scaled in its own way."""
    if len(takes) < 5 or len(set(map(len, takes := takes[:20]))) > 1:
        return False
    windows = np.array(takes, float)
    length = max(4, 4 * MYO_CHANNELS // windows.shape[2])
    if (exactly := fresh_frames(windows) is not None) or windows.shape[1] < length + 2:
        return exactly
    steps = sliding_window_view(np.diff(windows[:, :2000], axis=1), length, axis=1)  # take, place, channel, step
    steps = steps / np.linalg.norm(steps, axis=3, keepdims=True)
    likeness = np.ma.masked_invalid((steps[:-1, 1:] * steps[1:, :1]).sum(axis=3)).mean(axis=2).filled(0)
    return bool(np.median(likeness.max(axis=1)) > 0.93)
