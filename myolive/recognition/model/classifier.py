"""How far a window is from each state, with the band and the gestures where they are now believed to be."""

from typing import NamedTuple

import numpy as np

from myolive.recognition.features.placement import FRACTIONS
from myolive.recognition.model.prior import Prior
from myolive.recognition.model.shifts import Shifts

_NEIGHBOURS = 20
# The more examples a state has, the nearer some of them lie, so with more than this, rest outdraws brief gestures.
_MOST_EXAMPLES_A_STATE = 40
_LEAST_PROBABILITY, _ESTIMATOR_TEMPER = 1e-4, 0.6


class Match(NamedTuple):
    """A window's squared distance to each state, the nearest state, and the squared distance to poses in general.

    An untaught pose shows much sooner in the ratio of the two than in the first alone, which is mostly noise. That is
    the relative Mahalanobis distance of Ren et al. (2021, arXiv:2106.09022).
    """

    distances: np.ndarray
    state: int
    any_pose: float


class Classifier:
    """LDA is the distance to each state's centre. kNN measures to the mean of the state's nearest examples instead
    (Mitani and Hamamoto's local mean).

    doubt: for each gesture, numbered from 1, the mean variance of its shift.
    """

    def __init__(self, prior: Prior) -> None:
        self._prior, self._model = prior, (model := prior.model)
        _, self._first_states, self._label_of = np.unique(model.states.label, return_index=True, return_inverse=True)
        # One more centre is today's rest, which stands in for the first kind of rest where it is nearer.
        self._rows = np.r_[np.arange(len(self._label_of)), 0]
        self._examples = self._neighbours() if model.settings.classifier == "knn" and model.examples else None
        self._rest: np.ndarray | None = None

    def place(self, placement: int, shifts: Shifts) -> None:
        """Use this index into `placements`, with the gestures shifted. Features in which that is unsure count less."""
        prior, (order, fraction) = self._prior, divmod(placement, len(FRACTIONS))
        self._reordering = self._model.pipeline.reorderings[order]
        shift, variance = shifts.mean, shifts.common + shifts.own
        self.doubt = [0.0, *variance.mean(1).tolist()]
        scale = 1 / np.sqrt(1 + variance.sum(0) / max(1, 2 * len(variance)))
        self._projection = np.empty_like(prior.basis)
        self._projection[self._reordering] = prior.basis * scale
        self._centres = ((prior.turned[fraction] + prior.shifting @ shift) * scale)[self._rows]
        self._middle, self._any_pose = (prior.middle + shift.sum(0) / max(1, len(shift))) * scale, prior.any_pose
        self.rest_at(self._rest)
        if self._examples:
            self._spread = self._examples[0] * scale.astype(np.float32)
            self._norms = np.where(self._examples[1], np.vecdot(self._spread, self._spread) / 2, np.float32(np.inf))

    def rest_at(self, features: np.ndarray | None) -> None:
        """Move today's rest half way to these features."""
        if features is not None and not self._model.states.gesture[0]:
            self._rest = features if self._rest is None else (self._rest + features) / 2
            self._centres[-1] = self._rest.dot(self._projection)

    def measure(self, features: np.ndarray) -> Match:
        whitened = features.dot(self._projection)
        offsets = whitened - self._centres
        if self._examples:
            apart = self._norms - (self._spread @ offsets.astype(np.float32)[:, :, None])[:, :, 0]
            edge = np.partition(apart, _NEIGHBOURS - 1, axis=1)[:, _NEIGHBOURS - 1, None]
            chosen = ((apart <= edge) & self._examples[1]).astype(np.float32)[:, None]
            offsets = offsets - (chosen @ self._spread)[:, 0] / chosen.sum(2)
        distances = np.vecdot(offsets, offsets)
        distances[0] = min(distances.item(0), distances.item(-1))
        distances, wide = distances[:-1], (whitened - self._middle).dot(self._any_pose)
        return Match(distances, int(distances.argmin()), wide.dot(wide))

    def classify(self, features: np.ndarray, likelihoods: np.ndarray) -> tuple[dict[str, float], np.ndarray]:
        """Each label's probability, from its likeliest state, and the likelihoods that agree with those.

        The last likelihood is the unknown state's. If the model has another classifier, that one weighs the labels,
        and LDA still tells the phases within each label apart.
        """
        shares = np.maximum.reduceat(likelihoods[:-1], self._first_states)
        if estimator := self._model.estimator:
            best, shares = shares, estimator.probabilities(features[self._reordering])
            weights = (shares / shares.max() + _LEAST_PROBABILITY) ** _ESTIMATOR_TEMPER
            likelihoods = likelihoods * np.append((weights / np.maximum(best, 1e-300))[self._label_of], 1)
        listed = shares.tolist()
        total = sum(listed)
        return {label: share / total for label, share in zip(self._model.labels, listed, strict=True)}, likelihoods

    def _neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """For each state, some of its examples less its centre, and which of those rows are filled."""
        model, examples = self._model, self._model.examples
        assert examples
        state = examples.states()
        residuals = (model.features_of(examples) - model.states.means[state]) @ self._prior.basis
        spread = np.zeros((len(model.states.means), _MOST_EXAMPLES_A_STATE, residuals.shape[1]), np.float32)
        real = np.zeros(spread.shape[:2], bool)
        for index in range(len(spread)):
            rows = np.flatnonzero(state == index)
            if len(rows) > _MOST_EXAMPLES_A_STATE:
                # Evenly by weight, so that newly learned examples keep their share.
                total = np.cumsum(examples.weight[rows])
                marks = (np.arange(_MOST_EXAMPLES_A_STATE) + 0.5) / _MOST_EXAMPLES_A_STATE * total[-1]
                rows = rows[np.searchsorted(total, marks)]
            spread[index, : len(rows)], real[index, : len(rows)] = residuals[rows], True
        return spread[self._rows], real[self._rows]
