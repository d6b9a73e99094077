"""Keyboard shortcuts, and the list of them.

Nearly all need Ctrl, so that the keys which gestures press for other programs do nothing here.
"""

from collections.abc import Callable, Sequence

from pyqtgraph.Qt import QtGui, QtWidgets

from myolive import __version__
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.widgets import RIGHT, label, row, tooltip

# Qt 6 moved it.
_Shortcut = getattr(QtGui, "QShortcut", None) or getattr(QtWidgets, "QShortcut")  # noqa: B009
_ELSEWHERE = {
    "While calibrating": {
        "Space": "Pause or resume",
        "R": "Redo",
        "Enter": "The focused or first button",
        "Esc": "Close",
    },
    "In a replay": {"Space": "Pause or play", "J, L": "Skip five seconds"},
    "With the simulator": {
        "1 to 9": "Make a gesture",
        "W, S": "Raise or lower the arm",
        "A, D": "Swing it left or right",
        "Z, X": "Twist it",
        "Q, E": "Turn the band on the arm",
    },
}


class Shortcuts:
    def __init__(self, window: QtWidgets.QWidget) -> None:
        self._window = window
        self._listed: dict[str, str] = {}

    def add(self, keys: str, text: str, act: Callable[[], object], button: QtWidgets.QPushButton | None = None) -> None:
        """With a button, the keys press it, and so do nothing while it is disabled."""
        self._listed[shown := _native(keys)] = text
        _Shortcut(QtGui.QKeySequence(keys), self._window).activated.connect(button.click if button else act)
        if button:
            button.clicked.connect(lambda: act())
            button.setToolTip(tooltip(f"{text} ({shown})"))

    def add_digits(self, text: str, acts: Sequence[Callable[[], object]]) -> None:
        """Ctrl+1 for the first, and so on."""
        for digit, act in enumerate(acts, 1):
            _Shortcut(QtGui.QKeySequence(f"Ctrl+{digit}"), self._window).activated.connect(act)
        self._listed[f"{_native('Ctrl+1')} to {len(acts)}"] = text

    def show_list(self) -> None:
        dialog = Dialog(self._window, "Keyboard shortcuts")
        listed = list(self._listed.items())
        first, second = dict(listed[: (half := len(listed) // 2)]), dict(listed[half:])
        tables = row(_table({"Anywhere": first}), _table({" ": second}), _table(_ELSEWHERE), spacing=20)
        dialog.lay_out(tables, label(f"myolive {__version__}", "muted"), leave="Close")
        dialog.open()


def _native(keys: str) -> str:
    return QtGui.QKeySequence(keys).toString(QtGui.QKeySequence.SequenceFormat.NativeText)


def _table(groups: dict[str, dict[str, str]]) -> QtWidgets.QFormLayout:
    form = QtWidgets.QFormLayout()
    form.setLabelAlignment(RIGHT)
    form.setHorizontalSpacing(10)
    form.setVerticalSpacing(4)
    for title, shortcuts in groups.items():
        form.addRow(label(title, "caption"))
        for keys, text in shortcuts.items():
            form.addRow(label(keys, "key"), label(text))
    return form
