"""The only path from frames to decisions. It has no threads, clock or I/O."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from myolive.errors import InputError
from myolive.recognition.decoding.candidate import Signs
from myolive.recognition.decoding.decoder import Decoder
from myolive.recognition.decoding.events import GestureEvent
from myolive.recognition.examples.movements import Shown
from myolive.recognition.features.placement import FRACTIONS, Placement, belief_in, order_of, placements
from myolive.recognition.gate.network import Gate
from myolive.recognition.live.activity import Health, Workload
from myolive.recognition.live.arm import ArmStage
from myolive.recognition.live.decision import Decision
from myolive.recognition.live.strength import StrengthMeter
from myolive.recognition.live.windower import Windower
from myolive.recognition.model.model import Model
from myolive.recognition.model.prior import GESTURES_THAT_PLACE
from myolive.recognition.motions.lesson import Lesson
from myolive.recognition.training.train import as_recordings
from myolive.recognition.training.updating import extended, new_examples
from myolive.recognition.wearing.belief import IN_DOUBT
from myolive.recognition.wearing.today import Wearing
from myolive.recording import Recording, check_frames, check_motion

MAX_UNDO = 20
_SHORTEST_REST_SECONDS = 0.5
# One packet of a Myo.
_USUAL_GAP_SECONDS = 0.01
# The band is more often put back as it was. In a resync that decides between placements that fit equally.
_HABIT = 0.12


class Recognizer:
    """Turns frames into decisions. The same frames give the same decisions however they are chunked.

    `caution` runs from 0 (responsive) to 1 (cautious) and can be changed at any time. So can `gate`, which holds
    back movements that do not look deliberate; it knows only a Myo's raw signal, and does nothing for any other.
    `sample` counts the frames pushed.
    """

    def __init__(self, model: Model, *, caution: float = 0.5, gate: bool = True) -> None:
        if not isinstance(model, Model):
            raise InputError("A Recognizer needs a Model; make one with train or load_model.")
        self.sample = 0
        self.placement_in_doubt = False
        self._health = Health(model)
        # The model before each lesson, and where the lesson left the band.
        self._history: deque[tuple[Model, Placement]] = deque(maxlen=MAX_UNDO)
        self._caution = _check_caution(caution)
        self._placements = placements(model.channels)
        self._windower, self._wearing = Windower(model.pipeline), Wearing(model)
        self._classifier = self._wearing.classifier
        self._gate_wanted = bool(gate)
        self._gate = self._fresh_gate()
        self._decoder, self._strength = Decoder(self._wearing.prior, caution), StrengthMeter(model)
        self._workload = Workload(model.pipeline)
        self._follow_outputs = model.proportional.follow() if model.proportional else None
        self._arm = ArmStage(model)

    @property
    def model(self) -> Model:
        """The model with all that `learn` and `resync` have added, ready to save."""
        return self._wearing.model

    @property
    def rotation(self) -> float:
        """How far the band is turned from where it was calibrated, from -4 to 4 pods."""
        return self._wearing.placement.rotation

    @property
    def mirrored(self) -> bool:
        """Whether the band is flipped, or on the other arm."""
        return self._wearing.placement.mirrored

    @property
    def noise(self) -> np.ndarray:
        """Each channel's noise power: today's once it has been measured, else the calibration's."""
        return self._wearing.context.noise.copy()

    @property
    def needs_touch_up(self) -> bool:
        """Whether today's gestures are going badly."""
        return self._arm.needs_touch_up(self._health.poor)

    @property
    def lacks_motion(self) -> bool:
        """Whether the model has arm motions but gets no motion, so that it knows them by their EMG alone."""
        return self._arm.lacks_motion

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

    @property
    def gate(self) -> bool:
        return self._gate_wanted

    @gate.setter
    def gate(self, wanted: bool) -> None:
        if bool(wanted) != self._gate_wanted:
            self._gate_wanted = bool(wanted)
            self._gate = self._fresh_gate()

    def push(self, frames: ArrayLike, motion: ArrayLike | None = None) -> list[Decision]:
        """Take any number of frames, as (frames, channels), and return the decisions that they complete.

        `motion` is as in a Recording. A model without arm motions does not look at it.
        """
        checked = check_frames(frames, self.model.pipeline.channels)
        rows = check_motion(motion, len(checked)) if motion is not None and self.model.motions else None
        decisions = [self._decide(self.sample + taken) for taken in self._windower.fill(checked)]
        decisions = self._arm.follow(self.model, decisions, checked, rows, self.sample, self._caution)
        self.sample += len(checked)
        return decisions

    def interrupt(self, lost: int = 0) -> None:
        """This many frames were lost, or 0 if nobody knows. Decisions keep their pace, and a held gesture goes on."""
        if not (isinstance(lost, Integral) and lost >= 0):
            raise InputError(f"{lost!r} is not a number of lost frames; give a whole number, or 0 if it is unknown.")
        self._windower.skip(int(lost) or round(_USUAL_GAP_SECONDS * self.model.rate))
        self._arm.skip(int(lost))

    def finish(self) -> list[GestureEvent]:
        """The stream stopped: end any held gesture. Pushing may go on afterwards."""
        self._windower = Windower(self.model.pipeline)
        self._gate = self._fresh_gate()
        self._workload = Workload(self.model.pipeline)
        return self._arm.finish(self.model, self._stages()[0].finish(self.sample), self.sample)

    def calibrate_rest(self, emg: ArrayLike | Recording) -> None:
        """Measure today's noise from a few seconds of rest."""
        pipeline = self.model.pipeline
        if isinstance(emg, Recording):
            pipeline.check_recording(emg)
        frames = check_frames(emg.emg if isinstance(emg, Recording) else emg, pipeline.channels)
        if len(frames) < _SHORTEST_REST_SECONDS * pipeline.rate:
            raise InputError(f"{len(frames)} frames of rest are too few to measure noise; give two seconds or more.")
        self._wearing.measure_rest(pipeline.conditioner().stream(frames))
        self._gate = self._fresh_gate()

    def place(self, rotation: float, mirrored: bool = False) -> None:
        """Say where the band sits, in pods from where it was calibrated."""
        if not (isinstance(rotation, Real) and math.isfinite(rotation)):
            raise InputError(f"A rotation of {rotation!r} cannot be used; give a number of pods.")
        self._wearing.adopt(self.model, Placement(float(rotation), bool(mirrored)))

    def resync(self, recording: Recording | Iterable[Recording]) -> None:
        """Find today's band position from rest and one known gesture, or several.

        One gesture can fit a mirror image almost as well; the gestures that follow then settle it.
        """
        model = self.model
        seen, gestures = new_examples(model, recording)
        if not seen.cores_of(len(model.gestures)).any():
            cause = f"{gestures[-1]!r} is not in the model" if gestures != model.gestures else "No gesture was made"
            raise InputError(f"{cause}; resync with rest and then one of {', '.join(model.gestures)}.")
        evidence, shown = self._wearing.evidence_in(seen)
        belief = evidence + _HABIT * belief_in(model.placement, model.channels)
        found = int(belief.argmax())
        self._wearing.adopt(_shown(replace(model, shown=None), shown, found), self._placements[found])
        self.placement_in_doubt = len(belief) > 1 and bool(np.ptp(belief.reshape(2, -1).max(1)) < IN_DOUBT)
        self._health = Health(model)

    def learn(
        self, recordings: Recording | Iterable[Recording], *, arm_motions: Mapping[str, bool] | None = None
    ) -> None:
        """Add examples of known gestures, of new ones, or of movement to ignore (labelled rest)."""
        model = replace(self.model, placement=self._wearing.placement)
        lesson = Lesson(as_recordings(recordings), arm_motions, model)
        new, gestures = new_examples(model, lesson.recordings)
        belief = belief_in(model.placement, model.channels)
        known = len(np.unique(new.gesture[new.cores_of(len(model.gestures))]))
        evidence, shown = self._wearing.evidence_in(new) if known else (0, None)
        if model.settings.track_rotation and known >= min(GESTURES_THAT_PLACE, max(2, len(model.gestures))):
            belief += evidence
        found = int(belief.argmax())
        order = order_of(found, model.channels)
        moving = replace(model, motions=lesson.motions(gestures, order))
        updated = extended(moving, new.reordered(order), gestures, self._wearing.added_noise(order))
        self._history.append((model, self._placements[found]))
        self._wearing.adopt(_shown(updated, shown, found), self._placements[found], same_wearing=True)
        self._health = Health(updated)

    def undo(self) -> bool:
        """Take back the last `learn`; False if there is none."""
        if not self._history:
            return False
        model, left_at = self._history.pop()
        # A position that was set since the lesson is not part of it.
        placement = model.placement if self.model.placement == left_at else self._wearing.placement
        self._wearing.adopt(model, placement)
        return True

    def _decide(self, sample: int) -> Decision:
        windower, wearing = self._windower, self._wearing
        decoder, meter = self._stages()
        bad = wearing.bad_channels

        window = wearing.without_bad_pods(windower.filtered)
        features = windower.features(window, wearing.context)
        match = wearing.classifier.measure(features)
        probabilities, likelihoods = wearing.classifier.classify(features, decoder.weigh(match))
        level = math.sqrt(np.vdot(window, window) / window.size)
        deliberate = self._gate.follow(wearing.without_bad_pods(windower.raw)) if self._gate else None
        signs = Signs(match, level, deliberate, self._workload.share, wearing.classifier.doubt)
        likelihoods = likelihoods if 2 * len(bad) <= window.shape[1] else decoder.blind
        events = self._advance(decoder, likelihoods, signs, sample)
        strength = meter.measure(level, decoder.gesture)

        if deliberate is not None and decoder.idle:
            self._workload.follow(level, deliberate)
        phase = wearing.fitted.states.phase.item(match.state)
        at_rest = not wearing.fitted.states.label.item(match.state)
        intent = self._workload.intent(deliberate, at_rest, phase)
        movement = wearing.follow_arm(features, level, intent, match)
        start = events[-1] if events and events[-1].type == "start" else None
        self._health.follow(movement, start.confidence if start else 0.0)
        if start:
            events = (*events[:-1], start._replace(strength=strength))
        wearing.follow_signal(windower.raw, windower.filtered, resting=not decoder.held)
        return Decision(
            sample,
            max(probabilities, key=probabilities.__getitem__),
            probabilities,
            events,
            decoder.held.gesture if decoder.held else None,
            strength,
            wearing.placement.rotation,
            bad,
            self._follow_outputs(windower.raw[:, wearing.order]) if self._follow_outputs else {},
            wearing.placement.mirrored,
            decoder.held_back,
        )

    def _advance(
        self, decoder: Decoder, likelihoods: np.ndarray, signs: Signs, sample: int
    ) -> tuple[GestureEvent, ...]:
        """The fitting of the start rule listens in here."""
        return decoder.advance(likelihoods, signs, sample)

    def _fresh_gate(self) -> Gate | None:
        applies = self._gate_wanted and self.model.ease is not None
        return Gate(self.model.step, self._wearing.measured_noise) if applies else None

    def _stages(self) -> tuple[Decoder, StrengthMeter]:
        """The decoder and the strength meter, with every stage brought to the model now in force.

        A held gesture carries over.
        """
        if self._classifier is not self._wearing.classifier:
            self._classifier, fitted = self._wearing.classifier, self._wearing.fitted
            self._decoder = Decoder(self._wearing.prior, self._caution, self._decoder.held)
            self._strength = StrengthMeter(fitted, self._strength.level)
        return self._decoder, self._strength


def _shown(model: Model, more: Shown | None, placement: int) -> Model:
    """The model with more movements of known gestures, which were made with the band at this placement."""
    reordering = model.pipeline.reorderings[placement // len(FRACTIONS)]
    return replace(model, shown=more.reordered(reordering).after(model.shown)) if more else model


def _check_caution(caution: float) -> float:
    if not (isinstance(caution, Real) and 0 <= float(caution) <= 1):
        raise InputError(f"A caution of {caution!r} cannot be used; give a number from 0 (responsive) to 1 (cautious).")
    return float(caution)
