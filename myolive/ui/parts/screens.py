"""A stack of screens that scrolls when there is less room than the one shown needs, so that nothing is clipped."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui.parts.widgets import Qt


class Screens(QtWidgets.QScrollArea):
    """Sizes its content itself: left to Qt, a screen with wrapped text would scroll to get its preferred height."""

    def __init__(self, *screens: QtWidgets.QWidget) -> None:
        super().__init__()
        self.stack = QtWidgets.QStackedWidget()
        for screen in screens:
            self.stack.addWidget(screen)
        self.setFrameShape(self.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(self.stack)
        self.stack.currentChanged.connect(self._fit)

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def event(self, event: QtCore.QEvent) -> bool:
        if event.type() == QtCore.QEvent.Type.LayoutRequest:
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        needed, room = self.stack.currentWidget().minimumSizeHint(), self.maximumViewportSize()
        if needed.height() > room.height():
            room.setWidth(room.width() - self.verticalScrollBar().sizeHint().width())
        self.stack.setFixedSize(room.expandedTo(needed))
