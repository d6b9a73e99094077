"""Recording "ignore what I am doing now"."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from myolive.acquisition.simulated.muscles import IDLE
from myolive.acquisition.source import Gap
from myolive.calibration.plan import Task
from myolive.calibration.takes import Recorder
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames
from myolive.errors import InputError
from myolive.recording import Recording

MIN_IGNORE_SECONDS, IGNORE_SECONDS, MAX_IGNORE_SECONDS = 5, 60, 300


class Ignoring:
    """Records what the wearer does, with every gesture withheld, and hands it to `learn`.

    `outcome` gives a sentence to show, also after `cancel`, or raises a MyoliveError.
    """

    def __init__(self, engine: Engine, seconds: float, learn: Callable[[Recording], Future[str]]) -> None:
        self.outcome: Future[str] = Future()
        self.learning = False
        self._engine, self._learn, self._cancelled = engine, learn, False
        if engine.status.state != "streaming" or not (stream := engine.status.format):
            raise InputError("There is no signal to learn from; connect the band first.")
        self._recorder = Recorder(Task(IDLE, 0, 0, seconds, 0), stream)
        self._messages = engine.subscribe(Frames, Gap, Event, capacity=2**17, patient=True)
        threading.Thread(target=self._run, name="myolive-ignoring", daemon=True).start()

    @property
    def progress(self) -> float:
        return min(1.0, self._recorder.seconds / self._recorder.task.hold)

    @property
    def seconds_left(self) -> float:
        return (1 - self.progress) * self._recorder.task.hold

    def finish(self) -> None:
        """Stop early, and learn what there is."""
        self._messages.close()

    def cancel(self) -> None:
        """Learn nothing. Once it is `learning` this comes too late, and `Teacher.undo` is the way back."""
        self._cancelled = True
        self._messages.close()

    def _run(self) -> None:
        try:
            with self._engine.lock.muted():
                self._record()
                sentence = self._conclude()
            self.outcome.set_result(sentence)
        except Exception as error:
            self.outcome.set_exception(error)

    def _record(self) -> None:
        for message in self._messages:
            if isinstance(message, Frames):
                self._recorder.take(message.emg, message.motion)
            elif isinstance(message, Gap):
                self._recorder.note_gap(message.lost)
            ended = isinstance(message, Event) and message.status and message.status.state in ("stopped", "failed")
            if ended or self._recorder.full:
                break
        self._messages.close()

    def _conclude(self) -> str:
        if self._cancelled:
            return "Cancelled; nothing was learned."
        if self._recorder.seconds < MIN_IGNORE_SECONDS:
            raise InputError(f"That was too short to learn from; go on for {MIN_IGNORE_SECONDS} seconds or more.")
        self.learning = True
        return self._learn(self._recorder.recording()).result()
