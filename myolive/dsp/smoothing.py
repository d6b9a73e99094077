"""Gaussian smoothing that never looks ahead."""

import math

import numpy as np


def causal_gaussian(sigma: float) -> np.ndarray:
    """The past half of a Gaussian, w[k] ∝ exp(-k² / 2σ²) for k steps ago: oldest first, summing to 1.

    It delays a signal by about 0.8 σ - 0.3 steps. σ = 0 gives the single weight 1.
    """
    if sigma < 0.01:
        return np.ones(1)
    weights = np.exp(-0.5 * (np.arange(-math.ceil(3 * sigma), 1) / sigma) ** 2)
    return weights / weights.sum()


def smooth_rows(rows: np.ndarray, weights: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """Each row mixed with those before it. Where `follows` is false a run begins, as if its first row had stood."""
    index = np.arange(len(rows))
    first = np.maximum.accumulate(np.where(follows, 0, index))
    smoothed = np.zeros(rows.shape)
    for age, weight in enumerate(weights[::-1]):
        smoothed += weight * rows[np.maximum(index - age, first)]
    return smoothed


class Smoother:
    """`smooth_rows` for one run of rows that arrive one by one."""

    def __init__(self, weights: np.ndarray) -> None:
        self._weights = weights
        self._rows: np.ndarray | None = None

    def __call__(self, row: np.ndarray) -> np.ndarray:
        if self._rows is None:
            self._rows = np.tile(row, (len(self._weights), 1))
        self._rows[:-1] = self._rows[1:]
        self._rows[-1] = row
        return self._weights @ self._rows
