"""A line for the status bar, shown while the actions are on: the last thing sent, and a way to stop."""

from pyqtgraph.Qt import QtWidgets

from myolive.engine.live.bands import about
from myolive.ui.parts.widgets import button, label, row, shortened
from myolive.ui.state.actions import ActionsController


class ActionsStrip(QtWidgets.QWidget):
    def __init__(self, controller: ActionsController) -> None:
        super().__init__()
        self._controller = controller
        self.last = label(role="key")
        self.stop = button("Stop", lambda: controller.switch(False), "small", "Or press both Shift keys together")
        self.setLayout(row(label("ACTIONS ON", "badge"), self.last, self.stop))
        controller.changed.connect(self._refresh)
        controller.sent.connect(self._show_sent)
        if not controller.on:
            self.hide()

    def _refresh(self) -> None:
        if self.parent():  # without one it would open as a window
            self.setVisible(self._controller.on)
        if not self._controller.on:
            self.last.clear()

    def _show_sent(self, text: str) -> None:
        self.last.setText(shortened(about(self._controller.session.name, text), 40))
