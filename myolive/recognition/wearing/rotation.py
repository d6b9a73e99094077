"""Following where the band sits, without labels."""

import numpy as np

from myolive.recognition.features.placement import near, placements
from myolive.recognition.model.classifier import likelihood_exponent
from myolive.recognition.model.model import TAIL, Model
from myolive.recognition.model.placement_scores import belief_in

_MOST_FROM_A_WINDOW = 10.0
# A window must fit a distant placement better by this much to speak for it: some gestures resemble a turned other one.
_MARGIN = 3.0
# A window that no placement brings within this multiple of the typical distance is no gesture, and says nothing.
_FARTHEST_FIT = 2.5
# Seconds of activity over which evidence fades: all of it, and that from the kind of activity now going on.
_MEMORY_SECONDS, _SAME_ACTIVITY_SECONDS = 12.0, 3.3
LOOK_SECONDS = 0.2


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
