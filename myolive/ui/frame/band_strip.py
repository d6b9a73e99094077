"""A tab for each band, shown when there are several: its gesture, signal, battery and link."""

from typing import NamedTuple

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui.frame.band_page import BandPage
from myolive.ui.frame.status_bar import LOW_BATTERY
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import draw_picture
from myolive.ui.parts.pods import LEVELS
from myolive.ui.parts.widgets import STRETCH, Qt, button, clear, draw_text, row, tooltip

_HEIGHT, _PICTURE, _BARS_WIDTH = 48, 38, 40


class _Look(NamedTuple):
    name: str
    gesture: str | None
    doing: str
    levels: tuple[int, ...]
    link: str
    troubled: bool


class BandStrip(QtWidgets.QWidget):
    """`chosen` gives the session whose tab was pressed."""

    chosen = QtCore.Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.tabs: list[BandTab] = []
        self.setLayout(row(spacing=6))
        self.hide()

    def show_pages(self, pages: list[BandPage]) -> None:
        clear(self.layout())
        self.tabs = [BandTab(page, number) for number, page in enumerate(pages, 1)] if len(pages) > 1 else []
        for tab in self.tabs:
            tab.clicked.connect(lambda _, tab=tab: self.chosen.emit(tab.page.session))
            self.layout().addWidget(tab, 1)
        self.setVisible(bool(self.tabs))

    def refresh(self, current: BandPage) -> None:
        for tab in self.tabs:
            tab.setChecked(tab.page is current)
            tab.refresh()


class BandTab(QtWidgets.QAbstractButton):
    def __init__(self, page: BandPage, number: int) -> None:
        super().__init__()
        self.page, self.look = page, _look_of(page)
        self.setCheckable(True)
        self.setFixedHeight(_HEIGHT)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(page.session.name)
        self.setToolTip(tooltip(f"Show this band; the controls below then act on it (Ctrl+{number})"))
        self.buzz = button("Buzz", page.session.buzz, "small", "Buzz this band, to tell which it is")
        self._name_font, self._small_font = theme.font(13, bold=True), theme.font(11)
        self.setLayout(row(STRETCH, self.buzz, margin=4))
        self.layout().setAlignment(self.buzz, Qt.AlignmentFlag.AlignTop)

    def refresh(self) -> None:
        if (look := _look_of(self.page)) != self.look:
            self.look = look
            self.setAccessibleDescription(f"{look.doing}, {look.link}")
            self.update()

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        look, painter = self.look, QtGui.QPainter(self)
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        edge = theme.TEXT if self.hasFocus() else theme.ACCENT if self.isChecked() else theme.CARD
        painter.setPen(QtGui.QPen(QtGui.QColor(edge), 2))
        painter.setBrush(QtGui.QColor(theme.CHOSEN if self.isChecked() else theme.CARD))
        painter.drawRoundedRect(QtCore.QRectF(self.rect()).adjusted(1, 1, -1, -1), 8, 8)
        colour, left = theme.gesture_colour(look.gesture), _PICTURE + 12
        if look.gesture:
            draw_picture(painter, QtCore.QRectF(6, 5, _PICTURE, _PICTURE), look.gesture, colour)
        painter.setFont(self._name_font)
        room = self.buzz.x() - left - 4
        named = min(painter.fontMetrics().horizontalAdvance(look.name) + 8, room // 2)
        draw_text(painter, QtCore.QRectF(left, 5, named, 20), look.name)
        draw_text(painter, QtCore.QRectF(left + named, 5, room - named, 20), look.doing, colour)
        painter.setFont(self._small_font)
        bars = self.width() - _BARS_WIDTH - 8
        ink = theme.WARNING if look.troubled else theme.MUTED
        draw_text(painter, QtCore.QRectF(left, 26, bars - left - 2, 16), look.link, ink)
        width = _BARS_WIDTH / len(look.levels)
        for pod, level in enumerate(look.levels):
            height = 1 + 14 * level / (LEVELS - 1)
            bar = QtCore.QRectF(bars + pod * width, _HEIGHT - 5 - height, 0.75 * width, height)
            painter.fillRect(bar, QtGui.QColor(theme.TRACE))
        painter.end()


def _look_of(page: BandPage) -> _Look:
    session, live = page.session, page.live
    status = session.engine.status
    doing = "calibrating" if session.calibrating else live.picture.gesture or ""
    if status.state != "streaming":
        link = f"{status.state.capitalize()}…" if session.running else "Not connected"
    elif status.link.level != "good":
        link = "Poor link"
    else:
        link = "See its notice" if page.notices.has_problem else "Locked" if status.locked else "Good link"
    parts = [link] if status.battery is None or not session.running else [link, f"battery {status.battery}%"]
    parts += ["actions on"] * page.controller.on
    low = status.battery is not None and status.battery <= LOW_BATTERY
    troubled = low or link not in ("Good link", "Locked")
    return _Look(session.name, live.picture.gesture, doing, live.pods.levels, ", ".join(parts), troubled)
