"""Simulated joints whose muscles work harder the further they bend."""

import numpy as np

from myolive.recording import Recording


def elbow(seed, gain=1.0):
    """Thirty seconds of four-second cycles from 0 to 140 degrees: one channel at 1000 Hz, with an offset."""
    bend = (1 - np.cos(2 * np.pi * np.arange(30_000) / 4000)) / 2
    emg = 100 + gain * np.random.default_rng(seed).normal(0, 8 + 40 * bend)
    return Recording(emg[:, None], rate=1000, extras={"angle": 140 * bend}, simulated=True)


def glove(seed):
    """A minute of three joints at different speeds, under eight channels at 200 Hz."""
    random = np.random.default_rng(seed)
    bends = (1 - np.cos(np.arange(12_000)[:, None] / [150, 230, 370] + random.uniform(0, 6, 3))) / 2
    emg = random.normal(0, 2 + 30 * bends[:, np.arange(8) % 3])
    return Recording(emg.round(), extras={"glove": 90 * bends}, simulated=True)
