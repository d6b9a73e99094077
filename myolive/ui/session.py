"""Everything behind the window: the engine with its source, model, feeds and recorder."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyqtgraph.Qt import QtCore

from myolive.acquisition.myo.radio import Band
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.acquisition.source import Source
from myolive.calibration.retraining import can_retrain, retrain
from myolive.engine.core import Engine
from myolive.engine.demo import simulated_model
from myolive.engine.model_choice import choose_model
from myolive.engine.recorder import Recorder
from myolive.engine.sources import make_source
from myolive.engine.teaching import Attempt, Teacher
from myolive.errors import InputError, MyoliveError
from myolive.feed.feeds import Feeds
from myolive.feed.settings import FeedSettings
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile
from myolive.ui.preferences import load_preferences
from myolive.ui.recordings import new_recording_path
from myolive.ui.worker import Worker, sentence

SIMULATOR_MODEL, STARTER_MODEL = "Simulator's model", "Starter model"
_CLOSING_SECONDS = 2


class Session(QtCore.QObject):
    """`open` blocks and raises. Every other method returns at once and reports through the signals."""

    changed = QtCore.Signal()
    switched = QtCore.Signal()
    began = QtCore.Signal(str)
    finished = QtCore.Signal()
    told = QtCore.Signal(str)
    failed = QtCore.Signal(str)
    source_ended = QtCore.Signal()
    source_failed = QtCore.Signal(str)
    several_bands = QtCore.Signal(list)
    taught = QtCore.Signal(str)
    recorded = QtCore.Signal(object)

    def __init__(self, caution: float | None = None) -> None:
        super().__init__()
        self.engine = Engine()
        self.teacher = Teacher(self.engine)
        self.worker = Worker(self.failed.emit)
        self.preferences = load_preferences()
        self.speeds, self.loop = {"sim": 1.0, "replay": 1.0}, False
        self.caution = self.preferences.caution if caution is None else caution
        self.calibrating = False  # while it is, the model is the calibration's to set
        self.spec: str | None = None
        self.profile: Profile | None = None
        self.feeds: Feeds | None = None
        self.feed_settings = FeedSettings()
        self.recorder: Recorder | None = None
        self._reading: Mapping[str, Any] | None = None
        self._model_name = ""
        self._was_simulated = False
        self._waiting: Source | None = None
        self._reported: Source | None = None

    @property
    def model(self) -> Model | None:
        recognizer = self.engine.recognizer
        return recognizer.model if recognizer else None

    @property
    def model_name(self) -> str:
        return self.profile.name if self.profile else self._model_name

    @property
    def can_retrain(self) -> bool:
        return can_retrain(self.profile) if self.profile else self._model_name == SIMULATOR_MODEL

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
        feeds: FeedSettings | None = None,
        reading: Mapping[str, Any] | None = None,
        speed: float = 1.0,
        loop: bool = False,
    ) -> None:
        """Prepare what the command line asked for. The source starts at the next `poll` that finds the feeds ready."""
        self.speeds[source_kind(spec)], self.loop = speed, loop
        source = self._make_source(spec, reading)
        self.spec, self._reading = spec, reading
        self._was_simulated = _is_simulated(source)
        if model is not None:
            self._choose_model(model, self._was_simulated)
        self._suit_model(source)
        if feeds is not None:
            self._open_feeds(feeds)
        self._waiting = source

    def poll(self) -> None:
        """Notice what has no signal of its own. Call it a few times a second."""
        if self._waiting and (self.feeds is None or self.feeds.ready):
            source, self._waiting = self._waiting, None
            self.worker.run(lambda: self.engine.start(source), lambda _: self.changed.emit())
        if self.recorder and self.recorder.finished:
            self.toggle_recording()
        ended = self.engine.status.state in ("stopped", "failed") and not self.worker.pending
        if ended and self._reported is not self.engine.source:
            self._reported = self.engine.source
            self._report_end()

    def close(self) -> None:
        self.worker.close(_CLOSING_SECONDS)
        self.engine.close()
        for part in (self.feeds, self.recorder, self.teacher):
            if part is not None:
                part.close()
        self.preferences.save()

    def connect_to(self, spec: str | None) -> None:
        def switch() -> None:
            reading = self._reading if spec == self.spec else None
            source = self._make_source(spec, reading)
            self.engine.stop()
            self.spec, self._reading = spec, reading
            if not self.calibrating:
                self._suit_model(source)
            self.engine.start(source)

        self._waiting = None
        doing = "Opening the recording…" if source_kind(spec) == "replay" else ""
        self._run(switch, doing, lambda _: self.switched.emit())

    def reconnect(self) -> None:
        self.connect_to(self.spec)

    def set_replay(self, speed: float, loop: bool) -> None:
        self.speeds["replay"], self.loop = speed, loop
        if source_kind(self.spec) == "replay":
            self.reconnect()

    def disconnect_source(self) -> None:
        self._run(self.engine.stop)

    def use_model(self, name: str | None) -> None:
        """A model file or "default"; None is the usual one for the source."""
        self._run(lambda: self._choose_model(name, self.simulated))

    def use_profile(self, profile: Profile, done: Callable[[], object] = lambda: None) -> None:
        def load() -> None:
            self._install(profile.load_model(), profile)
            profile.mark_used()

        self._run(load, then=lambda _: done())

    def end_calibration(self, saved: Profile | None) -> None:
        """The engine is already running the model of `saved`, or else the one that it had before."""
        self.calibrating = False
        if saved:
            self.profile, self._was_simulated = saved, self.simulated
        self._run(lambda: None if saved else self._suit_model(self.engine.source))

    def use_classifier(self, classifier: str) -> None:
        def train() -> None:
            model = retrain(self.profile, classifier) if self.profile else simulated_model(classifier)
            self._install(model, self.profile, self._model_name)

        self._run(train, "Training…")

    def set_caution(self, caution: float) -> None:
        self.caution = self.preferences.caution = caution
        if recognizer := self.engine.recognizer:
            recognizer.caution = caution

    def set_feeds(self, settings: FeedSettings, done: Callable[[], object], failed: Callable[[str], object]) -> None:
        def switch() -> None:
            before = self.feed_settings
            try:
                self._open_feeds(replace(settings, wait_for=0))
            except MyoliveError:
                self._open_feeds(before)
                raise
            if not settings.token:
                self.preferences.keep_feeds(settings)

        def report(_: None) -> None:
            done()
            self.told.emit("; ".join(self.feeds.descriptions) if self.feeds is not None else "The feeds are off.")

        self.worker.run(switch, report, failed)

    def toggle_recording(self) -> None:
        if recorder := self.recorder:
            self.recorder = None
            self._run(recorder.close, then=lambda _: self.recorded.emit(recorder))
        else:
            try:
                self.recorder = Recorder(self.engine, new_recording_path())
            except MyoliveError as error:
                self.failed.emit(str(error))
        self.changed.emit()

    def teach(self, attempt: Attempt, meant: str) -> None:
        self._run(lambda: self.teacher.teach(attempt, meant, self.profile).result(), then=self.taught.emit)

    def undo(self) -> None:
        if not self.calibrating:
            self._run(lambda: self.teacher.undo().result(), then=self.told.emit)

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

        return make_source(spec, self.speeds.get(source_kind(spec), 1.0), self.loop, reading, choose=ask)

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
        self._install(choice.model, choice.profile, title)

    def _install(self, model: Model | None, profile: Profile | None = None, name: str = "") -> None:
        self.engine.set_recognizer(Recognizer(model, caution=self.caution) if model else None)
        self.profile, self._model_name = profile, name

    def _open_feeds(self, settings: FeedSettings) -> None:
        running, self.feeds, self.feed_settings = self.feeds, None, FeedSettings()
        if running is not None:
            running.close()
        self.feeds, self.feed_settings = Feeds(self.engine, settings) if settings else None, settings

    def _report_end(self) -> None:
        try:
            self.engine.wait(1)
            self.source_ended.emit()
        except Exception as error:
            if isinstance(error, InputError) and self.model and self.engine.status.format is None:
                self._show_without_model(str(error))
            else:
                self.source_failed.emit(sentence(error))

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
