"""All that is known about today's wearing of the band, behind one object."""

from dataclasses import replace

import numpy as np

from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import order_of, placements
from myolive.recognition.model.classifier import Classifier, Match
from myolive.recognition.model.model import Model
from myolive.recognition.wearing.conditions import Conditions
from myolive.recognition.wearing.follower import Follower
from myolive.recognition.wearing.monitor import Monitor
from myolive.recognition.wearing.refitting import degraded, evidence_without
from myolive.recognition.wearing.rotation import RotationTracker


class Wearing:
    """Keeps a model fitted to the band's position, the noise, bad pods and drift. Every method leaves it consistent.

    model: as trained, with the position last set. fitted: that model under today's noise and bad pods.
    classifier: measures today's windows against `fitted`. context: what today's features may know.
    placement: where the band sits. order: the index that puts today's channels in the order of the calibration.
    """

    def __init__(self, model: Model) -> None:
        self._monitor, self._tracker = Monitor(model), RotationTracker(model)
        self.adopt(model)

    @property
    def bad_channels(self) -> tuple[int, ...]:
        return self._monitor.bad_channels

    @property
    def measured_noise(self) -> np.ndarray | None:
        return self._monitor.noise

    def adopt(self, model: Model, belief: np.ndarray | None = None) -> None:
        """Use this model from now on. A `belief` over `placements` starts the search for the band afresh."""
        if belief is not None:
            self._tracker.believe(belief)
            model = replace(model, placement=placements(model.channels)[self._tracker.placement])
        self.model = model
        self._refresh(afresh=True)

    def measure_rest(self, frames: np.ndarray) -> None:
        self._monitor.measure_rest(frames)
        self._refresh(afresh=True)

    def added_noise(self, order: np.ndarray) -> np.ndarray:
        """The power by which today is noisier than the calibration, if the channels are in this order."""
        return Conditions.seen(self._monitor, self.model, order).noise

    def without_bad_pods(self, window: np.ndarray) -> np.ndarray:
        if self.bad_channels:
            window = window.copy()
            window[:, self.bad_channels] = 0
        return window

    def evidence_in(self, examples: Examples) -> np.ndarray:
        """The evidence for each of `placements` in examples of known gestures, in today's channel order."""
        model = self.model
        known = examples.cores_of(len(model.gestures))
        bad = self._monitor.bad_throughout(examples.windows)
        features = replace(examples, windows=examples.windows * ~bad).features(model.pipeline, self.context)[known]
        if bad.any() or self._conditions.dead:
            return evidence_without(bad, model, self._conditions.noise, features, examples.gesture[known])
        return self._follower.scorer.of_known(features, examples.gesture[known])

    def follow_gesture(self, features: np.ndarray, match: Match, held: int, steps_held: int) -> None:
        """Learn the band's position and the drift from a window. `held` is the gesture now held, or 0."""
        if self._follower.observe(features, match, held, steps_held):
            self._locate()

    def follow_signal(self, raw: np.ndarray, filtered: np.ndarray, resting: bool) -> None:
        """Learn the noise and the bad pods from a window."""
        if self._monitor.observe(raw, filtered, resting):
            self._refresh(afresh=False)

    def _locate(self) -> None:
        model, measured = self.model, self._monitor.noise
        self.placement = placements(model.channels)[self._tracker.placement]
        self.order = order_of(self._tracker.placement, model.channels)
        today = np.argsort(self.order)
        noise = model.context.noise[today] if measured is None else measured
        self.context = model.context._replace(noise=noise, reference=model.context.reference[today])

    def _refresh(self, afresh: bool) -> None:
        """Refit if the conditions have changed much, or in any case if `afresh`."""
        self._locate()
        model = self.model
        conditions = Conditions.seen(self._monitor, model, self.order)
        if not (afresh or conditions.differ(self._conditions, model)):
            return
        if (conditions.noise.any() or conditions.dead) and len(conditions.dead) < model.channels:
            # Other classifiers can take seconds to fit, too long to hold up a decision.
            model = degraded(model, conditions, estimator_too=afresh)
        self._conditions: Conditions = conditions
        self.fitted, self.classifier = model, Classifier(model)
        self._follower = Follower(model, self.classifier, self._tracker, whole_ring=not conditions.dead)
