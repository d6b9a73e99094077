"""One band, behind the window: its engine with a source and a model."""

import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any, NamedTuple

from pyqtgraph.Qt import QtCore

from myolive.acquisition.myo.radio import Band, Trouble
from myolive.acquisition.myo.source import ArmbandSource
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import Source
from myolive.calibration.methods import Method
from myolive.calibration.retraining import can_retrain, load_or_rebuild, retrain
from myolive.engine.core import Engine
from myolive.engine.demo import simulated_model
from myolive.engine.lock import LockSettings
from myolive.engine.model_choice import choose_model
from myolive.engine.sources import make_source
from myolive.engine.teaching import Attempt, Ignoring, Teacher
from myolive.errors import InputError, MyoliveError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile
from myolive.storage.remembered_band import remember_band
from myolive.ui.preferences import Preferences, copy_band
from myolive.ui.widgets import shortened
from myolive.ui.worker import Worker, sentence

SIMULATOR_MODEL, STARTER_MODEL = "Simulator's model", "Starter model"
_CLOSING_SECONDS = 2
_PROFILE_CHECK_SECONDS = 1


class Failure(NamedTuple):
    """Why the source failed: the whole sentence, and its cause without the remedy."""

    text: str
    cause: str


class Session(QtCore.QObject):
    """`open` blocks and raises. Every other method returns at once and reports through the signals."""

    changed = QtCore.Signal()
    switched = QtCore.Signal()
    began = QtCore.Signal(str)
    finished = QtCore.Signal()
    told = QtCore.Signal(str)
    failed = QtCore.Signal(str)
    source_ended = QtCore.Signal()
    several_bands = QtCore.Signal(list)
    taught = QtCore.Signal(str)
    outdated = QtCore.Signal(object)
    mended = QtCore.Signal(str)
    model_replaced = QtCore.Signal()

    def __init__(self, preferences: Preferences, name: str = "", caution: float | None = None) -> None:
        super().__init__()
        self.preferences, self.name = preferences, name
        self.peers = [self]  # every band in use, in order
        self.engine = Engine()
        self.teacher = Teacher(self.engine)
        self.worker = Worker(self.failed.emit)
        self.speeds, self.loop = {"sim": 1.0, "replay": 1.0}, False
        self.kept = self.preferences.of_band(name)
        self.caution = self.kept.caution if caution is None else caution
        self.calibrating = False  # while it is, the model is the calibration's to set
        self.spec: str | None = None
        self.profile: Profile | None = None
        self.failure: Failure | None = None
        self.ignoring: Ignoring | None = None
        self._reading: Mapping[str, Any] | None = None
        self.model_name = self._model_file = ""
        self._profile_checked = 0.0
        self._was_simulated = False
        self._waiting: Source | None = None
        self._reported: Source | None = None

    @property
    def model(self) -> Model | None:
        recognizer = self.engine.recognizer
        return recognizer.model if recognizer else None

    @property
    def can_retrain(self) -> bool:
        return can_retrain(self.profile) if self.profile else self.model_name == SIMULATOR_MODEL

    @property
    def runs_starter(self) -> bool:
        return not self.profile and self.model_name == STARTER_MODEL

    @property
    def number(self) -> int:
        """Its place among the bands, from 1."""
        return self.peers.index(self) + 1

    @property
    def busy(self) -> bool:
        """Whether its model is being made or changed, so that no other change may begin."""
        return bool(self.calibrating or self.ignoring or self.worker.pending)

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
        self._was_simulated = _is_simulated(source)
        if model is not None:
            self._choose_model(model, self._was_simulated)
        self._suit_model(source)
        self._waiting = source

    def restore(self) -> None:
        """Take up the lock, the re-centring gesture and, for one of several bands, the model that it last had."""
        self.engine.set_lock(self.kept.lock)
        self.engine.recentre_gesture = self.kept.recentre_gesture or None
        if self.name and not self.simulated:
            self.use_model(self.kept.model or STARTER)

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
        """Notice what has no signal of its own. Call it at least once a second."""
        if (ignoring := self.ignoring) and ignoring.outcome.done():
            self.ignoring = None
            self._learn(lambda: ignoring.outcome, self.taught.emit if ignoring.learning else self.told.emit)
        self._check_profile()
        ended = not (self.running or self.worker.pending or self._waiting)
        if ended and self._reported is not self.engine.source:
            self._reported = self.engine.source
            self._report_end()

    def close(self) -> None:
        self.worker.close(_CLOSING_SECONDS)
        self.engine.close()
        self.teacher.close()
        if not (self.simulated or self.replay):
            self.kept.source = self.spec or ""

    def rename(self, name: str) -> None:
        """Its settings and its armband go with it."""
        if name == self.name:
            return
        before, self.name, self.kept = self.kept, name, self.preferences.of_band(name)
        copy_band(before, self.kept)
        if isinstance(source := self.engine.source, ArmbandSource) and self.engine.status.format:
            remember_band(source.band, name)

    def titled(self, title: str) -> str:
        return f"{title}: {shortened(self.name, 16)}" if self.name else title

    def buzz(self) -> None:
        self.engine.vibrate(2)

    def set_lock(self, lock: LockSettings | None) -> None:
        self.engine.set_lock(lock)
        self.kept.keep_lock(lock)
        self.changed.emit()

    def set_recentring(self, gesture: str) -> None:
        self.engine.recentre_gesture, self.kept.recentre_gesture = gesture or None, gesture

    def connect_to(self, spec: str | None, wait: bool = False) -> None:
        """With `wait`, the source is left for `take_waiting`, to start together with others."""

        def switch() -> None:
            reading = self._reading if spec == self.spec else None
            source = self._make_source(spec, reading)
            self.engine.stop()
            self.spec, self._reading = spec, reading
            if not self.calibrating:
                self._suit_model(source)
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

    def use_model(self, name: str | None) -> None:
        """A model file or "default"; None is the usual one for the source."""
        self._run(lambda: self._choose_model(name, self.simulated))

    def use_profile(self, profile: Profile, done: Callable[[], object] = lambda: None) -> None:
        def load() -> None:
            model, note = load_or_rebuild(profile)
            self._install(model, profile, note=note)
            profile.mark_used()

        self._run(load, then=lambda _: done())

    def begin_calibration(self) -> None:
        self.calibrating = True
        if not (self.running or self.awaits_clients):
            self.reconnect()
        self.changed.emit()

    def end_calibration(self, saved: Profile | None) -> None:
        """The engine is already running the model of `saved`, or else the one that it had before."""
        self.calibrating = False
        if saved:
            self._was_simulated = self.simulated
            self._adopt(saved)
            self.model_replaced.emit()
        self.changed.emit()
        self._run(lambda: None if saved else self._suit_model(self.engine.source))

    def use_method(self, method: Method) -> None:
        def train() -> None:
            model = retrain(self.profile, method) if self.profile else simulated_model(method)
            self._install(model, self.profile, self.model_name)

        self._run(train, "Training…")

    def set_caution(self, caution: float) -> None:
        self.caution = self.kept.caution = caution
        if recognizer := self.engine.recognizer:
            recognizer.caution = caution

    def teach(self, attempt: Attempt, meant: str) -> None:
        self._learn(lambda: self.teacher.teach(attempt, meant, self.profile), self.taught.emit)

    def ignore(self, seconds: float) -> None:
        """Raises if it cannot begin."""
        self.ignoring = self.teacher.ignore(seconds, self.profile)
        self.changed.emit()

    def undo(self) -> None:
        if not (self.calibrating or self.ignoring):
            self._learn(self.teacher.undo, self.told.emit)

    def _run(self, job: Callable[[], Any], doing: str = "", then: Callable[[Any], object] = lambda _: None) -> None:
        def finish(report: Callable[[Any], object], outcome: Any) -> None:
            self.finished.emit()
            self.changed.emit()
            report(outcome)

        self.worker.run(job, lambda result: finish(then, result), lambda text: finish(self.failed.emit, text))
        self.began.emit(doing)

    def _make_source(self, spec: str | None, reading: Mapping[str, Any] | None) -> Source:
        def ask(bands: list[Band], stop: threading.Event) -> None:
            self.several_bands.emit(bands)
            stop.wait()  # the answer is another source, or none

        speed = self.speeds.get(source_kind(spec), 1.0)
        return make_source(spec, speed, self.loop, reading, choose=ask, name=self.name, place=self.number - 1)

    def _suit_model(self, source: Source | None) -> None:
        """Change the model on going from a simulated arm to a real one, or back: neither's is any use on the other."""
        before, self._was_simulated = self._was_simulated, (simulated := _is_simulated(source))
        if self.model is None or simulated not in (before, self.model.simulated):
            try:
                self._choose_model(None, simulated)
            except MyoliveError as error:
                self._install(None)
                self.failed.emit(str(error))

    def _choose_model(self, name: str | None, simulated: bool) -> None:
        choice = choose_model(name, "sim" if simulated else None)
        usual = SIMULATOR_MODEL if simulated else STARTER_MODEL
        title = usual if name is None else STARTER_MODEL if name == STARTER else Path(name).name
        self._install(choice.model, choice.profile, title, choice.note)

    def _install(self, model: Model | None, profile: Profile | None = None, name: str = "", note: str = "") -> None:
        self.engine.set_recognizer(Recognizer(model, caution=self.caution) if model else None)
        self._adopt(profile, name)
        self.model_replaced.emit()
        if note:
            self.mended.emit(note)

    def _adopt(self, profile: Profile | None, name: str = "") -> None:
        """Note where the running model is from, and that it is the one that the profile holds now."""
        self.profile, self.model_name = profile, name
        if profile:
            index = profile.index
            self.model_name, self._model_file = index.name, index.model
            if not index.simulated:
                self.kept.model = index.name

    def _check_profile(self) -> None:
        """Another window or program may have saved a newer model."""
        if not self.profile or self.busy or time.monotonic() - self._profile_checked < _PROFILE_CHECK_SECONDS:
            return
        before, self._profile_checked = self._model_file, time.monotonic()
        self._adopt(self.profile)
        if self._model_file != before:
            self.outdated.emit(self.profile)

    def _learn(self, lesson: Callable[[], Future[str]], report: Callable[[str], object]) -> None:
        def learn() -> str:
            said = lesson().result()
            self._adopt(self.profile, self.model_name)
            return said

        self._run(learn, then=report)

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
