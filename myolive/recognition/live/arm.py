"""The recognizer's last stage, which adds arm motions to the decisions made from the EMG: one event a movement."""

import logging
import math
from collections import deque

import numpy as np

from myolive.recognition.features.placement import Placement
from myolive.recognition.live.decision import Decision, GestureEvent, HeldBack
from myolive.recognition.model.model import Model
from myolive.recognition.motions.placing import Placing
from myolive.recognition.motions.spotting import Spotted, Spotter
from myolive.recognition.motions.track import Tracker
from myolive.recording import REST

# From a motion's start event to its end event.
_SHOWN_SECONDS = 0.3
# A pose that some motion begins with waits this long for the arm to move.
_POISED_SECONDS = 0.4
# No pose starts this soon after a motion, nor while the arm goes on moving, up to the second time.
_AFTERMATH_SECONDS, _LONGEST_AFTERMATH_SECONDS = 0.3, 1.5
# When the EMG names a motion but the arm lies still, a pose this probable is what was meant: a fist, not a punch.
_STAND_IN = 0.05
# A band takes a moment to switch its motion sensor on.
_MISSED_SECONDS = 2.0
# Things are going badly when more than half of this many attempts were unfamiliar.
_ATTEMPTS = 8

_log = logging.getLogger(__name__)


