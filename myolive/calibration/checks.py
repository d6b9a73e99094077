"""The verdict on each thing recorded, and the takes that have passed."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myolive.acquisition.simulated.muscles import IDLE
from myolive.calibration.fitting import resynced
from myolive.calibration.movements import mistaken_for, movement_in, problem_with_movement
from myolive.calibration.plan import FIT, POSITION, Task
from myolive.calibration.scoring import heard_in
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.quality.contact import PodFault, check_contact
from myolive.quality.label_faults import audit_labels, check_repetition
from myolive.quality.repetitions import Repetition
from myolive.recognition.model.model import Model
from myolive.recording import MYO_CHANNELS, REST, Recording
from myolive.storage.profiles.index import Grade

_MOST_LOST = 0.25
# Three rounds of the most gestures. A long study would otherwise slow down with every take.
_MOST_COMPARED = 60
# A turned band must explain a pattern this much better than an unturned one.
_TURNED_DISTANCE = 0.6
_UNKNOWN = "That was not like the {} that the model knows; a touch-up may suit better."


class Verdict(NamedTuple):
    """`usable` is false for what would only harm the model, however much the user wants to keep it."""

    ok: bool
    message: str
    grade: Grade = "weak"
    usable: bool = True


class Examiner:
    """`takes` holds what has been accepted, by label and number. A resync is judged by the model it is for."""

    def __init__(
        self, takes: list[Take], brief: Collection[str], motions: Collection[str] = (), resyncing: Model | None = None
    ) -> None:
        self.takes = {(take.label, take.number): take for take in takes}
        self.pods: tuple[str, ...] = ()
        self._brief, self._motions, self._resyncing = brief, motions, resyncing
        self._tolerated: set[int] = set()

    def judge(self, task: Task, recording: Recording) -> Verdict:
        lost = sum(recording.gaps.values())
        if lost > _MOST_LOST * (lost + len(recording.emg)):
            return Verdict(False, "Much of the signal was lost on the way; move closer to the receiver.")
        if task.is_gesture:
            return self._judge_gesture(task, recording)
        if task.label == IDLE:
            return Verdict(True, "Everyday movement recorded.", "good")
        faults = check_contact(recording.emg, recording.rate, rectified=recording.rectified, at_rest=True)
        kinds = {fault.channel: fault.kind for fault in faults}
        self.pods = tuple(kinds.get(channel, "") for channel in range(recording.channels))
        if problems := self._new(faults):
            return Verdict(False, problems)
        if task.label == FIT:
            return Verdict(True, f"Every {'other ' if faults else ''}pod has good contact.", "good")
        if audit_labels([recording], recording.emg).faults:
            return Verdict(False, "The arm moved; let it lie still.")
        return Verdict(True, "Rest recorded.", "good")

    def accept(self, task: Task, recording: Recording, grade: Grade) -> None:
        """Pods at fault in an accepted fit check or rest are not complained of again."""
        self._tolerated |= {channel for channel, kind in enumerate(self.pods) if kind}
        if task.label != FIT and task.number != POSITION:
            self.takes[task.label, task.number] = Take(task.label, task.number, grade, recording)

    def retract_first(self, task: Task) -> int | None:
        """The first repetition had none to be compared with: if it now proves wrong, drop it and give its number."""
        own = [take for take in self.takes.values() if take.label == task.label]
        if not task.is_gesture or task.motion or not 2 <= len(own) <= 3:
            return None
        first = min(own, key=lambda take: take.number)
        others = [take for take in self.takes.values() if take.is_gesture and take is not first]
        if first.number >= task.number or not self._check(first.recording, others).has("wrong_gesture"):
            return None
        del self.takes[first.label, first.number]
        return first.number

    def forget(self, label: str) -> None:
        self.takes = {key: take for key, take in self.takes.items() if take.label != label}

    def _new(self, faults: list[PodFault]) -> str:
        new = [fault for fault in faults if fault.channel not in self._tolerated]
        if len(new) > 3:
            return f"{len(new)} pods have poor contact; wear the band snugly on bare skin, and relax the arm."
        return " ".join(fault.message for fault in new)

    def _judge_gesture(self, task: Task, recording: Recording) -> Verdict:
        faults = check_contact(recording.emg, recording.rate, rectified=recording.rectified)
        if problems := self._new(faults):
            return Verdict(False, problems)
        earlier = [t for key, t in self.takes.items() if t.is_gesture and key != (task.label, task.number)]
        if task.motion:
            return self._judge_motion(task.label, recording, earlier)
        found = self._check(recording, [] if task.number == POSITION else earlier)
        if found.problems:
            return Verdict(False, " ".join(found.problems), usable=not found.has("no_contraction"))
        if task.number == POSITION:
            return Verdict(True, self._follow_band(task.label, found))
        if self._resyncing and not self._recognised(self._resyncing, task.label, recording):
            return Verdict(False, _UNKNOWN.format(task.label))
        if found.grade == "usable":
            return Verdict(True, f"{task.label}: usable, {found.snr:.0f} dB over rest. Firmer would be better.")
        quality = "good" if found.grade == "good" else "excellent"
        return Verdict(True, f"{task.label}: {quality}, {found.snr:.0f} dB over rest.", "good")

    def _judge_motion(self, gesture: str, recording: Recording, earlier: list[Take]) -> Verdict:
        if problem := problem_with_movement(recording):
            return Verdict(False, problem, usable=False)
        by_gesture: dict[str, list[Recording]] = {}
        for take in earlier[-_MOST_COMPARED:]:
            if take.label in self._motions:
                by_gesture.setdefault(take.label, []).append(take.recording)
        if other := mistaken_for(gesture, recording, by_gesture):
            return Verdict(False, f"That was more like {other} than your earlier {gesture}; make it as before.")
        if self._resyncing and not self._recognised(self._resyncing, gesture, recording):
            return Verdict(False, _UNKNOWN.format(gesture))
        made = movement_in(recording)
        assert made
        return Verdict(True, f"{gesture}: good, {(made.stop - made.start) / recording.rate:.1f} s long.", "good")

    def _check(self, recording: Recording, earlier: list[Take]) -> Repetition:
        poses = [take for take in earlier if take.label not in self._motions]
        latest = sorted(poses, key=lambda take: take.number)[-_MOST_COMPARED:]
        return check_repetition(
            recording, self.takes[REST, 0].recording.emg, [take.recording for take in latest], self._brief
        )

    def _recognised(self, model: Model, gesture: str, recording: Recording) -> bool:
        try:
            recognizer = resynced(model, [self.takes[REST, 0].recording, recording])
        except InputError:
            return False
        return gesture in heard_in(recognizer, recording)

    def _follow_band(self, gesture: str, now: Repetition) -> str:
        """Turn the earlier takes by whole pods if the band was put back on at another angle."""
        then = np.mean([self._check(t.recording, []).pattern for t in self.takes.values() if t.label == gesture], 0)
        distances = [np.std(np.roll(then, pods) - now.pattern) for pods in range(len(then))]
        turn = int(np.argmin(distances))
        if len(then) != MYO_CHANNELS or distances[turn] >= _TURNED_DISTANCE * distances[0]:
            return "The band is where it was."
        for key, take in self.takes.items():
            turned = replace(take.recording, emg=np.roll(take.recording.emg, turn, axis=1))
            self.takes[key] = replace(take, recording=turned)
        return "The band has turned since; the earlier repetitions now allow for that."
