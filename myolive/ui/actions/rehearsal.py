"""Trying a set on the simulator, with time to bring another program to the front first."""

from collections.abc import Callable, Iterator, Mapping

from pyqtgraph.Qt import QtCore

from myolive.acquisition.simulated.source import SimulatorSource
from myolive.actions.sets.action_set import ANGLES
from myolive.recording import REST
from myolive.ui.state.actions import ActionsController

COUNTDOWN_SECONDS = 3
_TOUR = ({"pitch": 1}, {"yaw": 1}, {"pitch": -1}, {"yaw": -1})
_LEG_SECONDS = 0.5
_UNLOCKING_SECONDS, _PAUSE_SECONDS, _LOOK_SECONDS = 2.5, 0.5, 0.01

# It moves the arm, and yields how many seconds to wait before going on.
Script = Iterator[float]


class Rehearsal(QtCore.QObject):
    """`news` says what is happening, and is empty when nothing is."""

    changed = QtCore.Signal()

    def __init__(self, controller: ActionsController) -> None:
        super().__init__()
        self.news = ""
        self._controller = controller
        self._script: Script = iter(())
        self._timer = QtCore.QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._go_on)

    def make(self, gesture: str) -> None:
        self._begin(f"makes {gesture}", lambda simulator: self._gesture(simulator, gesture))

    def move(self) -> None:
        self._begin("moves about", lambda simulator: _steer(simulator, *_TOUR))

    def rest(self) -> None:
        self._script, self.news = iter(()), ""
        if simulator := self._controller.session.simulator:
            simulator.hold(REST)
            simulator.motion.steer()

    def _begin(self, doing: str, script: Callable[[SimulatorSource], Script]) -> None:
        self.rest()
        if simulator := self._controller.session.simulator:
            self._controller.switch(True)
            self._script = self._after_countdown(doing, simulator, script(simulator))
            self._go_on()

    def _after_countdown(self, doing: str, simulator: SimulatorSource, script: Script) -> Script:
        for left in range(COUNTDOWN_SECONDS, 0, -1):
            self.news = f"In {left} s the simulated arm {doing}. Click on the program that is to get it."
            yield 1
        engine = self._controller.session.engine
        if (lock := engine.status.lock) and engine.status.locked:
            self.news = f"The simulated arm makes {lock.gesture}, to unlock."
            simulator.hold(lock.gesture)
            yield from self._until(lambda: not engine.status.locked, _UNLOCKING_SECONDS)
            simulator.hold(REST)
            yield from self._until(lambda: not engine.status.active, _UNLOCKING_SECONDS)
            yield from self._until(lambda: False, _PAUSE_SECONDS)
        if engine.status.locked:
            return self._controller.told.emit("The lock stayed shut, so nothing was sent.")
        self.news = f"The simulated arm {doing}."
        yield from script

    def _until(self, happened: Callable[[], bool], seconds: float) -> Script:
        """In the signal's time, which the lock keeps too."""
        session = self._controller.session
        end = session.engine.now().time + seconds
        while not happened() and session.running and session.engine.now().time < end:
            yield _LOOK_SECONDS

    def _gesture(self, simulator: SimulatorSource, gesture: str) -> Script:
        simulator.hold(gesture)
        yield 1.2
        knob = self._controller.shelf.actions.binding(gesture).knob
        angle = knob.by if knob and knob.by in ANGLES else None
        if angle:
            yield from _steer(simulator, {angle: 1})
        simulator.hold(REST)
        yield 1
        if angle:
            yield from _steer(simulator, {angle: -1})

    def _go_on(self) -> None:
        if self._controller.session.calibrating or (seconds := next(self._script, None)) is None:
            self.news = ""
        else:
            self._timer.start(round(1000 * seconds))
        self.changed.emit()


def _steer(simulator: SimulatorSource, *ways: Mapping[str, float]) -> Script:
    for way in ways:
        simulator.motion.steer(**way)
        yield _LEG_SECONDS
        simulator.motion.steer()
        yield _LEG_SECONDS
