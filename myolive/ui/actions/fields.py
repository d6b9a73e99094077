"""The small editors that the page is made of."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.actions.sets.action_set import HIGHEST_CONTROLLER
from myolive.actions.sets.words import chord_words
from myolive.ui.parts.widgets import Qt, Select, literal

_USES = {1: "modulation", 2: "breath", 7: "volume", 10: "pan", 11: "expression", 64: "sustain", 74: "brightness"}
CONTROLLER_WORDS = {number: f"{number} {_USES.get(number, '')}".strip() for number in range(HIGHEST_CONTROLLER + 1)}

# On a Mac, Qt calls the command key Control and the control key Meta.
_CONTROL, _META = ("cmd", "ctrl") if sys.platform == "darwin" else ("ctrl", "cmd")
_MODIFIERS = {"Control": _CONTROL, "Alt": "alt", "Shift": "shift", "Meta": _META}
_NAMED = {
    **_MODIFIERS,
    **{name: name.lower() for name in ("Left", "Right", "Up", "Down", "Home", "End", "Space", "Tab", "Enter")},
    **{name: name.lower() for name in ("Backspace", "Delete", "Insert", "Menu", "Pause")},
    **{f"F{number}": f"f{number}" for number in range(1, 21)},
    **{"Return": "enter", "Escape": "esc", "Backtab": "tab", "PageUp": "page_up", "PageDown": "page_down"},
    **{"Super_L": "cmd", "Super_R": "cmd", "AltGr": "alt_gr", "CapsLock": "caps_lock", "Print": "print_screen"},
    **{"MediaPlay": "media_play_pause", "MediaNext": "media_next", "MediaPrevious": "media_previous"},
    **{"VolumeUp": "media_volume_up", "VolumeDown": "media_volume_down", "VolumeMute": "media_volume_mute"},
}
_KEYS = {int(getattr(Qt.Key, f"Key_{theirs}")): ours for theirs, ours in _NAMED.items()}


class Picker(Select):
    """A list of values, each with its words. `picked` is called for the user's choices only."""

    def __init__(self, name: str, width: int, picked: Callable[[Any], object]) -> None:
        super().__init__(name)
        self._options: dict[Any, str] = {}
        self.setFixedWidth(width)
        self.setMaxVisibleItems(14)
        # Qt's usual pop-up would fill the screen with a list of 128.
        self.setStyleSheet("QComboBox { combobox-popup: 0; padding: 6px 3px 6px 8px; }")
        self.activated.connect(lambda at: picked(self.values[at]))

    @property
    def values(self) -> list[Any]:
        return list(self._options)

    def offer(self, options: Mapping[Any, str], current: Any) -> None:
        if options != self._options:
            self._options = dict(options)
            self.clear()
            self.addItems(options.values())
            self.view().setMinimumWidth(min(480, self.view().sizeHintForColumn(0) + 24))
        self.setCurrentIndex(self.values.index(current) if current in options else -1)

    def wheelEvent(self, event: QtGui.QWheelEvent) -> None:
        event.ignore()  # scrolling the page must not change the set


class KeyField(QtWidgets.QPushButton):
    """Click it, then press the key or keys that it is to stand for. Clicking again gives up."""

    def __init__(self, width: int, picked: Callable[[tuple[str, ...]], object]) -> None:
        super().__init__()
        self._picked = picked
        self._keys: tuple[str, ...] = ()
        self._pressed: tuple[str, ...] = ()
        self.setAccessibleName("Key")
        self.setFixedWidth(width)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.toggled.connect(self._listen)

    def show_keys(self, keys: tuple[str, ...]) -> None:
        self._keys = keys
        text = "Press a key…" if self.isChecked() else chord_words(keys) or "Set the key"
        self.setText(literal(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideLeft, self.width() - 26)))

    def event(self, event: QtCore.QEvent) -> bool:
        kinds = QtCore.QEvent.Type
        if event.type() == kinds.FocusOut:
            self.setChecked(False)
        if not (isinstance(event, QtGui.QKeyEvent) and self.isChecked()):
            return super().event(event)
        event.accept()  # which also keeps the window's shortcuts from firing
        if event.type() == kinds.KeyPress and not event.isAutoRepeat():
            self._pressed = _chord_of(event)
        # A modifier may be the start of a chord, so it counts only when it comes up.
        if self._pressed and (event.type() == kinds.KeyRelease or self._pressed[-1] not in _MODIFIERS.values()):
            keys = self._pressed
            self.setChecked(False)
            self.clearFocus()  # or the space bar, from a finger or a gesture, would press this button
            self._picked(keys)
        return True

    def _listen(self, listening: bool) -> None:
        self._pressed = ()
        self.setProperty("takes_keys", listening)
        self.show_keys(self._keys)
        if listening:
            self.setFocus()


def _chord_of(event: QtGui.QKeyEvent) -> tuple[str, ...]:
    code = int(event.key())
    key = _KEYS.get(code) or (chr(code).lower() if code <= sys.maxunicode and chr(code).isprintable() else "")
    if not key:
        return ()
    down = event.modifiers()
    held = [ours for theirs, ours in _MODIFIERS.items() if down & getattr(Qt.KeyboardModifier, f"{theirs}Modifier")]
    return tuple(dict.fromkeys([*held, key]))
