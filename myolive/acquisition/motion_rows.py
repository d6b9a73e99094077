"""From the motion sensor's readings, which come now and then, to the latest one beside each frame."""

import math

import numpy as np

from myolive.acquisition.source import Imu
from myolive.recording import MAX_MOTION

# After this long without a new one, a reading no longer says how the arm moves.
_FRESH_SECONDS = 0.25


class LatestMotion:
    """For a live stream, whose readings keep their place among its frames."""

    def __init__(self) -> None:
        self._row: tuple[float, ...] = ()
        self._age = math.inf

    def note(self, reading: Imu) -> None:
        row = (*reading.acceleration, *reading.gyroscope)
        if all(abs(value) <= most for value, most in zip(row, MAX_MOTION, strict=True)):
            self._row, self._age = row, 0

    def beside(self, frames: int, rate: float) -> np.ndarray | None:
        """The rows for the next frames, or None if the sensor is silent."""
        fresh = math.ceil(_FRESH_SECONDS * rate) - self._age
        self._age += frames
        if fresh <= 0:
            return None
        rows = np.full((frames, 6), np.nan, np.float32)
        rows[: int(fresh)] = self._row
        return rows


def latest_beside(acceleration: np.ndarray, gyroscope: np.ndarray, rate: float) -> np.ndarray | None:
    """The same for a recording's columns, which hold NaN where no reading came. None if none ever did."""
    rows = np.hstack([acceleration, gyroscope])
    frames, known = np.arange(len(rows)), (np.abs(rows) <= MAX_MOTION).all(1)
    if not known.any():
        return None
    latest = np.maximum.accumulate(np.where(known, frames, known.argmax()))
    rows = rows.astype(np.float32)[latest]
    rows[np.abs(frames - latest) >= _FRESH_SECONDS * rate] = np.nan
    return rows
