"""Prompts run on an engine's frames: what a calibration and a check of the gestures share."""

import logging
import queue
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from myolive.acquisition.source import Gap, Imu, StreamFormat
from myolive.calibration.snapshot import Snapshot
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames, Message, Status
from myolive.errors import InputError, MyoliveError
from myolive.recording import REST
from myolive.storage.log import unexpected

# How far a simulator that is faster than real time may run ahead of the prompts.
_LEAD_SECONDS = 0.2
_CLOSE_SECONDS = 0.9

_log = logging.getLogger(__name__)


class Prompts(Protocol):
    """A state machine whose only clock is its frames."""

    stream: StreamFormat

    def push(self, frames: np.ndarray) -> None: ...

    def imu(self, reading: Imu) -> None: ...

    def gap(self, lost: int) -> None: ...

    def wait(self, reason: str) -> None: ...

    def snapshot(self) -> Snapshot: ...


Machine = TypeVar("Machine", bound=Prompts)


class Prompting(Generic[Machine]):
    """Runs on a thread of its own: a view reads `snapshot`, and never waits for training or a disk.

    The engine recognises nothing meanwhile, so that prompted gestures press no keys. Afterwards it gets `_previous`,
    its old recognizer unless that has been replaced. With `imu`, the machine gets the arm's motion too.
    """

    title = "Calibration"

    def __init__(self, engine: Engine, imu: bool) -> None:
        self.snapshot = Snapshot()
        self._engine = engine
        self._previous = engine.recognizer
        engine.set_recognizer(None)
        self._machine: Machine | None = None
        self._actions: queue.SimpleQueue[Callable[[Machine], None]] = queue.SimpleQueue()
        self._woken, self._closing = threading.Event(), threading.Event()
        self._messages = engine.subscribe(Frames, Gap, Event, *[Imu] * imu, wake=self._woken.set)
        self._sample = engine.meter.received
        # A fast simulator may have seconds of signal waiting in the buffer, which answer no prompt.
        self._stale = engine.source.pace(self._sample + 1) if engine.source else 0
        self._thread = threading.Thread(target=self._run, name="myolive-calibration", daemon=True)
        self._thread.start()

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

    def _follow_motion(self) -> None:
        """From now on as with `imu`, for a machine that turns out to need it."""
        self._messages.kinds = (*self._messages.kinds, Imu)

    def _prepare(self) -> None:
        """On its own thread, before there need be any signal."""

    def _begin(self, stream: StreamFormat) -> Machine:
        raise NotImplementedError

    def _work(self, machine: Machine) -> None:
        """Whatever is slow, after each batch of frames."""

    def _tell(self, action: Callable[[Machine], None]) -> None:
        self._actions.put(action)
        self._woken.set()

    def _run(self) -> None:
        try:
            self._prepare()
            self._follow(self._messages.status, "")
            while self.snapshot.stage not in ("done", "failed"):
                closing = self._closing.is_set()
                self._step()
                if closing:
                    break
                self._woken.wait()
                self._woken.clear()
        except Exception as error:
            _log.debug("%s stopped.", self.title, exc_info=error)
            cause = str(error) if isinstance(error, MyoliveError) else unexpected(error)
            self.snapshot = Snapshot("failed", title=f"{self.title} stopped", instruction=cause)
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
        self._work(machine)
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
            self._machine = self._begin(stream)
        elif replace(stream, name="", paced=True) != replace(self._machine.stream, name="", paced=True):
            raise InputError(f"The {stream.name} is not the kind of source that this began with; resume with that one.")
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
