"""One band, behind the window: its engine with a source and a model."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

from pyqtgraph.Qt import QtCore

from myolive.acquisition.myo.radio import Band, Trouble
from myolive.acquisition.myo.source import ArmbandSource
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import Source
from myolive.engine.checks.replay_score import ReplayScore
from myolive.engine.checks.witness import Witness
from myolive.engine.choosing.arms import choose_arm
from myolive.engine.choosing.sources import make_source
from myolive.engine.live.lock import LockSettings
from myolive.errors import InputError
from myolive.recognition.model.starters import CLASSIC
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile
from myolive.storage.remembered_arm import ARMS, Arm
from myolive.storage.remembered_band import remember_band
from myolive.ui.parts.widgets import shortened
from myolive.ui.state.model_session import ModelSession
from myolive.ui.state.preferences import Preferences, copy_band
from myolive.ui.state.worker import sentence


class Failure(NamedTuple):
    """Why the source failed: the whole sentence, and its cause without the remedy."""

    text: str
    cause: str


class Session(ModelSession):
    """`open` blocks and raises. Every other method returns at once and reports through the signals."""

    switched = QtCore.Signal()
    source_ended = QtCore.Signal()
    lock_chosen = QtCore.Signal(object)
    several_bands = QtCore.Signal(list)

    def __init__(self, preferences: Preferences, name: str, caution: float | None, gate: bool | None) -> None:
        super().__init__(preferences.of_band(name), caution, gate)
        self.preferences, self.name = preferences, name
        self.witness, self.replay_score = Witness(self.engine), ReplayScore(self.engine)
        self.peers = [self]  # every band in use, in order
        self.speeds, self.loop = {"sim": 1.0, "replay": 1.0}, False
        self.spec: str | None = None
        self.failure: Failure | None = None
        self._reading: Mapping[str, Any] | None = None
        self._waiting: Source | None = None
        self._reported: Source | None = None

    @property
    def number(self) -> int:
        """Its place among the bands, from 1."""
        return self.peers.index(self) + 1

    @property
    def paused(self) -> bool:
        return bool(self.replay and self.replay.paused)

    @property
    def running(self) -> bool:
        return self.engine.status.state not in ("stopped", "failed")

    @property
    def replay(self) -> ReplaySource | None:
        source = self.engine.source
        return source if isinstance(source, ReplaySource) else None

    @property
    def awaits_clients(self) -> bool:
        return self._waiting is not None

    @property
    def simulated(self) -> bool:
        return _is_simulated(self._waiting or self.engine.source)

    @property
    def simulator(self) -> SimulatorSource | None:
        source = self.engine.source
        return source if isinstance(source, SimulatorSource) else None

    def open(
        self,
        spec: str | None,
        model: str | None = None,
        reading: Mapping[str, Any] | None = None,
        speed: float = 1.0,
        loop: bool = False,
    ) -> None:
        """Prepare what the command line asked for. The source is left for `take_waiting`."""
        self.speeds[source_kind(spec)], self.loop = speed, loop
        source = self._make_source(spec, reading)
        self.spec, self._reading = spec, reading
        self._arm_is_simulated = _is_simulated(source)
        self._change_arm(choose_arm(self.name, spec))
        if model is not None:
            self._choose_model(model)
        self._suit_model(_is_simulated(source))
        self._waiting = source

    def restore(self) -> None:
        """Take up the lock, the re-centring gesture and the starter, or the model that this name last had."""
        self.engine.lock.set(self.kept.lock)
        self.engine.orienter.recentre_gesture = self.kept.recentre_gesture or None
        self.starter = STARTER if self.kept.model == STARTER else CLASSIC
        if self.name and not self.simulated:
            self.use_model(self.kept.model or self.starter)
        elif self.runs_starter:
            self._choose_model(None)

    def join(self, spec: str | None) -> None:
        """Begin as a band added to others, whose profile is of another arm."""
        if source_kind(spec) != "sim":
            self.restore()
        self.connect_to(spec)

    def take_waiting(self) -> Source | None:
        """The source that `open` prepared, for the caller to start."""
        source, self._waiting = self._waiting, None
        return source

    def poll(self) -> None:
        super().poll()
        ended = not (self.running or self.worker.pending or self._waiting)
        if ended and self._reported is not self.engine.source:
            self._reported = self.engine.source
            self._report_end()

    def close(self) -> None:
        super().close()
        if not (self.simulated or self.replay):
            self.kept.source = self.spec or ""

    def rename(self, name: str) -> None:
        """Its settings and its armband go with it."""
        if name == self.name:
            return
        before, self.name, self.kept = self.kept, name, self.preferences.of_band(name)
        copy_band(before, self.kept)
        self._change_arm(choose_arm(name, self.spec, None if name.casefold() in ARMS else self.arm))
        if isinstance(source := self.engine.source, ArmbandSource) and self.engine.status.format:
            remember_band(source.band, name)

    def titled(self, title: str) -> str:
        return f"{title}: {shortened(self.name, 16)}" if self.name else title

    def buzz(self) -> None:
        self.engine.vibrate(2)

    def set_arm(self, arm: Arm) -> None:
        self._change_arm(choose_arm(self.name, self.spec, arm))
        self.changed.emit()

    def set_lock(self, lock: LockSettings | None) -> None:
        self.engine.lock.set(lock)
        self.kept.keep_lock(lock)
        self.lock_chosen.emit(lock)
        self.changed.emit()

    def set_recentring(self, gesture: str) -> None:
        self.engine.orienter.recentre_gesture, self.kept.recentre_gesture = gesture or None, gesture

    def connect_to(self, spec: str | None, wait: bool = False, with_model: bool = True) -> None:
        """With `wait`, the source is left for `take_waiting`, to start together with others.

        Unless `with_model` is off, a model that does not suit the source is replaced.
        """

        def switch() -> None:
            reading = self._reading if spec == self.spec else None
            source = self._make_source(spec, reading)
            self.engine.stop()
            if spec != self.spec or not self.arm:
                self._change_arm(choose_arm(self.name, spec))
            self.spec, self._reading = spec, reading
            if not with_model:
                self._arm_is_simulated = _is_simulated(source)
            elif not self.calibrating:
                self._suit_model(_is_simulated(source))
            if wait:
                self._waiting = source
            else:
                self.engine.start(source)

        self._waiting = self.failure = None
        doing = "Opening the recording…" if source_kind(spec) == "replay" else ""
        self._run(switch, doing, lambda _: self.switched.emit())

    def reconnect(self) -> None:
        self.connect_to(self.spec)

    def play_from(self, frame: int, paused: bool) -> None:
        """The replay again, without reading its file. From its end means from its start."""
        if replay := self.replay:
            again = ReplaySource(replay.recording, self.speeds["replay"], self.loop, replay.longest_gap)
            again.paused = paused
            again.seek(frame if frame < len(replay.recording.emg) else 0)
            self._run(lambda: self.engine.start(again))

    def disconnect_source(self) -> None:
        self._run(self.engine.stop)

    def begin_calibration(self) -> None:
        self.calibrating = True
        if not (self.running or self.awaits_clients):
            self.reconnect()
        self.changed.emit()

    def end_calibration(self, saved: Profile | None) -> None:
        """The engine is already running the model of `saved`, or else the one that it had before."""
        self.calibrating = False
        if saved:
            self._arm_is_simulated = self.simulated
            self._adopt(saved)
            self.model_replaced.emit()
        self.changed.emit()
        self._run(lambda: None if saved else self._suit_model(self.simulated))

    def _make_source(self, spec: str | None, reading: Mapping[str, Any] | None) -> Source:
        def ask(bands: list[Band], stop: threading.Event) -> None:
            self.several_bands.emit(bands)
            stop.wait()  # the answer is another source, or none

        speed = self.speeds.get(source_kind(spec), 1.0)
        source = make_source(spec, speed, self.loop, reading, choose=ask, name=self.name, place=self.number - 1)
        return self.witness.follow(source)

    def _report_end(self) -> None:
        try:
            self.engine.wait(1)
            self.source_ended.emit()
        except Exception as error:
            if isinstance(error, InputError) and self.model and self.engine.status.format is None:
                self._show_without_model(str(error))
            else:
                text = sentence(error)
                self.failure = Failure(text, f"{error.cause}." if isinstance(error, Trouble) else text)
                self.changed.emit()

    def _show_without_model(self, misfit: str) -> None:
        """The signal of a source that the model refuses is still worth seeing, and can be calibrated on."""

        def restart() -> None:
            self._install(None)
            self.engine.start(self._make_source(self.spec, self._reading))

        self._run(restart, then=lambda _: self.failed.emit(misfit))


def source_kind(spec: str | None) -> str:
    return (spec or "").partition(":")[0]


def _is_simulated(source: Source | None) -> bool:
    return isinstance(source, SimulatorSource) or (isinstance(source, ReplaySource) and source.recording.simulated)
