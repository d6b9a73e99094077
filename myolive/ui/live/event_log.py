"""Gestures and changes of status, newest first."""

import time
from collections.abc import Collection, Iterable

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.engine.live.messages import Event, NearMiss
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import Qt, add_entry, tooltip

_MOST_LINES = 500
_WIDTH_FOR_TIMES = 290
_MARGIN = 2
_GAP = "   "


class _Line(QtWidgets.QStyledItemDelegate):
    """A line wraps. In a narrow log the words matter more than the time."""

    def displayText(self, text: str, locale: QtCore.QLocale) -> str:
        return text if self.parent().width() >= _WIDTH_FOR_TIMES else text.partition(_GAP)[2]

    def paint(self, painter: QtGui.QPainter, option: QtWidgets.QStyleOptionViewItem, index: QtCore.QModelIndex) -> None:
        """In the room that it was measured in. A style takes margins of its own, and cuts off what then overflows."""
        chosen = option.state & QtWidgets.QStyle.StateFlag.State_Selected
        if chosen:
            painter.fillRect(option.rect, QtGui.QColor(theme.CHOSEN))
        painter.setPen(QtGui.QColor(theme.TEXT) if chosen else index.data(Qt.ItemDataRole.ForegroundRole).color())
        room = QtCore.QRect(_MARGIN, option.rect.top(), self.parent().room, option.rect.height())
        painter.drawText(room, Qt.TextFlag.TextWordWrap, self.displayText(index.data(), option.locale))


class EventLog(QtWidgets.QListWidget):
    """Lines can be selected and copied."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Events")
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_Line(self))
        self.setMinimumSize(90, 40)
        self._last_miss, self._repeats = "", 0

    @property
    def room(self) -> int:
        return self.viewport().width() - 2 * _MARGIN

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

    def add_miss(self, miss: NearMiss) -> None:
        """A run of them for one reason shares a line, or an hour's typing would push all else out."""
        repeats = self._repeats + 1 if miss.reason == self._last_miss else 1
        if repeats > 1:
            self.takeItem(0)
        self.write(miss.words + f" ({repeats} in a row)" * (repeats > 1), theme.MUTED, miss.unix_time)
        self._last_miss, self._repeats = miss.reason, repeats

    def write(self, text: str, colour: str, unix_time: float | None = None) -> None:
        item = QtWidgets.QListWidgetItem(f"{time.strftime('%H:%M:%S', time.localtime(unix_time))}{_GAP}{text}")
        item.setForeground(QtGui.QColor(colour))
        item.setToolTip(tooltip(item.text()))
        self._measure(item)
        self.insertItem(0, item)
        self.takeItem(_MOST_LINES)
        self._last_miss = ""

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            for at in range(self.count()):
                self._measure(self.item(at))
        super().resizeEvent(event)

    def _measure(self, item: QtWidgets.QListWidgetItem) -> None:
        """Left to Qt, each new line would have all the others measured again."""
        room = QtCore.QRect(0, 0, self.room, 0)
        text = self.itemDelegate().displayText(item.text(), self.locale())
        height = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text).height()
        item.setSizeHint(QtCore.QSize(self.viewport().width(), height + 1))

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        """Letters, digits and Space are for the simulator and the replay."""
        if event.matches(QtGui.QKeySequence.StandardKey.Copy):
            self._copy(self.selectedItems())
        elif (
            event.text().isprintable() and event.text() and not event.matches(QtGui.QKeySequence.StandardKey.SelectAll)
        ):
            event.ignore()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QtGui.QContextMenuEvent) -> None:
        menu = QtWidgets.QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self.selectedItems():
            add_entry(menu, "Copy", lambda: self._copy(self.selectedItems()))
        add_entry(menu, "Copy all", lambda: self._copy(map(self.item, range(self.count()))))
        menu.popup(event.globalPos())

    def _copy(self, items: Iterable[QtWidgets.QListWidgetItem]) -> None:
        oldest_first = sorted(items, key=self.row, reverse=True)
        QtWidgets.QApplication.clipboard().setText("\n".join(item.text() for item in oldest_first))
