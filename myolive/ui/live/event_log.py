"""Gestures and changes of status, newest first."""

import time

from pyqtgraph.Qt import QtGui, QtWidgets

from myolive.engine.messages import Event
from myolive.ui import theme
from myolive.ui.widgets import Qt, tooltip

_MOST_LINES = 500


class EventLog(QtWidgets.QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Events")
        self.setUniformItemSizes(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QtWidgets.QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumSize(120, 40)

    def add(self, event: Event, colour: str) -> None:
        if event.type == "start":
            text = f"{event.gesture} started, {event.confidence:.0%} sure"
        elif event.type == "end":
            text, colour = f"{event.gesture} ended after {event.duration:.1f} s", theme.MUTED
        elif event.message and event.status and event.status.state != "stopped":
            text, colour = event.message, theme.TEXT
        else:
            return
        item = QtWidgets.QListWidgetItem(f"{time.strftime('%H:%M:%S', time.localtime(event.unix_time))}   {text}")
        item.setForeground(QtGui.QColor(colour))
        item.setToolTip(tooltip(event.message or ""))
        self.insertItem(0, item)
        self.takeItem(_MOST_LINES)
