"""Asking which gesture."""

from collections.abc import Sequence

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.calibration.plan import check_gesture
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.tiles import GestureTiles
from myolive.ui.parts.widgets import button, label, row


class GestureDialog(Dialog):
    """With `new`, a name may also be typed."""

    chosen = QtCore.Signal(str)

    def __init__(
        self, parent: QtWidgets.QWidget, title: str, gestures: Sequence[str], text: str, new: bool = False
    ) -> None:
        super().__init__(parent, title, 620)
        self.tiles = GestureTiles()
        self.tiles.setMinimumHeight(
            150 if len(gestures) <= 5 else 270 if len(gestures) <= 10 or self.is_cramped else 380
        )
        self.tiles.show_gestures(gestures)
        self.tiles.picked.connect(lambda gesture: self.attempt(lambda: self.chosen.emit(gesture)))
        hint = label(text, "muted", wrap=True)
        if not new:
            self.lay_out(hint, (self.tiles, 1))
            return
        self.name = QtWidgets.QLineEdit()
        self.name.setAccessibleName("New gesture")
        self.name.setPlaceholderText("Or name a new gesture")
        self.add = button("Teach it", lambda: self.attempt(lambda: self.chosen.emit(check_gesture(self.name.text()))))
        self.lay_out(hint, (self.tiles, 1), row(self.name, self.add))
        self.add.setDefault(True)
        self.name.setFocus()
