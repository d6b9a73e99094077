"""The only path from frames to decisions. It has no threads, clock or I/O."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from myolive.errors import InputError
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import Placement, order_of, placements
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recognition.live.decoder import Decoder
from myolive.recognition.live.strength import StrengthMeter
from myolive.recognition.live.windower import Windower
from myolive.recognition.model.classifier import Classifier
from myolive.recognition.model.model import Model
from myolive.recognition.training.updating import degraded, evidence_without, extended, new_examples, personalised
from myolive.recognition.wearing.conditions import Conditions
from myolive.recognition.wearing.following import Follower
from myolive.recognition.wearing.monitor import Monitor
from myolive.recognition.wearing.rotation import GESTURES_THAT_PLACE, RotationTracker, belief_in
from myolive.recording import Recording, check_frames

MAX_UNDO = 20
_SHORTEST_REST_SECONDS = 0.5
# The band is more often put back as it was. In a resync that decides between placements that fit equally.
_HABIT = 0.2


class Recognizer:
    """Turns frames into decisions. The same frames give the same decisions however they are chunked.

    `caution` runs from 0 (responsive) to 1 (cautious) and can be changed at any time.
    `sample` counts the frames pushed.
    """

    def __init__(self, model: Model, *, caution: float = 0.5) -> None:
        if not isinstance(model, Model):
            raise InputError("A Recognizer needs a Model; make one with train or load_model.")
        self.sample = 0
        # The model before each lesson, and where the lesson left the band.
        self._history: deque[tuple[Model, Placement]] = deque(maxlen=MAX_UNDO)
        self._caution = _check_caution(caution)
        self._placements = placements(model.channels)
        self._windower, self._monitor, self._tracker = Windower(model.pipeline), Monitor(model), RotationTracker(model)
        self._decoder, self._strength = Decoder(model, caution), StrengthMeter(model)
        self._follow_outputs = model.proportional.follow() if model.proportional else None
        self._adopt(model)

    @property
    def model(self) -> Model:
        """The model with all that `learn` and `resync` have added, ready to save."""
        return self._model

    @property
    def rotation(self) -> float:
        """How far the band is turned from where it was calibrated, from -4 to 4 pods."""
        return self._placement.rotation

    @property
    def mirrored(self) -> bool:
        """Whether the band is flipped, or on the other arm."""
        return self._placement.mirrored

    @property
    def noise(self) -> np.ndarray:
        """Each channel's noise power: today's once it has been measured, else the calibration's."""
        return self._context.noise.copy()

    @property
    def frames_to_decision(self) -> int:
        return self._windower.room

    @property
    def caution(self) -> float:
        return self._caution

    @caution.setter
    def caution(self, caution: float) -> None:
        self._caution = _check_caution(caution)
        self._decoder.set_caution(caution)

    def push(self, frames: ArrayLike) -> list[Decision]:
        """Take any number of frames, as (frames, channels), and return the decisions that they complete."""
        checked = check_frames(frames, self._model.pipeline.channels)
        decisions = [self._decide(self.sample + taken) for taken in self._windower.fill(checked)]
        self.sample += len(checked)
        return decisions

    def interrupt(self) -> None:
        """Frames were lost: the next window starts afresh, and a held gesture goes on."""
        self._windower = Windower(self._model.pipeline, after_gap=True)

    def finish(self) -> list[GestureEvent]:
        """The stream stopped: end any held gesture. Pushing may go on afterwards."""
        self._windower = Windower(self._model.pipeline)
        return self._decoder.finish(self.sample)

    def calibrate_rest(self, emg: ArrayLike | Recording) -> None:
        """Measure today's noise from a few seconds of rest."""
        pipeline = self._model.pipeline
        if isinstance(emg, Recording):
            pipeline.check_recording(emg)
        frames = check_frames(emg.emg if isinstance(emg, Recording) else emg, pipeline.channels)
        if len(frames) < _SHORTEST_REST_SECONDS * pipeline.rate:
            raise InputError(f"{len(frames)} frames of rest are too few to measure noise; give two seconds or more.")
        self._monitor.measure_rest(pipeline.conditioner().stream(frames))
        self._adopt(self._model)

    def place(self, rotation: float, mirrored: bool = False) -> None:
        """Say where the band sits, in pods from where it was calibrated."""
        if not (isinstance(rotation, Real) and math.isfinite(rotation)):
            raise InputError(f"A rotation of {rotation!r} cannot be used; give a number of pods.")
        self._settle(self._model, belief_in(Placement(float(rotation), bool(mirrored)), self._model.channels))

    def resync(self, recording: Recording | Iterable[Recording]) -> None:
        """Find today's band position from rest and one known gesture, or several.

        One gesture can fit a mirror image almost as well; the gestures that follow then settle it.
        """
        model = self._model
        seen, gestures = new_examples(model, recording)
        if not seen.holds_of(len(model.gestures)).any():
            cause = f"{gestures[-1]!r} is not in the model" if gestures != model.gestures else "No gesture was made"
            raise InputError(f"{cause}; resync with rest and then one of {', '.join(model.gestures)}.")
        belief = self._evidence_in(seen) + _HABIT * belief_in(model.placement, model.channels)
        if model.examples is None:
            seen = seen.where(seen.gesture <= len(model.gestures))
            model = personalised(model, seen.reordered(order_of(int(belief.argmax()), model.channels)))
        self._settle(model, belief)

    def learn(self, recordings: Recording | Iterable[Recording]) -> None:
        """Add examples of known gestures, of new ones, or of movement to ignore (labelled rest)."""
        model = replace(self._model, placement=self._placement)
        new, gestures = new_examples(model, recordings)
        belief = belief_in(model.placement, model.channels)
        known = len(np.unique(new.gesture[new.holds_of(len(model.gestures))]))
        if model.settings.track_rotation and known >= min(GESTURES_THAT_PLACE, max(2, len(model.gestures))):
            belief += self._evidence_in(new)
        found = int(belief.argmax())
        order = order_of(found, model.channels)
        updated = extended(model, new.reordered(order), gestures, Conditions.seen(self._monitor, model, order).noise)
        self._history.append((model, self._placements[found]))
        self._settle(updated, belief_in(self._placements[found], model.channels))

    def undo(self) -> bool:
        """Take back the last `learn`; False if there is none."""
        if not self._history:
            return False
        model, left_at = self._history.pop()
        # A position that was set since the lesson is not part of it.
        placement = model.placement if self._model.placement == left_at else self._placement
        self._settle(model, belief_in(placement, model.channels))
        return True

    def _evidence_in(self, examples: Examples) -> np.ndarray:
        model = self._model
        known = examples.holds_of(len(model.gestures))
        bad = self._monitor.bad_throughout(examples.windows)
        features = replace(examples, windows=examples.windows * ~bad).features(model.pipeline, self._context)[known]
        if bad.any() or self._conditions.dead:
            return evidence_without(bad, model, self._conditions.noise, features, examples.gesture[known])
        return self._follower.scorer.of_known(features, examples.gesture[known])

    def _settle(self, model: Model, belief: np.ndarray) -> None:
        self._tracker.believe(belief)
        self._adopt(replace(model, placement=self._placements[self._tracker.placement]))

    def _adopt(self, model: Model) -> None:
        self._model = model
        self._read_placement()
        self._fit(Conditions.seen(self._monitor, model, self._order), estimator_too=True)

    def _read_placement(self) -> None:
        """Bring what depends on the band's position, or on the noise, up to date."""
        context, measured = self._model.context, self._monitor.noise
        self._placement = self._placements[self._tracker.placement]
        self._order = order_of(self._tracker.placement, self._model.channels)
        today = np.argsort(self._order)
        noise = context.noise[today] if measured is None else measured
        self._context = context._replace(noise=noise, reference=context.reference[today])

    def _fit(self, conditions: Conditions, estimator_too: bool) -> None:
        """Put the model in force, as it would be under these conditions."""
        model = self._model
        if (conditions.noise.any() or conditions.dead) and len(conditions.dead) < model.channels:
            model = degraded(model, conditions, estimator_too)
        self._conditions = conditions
        self._classifier = Classifier(model)
        self._follower = Follower(model, self._classifier, self._tracker, whole_ring=not conditions.dead)
        self._decoder = Decoder(model, self._caution, self._decoder.held)
        self._strength = StrengthMeter(model, self._strength.level)

    def _decide(self, sample: int) -> Decision:
        windower, decoder, bad = self._windower, self._decoder, self._monitor.bad_channels
        window = windower.filtered
        if bad:
            window = window.copy()
            window[:, bad] = 0
        features = windower.features(window, self._context)

        offsets = self._classifier.measure(features, out=decoder.distances)
        state = int(decoder.distances.argmin())
        likelihoods = decoder.weigh(state)
        probabilities = self._classifier.probabilities(features, likelihoods[:-1])
        if 2 * len(bad) > window.shape[1]:
            likelihoods[:-1], likelihoods[-1] = 0, 1  # too little is left to go by
        events = decoder.advance(likelihoods, sample)
        strength = self._strength.measure(window, decoder.gesture)
        if events and decoder.held:
            events = (*events[:-1], events[-1]._replace(strength=strength))

        if self._follower.observe(features, state, offsets[state], decoder):
            self._read_placement()
        if self._monitor.observe(windower.raw, windower.filtered, resting=not decoder.held):
            self._read_placement()
            conditions = Conditions.seen(self._monitor, self._model, self._order)
            if conditions.differ(self._conditions, self._model):
                # Other classifiers can take seconds to fit, too long to hold up a decision.
                self._fit(conditions, estimator_too=False)

        return Decision(
            sample,
            max(probabilities, key=probabilities.__getitem__),
            probabilities,
            events,
            decoder.held.gesture if decoder.held else None,
            strength,
            self._placement.rotation,
            bad,
            self._follow_outputs(windower.raw[:, self._order]) if self._follow_outputs else {},
            self._placement.mirrored,
        )


def _check_caution(caution: float) -> float:
    if not (isinstance(caution, Real) and 0 <= float(caution) <= 1):
        raise InputError(f"A caution of {caution!r} cannot be used; give a number from 0 (responsive) to 1 (cautious).")
    return float(caution)
