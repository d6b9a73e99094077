"""Rest moves too, as when the hand holds a cup. It is the quietest that the arm has been of late."""

from collections import deque

import numpy as np

from myolive.recognition.features.pipeline import Pipeline

_STRETCH_SECONDS, _STRETCHES = 0.8, 6
# A stretch is as quiet as another, and steady, within this factor in RMS.
_ABOUT = 1.3


class RestFinder:
    """`level` is the RMS that rest is expected to have at first."""

    def __init__(self, pipeline: Pipeline, level: float) -> None:
        self._length = pipeline.steps(_STRETCH_SECONDS)
        self._rows: list[np.ndarray] = []
        self._levels: list[float] = []
        self._earlier: deque[float] = deque([level], _STRETCHES)

    def follow(self, features: np.ndarray, level: float) -> np.ndarray | None:
        """Take a window and its RMS. Returns the mean features of a stretch that has just ended, if it may be rest."""
        self._rows.append(features)
        self._levels.append(level)
        if len(self._rows) < self._length:
            return None
        rows, levels, self._rows, self._levels = self._rows, self._levels, [], []
        self._earlier.append(mean := sum(levels) / len(levels))
        calm = max(levels) <= _ABOUT * mean <= _ABOUT**2 * min(self._earlier)
        return np.add.reduce(rows) / len(rows) if calm else None
