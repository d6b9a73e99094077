"""Cutting the live stream into movements, whether or not they gave an event."""

from collections import deque

import numpy as np

from myolive.recognition.examples.bursts import find_burst
from myolive.recognition.examples.movements import LONGEST_SECONDS, in_parts
from myolive.recognition.features.pipeline import Pipeline

# A movement is noticed this late. One that follows another sooner than the pause is the hand's return.
_LAG_SECONDS, _PAUSE_SECONDS = 0.2, 0.6


class MovementCutter:
    def __init__(self, pipeline: Pipeline, floor: float) -> None:
        self._pipeline, self._floor = pipeline, floor
        self._lag, self._pause, self._longest = map(pipeline.steps, (_LAG_SECONDS, _PAUSE_SECONDS, LONGEST_SECONDS))
        self._windows: deque[tuple[np.ndarray, float, bool]] = deque(maxlen=self._pause + self._longest)
        self._length, self._idle, self._intent, self._fresh = 0, self._pause, -np.inf, True

    def follow(
        self, features: np.ndarray, level: float, intent: float, ignored: bool
    ) -> tuple[np.ndarray, float, bool] | None:
        """Take a window, its RMS, the log odds that it is meant as a gesture, and whether it fits something to ignore.

        Returns a finished movement's parts, its greatest log odds, and whether it is only more of a long hold.
        """
        self._windows.append((features, level, ignored))
        if intent > 0:
            if not self._length:
                self._fresh, self._intent = self._idle >= self._pause, intent
            self._length, self._intent = self._length + 1, max(self._intent, intent)
            if self._length < self._longest:
                return None
        length, self._length = self._length, 0
        self._idle = 0 if length >= self._lag else self._idle + 1
        if length < (self._lag if self._fresh else self._longest):
            return None
        rows, levels, ignoring = map(np.array, zip(*self._windows, strict=True))
        loudness, span = np.log(levels**2 + self._floor), (max(0, len(rows) - length - self._lag - 1), len(rows))
        burst = find_burst(loudness, span, span, loudness.min(), self._pipeline) if self._fresh else (-length, None)
        made = slice(*burst[:2])
        return None if ignoring[made].mean() > 0.5 else (in_parts(rows[made]), self._intent, not self._fresh)
