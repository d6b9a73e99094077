"""Gestures and changes of status, newest first."""

import time
from collections.abc import Collection

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.engine.live.messages import Event
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import Qt, tooltip

_MOST_LINES = 500
_WIDTH_FOR_TIMES = 290
_GAP = "   "


class _Line(QtWidgets.QStyledItemDelegate):
    """In a narrow log the words matter more than the time."""

    def displayText(self, text: str, locale: QtCore.QLocale) -> str:
        return text if self.parent().width() >= _WIDTH_FOR_TIMES else text.partition(_GAP)[2]


class EventLog(QtWidgets.QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Events")
        self.setUniformItemSizes(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QtWidgets.QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_Line(self))
        self.setMinimumSize(90, 40)

    def add(self, event: Event, brief: Collection[str]) -> None:
        """A gesture that is `brief` gets one line: its length says nothing."""
        if event.type == "start":
            text = f"{event.gesture}{'' if event.gesture in brief else ' started'}, {event.confidence:.0%} sure"
            text += ", not sent" * event.withheld
            self.write(text, theme.gesture_colour(event.gesture), event.unix_time)
        elif event.type == "end":
            if event.gesture not in brief:
                self.write(f"{event.gesture} ended after {event.duration:.1f} s", theme.MUTED, event.unix_time)
        elif event.message and event.status and event.status.state != "stopped":
            self.write(event.message, theme.TEXT, event.unix_time)

    def write(self, text: str, colour: str, unix_time: float | None = None) -> None:
        item = QtWidgets.QListWidgetItem(f"{time.strftime('%H:%M:%S', time.localtime(unix_time))}{_GAP}{text}")
        item.setForeground(QtGui.QColor(colour))
        item.setToolTip(tooltip(item.text()))
        self.insertItem(0, item)
        self.takeItem(_MOST_LINES)
