"""Fit when `needs_touch_up` becomes true, and how far a start's confidence follows it."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from generate.episodes import Fared, Run

from myolive.recognition.live.activity import FORGET_SECONDS

# A stream is poor under the first share of clean answers, and good from the second. This share of the good may warn.
POOR, GOOD, FALSE_ALARMS = 0.7, 0.9, 0.07


def _trouble(stream: Fared, meant: float, rate: float) -> np.ndarray:
    """`Health`'s trouble before the first movement, and after each."""
    seconds, intent, confidence = stream.judged.T
    trouble = [0.0]
    gains = rate / (1 + np.exp(-2 * (intent - meant)))
    for kept, gain, bad in zip(np.exp(-seconds / FORGET_SECONDS), gains, 1 - confidence, strict=True):
        trouble.append(trouble[-1] * kept * (1 - gain) + gain * bad)
    return np.array(trouble)


def fit_warning(runs: Sequence[Run]) -> np.ndarray:
    """The four numbers of `StartRule.warning`."""
    streams = [stream for run in runs for stream in run.fared]
    clean = np.array([stream.clean for stream in streams])
    working = np.array([run.task.startswith(("everyday", "eating")) for run in runs for _ in run.fared])
    tried = []
    for meant, rate in product((0, 1, 2, 3, 4, 5), (0.04, 0.06, 0.09, 0.13, 0.18, 0.25)):
        peaks = np.array([_trouble(stream, meant, rate).max() for stream in streams])
        limit = max(np.quantile(peaks[(clean >= GOOD) & among], 1 - FALSE_ALARMS) for among in (working, ~working))
        tried.append((np.mean(peaks[clean < POOR] > limit), meant, rate, limit))
    _, meant, rate, limit = max(tried)

    confidence, _, right = np.vstack([stream.starts for stream in streams]).T
    trouble = np.concatenate([_trouble(stream, meant, rate)[stream.starts[:, 1].astype(int)] for stream in streams])
    discounts = np.linspace(0, 10, 41)
    odds = np.log(confidence / (1 - confidence)) - discounts[:, None] * (trouble - limit / 2)
    surprise = np.logaddexp(0, np.where(right, -odds, odds)).sum(1)
    return np.array([meant, rate, limit, discounts[surprise.argmin()]])
