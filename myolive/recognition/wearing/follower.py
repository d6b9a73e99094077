"""Keeping the classifier on the wearer while the band turns and the arm tires."""

import numpy as np

from myolive.recognition.features.placement import near, placements
from myolive.recognition.model.classifier import Classifier, Match
from myolive.recognition.model.model import Model
from myolive.recognition.model.placement_scores import PlacementScorer
from myolive.recognition.wearing.drift import Drift
from myolive.recognition.wearing.rotation import LOOK_SECONDS, RotationTracker


class Follower:
    """Places a classifier where the tracker says, and moves it as held gestures show more."""

    def __init__(self, model: Model, classifier: Classifier, tracker: RotationTracker, whole_ring: bool) -> None:
        self.scorer = PlacementScorer(model, classifier)
        self._model, self._classifier, self._tracker = model, classifier, tracker
        self._drift = Drift(model)
        self._held_gesture = np.where(model.states.held, model.states.gesture, 0).tolist()
        # A model refitted around a dead pod fits only the placement it was refitted for.
        self._tracks = model.settings.track_rotation and len(classifier.reorderings) > 1 and whole_ring
        self._look_steps, self._since_look = model.pipeline.steps(LOOK_SECONDS), 0
        classifier.place(tracker.placement)

    def observe(self, features: np.ndarray, match: Match, held: int, steps_held: int) -> bool:
        """Take a window, and the gesture now `held` or 0. True if the band is now thought to sit elsewhere."""
        if not (gesture := self._held_gesture[match.state]):
            return False
        tracker, model = self._tracker, self._model
        agreed = gesture == held and steps_held <= self._drift.longest
        if model.settings.track_drift and agreed and self._drift.observe(gesture, match.offset):
            self._classifier.place(tracker.placement, self._drift.shift)

        self._since_look += 1
        if not self._tracks or self._since_look < self._look_steps:
            return False
        self._since_look, before = 0, tracker.placement
        tracker.observe(self.scorer(features), int(features[: model.channels].argmax()))
        if tracker.placement == before:
            return False
        if not near(placements(model.channels)[before], model.channels)[tracker.placement]:
            self._drift = Drift(model)  # it was learned under a wrong placement
        self._classifier.place(tracker.placement, self._drift.shift)
        return True
