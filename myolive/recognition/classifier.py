"""How far a window is from each state, with the band at a given placement."""

import numpy as np

from myolive.recognition.model import Model
from myolive.recognition.placement import turned_means

_NEIGHBOURS = 20
_MOST_EXAMPLES_A_STATE = 120


class Classifier:
    """Works in the whitened space of the calibration, where LDA is the distance to each state's centre.

    kNN measures to the mean of the state's nearest examples instead (Mitani and Hamamoto's local mean).
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.reorderings = model.pipeline.reorderings
        self.whitening = model.whitening
        self.turned = turned_means(model.states.means, self.reorderings) @ self.whitening
        self._spread: np.ndarray | None = None
        if model.settings.classifier == "knn" and model.examples:
            self._keep_neighbours()

    def place(self, placement: int, shift: np.ndarray | float = 0.0) -> None:
        """Use this index into `placements`, with the centres moved by `shift`."""
        self.order, fraction = divmod(placement, len(self.turned))
        self._projection = np.empty_like(self.whitening)
        self._projection[self.reorderings[self.order]] = self.whitening
        self._centres = self.turned[fraction] + shift

    def offsets(self, features: np.ndarray) -> np.ndarray:
        """(states, features): the whitened window less each centre."""
        return features.dot(self._projection) - self._centres

    def distances(self, offsets: np.ndarray, out: np.ndarray) -> None:
        """Squared distances, from `offsets`."""
        if self._spread is not None:
            apart = self._norms - (self._spread @ offsets.astype(np.float32)[:, :, None])[:, :, 0]
            edge = np.partition(apart, _NEIGHBOURS - 1, axis=1)[:, _NEIGHBOURS - 1, None]
            chosen = ((apart <= edge) & self._real).astype(np.float32)[:, None]
            offsets = offsets - (chosen @ self._spread)[:, 0] / chosen.sum(2)
        np.vecdot(offsets, offsets, out=out)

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
