"""The guided calibration as a state machine. Frames are its only clock; it has no threads and does no I/O."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, Protocol

import numpy as np

from myolive.acquisition.simulated.muscles import IDLE
from myolive.acquisition.source import Imu, StreamFormat
from myolive.calibration import texts
from myolive.calibration.checks import Examiner, Verdict
from myolive.calibration.fitting import Groundwork, rested
from myolive.calibration.methods import Method
from myolive.calibration.movements import Trail, trail_in
from myolive.calibration.plan import FIT, POSITION, Plan, Task, most_telling
from myolive.calibration.prompter import ATTEMPTS, Cues, Prompter
from myolive.calibration.second_gesture import ONE_MORE, with_second_gesture
from myolive.calibration.snapshot import Action, Mark, Result, Snapshot, Stage, Trial
from myolive.calibration.takes import EffortMeter, Take
from myolive.calibration.trainer import Trainer
from myolive.calibration.tryout import TryOut
from myolive.errors import MyoliveError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recording import REST, Recording

# After a silence this long, the band may have been taken off.
_LONG_ABSENCE_SECONDS = 60
_TASK_STAGES: dict[str, Stage] = {FIT: "fit", REST: "rest", IDLE: "move"}


class Surroundings(Cues, Protocol):
    """What the machine does to the world. `keep` and `save` may raise a MyoliveError."""

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None:
        """Store the work so far."""

    def save(self, model: Model | None) -> str:
        """Store the finished work, which in a study has no model. Returns anything that the user should be told."""


class Calibration:
    """Give it frames with `push` and the user's choices with `act`; call `work` while it is `busy`.

    Call `compare` while it is `comparing` and there is nothing else to do.
    takes: those of a calibration to resume. like: the recognizer whose settings the try-out is to have.
    """

    def __init__(
        self,
        plan: Plan,
        stream: StreamFormat,
        surroundings: Surroundings,
        *,
        method: Method | None = None,
        groundwork: Groundwork | None = None,
        takes: Iterable[Take] = (),
        like: Recognizer | None = None,
    ) -> None:
        self.plan, self.stream, self._surroundings = plan, stream, surroundings
        self._trainer, self._like = Trainer(method or Method(), groundwork or Groundwork()), like
        self._base = base = groundwork.base if groundwork else None
        if base:
            base.check_signal(stream.channels, stream.rate, stream.rectified, f"the {stream.name}")
        self._examiner = Examiner(list(takes), plan.brief, plan.motions, base if plan.kind == "resync" else None)
        self._meter = EffortMeter(stream)
        self._stage: Literal["recording", "training", "result", "tryout", "score", "saving", "done", "failed"]
        self._prompter = Prompter(stream, surroundings)
        self._verdict = Verdict(True, "")
        self._skipped: set[tuple[str, int]] = set()
        self._last: Task | None = None
        self._news = ""
        self._trail: Trail = ()
        self._trials: list[Trial] = []
        self._trying: TryOut | None = None
        self._random = random.Random(0)

        self._ask(self._finding_band(task for task in plan.tasks() if task[:2] not in self._examiner.takes))

    @property
    def takes(self) -> list[Take]:
        """In the order of the plan, so rest comes first."""
        keys = [(task.label, task.number) for task in self.plan.tasks()]
        return [self._examiner.takes[key] for key in keys if key in self._examiner.takes]

    @property
    def model(self) -> Model | None:
        return self._trainer.model

    @property
    def busy(self) -> bool:
        return self._stage in ("training", "saving")

    @property
    def comparing(self) -> bool:
        return self._stage in ("result", "score") and bool(self._trainer.uncompared)

    def push(self, frames: np.ndarray) -> None:
        self._meter.add(frames)
        while len(frames) and (recorder := self._prompter.recorder):
            if self._trying and not recorder.seconds:
                self._trying.begin()
            taken, frames = np.split(frames, [self._prompter.take(frames)])
            if self._trying:
                self._trying.push(taken)
            if recorder.full:
                self._complete(recorder.task, recorder.recording())

    def imu(self, reading: Imu) -> None:
        """Keep a reading of the arm's motion with the frames around it."""
        if recorder := self._prompter.recorder:
            recorder.note_imu(reading)
        if self._trying:
            self._trying.motion.note(reading)

    def gap(self, lost: int) -> None:
        """Frames are missing here. After a long gap the step starts again."""
        prompter, seconds = self._prompter, lost / self.stream.rate
        if seconds > _LONG_ABSENCE_SECONDS and self._stage == "recording":
            prompter.ask(self._finding_band(prompter.queue))
        elif prompter.bridge(lost) and self._trying:
            self._trying.recognizer.interrupt(lost)

    def wait(self, reason: str) -> None:
        self._prompter.wait(reason)

    def actions(self) -> tuple[Action, ...]:
        prompter = self._prompter
        if self._stage in ("result", "score"):
            first: tuple[Action, ...] = ("tryout", "finish") if self._stage == "result" else ("finish", "tryout")
            mend: tuple[Action, ...] = ("redo", "drop") if self._can_drop and self._troubled() else ("redo",)
            return *first, *mend
        if self._stage == "tryout":
            return "resume" if prompter.paused else "pause", "finish"
        if self._stage != "recording":
            return ()
        task = prompter.task
        if not prompter.stuck:
            anyway: tuple[Action, ...] = ("continue",) if prompter.rejected and not task.is_gesture else ()
            return "resume" if prompter.paused else "pause", "redo", *anyway
        if not task.is_gesture or task.number == POSITION:
            return "redo", "continue"
        ways: dict[Action, bool] = {
            "redo": True,
            "keep": self._verdict.usable,
            "skip": self.plan.kind != "resync" or task.label != self.plan.gestures[0],
            "drop": self._can_drop,
        }
        return tuple(action for action, offered in ways.items() if offered)

    def act(self, action: Action, gesture: str | None = None) -> None:
        """Do one of `actions`. At the result, `gesture` is the one to redo or drop; by default the weakest."""
        prompter = self._prompter
        if action not in self.actions() or gesture not in (None, *self.plan.gestures):
            return
        if action in ("pause", "resume"):
            prompter.paused = action == "pause"
            prompter.restart()
        elif action == "tryout":
            assert self.model
            self._trying = TryOut(rested(self.model, self.takes[0].recording, self._like), self.plan, self._random)
            self._trials, self._verdict = [], Verdict(True, "")
            self._ask(self._trying.tasks, "tryout")
        elif action == "finish":
            self._ask([], "saving")
        elif self._stage != "recording":
            self._mend(gesture or self._weakest(), again=action == "redo")
        elif action == "redo":
            self._redo()
        elif action == "drop":
            self._drop(prompter.task.label)
            self._ask([task for task in prompter.queue if task.label != prompter.task.label])
        elif action == "skip":
            self._skipped.add(prompter.task[:2])
            self._verdict = Verdict(True, f"{prompter.task.label}: skipped.")
            self._next()
        else:
            self._accept(prompter.task, prompter.rejected[-1], Verdict(True, "Going on with it as it is."))

    def choose(self, method: Method) -> None:
        """At the result of a full calibration, train again in another way."""
        if self._can_choose and method != self._trainer.method:
            self._trainer.method, self._trials, self._stage = method, [], "training"

    def compare(self) -> None:
        """Score one more of the methods that might be chosen, which may take a second or two."""
        self._trainer.compare_one(self.plan, self.takes)

    def work(self) -> None:
        """Train or save, which may take a few seconds."""
        try:
            if self._stage == "training" and (longer := with_second_gesture(self.plan, self.takes, self._base)):
                self.plan, self._verdict = longer, Verdict(True, ONE_MORE)
                self._ask(longer.tasks()[-1:])
            elif self._stage == "training":
                self._trainer.train(self.plan, self.takes)
                self._stage, self._verdict = "result" if self._result else "saving", Verdict(True, "")
            elif self._stage == "saving":
                self._news = self._surroundings.save(self.model)
                self._stage, self._verdict = "done", Verdict(True, "")
        except MyoliveError as error:
            # After a failed save the model is still here, and saving can be tried again.
            self._stage = "result" if self._stage == "saving" and self._result else "failed"
            self._verdict = Verdict(False, str(error))

    def snapshot(self) -> Snapshot:
        prompter = self._prompter
        task, recorder = prompter.task if prompter.queue else None, prompter.recorder
        title, instruction = self._texts()
        seconds_left, phase_progress = recorder.timing() if recorder else (0.0, 0.0)
        whole = sum(task.seconds for task in self._trying.tasks) if self._trying else self.plan.seconds
        return Snapshot(
            stage=_TASK_STAGES.get(prompter.task.label, "gestures") if self._stage == "recording" else self._stage,
            phase=recorder.phase if recorder else "",
            title=title,
            instruction=instruction,
            gesture=task.label if task and task.is_gesture else None,
            brief=bool(task and task.brief),
            posture=task.posture if task else "",
            seconds_left=seconds_left,
            phase_progress=phase_progress,
            progress=min(1.0, max(0.0, 1 - prompter.seconds_to_go / whole)),
            effort=0.0 if prompter.waiting else self._meter.effort,
            feedback="" if self._stage == "failed" else self._verdict.message,
            feedback_ok=self._verdict.ok,
            paused=prompter.paused,
            waiting=prompter.waiting,
            pods=self._examiner.pods,
            repetitions={
                gesture: tuple(self._mark(gesture, number) for number in range(self.plan.count(gesture)))
                for gesture in self.plan.gestures
            },
            actions=self.actions(),
            result=self._result,
            weakest=self._weakest() if self._stage in ("result", "score") else None,
            trials=tuple(self._trials),
            recognised=self._trying.recognised if self._trying else None,
            notes=self._trainer.notes,
            method=self._trainer.method if self._can_choose else None,
            results=dict(self._trainer.results),
            comparing=self.comparing,
            motion=bool(task and task.motion),
            trail=self._trail if task and any(each and each.motion for each in (task, self._last)) else None,
        )

    @property
    def _result(self) -> Result | None:
        return self._trainer.result

    @property
    def _can_choose(self) -> bool:
        return self.plan.kind == "full" and self._stage in ("result", "score")

    @property
    def _can_drop(self) -> bool:
        return len(self.plan.gestures) > 1 and self.plan.kind not in ("study", "resync")

    def _ask(self, tasks: Iterable[Task], stage: Literal["recording", "tryout", "saving"] = "recording") -> None:
        self._prompter.paused = False
        self._prompter.ask(tasks)
        self._stage = stage
        if not self._prompter.queue and stage != "saving":
            self._stage = "score" if stage == "tryout" else "saving" if self.plan.kind == "study" else "training"
        if self._stage != "tryout":
            self._trying = None

    def _next(self) -> None:
        self._last, *others = self._prompter.queue
        self._ask(others, "tryout" if self._trying else "recording")

    def _finding_band(self, tasks: Iterable[Task]) -> list[Task]:
        """With a hold before the next gesture, to show whether the band sits as it did for the earlier ones."""
        tasks = [task for task in tasks if task.number != POSITION]
        recorded = [take.label for take in self.takes if take.is_gesture and take.label not in self.plan.motions]
        if recorded and self.plan.kind != "study":  # whose files are the signal as it came
            telling = self.plan.task(most_telling(recorded, self.plan.brief), POSITION)
            tasks.insert(sum(not task.is_gesture for task in tasks), telling)
        return tasks

    def _complete(self, task: Task, recording: Recording) -> None:
        if task.motion:
            self._trail = trail_in(recording)
        if self._trying:
            self._trials.append(trial := self._trying.trial(task.label))
            self._verdict = Verdict(trial.correct, texts.describe_trial(trial))
            self._next()
        elif (verdict := self._examiner.judge(task, recording)).ok:
            self._accept(task, recording, verdict)
        else:
            self._verdict = verdict
            self._prompter.rejected.append(recording)
            self._prompter.restart()

    def _accept(self, task: Task, recording: Recording, verdict: Verdict) -> None:
        self._verdict = verdict
        self._examiner.accept(task, recording, verdict.grade)
        if not self._prompter.stuck and (number := self._examiner.retract_first(task)) is not None:
            self._prompter.queue.insert(1, self.plan.task(task.label, number))
            self._verdict = Verdict(False, f"That was fine, but the first {task.label} was unlike it; make one more.")
        if task.label in (FIT, REST):
            self._meter.set_rest(recording.emg)
        self._keep()
        self._next()

    def _keep(self) -> None:
        try:
            self._surroundings.keep(self.plan, self.takes)
        except MyoliveError as error:
            self._verdict = Verdict(False, str(error))

    def _redo(self) -> None:
        """This task if its hold has begun or has failed, else the one before."""
        again = [self._last] if self._last and not self._prompter.begun else []
        self._last, self._verdict = None if again else self._last, Verdict(True, "")
        self._ask([*again, *self._prompter.queue])

    def _mend(self, gesture: str, again: bool) -> None:
        """Record a gesture again, or leave it out."""
        self._trainer.results, self._trials, self._last, self._verdict = {}, [], None, Verdict(True, "")
        if again:
            # It may now be made in another way, so the old repetitions are nothing to compare with.
            self._examiner.forget(gesture)
        else:
            self._drop(gesture)
        self._ask([task for task in self.plan.tasks() if task.label == gesture])

    def _drop(self, gesture: str) -> None:
        self.plan = replace(self.plan, gestures=tuple(name for name in self.plan.gestures if name != gesture))
        self._last, self._verdict = None, Verdict(True, f"{gesture} is left out.")
        self._keep()

    def _weakest(self) -> str:
        assert self._result
        right = {label: self._result.confusion[at][at] for at, label in enumerate(self._result.labels)}
        return self._troubled() or min(self.plan.gestures, key=lambda gesture: right.get(gesture, 0))

    def _troubled(self) -> str | None:
        missed = [trial.gesture for trial in self._trials if not trial.correct]
        named = [*sorted(missed, key=missed.count, reverse=True), self._result and self._result.weakest]
        return next((name for name in named if name in self.plan.gestures), None)

    def _mark(self, gesture: str, number: int) -> Mark:
        if self._stage == "recording" and self._prompter.task[:2] == (gesture, number):
            return "current"
        if take := self._examiner.takes.get((gesture, number)):
            return take.grade
        return "skipped" if (gesture, number) in self._skipped else "todo"

    def _texts(self) -> tuple[str, str]:
        prompter = self._prompter
        if prompter.stuck:
            return "That did not work", f"It went wrong {ATTEMPTS} times running. Choose how to go on."
        if prompter.paused:
            return "Paused", "The step starts again from its countdown when you resume."
        if prompter.queue and not prompter.recorder:
            return "Waiting for the band", "Nothing is lost: the step starts again when the signal is back."
        if prompter.recorder:
            task, phase = prompter.task, prompter.recorder.phase
            return texts.describe_task(task, phase, self.plan, bool(self._trying), prompter.posture)
        if self._stage == "score":
            return texts.describe_score(self._trials)
        return {
            "training": ("Training", "This takes a few seconds."),
            "result": ("Result", self._result.headline if self._result else ""),
            "saving": ("Saving", ""),
            "done": ("Done", f"{texts.DONE[self.plan.kind]} {self._news}".strip()),
            "failed": ("Calibration stopped", self._verdict.message),
        }[self._stage]
