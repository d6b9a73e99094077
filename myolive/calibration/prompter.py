"""A queue of tasks, each prompted and recorded in turn."""

from collections import deque
from collections.abc import Iterable
from typing import Protocol

import numpy as np

from myolive.acquisition.simulated.muscles import flicked, swung
from myolive.acquisition.source import StreamFormat
from myolive.calibration.plan import FIT, LEAD_SECONDS, Posture, Task
from myolive.calibration.takes import Recorder
from myolive.recognition.features.gaps import LONGEST_BRIDGED_GAP_SECONDS
from myolive.recording import REST, Recording

ATTEMPTS = 3


class Cues(Protocol):
    def prompt(self, gesture: str) -> None: ...

    def vibrate(self, length: int) -> None: ...


class Prompter:
    """`recorder` is None while nothing is recorded: when paused, waiting for signal, stuck or out of tasks.

    `rejected` holds the failed attempts at the current task. `posture` is that of the last hold.
    """

    def __init__(self, stream: StreamFormat, cues: Cues) -> None:
        self._stream, self._cues = stream, cues
        self.queue: deque[Task] = deque()
        self.recorder: Recorder | None = None
        self.rejected: list[Recording] = []
        self.paused, self.waiting = False, ""
        self.posture: Posture = ""

    @property
    def task(self) -> Task:
        return self.queue[0]

    @property
    def stuck(self) -> bool:
        return len(self.rejected) >= ATTEMPTS

    @property
    def begun(self) -> bool:
        return bool(self.rejected or (self.recorder and self.recorder.phase != "countdown"))

    @property
    def seconds_to_go(self) -> float:
        return sum(task.seconds for task in self.queue) - (self.recorder.seconds if self.recorder else 0)

    def ask(self, tasks: Iterable[Task]) -> None:
        self.queue, self.rejected = deque(tasks), []
        self.restart()

    def restart(self) -> None:
        """Start the current task from its countdown, unless something holds it up."""
        self.recorder = None
        self._cues.prompt(REST)
        if self.queue and not (self.paused or self.waiting or self.stuck):
            lead = LEAD_SECONDS if self.rejected or self.task.posture != self.posture else 0
            self.recorder = Recorder(self.task, self._stream, lead)

    def wait(self, reason: str) -> None:
        """Say why no frames are coming, or "" when they are again. The task that was cut short starts afresh."""
        if reason or self.waiting:
            self.waiting = reason
            self.restart()

    def bridge(self, lost: int) -> bool:
        """Whether recording goes on across this gap. After a long one the task starts again."""
        if lost > LONGEST_BRIDGED_GAP_SECONDS * self._stream.rate:
            self.restart()
        elif self.recorder:
            self.recorder.note_gap(lost)
            return True
        return False

    def take(self, frames: np.ndarray) -> int:
        """Record frames up to the end of the phase, cue the next, and say how many that was."""
        assert self.recorder
        before = self.recorder.phase
        count = self.recorder.take(frames)
        # The motor may show in the signal, so it stays still while the noise is measured.
        if self.recorder.phase != before and self.task.label not in (FIT, REST):
            task, self.posture = self.task, self.task.posture
            asked = swung(task.label) if task.motion else flicked(task.label) if task.brief else task.label
            self._cues.prompt(asked if self.recorder.phase == "hold" else REST)
            self._cues.vibrate(1)
        return count
