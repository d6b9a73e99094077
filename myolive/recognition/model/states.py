"""Linear discriminant analysis over states: several kinds of rest, and the phases of each gesture."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from myolive.recognition.examples.phases import Phase, is_core, is_tail
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.pipeline import Pipeline

_KINDS_OF_REST = 4
_WINDOWS_FOR_A_KIND = 60
# Rest is most of a calibration, but telling gestures apart is the harder job.
_REST_WEIGHT = 0.4
# Shrinkage toward the covariance averaged over every way to wear the band, and toward its diagonal.
_SYMMETRY, _SHRINKAGE = 0.3, 0.03
# Variance in log power that one sitting does not show: of each pod's contact, and of effort as a whole.
_CONTACT_VARIANCE, _EFFORT_VARIANCE = 0.1, 0.05
# A pattern's errors last from window to window, which is why the decoder discounts them; loudness deserves more trust.
# This much is added to the precision of the mean log power.
_LOUDNESS = 2.0


@dataclass(frozen=True, eq=False)
class States:
    """One row a state, in order of label: its mean features and mean RMS. `scatter` is their pooled covariance."""

    gesture: np.ndarray
    phase: np.ndarray
    means: np.ndarray
    levels: np.ndarray
    scatter: np.ndarray

    @cached_property
    def label(self) -> np.ndarray:
        return np.where(is_tail(self.phase), 0, self.gesture)

    @property
    def held(self) -> np.ndarray:
        return (self.phase == Phase.PEAK) | is_core(self.phase)

    @property
    def part(self) -> np.ndarray:
        """How many states of the same gesture and phase come before each."""
        return np.tril((self.gesture[:, None] == self.gesture) & (self.phase[:, None] == self.phase), -1).sum(1)

    def core_of(self, gesture: int) -> np.ndarray:
        """The states that show this gesture best: its hold or, if it has none, the parts of its stroke."""
        own = self.gesture == gesture
        hold = np.flatnonzero(own & (self.phase == Phase.HOLD))
        return hold if len(hold) else np.flatnonzero(own & (self.phase == Phase.STROKE))


def fit_states(examples: Examples, features: np.ndarray) -> States:
    state = examples.states()
    first = np.unique(state, return_index=True)[1]
    members = (state == np.arange(len(first))[:, None]) * examples.weight
    members /= members.sum(1, keepdims=True)
    means = members @ features
    residuals = features - means[state]
    weight = examples.weight * np.where(examples.phase == Phase.REST, _REST_WEIGHT, 1)
    scatter = (residuals.T * weight) @ residuals / weight.sum()
    levels = members @ np.sqrt(examples.power.mean(1))
    return States(examples.gesture[first], examples.phase[first], means, levels, scatter)


def worn_every_way(covariance: np.ndarray, pipeline: Pipeline) -> np.ndarray:
    """A covariance of the features, averaged over every way to wear the band."""
    return covariance[pipeline.reorderings[:, :, None], pipeline.reorderings[:, None]].mean(0)


def regularised(scatter: np.ndarray, pipeline: Pipeline, states: States) -> np.ndarray:
    """The covariance within a state, allowing for what one sitting does not show."""
    symmetric = worn_every_way(scatter, pipeline)
    covariance = (1 - _SYMMETRY) * scatter + _SYMMETRY * symmetric
    # Each named feature has its own unit, so each is shrunk toward its own mean variance.
    blocks = pipeline.blocks
    spread = np.diag(covariance) + 1e-4 * np.var(states.means, axis=0)
    variances = np.bincount(blocks, spread) / np.bincount(blocks)
    covariance = (1 - _SHRINKAGE) * covariance + _SHRINKAGE * np.diag(np.where(variances > 0, variances, 1)[blocks])
    effort = pipeline.gains.sum(0)
    covariance += _CONTACT_VARIANCE * pipeline.gains.T @ pipeline.gains + _EFFORT_VARIANCE * np.outer(effort, effort)
    if effort.any():
        mean = effort / effort.sum()
        along = covariance @ mean
        covariance -= np.outer(along, along) / (1 / _LOUDNESS + mean @ along)
    return covariance


def whitening(covariance: np.ndarray) -> np.ndarray:
    """The triangular matrix W for which |(x - mean) W|² is the squared Mahalanobis distance."""
    return np.linalg.inv(np.linalg.cholesky(covariance)).T


def with_kinds_of_rest(examples: Examples, floor: float, first: int = 0, most: int = _KINDS_OF_REST) -> Examples:
    """Split rest by k-means on log power, so that stillness, a tense arm and idle movement each get a state."""
    resting = examples.phase == Phase.REST
    if not resting.any():
        return examples
    energy = np.log1p(examples.power[resting] / floor)
    count = int(np.clip(len(energy) // _WINDOWS_FOR_A_KIND, 1, most))
    kind = np.argsort(np.argsort(energy.mean(1))) * count // len(energy)
    for _ in range(8):
        centres = np.array([energy[kind == k].mean(0) for k in np.unique(kind)])
        kind = np.argmin(np.square(centres).sum(1) - 2 * energy @ centres.T, axis=1)
    variant = examples.variant.copy()
    variant[resting] = first + kind
    return replace(examples, variant=variant)
