"""Keys and buttons that move the simulated arm."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.simulated.source import SimulatorSource
from myolive.recording import REST
from myolive.ui import theme
from myolive.ui.pictures import gesture_icon
from myolive.ui.widgets import STRETCH, Qt, button, clear, label, literal, row

_MOST_KEYS = 9
_ROOM_IN_LETTERS = 76
_TURN_PODS = 0.25
_IDLE_MS = 15_000


class SimulatorKeys(QtWidgets.QFrame):
    """A digit or a button holds a gesture for as long as it is down. Left alone, the arm goes back to its script."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.buttons: dict[str, QtWidgets.QPushButton] = {}
        self._simulator: SimulatorSource | None = None
        self._held: list[str] = []
        self._idle = QtCore.QTimer(self)
        self._idle.setSingleShot(True)
        self._idle.timeout.connect(self._follow_script)
        self._row = row(spacing=4)
        self.turn_left = button("←", lambda: self._turn(-_TURN_PODS), tip="Turn the simulated band (Left)")
        self.turn_right = button("→", lambda: self._turn(_TURN_PODS), tip="Turn the simulated band (Right)")
        turning = label("Turn band", "muted"), self.turn_left, self.turn_right
        self.setLayout(row(6, label("Hold a key", "caption"), self._row, STRETCH, *turning, spacing=6, margin=6))
        self.hide()

    def attach(self, simulator: SimulatorSource | None, gestures: tuple[str, ...]) -> None:
        gestures = gestures[:_MOST_KEYS]
        if (simulator, gestures) == (self._simulator, tuple(self.buttons)):
            return
        self.release_all()
        self._simulator, self.buttons = simulator, {}
        clear(self._row)
        named = sum(len(gesture) + 6 for gesture in gestures) <= _ROOM_IN_LETTERS
        for digit, gesture in enumerate(gestures, 1):
            self.buttons[gesture] = widget = button("", role="small", tip=f"Hold {digit} for {gesture}")
            widget.setText(literal(f"{digit}  {gesture}") if named else str(digit))
            widget.setIcon(gesture_icon(gesture, theme.gesture_colour(gesture, gestures)))
            widget.setIconSize(QtCore.QSize(24, 24))
            widget.setMinimumWidth(50)
            widget.setCheckable(True)
            widget.pressed.connect(lambda gesture=gesture: self._hold(gesture, True))
            widget.released.connect(lambda gesture=gesture: self._hold(gesture, False))
            self._row.addWidget(widget)
        self.setVisible(simulator is not None)

    def take_key(self, event: QtGui.QKeyEvent, down: bool) -> bool:
        """Whether the key was one of these."""
        if not self.isVisible():
            return False
        if turn := {Qt.Key.Key_Left: -_TURN_PODS, Qt.Key.Key_Right: _TURN_PODS}.get(event.key()):
            self._turn(turn * down)
        elif 0 <= (at := event.key() - Qt.Key.Key_1) < len(self.buttons):
            if not event.isAutoRepeat():
                self._hold(list(self.buttons)[at], down)
        else:
            return False
        return True

    def release_all(self) -> None:
        """For when the keys' releases will go elsewhere."""
        for gesture in list(self._held):
            self._hold(gesture, False)

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        self._follow_script()

    def hideEvent(self, event: QtGui.QHideEvent) -> None:
        self.release_all()
        self._idle.stop()
        if self._simulator and not event.spontaneous():
            self._simulator.hold(REST)  # a calibration takes over from rest

    def _hold(self, gesture: str, down: bool) -> None:
        self._held = [held for held in self._held if held != gesture] + [gesture] * down
        for name, widget in self.buttons.items():
            widget.setChecked([name] == self._held[-1:])
        if self._simulator:
            self._simulator.hold(self._held[-1] if self._held else REST)
        self._idle.start(_IDLE_MS)

    def _turn(self, pods: float) -> None:
        if self._simulator:
            self._simulator.arm.rotation += pods

    def _follow_script(self) -> None:
        if self._simulator and self.isVisible() and not self._held:
            self._simulator.follow_script()
