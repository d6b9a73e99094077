"""One band's actions in the window: switching them on and off, and keeping them off when they must be."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pyqtgraph.Qt import QtCore

from myolive.actions.backends.process import Line
from myolive.actions.runner import Runner
from myolive.actions.sets.action_set import ActionSet, Binding
from myolive.actions.sets.words import binding_words
from myolive.engine.live.lock import LockSettings
from myolive.errors import MyoliveError
from myolive.ui.state.session import Session, source_kind
from myolive.ui.state.shelf import Shelf
from myolive.ui.state.worker import Worker

_STAND_INS = {"sim": "the simulator", "replay": "this replay"}
_CLOSING_SECONDS = 1


class _Setup(NamedTuple):
    actions: ActionSet
    midi_port: str
    channel: int


class ActionsController(QtCore.QObject):
    """`open` blocks and raises. Every other method returns at once and reports through the signals.

    `acted` gives a gesture that was acted on, and `sent` a line about it.
    """

    changed = QtCore.Signal()
    started = QtCore.Signal()
    acted = QtCore.Signal(str)
    sent = QtCore.Signal(str)
    told = QtCore.Signal(str)
    failed = QtCore.Signal(str)
    _performed = QtCore.Signal(str, object)
    _ended = QtCore.Signal(object, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.shelf, self.worker = Shelf(session.name), Worker(self.failed.emit)
        self.on = False
        self.runner: Runner | None = None
        self._wanted: _Setup | None = None
        self._asked_for: str | None = None
        self._locks: tuple[LockSettings, LockSettings | None] | None = None  # the set's, and the one it replaced
        self._port: Line | None = None
        self.shelf.changed.connect(self._follow_shelf)
        self.shelf.copied.connect(lambda name: self.told.emit(f"Your changes are kept as the set {name}."))
        self._performed.connect(self._show_performed)
        self._ended.connect(self._show_ending)
        session.changed.connect(self._follow_source)
        session.lock_chosen.connect(self._follow_lock)

    @property
    def stand_in(self) -> str | None:
        """What the source is called, if it is not a live arm."""
        return _STAND_INS.get(source_kind(self.session.spec))

    @property
    def lock(self) -> LockSettings | None:
        """The one that is in force while the actions are on: the set's, or else the band's."""
        in_force = self.session.engine.status.lock
        return in_force if self.runner else self.shelf.actions.lock or in_force

    def set_lock(self, lock: LockSettings | None) -> None:
        """From now on, and as part of the set."""
        self.attempt(lambda: self.shelf.edit(lambda actions: replace(actions, lock=lock)))
        self.session.set_lock(lock)

    def open(self, actions: str | None, midi: str | None) -> None:
        """Switch on as --actions and --midi ask, if they do."""
        if actions or midi is not None:
            self.shelf.borrow(actions, midi)
            wanted = self._setup()
            runner = self._prepare(wanted)
            self.on, self._asked_for, self._wanted = True, self.session.spec, wanted
            self._install(wanted, runner)

    def restore(self) -> None:
        if self.shelf.choices.on_at_start and not self.stand_in:
            self.switch(True)

    def switch(self, on: bool) -> None:
        if on and not self.on:
            self._asked_for = self.session.spec
        self.on = on
        if not on:
            self._wanted = None
            self._retire()
            self._use_lock(None)
        self._follow_shelf()

    def follow_band(self) -> None:
        """After the session's name or number has changed."""
        self.shelf.band = self.session.name
        self._follow_shelf()

    def attempt(self, change: Callable[[], object]) -> None:
        """For a change to the shelf."""
        try:
            change()
        except MyoliveError as error:
            self.failed.emit(str(error))
            self.changed.emit()

    def close(self) -> None:
        runner = self.runner
        with suppress(TypeError):  # closed before
            self.session.changed.disconnect(self._follow_source)
        self.switch(False)
        self.worker.close(_CLOSING_SECONDS)
        self._hold_port(None)
        if runner:
            runner.thread.join(_CLOSING_SECONDS)

    def _setup(self) -> _Setup:
        return _Setup(self.shelf.actions, self.shelf.choices.midi_port, self.session.number)

    def _follow_shelf(self) -> None:
        wanted = self._setup()
        if self.on and wanted != self._wanted:
            self._wanted = wanted
            self.worker.run(
                lambda: self._prepare(wanted),
                lambda runner: self._install(wanted, runner),
                lambda problem: self._refuse(wanted, problem),
            )
        self.changed.emit()

    def _prepare(self, wanted: _Setup) -> Runner:
        self._hold_port(Line("midi", wanted.midi_port) if wanted.actions.uses_midi else None)
        runner: Runner = Runner(
            self.session.engine,
            *wanted,
            suspended=lambda: self.session.calibrating or self._is_unasked(),
            sent=self._performed.emit,
            ended=lambda why: self._ended.emit(runner, why),
        )
        return runner

    def _hold_port(self, port: Line | None) -> None:
        """The port stays open while the actions are off, or a synthesizer would have to be connected again."""
        before, self._port = self._port, port
        if before:
            before.close()

    def _install(self, wanted: _Setup, runner: Runner) -> None:
        if wanted is self._wanted:
            self._retire()
            self.runner = runner
            self._use_lock(runner.actions.lock)
            self.started.emit()
        else:
            runner.stop()  # so that starting only closes its back ends
        runner.start()
        self.changed.emit()

    def _refuse(self, wanted: _Setup, problem: str) -> None:
        if wanted is self._wanted:
            self.switch(False)
            self.failed.emit(problem)

    def _retire(self) -> None:
        if self.runner:
            self.runner.stop()
        self.runner = None

    def _use_lock(self, lock: LockSettings | None) -> None:
        engine = self.session.engine
        own = self._locks[1] if self._locks and engine.status.lock == self._locks[0] else engine.status.lock
        engine.lock.set(lock or own)
        self._locks = (lock, own) if lock else None

    def _follow_lock(self, lock: LockSettings | None) -> None:
        """A set that brings a lock would otherwise undo the user's choice when it is next switched on."""
        self._locks = None
        if self.shelf.actions.lock not in (None, lock):
            self.attempt(lambda: self.shelf.edit(lambda actions: replace(actions, lock=lock)))

    def _is_unasked(self) -> bool:
        return bool(self.stand_in) and self.session.spec != self._asked_for

    def _follow_source(self) -> None:
        if self.on and self._is_unasked():
            self.switch(False)
            self.told.emit(f"The actions are off, because you did not switch them on for {self.stand_in}.")

    @QtCore.Slot(str, object)
    def _show_performed(self, gesture: str, binding: Binding) -> None:
        self.acted.emit(gesture)
        self.sent.emit(f"{gesture}: {binding_words(binding)}")

    @QtCore.Slot(object, str)
    def _show_ending(self, runner: Runner, why: str) -> None:
        if runner is self.runner:
            self.switch(False)
            self.failed.emit(why)
