"""Fit when `needs_touch_up` becomes true."""

from collections.abc import Sequence
from itertools import accumulate, product

import numpy as np
from generate.episodes import Fared, Run

from myolive.recognition.live.activity import Alarm, Attempt

# A stream is poor under the first share of clean answers, and good from the second.
POOR, GOOD = 0.7, 0.9
# The share of the good streams that may warn, and of those that are mostly work.
FALSE_ALARMS, AT_WORK = 0.08, 0.06


def _trouble(alarm: Alarm, stream: Fared) -> np.ndarray:
    """Before the first attempt, and after each."""
    return np.array([*accumulate(map(Attempt._make, stream.judged.tolist()), alarm.after, initial=0.0)])


def fit_warning(everyone: Sequence[Run]) -> np.ndarray:
    """Only real people's everyday settings count. Where untaught poses are made, a warning is no mistake."""
    runs = [run for run in everyone if run.usual and all(episode.kind != "untaught" for episode in run.episodes)]
    tasks, streams = zip(*((run.task, stream) for run in runs for stream in run.fared), strict=True)
    clean = np.array([stream.clean for stream in streams])
    working = (clean >= GOOD) & [task.startswith(("everyday", "eating")) for task in tasks]
    calibrated = (clean >= GOOD) & ["stranger" not in task for task in tasks]
    tried = []
    for settings in product((1.5, 2, 2.5, 3), (0.04, 0.07, 0.12), (1.5, 2.5, 4)):
        peaks = np.array([_trouble(Alarm(*settings), stream).max() for stream in streams])
        limit = max(np.quantile(peaks[calibrated], 1 - FALSE_ALARMS), np.quantile(peaks[working], 1 - AT_WORK))
        tried.append((np.mean(peaks[clean < POOR] > limit), Alarm(*settings, limit)))
    return np.array(max(tried, key=lambda each: each[0])[1])
