"""The half of a band's session that chooses, trains and teaches its model."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from pyqtgraph.Qt import QtCore

from myolive.calibration.methods import Method
from myolive.calibration.plan import MYO_POSES
from myolive.calibration.retraining import can_retrain, load_or_rebuild, retrain
from myolive.engine.choosing.arms import wear
from myolive.engine.choosing.models import choose_model
from myolive.engine.demo.model import simulated_model
from myolive.engine.live.core import Engine
from myolive.engine.teaching.ignoring import Ignoring
from myolive.engine.teaching.teacher import Attempt, Teacher
from myolive.errors import MyoliveError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import CLASSIC
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile, unused_name
from myolive.storage.remembered_arm import Arm
from myolive.ui.state.preferences import BandPreferences
from myolive.ui.state.worker import Worker

SIMULATOR_MODEL = "Simulator's model"
STARTERS = {CLASSIC: "Classic gestures", STARTER: "Starter model"}
_CLOSING_SECONDS = 2
_PROFILE_CHECK_SECONDS = 1


class ModelSession(QtCore.QObject):
    """Slow work runs on `worker`, one job at a time, between the signals `began` and `finished`."""

    changed = QtCore.Signal()
    began = QtCore.Signal(str)
    finished = QtCore.Signal()
    told = QtCore.Signal(str)
    failed = QtCore.Signal(str)
    taught = QtCore.Signal(str)
    undone = QtCore.Signal(str)
    mended = QtCore.Signal(str)
    outdated = QtCore.Signal(object)
    model_replaced = QtCore.Signal()
    going_badly = QtCore.Signal()

    def __init__(self, kept: BandPreferences, caution: float | None, gate: bool | None) -> None:
        """`caution` and `gate`, if given, overrule what is `kept` for this run."""
        super().__init__()
        self.gate = kept.gate if gate is None else gate
        self.kept, self.caution = kept, kept.caution if caution is None else caution
        self.engine = Engine()
        self.teacher = Teacher(self.engine)
        self.worker = Worker(self.failed.emit)
        self.starter = STARTER  # for a real arm that has no profile
        self.calibrating = False  # while it is, the model is the calibration's to set
        self.profile: Profile | None = None
        self.ignoring: Ignoring | None = None
        self.model_name = self._model_file = ""
        self._profile_checked = 0.0
        self._arm_is_simulated = self._warned = False
        self.arm: Arm | None = None
        for mending in (self.model_replaced, self.taught):
            mending.connect(self._forget_warning)

    @property
    def model(self) -> Model | None:
        recognizer = self.engine.recognizer
        return recognizer.model if recognizer else None

    @property
    def can_retrain(self) -> bool:
        return can_retrain(self.profile) if self.profile else self.model_name == SIMULATOR_MODEL

    @property
    def runs_starter(self) -> bool:
        return not self.profile and self.model_name in STARTERS.values()

    @property
    def busy(self) -> bool:
        """Whether its model is being made or changed, so that no other change may begin."""
        return bool(self.calibrating or self.ignoring or self.worker.pending)

    def poll(self) -> None:
        """Notice what has no signal of its own. Call it at least once a second."""
        if (ignoring := self.ignoring) and ignoring.outcome.done():
            self.ignoring = None
            self._learn(lambda: ignoring.outcome, self.taught.emit if ignoring.learning else self.told.emit)
        if self.engine.status.needs_touch_up and not self._warned:
            self._warned = True
            self.going_badly.emit()
        self._check_profile()

    def close(self) -> None:
        self.worker.close(_CLOSING_SECONDS)
        self.engine.close()
        self.teacher.close()

    def use_model(self, name: str | None) -> None:
        """A model file, a profile or a starter; None is the usual one for the source."""
        self._run(lambda: self._choose_model(name))

    def use_simulated_classics(self) -> None:
        """The simulated arm's own version of the five ready-made gestures."""
        self._run(lambda: self._install(simulated_model(gestures=MYO_POSES), name=SIMULATOR_MODEL))

    def new_profile_name(self) -> str:
        return unused_name("Simulated arm" if self._arm_is_simulated else "me")

    def keep_lessons_as(self, name: str) -> None:
        def adopt(profile: Profile) -> None:
            self._adopt(profile)
            self.changed.emit()
            self.told.emit(f"The model and its lessons are kept as the profile {profile.name}.")

        self._run(lambda: self.teacher.keep_as(name).result(), then=adopt)

    def keep_starter(self) -> None:
        """The user is content with it, and needs no welcome next time."""
        if self.runs_starter and self.engine.status.state == "streaming":
            self.kept.model = self.starter

    def use_profile(self, profile: Profile, done: Callable[[], object] = lambda: None) -> None:
        def load() -> None:
            model, note = load_or_rebuild(profile)
            self._install(model, profile, note=note)
            profile.mark_used()

        self._run(load, then=lambda _: done())

    def use_method(self, method: Method) -> None:
        def train() -> None:
            model = (
                retrain(self.profile, method) if self.profile else simulated_model(method, self.engine.status.gestures)
            )
            self._install(model, self.profile, self.model_name)

        self._run(train, "Training…")

    def set_caution(self, caution: float) -> None:
        self.caution = self.kept.caution = caution
        if recognizer := self.engine.recognizer:
            recognizer.caution = caution

    def set_gate(self, gate: bool) -> None:
        self.gate = self.kept.gate = gate
        if recognizer := self.engine.recognizer:
            recognizer.gate = gate

    def teach(self, attempt: Attempt, meant: str) -> None:
        self._learn(lambda: self.teacher.teach(attempt, meant, self.profile), self.taught.emit)

    def ignore(self, seconds: float) -> None:
        """Raises if it cannot begin."""
        self.ignoring = self.teacher.ignore(seconds, self.profile)
        self.changed.emit()

    def undo(self) -> None:
        if not (self.calibrating or self.ignoring):
            self._learn(self.teacher.undo, self.undone.emit)

    def _forget_warning(self) -> None:
        self._warned = False

    def _change_arm(self, arm: Arm | None) -> None:
        if arm != self.arm:
            self.arm = arm
            wear(self.engine, arm, self.runs_starter and not self.calibrating)

    def _run(self, job: Callable[[], Any], doing: str = "", then: Callable[[Any], object] = lambda _: None) -> None:
        def finish(report: Callable[[Any], object], outcome: Any) -> None:
            self.finished.emit()
            self.changed.emit()
            report(outcome)

        self.worker.run(job, lambda result: finish(then, result), lambda text: finish(self.failed.emit, text))
        self.began.emit(doing)

    def _suit_model(self, simulated: bool) -> None:
        """Change the model on going from a simulated arm to a real one, or back: neither's is any use on the other."""
        before, self._arm_is_simulated = self._arm_is_simulated, simulated
        if self.model is None or simulated not in (before, self.model.simulated):
            try:
                self._choose_model(None)
            except MyoliveError as error:
                self._install(None)
                self.failed.emit(str(error))

    def _choose_model(self, name: str | None) -> None:
        choice = choose_model(name, "sim" if self._arm_is_simulated else None, self.starter)
        title = STARTERS.get(choice.starter) or (SIMULATOR_MODEL if name is None else Path(name).name)
        if name and choice.starter:
            self.starter = self.kept.model = choice.starter
        self._install(choice.model, choice.profile, title, choice.note)

    def _install(self, model: Model | None, profile: Profile | None = None, name: str = "", note: str = "") -> None:
        self.engine.set_recognizer(Recognizer(model, caution=self.caution, gate=self.gate) if model else None)
        self._adopt(profile, name)
        wear(self.engine, self.arm, self.runs_starter)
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
