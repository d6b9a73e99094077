"""A calibration run on an engine's frames, for the window and the terminal alike."""

import logging
import queue
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

from myolive.acquisition.source import Gap, Imu
from myolive.calibration.fitting import rested
from myolive.calibration.machine import Calibration
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan
from myolive.calibration.saving import Keeping
from myolive.calibration.snapshot import Action, Snapshot
from myolive.calibration.takes import Take
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames, Message, Status
from myolive.errors import InputError, MyoliveError
from myolive.recognition.model.model import Model
from myolive.recording import REST

# How far a simulator that is faster than real time may run ahead of the prompts.
_LEAD_SECONDS = 0.2
_CLOSE_SECONDS = 0.9

_log = logging.getLogger(__name__)


class Calibrating:
    """Runs on a thread of its own: a view reads `snapshot` and calls `act`, and never waits for training or a disk.

    The engine recognises nothing meanwhile, so that prompted gestures press no keys. It gets the new model once
    that is saved, or the old one back. `open_keeper` is called on that thread. With `imu`, the takes hold
    the arm's motion too.
    """

    def __init__(
        self, engine: Engine, open_keeper: Callable[[], Keeping], method: Method | None = None, imu: bool = False
    ) -> None:
        self.snapshot = Snapshot()
        self._engine, self._method = engine, method
        self._previous = engine.recognizer
        engine.set_recognizer(None)
        self._machine: Calibration | None = None
        self._actions: queue.SimpleQueue[Callable[[Calibration], None]] = queue.SimpleQueue()
        self._woken, self._closing = threading.Event(), threading.Event()
        self._messages = engine.subscribe(Frames, Gap, Event, *[Imu] * imu, wake=self._woken.set)
        self._sample = engine.meter.received
        # A fast simulator may have seconds of signal waiting in the buffer, which answer no prompt.
        self._stale = engine.source.pace(self._sample + 1) if engine.source else 0
        self._thread = threading.Thread(target=self._run, args=(open_keeper,), name="myolive-calibration", daemon=True)
        self._thread.start()

    def act(self, action: Action, gesture: str | None = None) -> None:
        """Do one of `snapshot.actions`; anything else is ignored."""
        self._actions.put(lambda machine: machine.act(action, gesture))
        self._woken.set()

    def choose(self, method: Method) -> None:
        """Train again in this way, if `snapshot.method` says that there is a choice."""
        self._actions.put(lambda machine: machine.choose(method))
        self._woken.set()

    def close(self) -> None:
        """Leave. What was recorded can be resumed, and a save that was asked for still goes through."""
        if not self._closing.is_set():
            self._closing.set()
            self._messages.close()
            self._woken.set()
            if self.snapshot.stage != "training":
                self._thread.join(_CLOSE_SECONDS)
            self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def prompt(self, gesture: str) -> None:
        if source := self._engine.source:
            source.prompt(gesture)

    def vibrate(self, length: int) -> None:
        self._engine.vibrate(length)

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None:
        self._keeper.keep(plan, takes)

    def save(self, model: Model | None) -> str:
        if not (saved := self._keeper.save(model)):
            return ""
        self._previous = rested(saved.model, self._keeper.takes[0].recording, self._previous)
        self._engine.set_recognizer(self._previous)
        return saved.news

    def _run(self, open_keeper: Callable[[], Keeping]) -> None:
        try:
            self._keeper = open_keeper()
            self._follow(self._messages.status, "")
            while self.snapshot.stage not in ("done", "failed"):
                closing = self._closing.is_set()
                self._step()
                if closing:
                    break
                self._woken.wait()
                self._woken.clear()
        except Exception as error:
            if not isinstance(error, MyoliveError):
                _log.exception("The calibration stopped.")
            self.snapshot = Snapshot("failed", title="Calibration stopped", instruction=str(error))
        finally:
            self._messages.close()
            if not self._closing.is_set():
                self._release()

    def _step(self) -> None:
        for message in self._messages.drain():
            self._take(message)
        while not self._actions.empty():
            act = self._actions.get()
            if self._machine:
                act(self._machine)
        if not (machine := self._machine):
            return
        self.snapshot = machine.snapshot()
        while machine.busy and not (self._closing.is_set() and self.snapshot.stage == "training"):
            machine.work()
            self.snapshot = machine.snapshot()
        if machine.comparing and not self._closing.is_set():
            machine.compare()
            self.snapshot = machine.snapshot()
            self._woken.set()
        if (source := self._engine.source) and not self._closing.is_set():
            source.pace(self._sample + round(_LEAD_SECONDS * machine.stream.rate))

    def _take(self, message: Message) -> None:
        if isinstance(message, Event) and message.status:
            if message.status.state == "connecting":
                self._sample, self._stale = message.sample, 0
            self._follow(message.status, message.message or "")
        elif isinstance(message, Frames):
            missed, self._sample = message.sample - len(message.emg) - self._sample, message.sample
            if self._machine and message.sample > self._stale:
                if missed > 0:
                    self._machine.gap(missed)
                self._machine.push(message.emg)
        elif isinstance(message, Gap) and self._machine:
            self._machine.gap(message.lost)
        elif isinstance(message, Imu) and self._machine:
            self._machine.imu(message)

    def _follow(self, status: Status, message: str) -> None:
        if status.state != "streaming" or not (stream := status.format):
            reason = message or ("The source has stopped." if status.state in ("stopped", "failed") else "Connecting.")
            if self._machine:
                self._machine.wait(reason)
            else:
                self.snapshot = replace(self.snapshot, waiting=reason)
        elif not self._machine:
            keeper = self._keeper
            keeper.check(stream)
            self._machine = Calibration(
                keeper.plan,
                stream,
                self,
                method=self._method,
                groundwork=keeper.groundwork,
                takes=keeper.takes,
                like=self._previous,
            )
        elif replace(stream, name="", paced=True) != replace(self._machine.stream, name="", paced=True):
            raise InputError(
                f"The {stream.name} is not the kind of source that this calibration began with; resume with that one."
            )
        else:
            self._machine.wait("")

    def _release(self) -> None:
        if source := self._engine.source:
            source.prompt(REST)
            source.pace(None)
        if self._engine.recognizer is None and self._previous:
            try:
                self._engine.set_recognizer(self._previous)
            except InputError as error:
                _log.warning("%s", error)
