"""The frame that every dialog shares, and the two simplest ones."""

from collections.abc import Callable
from pathlib import Path

from pyqtgraph.Qt import QtWidgets, isQObjectAlive

from myolive.errors import MyoliveError
from myolive.ui.parts.widgets import STRETCH, Item, Qt, button, column, label, row, shortened

_ROOMY_HEIGHT = 600


class Dialog(QtWidgets.QDialog):
    def __init__(self, parent: QtWidgets.QWidget, title: str, width: int = 440) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowFlag(Qt.WindowType.WindowContextHelpButtonHint, False)
        self.setMinimumWidth(width)
        self.problem = label(role="warning", wrap=True)
        self.problem.hide()

    @property
    def is_cramped(self) -> bool:
        return self.screen().availableGeometry().height() < _ROOMY_HEIGHT

    def lay_out(self, *items: Item, main: QtWidgets.QPushButton | None = None, leave: str = "Cancel") -> None:
        self.leave = button(leave, self.reject)
        buttons = row(STRETCH, self.leave)
        if main:
            main.setDefault(True)
            buttons.addWidget(main)
        spacing, margin = (5, 10) if self.is_cramped else (12, 20)
        heading = label(self.windowTitle(), "heading", wrap=True)
        self.setLayout(column(heading, *items, self.problem, buttons, spacing=spacing, margin=margin))
        width = max(self.minimumWidth(), self.minimumSizeHint().width())
        self.resize(width, self.heightForWidth(width))  # Qt would wrap the text at a narrower width

    def complain(self, text: str) -> None:
        self.problem.setText(shortened(text, 400))
        self.problem.setVisible(bool(text))
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def while_open(self, callback: Callable[..., object]) -> Callable[..., object]:
        """For a worker's answer, which may come after the user has closed the dialog."""
        return lambda *outcome: isQObjectAlive(self) and callback(*outcome)

    def attempt(self, action: Callable[[], object]) -> None:
        """Close if it works, and otherwise say why not."""
        try:
            action()
        except MyoliveError as error:
            self.complain(str(error))
        else:
            self.accept()


class Confirmation(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, title: str, text: str, verb: str, act: Callable[[], object]) -> None:
        super().__init__(parent, title)
        self.confirm = button(verb, lambda: self.attempt(act), "primary")
        self.lay_out(label(text, wrap=True), main=self.confirm)
        self.leave.setDefault(True)


class NameDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, title: str, name: str, act: Callable[[str], object]) -> None:
        super().__init__(parent, title)
        self.name = QtWidgets.QLineEdit(name)
        self.name.setAccessibleName("Name")
        self.name.selectAll()
        self.confirm = button("OK", lambda: self.attempt(lambda: act(self.name.text())), "primary")
        self.lay_out(self.name, main=self.confirm)


def ask_for_file(parent: QtWidgets.QWidget, title: str, kinds: str = "", folder: Path | None = None) -> str:
    """The platform's own dialog; empty if cancelled. The window goes on drawing meanwhile."""
    start = str(folder) if folder and folder.is_dir() else ""
    return QtWidgets.QFileDialog.getOpenFileName(parent, title, start, f"{kinds}{';;' * bool(kinds)}All files (*)")[0]
