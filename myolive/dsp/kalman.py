"""The scalar Kalman filter with A = H = 1: a value that wanders, seen through noise."""

import numpy as np
from numpy.typing import ArrayLike


class Kalman:
    """`q` is the variance the value gains in a step, `r` that of a measurement. Only their ratio matters.

    It starts at the first measurement. Arrays are filtered element by element, and broadcast against `q`.
    """

    def __init__(self, q: ArrayLike, r: float = 1.0) -> None:
        self._q, self._r = np.asarray(q, dtype=float), r
        self._variance = np.full_like(self._q, r)
        self._estimate: np.ndarray | None = None

    def update(self, measurement: ArrayLike) -> np.ndarray:
        if self._estimate is None:
            self._estimate = np.zeros_like(self._q) + measurement
            return self._estimate
        predicted = self._variance + self._q
        gain = predicted / (predicted + self._r)
        self._variance = (1 - gain) * predicted
        self._estimate = self._estimate + gain * (measurement - self._estimate)
        return self._estimate


def kalman_filter(measurements: np.ndarray, q: ArrayLike, r: float = 1.0) -> np.ndarray:
    """The estimate after each row."""
    kalman = Kalman(q, r)
    return np.array([kalman.update(measurement) for measurement in measurements])
