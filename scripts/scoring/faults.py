"""Faults planted in real signal."""

from functools import partial

import numpy as np
from scoring.streams import Change


def turning(random: np.random.Generator) -> Change:
    """The band is turned by 1 to 7 pods."""
    return partial(np.roll, shift=random.integers(1, 8), axis=1)


def noise(effort: np.ndarray, random: np.random.Generator) -> Change:
    """White noise 5 dB below the mean power of `effort`."""
    sigma = np.sqrt(np.square(effort, dtype=float).mean() / 10**0.5)
    return lambda emg: np.clip(np.round(emg + random.normal(0, sigma, emg.shape)), -128, 127)


def bad_pod(random: np.random.Generator, saturated: bool) -> Change:
    """One channel is at zero, or swings between its limits."""
    pod = np.arange(8) == random.integers(8)
    return lambda emg: np.where(pod, random.choice([-128, 127], (len(emg), 1)) * saturated, emg)
