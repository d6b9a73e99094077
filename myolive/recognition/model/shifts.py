"""The one rule by which evidence, with labels or without, moves the gestures and narrows them."""

from typing import NamedTuple

import numpy as np

from myolive.recognition.examples.movements import Shown
from myolive.recognition.features.placement import FRACTIONS
from myolive.recognition.model.prior import TEMPER, Prior, log_likelihood

# Beyond this many standard deviations, as after a jolt, evidence counts the less the farther it lies.
_FARTHEST = 3


class Shifts(NamedTuple):
    """A normal belief: each gesture lies `mean` from its prior centre, give or take a shift that is common to all,
    of variance `common`, and one of its `own`. The arrays are (gestures, features), but for `common`.
    """

    mean: np.ndarray
    common: np.ndarray
    own: np.ndarray

    @classmethod
    def of(cls, prior: Prior) -> "Shifts":
        return cls(np.zeros_like(prior.own), prior.common, prior.own)

    def given(self, offsets: np.ndarray, noise: np.ndarray, seen: np.ndarray) -> "Shifts":
        """After each gesture was found `offsets` from its centre, to within a variance of `noise`.

        seen: (gestures,), the chance that it was really that gesture. This is a Kalman update for each feature.
        """
        surprise = offsets - self.mean
        far = (surprise**2 / (self.common + self.own + noise)).mean(1) / _FARTHEST**2
        precision = (seen / np.maximum(far, 1))[:, None] / (self.own + noise)
        common = 1 / (1 / self.common + precision.sum(0))
        together, gain = common * (precision * surprise).sum(0), self.own * precision
        return Shifts(self.mean + together + gain * (surprise - together), common, (1 - gain) * self.own)

    def shown(self, prior: Prior, shown: Shown, placement: int) -> "Shifts":
        """After movements whose gestures are known."""
        order, fraction = divmod(placement, len(FRACTIONS))
        means = shown.parts.mean(1)[:, prior.model.pipeline.reorderings[order]] @ prior.basis
        member = shown.gesture == 1 + np.arange(len(self.mean))[:, None]
        count = member.sum(1, keepdims=True).clip(1)
        offsets = member @ means / count - prior.templates[fraction].mean(1)
        return self.given(offsets, prior.repetition / count, member.any(1))


def placement_scores(prior: Prior, shifts: Shifts, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log-likelihood of movements' mean features under each placement and gesture, and as something untaught.

    Returns (movements, placements, gestures) and (movements,).
    """
    worn = means[:, prior.model.pipeline.reorderings] @ prior.basis
    scale = 1 / np.sqrt(shifts.common + shifts.own.mean(0) + prior.repetition)
    seen, centres = worn * scale, ((prior.templates.mean(2) + shifts.mean) * scale).reshape(-1, len(scale))
    distances = np.vecdot(seen, seen)[..., None] - 2 * seen @ centres.T + np.vecdot(centres, centres)
    scores = log_likelihood(distances, len(scale)) + TEMPER * np.log(scale).sum()
    return scores.reshape(len(means), -1, len(shifts.mean)), prior.as_untaught(worn).max(1)


def evidence_in(prior: Prior, shown: Shown, shifts: Shifts | None = None) -> np.ndarray:
    """The log-likelihood of each of `placements`. A gesture is one pattern, however often it was made."""
    gestures = np.unique(shown.gesture)
    means = np.array([shown.parts[shown.gesture == gesture].mean((0, 1)) for gesture in gestures])
    scores = placement_scores(prior, shifts or Shifts.of(prior), means)[0]
    return scores[np.arange(len(gestures)), :, gestures - 1].sum(0)
