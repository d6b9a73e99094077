"""How far a window is from each state, with the band at a given placement."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from myolive.recognition.features.placement import turned_means
from myolive.recognition.model.any_pose import AnyPose, knows_any_pose
from myolive.recognition.model.model import TAIL, Model

_NEIGHBOURS = 20
# The more examples a state has, the nearer some of them lie, so with more than this, rest outdraws brief gestures.
_MOST_EXAMPLES_A_STATE = 40
_LEAST_PROBABILITY, _ESTIMATOR_TEMPER = 1e-4, 0.6


def likelihood_exponent(features: int) -> float:
    """A window's likelihood is (TAIL + its squared distance) to the power of minus this."""
    return (TAIL + features) / 2


class Match(NamedTuple):
    """A window's squared distance to each state, the nearest state, and the whitened window less that one's centre.

    misfit: the nepers by which it is farther from that centre than from poses in general. None for rest, or if unknown.
    """

    distances: np.ndarray
    state: int
    offset: np.ndarray
    misfit: float | None


class Classifier:
    """Works in the whitened space of the calibration, where LDA is the distance to each state's centre.

    kNN measures to the mean of the state's nearest examples instead (Mitani and Hamamoto's local mean).
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.reorderings = model.pipeline.reorderings
        self.whitening = model.whitening
        self.turned = turned_means(model.states.means, self.reorderings) @ self.whitening
        _, self._first_states, self._label_of = np.unique(model.states.label, return_index=True, return_inverse=True)
        self._gesturing = model.states.label > 0
        self._spread: np.ndarray | None = None
        if model.settings.classifier == "knn" and model.examples:
            self._keep_neighbours()

    def place(self, placement: int, shift: np.ndarray | float = 0.0) -> None:
        """Use this index into `placements`, with the centres moved by `shift`."""
        self._order, fraction = divmod(placement, len(self.turned))
        self._projection = np.empty_like(self.whitening)
        self._projection[self.reorderings[self._order]] = self.whitening
        self._centres = self.turned[fraction] + shift
        if self._any_pose:
            self._middle = self._gesturing.dot(self._centres) / self._gesturing.sum()

    def measure(self, features: np.ndarray) -> Match:
        whitened = features.dot(self._projection)
        offsets = nearest = whitened - self._centres
        if self._spread is not None:
            apart = self._norms - (self._spread @ offsets.astype(np.float32)[:, :, None])[:, :, 0]
            edge = np.partition(apart, _NEIGHBOURS - 1, axis=1)[:, _NEIGHBOURS - 1, None]
            chosen = ((apart <= edge) & self._real).astype(np.float32)[:, None]
            nearest = offsets - (chosen @ self._spread)[:, 0] / chosen.sum(2)
        distances = np.vecdot(nearest, nearest) * self._model.leniency
        state = int(distances.argmin())
        offset, misfit = offsets[state], None
        if self._gesturing[state] and self._any_pose:
            distance = offset.dot(offset) * self._model.leniency[state]
            misfit = self._any_pose.misfit(state, distance, whitened - self._middle)
        return Match(distances, state, offset, misfit)

    def classify(self, features: np.ndarray, likelihoods: np.ndarray) -> tuple[dict[str, float], np.ndarray]:
        """Each label's probability, from its likeliest state, and the likelihoods that agree with those.

        The last likelihood is the unknown state's. If the model has another classifier, that one weighs the labels,
        and LDA still tells the phases within each label apart.
        """
        shares = np.maximum.reduceat(likelihoods[:-1], self._first_states)
        if estimator := self._model.estimator:
            best, shares = shares, estimator.probabilities(features[self.reorderings[self._order]])
            weights = (shares / shares.max() + _LEAST_PROBABILITY) ** _ESTIMATOR_TEMPER
            likelihoods = likelihoods * np.append((weights / np.maximum(best, 1e-300))[self._label_of], 1)
        listed = shares.tolist()
        total = sum(listed)
        return {label: share / total for label, share in zip(self._model.labels, listed, strict=True)}, likelihoods

    @cached_property
    def _any_pose(self) -> AnyPose | None:
        return AnyPose(self._model) if self._gesturing.any() and knows_any_pose(self._model) else None

    def _keep_neighbours(self) -> None:
        model, examples = self._model, self._model.examples
        assert examples
        state = examples.states()
        residuals = (model.features_of(examples) - model.states.means[state]) @ self.whitening
        self._spread = np.zeros((len(model.states.means), _MOST_EXAMPLES_A_STATE, residuals.shape[1]), np.float32)
        self._real = np.zeros(self._spread.shape[:2], bool)
        for index in range(len(self._spread)):
            rows = np.flatnonzero(state == index)
            if len(rows) > _MOST_EXAMPLES_A_STATE:
                # Evenly by weight, so that newly learned examples keep their share.
                total = np.cumsum(examples.weight[rows])
                marks = (np.arange(_MOST_EXAMPLES_A_STATE) + 0.5) / _MOST_EXAMPLES_A_STATE * total[-1]
                rows = rows[np.searchsorted(total, marks)]
            self._spread[index, : len(rows)], self._real[index, : len(rows)] = residuals[rows], True
        self._norms = np.where(self._real, np.square(self._spread).sum(2) / 2, np.inf).astype(np.float32)
