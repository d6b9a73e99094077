"""Gaussian smoothing that never looks ahead."""

import math

import numpy as np


def causal_gaussian(sigma: float) -> np.ndarray:
    """The past half of a Gaussian, w[k] ∝ exp(-k² / 2σ²) for k steps ago: oldest first, summing to 1.

    It delays a signal by about 0.8 σ - 0.3 steps. σ = 0 gives the single weight 1.
    """
    if sigma <= 0:
        return np.ones(1)
    weights = np.exp(-0.5 * (np.arange(-math.ceil(3 * sigma), 1) / sigma) ** 2)
    return weights / weights.sum()