class ArmStage:
    """Does nothing while the model has no arm motions. Without motion readings, it lets the EMG name them."""

    def __init__(self, model: Model) -> None:
        self._steps = model.pipeline.steps
        # The start that has been let out and not yet ended, which outlasts a change of model.
        self._shown: GestureEvent | None = None
        self._stepped_in = self._warned = False
        self._begin(model)

    @property
    def lacks_motion(self) -> bool:
        return self._unsensed > self._steps(_MISSED_SECONDS)

    def needs_touch_up(self, by_emg: bool) -> bool:
        """While the sensor names the motions, the EMG's trouble with them is no cause for one."""
        return 2 * self._answered.count(False) > _ATTEMPTS if self._sensed else by_emg

    def follow(
        self,
        model: Model,
        decisions: list[Decision],
        frames: np.ndarray,
        motion: np.ndarray | None,
        sample: int,
        caution: float,
    ) -> list[Decision]:
        """The final form of the decisions that these frames completed. `sample` frames came before them."""
        if model.motions is not self._motions:
            self._begin(model)
        elif model is not self._model:  # the band was placed anew
            self._place_afresh(model)
        if not (self._tracker or self._stepped_in):
            if events := [event for decision in decisions for event in decision.events]:
                self._shown = events[-1] if events[-1].type == "start" else None
            return decisions
        self._stepped_in = True
        final, at = [], 0
        for decision in (*decisions, None):
            end = decision.sample - sample if decision else len(frames)
            if self._tracker and end > at:
                self._ticks += self._tracker.push(frames[at:end], None if motion is None else motion[at:end])
            at = end
            if decision:
                final.append(self._settle(decision, self._spot(decision, caution)))
        if motion is None and self.lacks_motion and not self._warned:
            self._warned = True
            _log.warning("The model has arm motions, but no motion was given, so it goes by the muscles alone.")
        return final

    def skip(self, lost: int) -> None:
        if self._tracker:
            self._tracker.skip(lost)

    def finish(self, model: Model, ends: list[GestureEvent], sample: int) -> list[GestureEvent]:
        """The stream stopped, and `ends` is what the EMG had to end."""
        if self._stepped_in:
            ends = self._end(sample, tuple(ends))
        self._shown, self._stepped_in = None, False
        self._begin(model)
        return ends

    def _begin(self, model: Model) -> None:
        self._motions = motions = model.motions
        self._tracker = Tracker(model.rate, model.rectified, motions.floor) if motions else None
        self._spotter = Spotter(motions) if motions else None
        self._place_afresh(model)
        self._ticks: list[np.ndarray] = []
        self._sensed, self._unsensed = False, 0
        self._answered: deque[bool] = deque(maxlen=_ATTEMPTS)
        # The pose that the EMG now holds, and the start of one that has not been let out yet.
        self._pose = self._shown.gesture if self._shown else None
        self._waiting: GestureEvent | None = None
        # Decisions since that pose began, and since the last motion.
        self._waited, self._since_motion = 0, math.inf
        self._shows_motion = self._aftermath = False
        # The pose that the last motion left the hand in, which is no gesture of its own.
        self._left_in: str | None = None
        # The pose that last stood in for a motion, and the frame until which it cannot start anew.
        self._stood_in: tuple[str | None, int] = None, 0

    def _place_afresh(self, model: Model) -> None:
        self._model, self._placing = model, Placing(model.motions, len(model.gestures)) if model.motions else None

    def _spot(self, decision: Decision, caution: float) -> Spotted | None:
        ticks, self._ticks, spotted = self._ticks, [], None
        if not (self._motions and self._spotter and self._placing):
            return None
        found = Placement(decision.rotation, decision.mirrored)
        for tick in ticks:
            sensed = not math.isnan(tick[0])
            if sensed:
                spotted = (
                    self._spotter.follow(self._placing.placed(tick, found, decision.bad_channels), caution) or spotted
                )
            elif self._sensed:
                self._spotter = Spotter(self._motions)
            self._sensed = sensed
        self._unsensed = 0 if self._sensed else self._unsensed + 1
        self._placing.follow(bool(spotted and not spotted.doubt), self._spotter.moving)
        return spotted

    def _settle(self, decision: Decision, spotted: Spotted | None) -> Decision:
        motions, sample = self._motions, decision.sample
        spotter = self._spotter if self._sensed else None
        # The gestures that the EMG has no say in.
        barred = () if not motions else motions.names if spotter else motions.quiet
        chances = {name: chance for name, chance in decision.probabilities.items() if name not in barred}
        likeliest = max(chances, key=chances.__getitem__, default=REST)
        busy = bool(spotter and (decision.gesture or self._waiting) and spotter.under_way)

        held_back = decision.held_back
        if held_back and (held_back.gesture in barred or self._aftermath or (spotter and spotter.under_way)):
            held_back = None
        if spotted and spotted.doubt:
            held_back, spotted = HeldBack(spotted.gesture, spotted.doubt), None

        pose = decision.gesture
        start = next((event for event in decision.events if event.type == "start"), None)
        if pose in barred:
            stands_in = spotter and not busy and likeliest != REST and chances[likeliest] > _STAND_IN
            pose = self._pose or (likeliest if stands_in else None)
            self._stood_in = pose, sample + 2 * self._steps(_AFTERMATH_SECONDS) * self._model.step
        elif pose == self._stood_in[0] != self._pose and sample <= self._stood_in[1]:
            pose = None  # until it has lasted, it may be only the release of the pose that has just ended
        again = [event.gesture for event in decision.events] == [pose, pose]
        began = pose is not None and (pose != self._pose or again)
        self._pose = pose
        self._follow_aftermath(spotted, likeliest, bool(spotter and spotter.moving))

        events = []
        if self._shown and (
            spotted
            or (self._since_motion >= self._steps(_SHOWN_SECONDS) if self._shows_motion else began)
            or (not self._shows_motion and pose != self._shown.gesture)
        ):
            events += self._end(sample, decision.events)
        self._waited += 1
        if spotted:
            self._waiting, self._shows_motion = None, True
            self._shown = GestureEvent("start", spotted.gesture, sample, spotted.confidence, spotted.strength)
            events.append(self._shown)
        elif began and pose and not self._aftermath and pose != self._left_in:
            own = start if start and start.gesture == pose else None
            self._waiting = own or GestureEvent("start", pose, sample, _share(chances, pose), decision.strength)
            self._waited = 0
        if self._waiting and not self._shown and not busy:
            poised = spotter and pose and self._waited < self._steps(_POISED_SECONDS) and spotter.poised
            if not poised:
                self._shown, self._waiting, self._shows_motion = self._waiting._replace(sample=sample), None, False
                events.append(self._shown)
        if (started := bool(events and self._shown)) or (held_back and held_back.reason != "work"):
            self._answered.append(started)
        hand = REST if self._aftermath else pose or (likeliest if spotter and not spotter.moving else REST)
        return self._retold(decision._replace(held_back=held_back, events=tuple(events)), chances, hand)

    def _follow_aftermath(self, spotted: Spotted | None, likeliest: str, moving: bool) -> None:
        self._since_motion = 0 if spotted else self._since_motion + 1
        longest = _LONGEST_AFTERMATH_SECONDS if moving and self._aftermath else _AFTERMATH_SECONDS
        self._aftermath = self._since_motion <= self._steps(longest)
        if self._aftermath:
            self._left_in = likeliest
        elif likeliest != self._left_in and not self._pose:
            self._left_in = None

    def _end(self, sample: int, given: tuple[GestureEvent, ...]) -> list[GestureEvent]:
        shown, self._shown = self._shown, None
        if not shown:
            return []
        own = (event for event in given if event.type == "end" and event.gesture == shown.gesture)
        made = GestureEvent("end", shown.gesture, sample, shown.confidence, 0.0)
        return [made if self._shows_motion else next(own, made)]

    def _retold(self, decision: Decision, chances: dict[str, float], hand: str) -> Decision:
        """A motion is probable only once it has been spotted. Until then, what the EMG gave it goes to the `hand`."""
        shown, probabilities = self._shown, decision.probabilities
        if len(chances) < len(probabilities):
            probabilities = dict.fromkeys(probabilities, 0.0) | chances
            probabilities[hand] = chances.get(hand, 0.0) + max(0.0, 1 - sum(chances.values()))
        if shown and self._shows_motion:
            probabilities = {name: chance * (1 - shown.confidence) for name, chance in probabilities.items()}
            probabilities[shown.gesture] = probabilities.get(shown.gesture, 0.0) + shown.confidence
        return decision._replace(
            label=max(probabilities, key=probabilities.__getitem__),
            probabilities=probabilities,
            gesture=shown.gesture if shown else None,
            strength=(shown.strength if self._shows_motion else decision.strength) if shown else 0.0,
        )


def _share(chances: dict[str, float], name: str) -> float:
    return chances.get(name, 0.0) / (sum(chances.values()) or 1.0)
