"""Asking how long to record the activity that the model should learn to ignore."""

from pyqtgraph.Qt import QtWidgets

from myolive.engine.teaching.ignoring import IGNORE_SECONDS, MAX_IGNORE_SECONDS
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.widgets import Select, button, label, row
from myolive.ui.state.session import Session

_LENGTHS = {
    15: "15 seconds",
    30: "30 seconds",
    IGNORE_SECONDS: "1 minute",
    120: "2 minutes",
    MAX_IGNORE_SECONDS: "5 minutes",
}
_PURPOSE = (
    "Press Start, then go on with whatever is taken for gestures, such as typing or walking, in any program. "
    "Make none of your gestures meanwhile. Nothing is sent while it records, and you can undo it afterwards."
)


class IgnoreDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, session: Session) -> None:
        super().__init__(parent, session.titled("Ignore what I am doing"), 500)
        self.length = Select("Record for")
        for seconds, title in _LENGTHS.items():
            self.length.addItem(title, seconds)
        self.length.setCurrentIndex(self.length.findData(IGNORE_SECONDS))
        start = button("Start", lambda: self.attempt(lambda: session.ignore(self.length.currentData())), "primary")
        self.lay_out(label(_PURPOSE, "muted", wrap=True), row(label("Record for"), (self.length, 1)), main=start)
