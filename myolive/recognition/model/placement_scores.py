"""How well each way of wearing the band explains some windows."""

import numpy as np

from myolive.recognition.features.placement import Placement, separations
from myolive.recognition.model.classifier import Classifier, likelihood_exponent
from myolive.recognition.model.model import TAIL, Model

# Log-likelihoods a placement must gain to be believed: for each pod of turn (up to two), and for a mirror image.
_COST_OF_A_POD, _FARTHEST_PODS, _COST_OF_A_FLIP = 8.0, 2.0, 26.0
# A known gesture counts as this many windows. It is one pattern, however long it is held.
_KNOWN_GESTURE_WINDOWS = 3.0
# Fewer gestures may be a correction, which looks like another gesture and would seem to show a turned band.
GESTURES_THAT_PLACE = 3


class PlacementScorer:
    """The log-likelihood of windows under every placement."""

    def __init__(self, model: Model, classifier: Classifier) -> None:
        held = model.states.held
        self._gesture = model.states.gesture[held]
        self._reorderings, self._whitening = classifier.reorderings, classifier.whitening
        centres = classifier.turned[:, held].swapaxes(0, 1)
        self._shape = (*centres.shape[:2], len(self._reorderings))
        self._centres = -2 * centres.reshape(-1, centres.shape[2])
        self._norms = np.square(centres).sum(2).reshape(-1, 1) + TAIL
        self._exponent = likelihood_exponent(centres.shape[2])

    def __call__(self, features: np.ndarray, gesture: int | None = None) -> np.ndarray:
        """One window, as a held `gesture` or as whichever fits best: (fractions, orders)."""
        whitened = features.take(self._reorderings).dot(self._whitening)
        distances = self._centres.dot(whitened.T)
        distances += self._norms
        distances = distances.reshape(self._shape)
        best = np.minimum.reduce(distances if gesture is None else distances[self._gesture == gesture])
        best += np.vecdot(whitened, whitened)
        return np.log(best) * -self._exponent

    def of_known(self, features: np.ndarray, gestures: np.ndarray) -> np.ndarray:
        """The evidence for each of `placements` in windows whose gestures are known."""
        total = 0
        for gesture in np.unique(gestures):
            rows = features[gestures == gesture]
            total += np.mean([self(row, gesture) for row in rows[:: 1 + len(rows) // 40]], axis=0)
        return _KNOWN_GESTURE_WINDOWS * np.transpose(total).ravel()


def belief_in(placement: Placement, channels: int) -> np.ndarray:
    """The prior over `placements` for a band that was last known to sit here."""
    pods, flipped = separations(placement, channels)
    return -np.where(flipped, _COST_OF_A_FLIP, _COST_OF_A_POD * np.minimum(pods, _FARTHEST_PODS))
