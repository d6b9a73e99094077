"""A gesture's picture, and the editors for what it does."""

from collections.abc import Callable
from typing import Any

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.actions.sets.action_set import BUTTONS, DIRECTIONS, HIGHEST_NOTE, MODES, Action, Binding, Knob
from myolive.actions.sets.words import COMMAND_WORDS, MEDIA_KEYS, SENSE_WORDS, note_words
from myolive.ui.actions.fields import CONTROLLER_WORDS, KeyField, Picker
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import gesture_icon
from myolive.ui.parts.widgets import STRETCH, button, column, label, row, shortened, tooltip

PICTURE, NAME_WIDTH, GAP = 40, 100, 5
ACTION_WIDTHS, KNOB_WIDTHS = (114, 172, 84), (102, 128, 128)
_FLASH_MS = 500

_KINDS = {
    None: "Nothing",
    "key": "Key",
    "media": "Media key",
    "button": "Mouse",
    "scroll": "Scroll",
    "note": "MIDI note",
    "do": "Arm control",
}
_VALUES: dict[str | None, dict[Any, str]] = {
    "media": {(key,): words for key, words in MEDIA_KEYS.items()},
    "button": {name: name.title() for name in BUTTONS},
    "scroll": {name: name.title() for name in DIRECTIONS},
    "note": {number: f"{note_words(number)} ({number})" for number in range(HIGHEST_NOTE + 1)},
    "do": COMMAND_WORDS,
}
_FIRST = {
    "media": Action("key", ("media_play_pause",)),
    "button": Action("button", "left"),
    "scroll": Action("scroll", "down", "repeat"),
    "note": Action("note", 60, "hold"),
    "do": Action("do", "recentre"),
}
_MODES = {"tap": "Tap", "hold": "Hold", "repeat": "Repeat", "double": "Twice"}
_KNOBS = {None: "No knob", "volume": "Volume", "scroll": "Scroll", 1: "Controller"}
_WAYS = {
    (by, back): f"{words}, back" if back else f"by {words}"
    for back in (False, True)
    for by, words in SENSE_WORDS.items()
}


class GestureRow(QtWidgets.QFrame):
    """`edited` is given each new binding, and `show_binding` is to follow."""

    def __init__(self, gesture: str, edited: Callable[[Binding], object], tried: Callable[[], object]) -> None:
        super().__init__()
        self._edited, self._binding = edited, Binding()
        self._awaits_key = False
        self.setProperty("role", "card")
        self._colour = theme.gesture_colour(gesture)
        picture, name = label(), label(shortened(gesture, 13))
        picture.setPixmap(gesture_icon(gesture, self._colour).pixmap(PICTURE, PICTURE))
        name.setToolTip(tooltip(gesture))
        self.remark = label(role="caption")
        for text in (name, self.remark):
            text.setFixedWidth(NAME_WIDTH)
        self.kind = Picker(f"What {gesture} does", ACTION_WIDTHS[0], self._pick_kind)
        self.key = KeyField(ACTION_WIDTHS[1], self._pick_keys)
        self.value = Picker("Which", ACTION_WIDTHS[1], lambda value: self._change_action(value=value))
        self.mode = Picker("How", ACTION_WIDTHS[2], lambda mode: self._change_action(mode=mode))
        self.knob = Picker(f"What {gesture} turns", KNOB_WIDTHS[0], self._pick_knob)
        self.way = Picker("Turned by", KNOB_WIDTHS[1], lambda way: self._change_knob(by=way[0], reverse=way[1]))
        self.number = Picker("Controller", KNOB_WIDTHS[2], lambda number: self._change_knob(target=number))
        self.trial = button("Try", tried, "small", "Switch on, and have the simulated arm make this gesture")
        action = QtWidgets.QWidget()
        action.setLayout(row(self.kind, self.key, self.value, self.mode, STRETCH, spacing=GAP))
        action.setFixedWidth(sum(ACTION_WIDTHS) + 3 * GAP)
        knob = self.knob, self.way, self.number
        names = column(name, self.remark, spacing=0)
        self.setLayout(row(picture, names, action, *knob, STRETCH, self.trial, spacing=GAP, margin=3))
        self._flash = QtCore.QTimer(self)
        self._flash.setSingleShot(True)
        self._flash.timeout.connect(lambda: self.setStyleSheet(""))

    def show_binding(self, binding: Binding, remark: str, is_brief: bool) -> None:
        action, knob = self._binding = binding
        kind = "key" if self._awaits_key else _kind_of(action)
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self.kind.offer(_KINDS, kind)
        self.key.setVisible(kind == "key")
        self.key.show_keys(action.value if action and isinstance(action.value, tuple) else ())
        self.value.setVisible(kind in _VALUES)
        self.value.offer(_VALUES.get(kind, {}), action and action.value)
        modes = MODES[action.kind] if action else ()
        self.mode.setVisible(len(modes) > 1)
        self.mode.offer({mode: _MODES[mode] for mode in modes}, action and action.mode)
        is_controller = bool(knob and isinstance(knob.target, int))
        self.knob.setVisible(bool(knob) or not is_brief)  # a brief gesture cannot be held
        self.knob.offer(_KNOBS, 1 if is_controller else knob and knob.target)
        self.way.setVisible(bool(knob))
        self.way.offer(_WAYS, knob and (knob.by, knob.reverse))
        self.number.setVisible(is_controller)
        self.number.offer(CONTROLLER_WORDS if is_controller else {}, knob and knob.target)

    def flash(self) -> None:
        self.setStyleSheet(f"GestureRow {{ background: {theme.blend(theme.CARD, self._colour, 0.35).name()}; }}")
        self._flash.start(_FLASH_MS)

    def forget_unset_key(self) -> None:
        self._awaits_key = False

    def _pick_kind(self, kind: str | None) -> None:
        same = kind == _kind_of(self._binding.action)
        self._awaits_key = kind == "key" and not same
        self._edited(self._binding if same else self._binding._replace(action=_FIRST.get(kind or "")))
        self.key.setChecked(kind == "key")

    def _pick_keys(self, keys: tuple[str, ...]) -> None:
        self._awaits_key, action = False, self._binding.action
        self._edited(self._binding._replace(action=Action("key", keys, action.mode if action else "tap")))

    def _change_action(self, **changes: Any) -> None:
        if action := self._binding.action:
            self._edited(self._binding._replace(action=action._replace(**changes)))

    def _pick_knob(self, target: str | int | None) -> None:
        knob = self._binding.knob or Knob("scroll", "pitch" if target == "scroll" else "roll")
        if not (isinstance(target, int) and isinstance(knob.target, int)):
            self._edited(self._binding._replace(knob=None if target is None else knob._replace(target=target)))

    def _change_knob(self, **changes: Any) -> None:
        if knob := self._binding.knob:
            self._edited(self._binding._replace(knob=knob._replace(**changes)))


def _kind_of(action: Action | None) -> str | None:
    return "media" if action and action.value in _VALUES["media"] else action.kind if action else None
