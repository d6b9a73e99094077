"""Check my gestures: each is asked for once and given a verdict. A state machine with no threads or I/O."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from myolive.acquisition.source import Imu, StreamFormat
from myolive.calibration import texts
from myolive.calibration.movements import problem_with_movement
from myolive.calibration.plan import Plan, Task, usual_brief
from myolive.calibration.prompter import Cues, Prompter
from myolive.calibration.snapshot import Mark, Snapshot
from myolive.calibration.takes import EffortMeter, Take
from myolive.engine.live.messages import WHY_HELD_BACK
from myolive.quality.contact import check_contact
from myolive.quality.label_faults import audit_labels, check_repetition
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.scoring.events import starts_in
from myolive.recognition.scoring.playback import play
from myolive.recording import REST, Recording

LONGEST_SECONDS = 29
_REST = Task(REST, 0, 1, 1.5, 0)
# Prompts are shortened to fit, but to no less than this share, which is reached at nine held gestures.
_LEAST_SHARE = 0.55
_REST_ATTEMPTS = 3
# Real people's rest, in a prompt that they did not answer, rose by up to 7.8 dB. Learning that made things worse.
_CLEAR_DB = 8.0
_FAINT = "It barely stood out from rest; make it more firmly."


class GestureVerdict(NamedTuple):
    """`take` is None if the recording would only harm the model."""

    gesture: str
    good: bool
    words: str
    take: Take | None


@dataclass(frozen=True)
class CheckSnapshot(Snapshot):
    """At the stage "score", `title` and `instruction` sum up the `verdicts`."""

    verdicts: tuple[GestureVerdict, ...] = ()

    @property
    def can_learn(self) -> bool:
        return self.stage == "score" and any(verdict.take for verdict in self.verdicts)


class GestureCheck:
    """`recognizer` is the one in use, with all that it believes about today. Nobody else may push to it meanwhile."""

    def __init__(self, recognizer: Recognizer, stream: StreamFormat, cues: Cues) -> None:
        self.stream, self._recognizer = stream, recognizer
        model = recognizer.model
        self.plan = Plan.touchup(model.gestures, model.gestures, usual_brief(model), model.arm_motions)
        self._tasks = _fitted([self.plan.task(gesture, 0) for gesture in model.gestures])
        self._prompter, self._meter = Prompter(stream, cues), EffortMeter(stream)
        self.begin()

    @property
    def takes(self) -> list[Take]:
        """Rest, and then the gestures that are fit to learn from."""
        return [self._rest, *(verdict.take for verdict in self._verdicts if verdict.take)]

    def begin(self) -> None:
        self._verdicts: list[GestureVerdict] = []
        self._pods = self._remark = ""
        self._rests = 0
        self._prompter.paused = False
        self._prompter.ask([_REST, *self._tasks])

    def pause(self, paused: bool) -> None:
        self._prompter.paused = paused
        self._prompter.restart()

    def push(self, frames: np.ndarray) -> None:
        self._meter.add(frames)
        while len(frames) and (recorder := self._prompter.recorder):
            frames = frames[self._prompter.take(frames) :]
            if recorder.full:
                self._complete(recorder.task, recorder.recording())

    def imu(self, reading: Imu) -> None:
        if recorder := self._prompter.recorder:
            recorder.note_imu(reading)

    def gap(self, lost: int) -> None:
        self._prompter.bridge(lost)

    def wait(self, reason: str) -> None:
        self._prompter.wait(reason)

    def snapshot(self) -> CheckSnapshot:
        prompter, verdicts = self._prompter, tuple(self._verdicts)
        if not prompter.queue:
            right = sum(verdict.good for verdict in verdicts)
            title = f"{right} of {len(verdicts)} came out right"
            return CheckSnapshot("score", title=title, instruction=self._advice(), verdicts=verdicts)
        task, last = prompter.task, verdicts[-1] if verdicts else None
        marks: dict[str, tuple[Mark, ...]] = {
            each.label: ("current" if each == task else "todo",) for each in self._tasks
        } | {verdict.gesture: ("good" if verdict.good else "weak",) for verdict in verdicts}
        still = CheckSnapshot(
            "gestures" if task.is_gesture else "rest",
            title="Paused" if prompter.paused else "Waiting for the band",
            gesture=task.label if task.is_gesture else None,
            brief=task.brief,
            motion=task.motion,
            progress=1 - prompter.seconds_to_go / sum(each.seconds for each in (_REST, *self._tasks)),
            feedback=f"{last.gesture}: {last.words}" if last else self._remark,
            feedback_ok=last.good if last else not self._remark,
            paused=prompter.paused,
            waiting=prompter.waiting,
            repetitions=marks,
            actions=("resume" if prompter.paused else "pause",),
            verdicts=verdicts,
        )
        if not (recorder := prompter.recorder):
            return still
        title, instruction = texts.describe_task(task, recorder.phase, self.plan, True, "")
        left, passed = recorder.timing()
        timed = replace(still, phase=recorder.phase, seconds_left=left, phase_progress=passed)
        return replace(timed, title=title, instruction=instruction, effort=self._meter.effort)

    def _complete(self, task: Task, recording: Recording) -> None:
        if task.is_gesture:
            self._verdicts.append(self._judge(task, recording))
        elif not self._take_rest(recording):
            return self._prompter.restart()
        self._prompter.ask(list(self._prompter.queue)[1:])

    def _take_rest(self, recording: Recording) -> bool:
        """Gestures are measured against it, so it is asked for again if the arm moved."""
        self._rests += 1
        if self._rests < _REST_ATTEMPTS and audit_labels([recording], recording.emg).faults:
            self._remark = "The arm moved; let it lie still."
            return False
        self._rest = Take(REST, 0, "good", recording)
        self._meter.set_rest(recording.emg)
        faults = check_contact(recording.emg, recording.rate, rectified=recording.rectified, at_rest=True)
        self._remark = self._pods = " ".join(fault.message for fault in faults[:2])
        return True

    def _judge(self, task: Task, recording: Recording) -> GestureVerdict:
        decisions = play(self._recognizer, recording)
        heard = [start.gesture for start in starts_in(decisions)]
        reasons = [decision.held_back.reason for decision in decisions if decision.held_back]
        if task.motion:
            made = not (problem := problem_with_movement(recording))
        else:
            repetition = check_repetition(recording, self._rest.recording.emg, brief=self.plan.brief)
            made = not repetition.has("no_contraction")
            problem = next(iter(repetition.problems), _FAINT * (repetition.snr < _CLEAR_DB))
        if heard == [task.label]:
            words = "recognised."
        elif others := list(dict.fromkeys(name for name in heard if name != task.label)):
            words = f"{'recognised, but also ' * (task.label in heard)}taken for {' and '.join(others)}."
        elif heard:
            words = f"gave {len(heard)} events. Make it once{'' if task.brief else ', and hold it steadily'}."
        elif not made:
            words = "no movement was felt. Make it firmly while the prompt shows."
        else:
            words = f"held back, because {WHY_HELD_BACK[reasons[0]]}." if reasons else "not recognised."
        good = heard == [task.label]
        if problem and (task.motion or not good):
            advice = f" It will not be learned. {problem}" * bool(made or heard)
            return GestureVerdict(task.label, good, words + advice, None)
        return GestureVerdict(task.label, good, words, Take(task.label, 0, "good", recording))

    def _advice(self) -> str:
        failed = [verdict for verdict in self._verdicts if not verdict.good]
        if not failed:
            advice = "All is well. Learning from these can still make them surer."
        elif any(verdict.take for verdict in failed):
            advice = "If you made each gesture as asked, learn from these and check again. If that fails, calibrate."
        else:
            advice = "See that the band sits snugly, follow the prompts closely, and check again."
        return f"{self._pods} {advice}".strip()


def _fitted(tasks: list[Task]) -> list[Task]:
    """Shortened, so that with the rest they take no more than LONGEST_SECONDS. An arm motion cannot be hurried."""
    share = max(_LEAST_SHARE, min(1.0, (LONGEST_SECONDS - _REST.seconds) / sum(task.seconds for task in tasks)))
    return [
        t if t.motion else t._replace(countdown=share * t.countdown, hold=share * t.hold, relax=share * t.relax)
        for t in tasks
    ]
