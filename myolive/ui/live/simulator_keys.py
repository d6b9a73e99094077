"""Keys and buttons that move the simulated arm."""

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.simulated.motion import STEERING_KEYS
from myolive.acquisition.simulated.muscles import IDLE, swung
from myolive.acquisition.simulated.source import SimulatorSource
from myolive.recording import REST
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import gesture_icon
from myolive.ui.parts.widgets import STRETCH, Qt, button, clear, label, literal, row

_FEW_KEYS, _MOST_KEYS = 6, 10
_NARROW = 730
_TURN_PODS = 0.25
_TURNING_KEYS = {Qt.Key.Key_Q: -_TURN_PODS, Qt.Key.Key_E: _TURN_PODS}
_STEERING_KEYS = {ord(letter.upper()): way for letter, way in STEERING_KEYS.items()}
_SHORTEST_PRESS_MS = 60  # or a quick tap could fall between two of the simulator's packets
_IDLE_MS = 15_000
_AROUND_A_NAME, _PICTURE = 24, 22


class SimulatorKeys(QtWidgets.QFrame):
    """A digit or a button holds a gesture for as long as it is down, and makes a brief one once.

    Left alone, the arm goes back to its script. The arrow keys are left free, because actions often press them.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.buttons: dict[str, QtWidgets.QPushButton] = {}
        self._simulator: SimulatorSource | None = None
        self._gestures: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
        self._motions: tuple[str, ...] = ()
        self._active = self._may_script = True
        self._held: list[str] = []
        self._between = REST
        self._steered: set[int] = set()
        self._idle, self._pressed = self._timer(), self._timer()
        self._idle.timeout.connect(self._follow_script)
        self._pressed.timeout.connect(self._make_held)
        self._row = row(spacing=3)
        self._steering = label("Move: W A S D Z X", "muted")
        self._steering.setToolTip("W and S raise and lower the arm, A and D swing it, and Z and X twist it.")
        self.turn_left = button("↺", lambda: self._turn(-_TURN_PODS), "small", "Turn the band on the arm (Q)")
        self.turn_right = button("↻", lambda: self._turn(_TURN_PODS), "small", "Turn the band on the arm (E)")
        self._others = row(self._steering, 8, label("Band", "muted"), self.turn_left, self.turn_right, spacing=4)
        self.setLayout(row(self._row, STRETCH, self._others, spacing=4, margin=5))
        self.setMinimumWidth(1)
        self.hide()

    def attach(
        self,
        simulator: SimulatorSource | None,
        gestures: tuple[str, ...],
        brief: tuple[str, ...],
        motions: tuple[str, ...] = (),
    ) -> None:
        self._motions = motions
        if (simulator, (gestures, brief)) == (self._simulator, self._gestures):
            return
        self.release_all()
        self._simulator, self._gestures, self.buttons = simulator, (gestures, brief), {}
        clear(self._row)
        for digit, gesture in enumerate(gestures[:_MOST_KEYS], 1):
            tip = f"{'Tap' if gesture in brief else 'Hold'} {digit % 10} for {gesture}"
            self.buttons[gesture] = widget = button("", role="small", tip=tip)
            widget.setIconSize(QtCore.QSize(_PICTURE, _PICTURE))
            widget.setFixedHeight(_PICTURE + 6)
            widget.setAccessibleName(gesture)
            widget.setCheckable(True)
            widget.pressed.connect(lambda gesture=gesture: self._hold(gesture, True))
            widget.released.connect(lambda gesture=gesture: self._hold(gesture, False))
            self._row.addWidget(widget)
        self._name_buttons()
        self.setVisible(simulator is not None)

    def set_active(self, active: bool) -> None:
        """While the keys are not active the arm rests, for a calibration to take over."""
        if active != self._active:
            self.release_all()
            self._active = active
            self._pressed.stop()
            self._make_held()

    def allow_script(self, allowed: bool) -> None:
        """Whether the arm, left alone, may go back to its script."""
        if allowed != self._may_script:
            self._may_script = allowed
            self._follow_script()

    def set_working(self, working: bool) -> None:
        """While it is, the arm moves as at everyday work whenever no key is held."""
        if working != (self._between == IDLE):
            self._between = IDLE if working else REST
            self._make_held()

    def take_key(self, event: QtGui.QKeyEvent, down: bool) -> bool:
        """Whether the key was one of these."""
        key, chord = event.key(), event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if not (self._simulator and self._active) or (chord and down):
            return False
        if key in _TURNING_KEYS:
            self._turn(_TURNING_KEYS[key] * down)
        elif key in _STEERING_KEYS:
            self._steer(self._steered | {key} if down else self._steered - {key})
        elif Qt.Key.Key_0 <= key <= Qt.Key.Key_9 and (at := (key - Qt.Key.Key_1) % 10) < len(self.buttons):
            if not event.isAutoRepeat():
                self._hold(list(self.buttons)[at], down)
        else:
            return False
        return True

    def release_all(self) -> None:
        """For when the keys' releases will go elsewhere."""
        for gesture in list(self._held):
            self._hold(gesture, False)
        self._steer(set())

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self._name_buttons()

    def _timer(self) -> QtCore.QTimer:
        timer = QtCore.QTimer(self)
        timer.setSingleShot(True)
        return timer

    def _name_buttons(self) -> None:
        """Where pictures and names do not both fit, the names stand alone, or else the pictures, or only digits."""
        self._steering.setVisible(self.width() >= _NARROW or len(self.buttons) <= _FEW_KEYS)
        metrics = QtGui.QFontMetrics(theme.font(12))
        needed = sum(metrics.horizontalAdvance(f"0 {gesture}") + _AROUND_A_NAME for gesture in self.buttons)
        spare = self.width() - self._others.sizeHint().width() - 14 - needed
        named, digits = spare >= 0, (metrics.horizontalAdvance("0") + _AROUND_A_NAME + 3) * len(self.buttons)
        pictured = (spare if named else spare + needed - digits) >= (_PICTURE + 6) * len(self.buttons)
        for digit, (gesture, widget) in enumerate(self.buttons.items(), 1):
            widget.setText(literal(f"{digit % 10} {gesture}") if named else str(digit % 10))
            widget.setIcon(gesture_icon(gesture, theme.gesture_colour(gesture)) if pictured else QtGui.QIcon())

    def _hold(self, gesture: str, down: bool) -> None:
        self._held = [held for held in self._held if held != gesture] + [gesture] * down
        for name, widget in self.buttons.items():
            widget.setChecked([name] == self._held[-1:])
        if down:
            self._pressed.start(_SHORTEST_PRESS_MS)
        if down or not self._pressed.isActive():
            self._make_held()
        self._idle.start(_IDLE_MS)

    def _make_held(self) -> None:
        if self._simulator:
            gesture = self._held[-1] if self._held else self._between
            self._simulator.hold(swung(gesture) if gesture in self._motions else gesture)

    def _steer(self, keys: set[int]) -> None:
        if self._simulator and keys != self._steered:
            self._steered = keys
            self._simulator.motion.steer(*sum((np.array(_STEERING_KEYS[key]) for key in keys), np.zeros(3)))
            if not self._pressed.isActive():
                self._make_held()
            self._idle.start(_IDLE_MS)

    def _turn(self, pods: float) -> None:
        if self._simulator:
            self._simulator.arm.rotation += pods

    def _follow_script(self) -> None:
        if self._simulator and self._may_script and not (self._held or self._steered):
            self._simulator.follow_script()
