"""Enter presses the button that has the keyboard's focus. Outside a dialog, Qt leaves that to Space alone."""

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.ui.parts.widgets import Qt


class EnterFollowsFocus(QtCore.QObject):
    """Watches only the buttons that have had the focus: a filter on the application would see every paint."""

    def __init__(self, window: QtWidgets.QWidget) -> None:
        super().__init__(window)
        QtWidgets.QApplication.instance().focusChanged.connect(self._watch)

    def eventFilter(self, watched: QtCore.QObject, event: QtCore.QEvent) -> bool:
        if event.type() != QtCore.QEvent.Type.KeyPress or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return False
        if watched.property("takes_keys"):
            return False
        if not event.isAutoRepeat():
            watched.click()
        return True

    def _watch(self, _: QtWidgets.QWidget | None, focused: QtWidgets.QWidget | None) -> None:
        if isinstance(focused, QtWidgets.QAbstractButton):
            focused.installEventFilter(self)
