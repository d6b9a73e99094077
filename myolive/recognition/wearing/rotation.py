"""Finding where the band sits: from known gestures, and continuously without labels."""

import numpy as np

from myolive.recognition.features.placement import Placement, near, placements, separations
from myolive.recognition.live.decoder import TAIL, likelihood_exponent
from myolive.recognition.model.classifier import Classifier
from myolive.recognition.model.model import Model

# Log-likelihoods a placement must gain to be believed: for each pod of turn (up to two), and for a mirror image.
_COST_OF_A_POD, _FARTHEST_PODS, _COST_OF_A_FLIP = 8.0, 2.0, 26.0
_MOST_FROM_A_WINDOW = 10.0
# A window must fit a distant placement better by this much to speak for it: some gestures resemble a turned other one.
_MARGIN = 3.0
# A window that no placement brings within this multiple of the typical distance is no gesture, and says nothing.
_FARTHEST_FIT = 2.5
# Seconds of activity over which evidence fades: all of it, and that from the kind of activity now going on.
_MEMORY_SECONDS, _SAME_ACTIVITY_SECONDS = 12.0, 3.3
# A known gesture counts as this many windows. It is one pattern, however long it is held.
_KNOWN_GESTURE_WINDOWS = 3.0
LOOK_SECONDS = 0.2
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


class RotationTracker:
    """Adds up evidence for each placement from active windows, and believes the best.

    Evidence is kept apart by the most active channel, and each part saturates. So one movement, however long or
    often it is made, cannot outvote several others.
    """

    def __init__(self, model: Model) -> None:
        self._channels = model.channels
        seconds = model.pipeline.steps(LOOK_SECONDS) * model.pipeline.step_seconds
        self._fading, self._saturating = np.exp(-seconds / np.array([_MEMORY_SECONDS, _SAME_ACTIVITY_SECONDS]))
        exponent = likelihood_exponent(model.states.means.shape[1])
        self._least_score = -exponent * np.log(TAIL + _FARTHEST_FIT * model.typical_distance)
        self._margins = np.array([_MARGIN * ~near(p, model.channels) for p in placements(model.channels)])
        self.believe(belief_in(model.placement, model.channels))

    def believe(self, prior: np.ndarray) -> None:
        """Start again from this prior over `placements`."""
        self._evidence = np.zeros((self._channels + 1, len(prior)))
        self._evidence[-1] = prior
        self._fade = np.r_[np.full(self._channels, self._fading), 1][:, None]
        self._ones = np.ones(len(self._evidence))
        self.placement = int(prior.argmax())

    def observe(self, scores: np.ndarray, channel: int) -> None:
        scores = scores.T.ravel() - self._margins[self.placement]
        if (best := scores[scores.argmax()]) < self._least_score:
            return
        scores -= best
        self._evidence *= self._fade
        part = self._evidence[channel]
        part *= self._saturating
        part += np.maximum(scores, -_MOST_FROM_A_WINDOW)
        self.placement = int(self._ones.dot(self._evidence).argmax())
