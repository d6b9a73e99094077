"""The scrolling channels, with recognised gestures shaded on them."""

import math

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.source import StreamFormat
from myolive.ui.live.tape import Span, Tape
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import CENTRE, Qt, clock_time, draw_text
from myolive.ui.state.history import SECONDS, SMOOTHED_GAIN

NAMES_HEIGHT, AXIS_HEIGHT = 20, 16
# For each zoom, in pixels a second, the seconds between lines of the grid. The usual zoom scrolls two pixels a frame.
_GRID_SECONDS = {30: 5, 60: 2, 120: 1, 240: 0.5, 480: 0.2, 960: 0.1}
_USUAL_ZOOM = 120
_HEIGHTS = (0.5, 1, 2, 4, 8, 16)
_LAG_SECONDS = 0.08  # frames come in bursts; trailing them a little makes the scrolling even
_RAW_GAIN = 1.4  # the rare peaks at full scale may reach into the next lane
_LEVEL_GAIN = 1.8
_UNDER_CURVE = QtGui.QColor(196, 211, 232, 70)
_TIME_WIDTH = 56
_WHEEL_NOTCH = 120


class Plot(QtWidgets.QWidget):
    """Draws each column of pixels once, into a pixmap used as a ring; a frame is then two copies of it.

    A PlotWidget would stroke every curve whole at every frame. `changed` tells of a new scale or of freezing.
    """

    changed = QtCore.Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Muscle signals")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.smoothed = self.frozen = False
        self.placeholder = ""
        self.zoom, self.height_zoom = _USUAL_ZOOM, 1.0
        self._ring = QtGui.QPixmap()
        self._font, self._small_font = theme.font(12, bold=True), theme.font(11)
        self._dragged_from = self._wheeled = 0
        self.begin(Tape(StreamFormat("")))

    @property
    def lanes_top(self) -> int:
        return NAMES_HEIGHT * (1 + bool(self.tape.truth)) + 2

    @property
    def lane_height(self) -> float:
        return max(1, self.height() - self.lanes_top - AXIS_HEIGHT) / self.tape.history.stream.channels

    @property
    def lane_units(self) -> float:
        """The height of one channel's lane, in the source's own units."""
        history = self.tape.history
        gain = _LEVEL_GAIN if history.stream.rectified else _LEVEL_GAIN * SMOOTHED_GAIN if self.smoothed else _RAW_GAIN
        return 2 * history.scale / (gain * self.height_zoom)

    def begin(self, tape: Tape) -> None:
        self._live = tape
        self.set_frozen(False)

    def set_frozen(self, frozen: bool) -> None:
        self.frozen, self.tape = frozen, self._live.still() if frozen else self._live
        self._history, self.now = self.tape.history, self.tape.history.seconds
        self.rescaled()

    def set_smoothed(self, smoothed: bool) -> None:
        self.smoothed = smoothed
        self.rescaled()

    def set_placeholder(self, text: str) -> None:
        """What to say while there is no signal to show."""
        self.placeholder = text
        self.update()

    def zoom_time(self, steps: int) -> None:
        """Frozen traces keep their middle."""
        before, self.zoom = self.zoom, int(_stepped(tuple(_GRID_SECONDS), self.zoom, steps))
        if self.frozen:
            self._look_at(self.now + self.width() / 2 * (1 / self.zoom - 1 / before))
        self.rescaled()

    def zoom_height(self, steps: int) -> None:
        self.height_zoom = _stepped(_HEIGHTS, self.height_zoom, steps)
        self.rescaled()

    def rescaled(self) -> None:
        self.redraw()
        self.changed.emit()

    def redraw(self, since: float | None = None) -> None:
        self._drawn: float = -math.inf if since is None else min(self._drawn, self._column(since))
        self.update()

    def advance(self, elapsed: float) -> None:
        if self.tape.history is not self._history:
            self.set_frozen(False)
        if not self.frozen:
            self.now += (self._history.seconds - self.now) * min(1.0, elapsed / _LAG_SECONDS)
            if self._column(self.now) != self._drawn:
                self.update()

    def wheelEvent(self, event: QtGui.QWheelEvent) -> None:
        # A touchpad sends a notch in many small parts, and some systems turn the wheel sideways under Shift.
        self._wheeled += event.angleDelta().y() or event.angleDelta().x()
        if steps := int(self._wheeled / _WHEEL_NOTCH):
            self._wheeled = 0
            (self.zoom_height if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else self.zoom_time)(steps)

    def mousePressEvent(self, event: QtGui.QMouseEvent) -> None:
        self._dragged_from = event.pos().x()

    def mouseMoveEvent(self, event: QtGui.QMouseEvent) -> None:
        moved = event.pos().x() - self._dragged_from
        if not self.frozen and abs(moved) >= QtWidgets.QApplication.startDragDistance():
            self.set_frozen(True)
        if self.frozen:
            self._dragged_from += moved
            self._look_at(self.now - moved / self.zoom)

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        size = QtCore.QSize(math.ceil(self.width() * ratio), math.ceil(self.height() * ratio))
        if self._ring.size() != size:
            self._ring, self._drawn = QtGui.QPixmap(size), -math.inf
        head, width = self._column(self.now), size.width()
        start = int(max(self._drawn, head - width))
        while start < head:
            stop = min(head, start - start % width + width)
            self._draw_columns(start, stop)
            start = stop
        self._drawn = head

        painter = QtGui.QPainter(self)
        painter.scale(1 / ratio, 1 / ratio)
        painter.drawPixmap(-(head % width), 0, self._ring)
        painter.drawPixmap(width - head % width, 0, self._ring)
        painter.resetTransform()
        painter.setFont(self._font)
        left = (head - width) / ratio / self.zoom
        if self.tape.played_from > max(0, left):
            skipped = QtCore.QRectF(0, 0, (self.tape.played_from - left) * self.zoom, NAMES_HEIGHT - 2)
            painter.fillRect(skipped, QtGui.QColor(theme.RAISED))
            draw_text(painter, skipped, "skipped", theme.MUTED, CENTRE)
        self._draw_names(painter, self.tape.spans_between(left, self.now), left, 0)
        self._draw_names(painter, self.tape.truth_between(left, self.now), left, NAMES_HEIGHT)
        if not self._history.count:
            painter.setFont(theme.font(16))
            draw_text(painter, QtCore.QRectF(self.rect()), self.placeholder, theme.MUTED, CENTRE)
        painter.end()

    def _look_at(self, seconds: float) -> None:
        newest = self._history.seconds
        self.now = min(newest, max(seconds, max(0, newest - SECONDS) + self.width() / self.zoom))
        self.redraw()

    def _column(self, seconds: float) -> int:
        return math.floor(seconds * self.zoom * self.devicePixelRatioF())

    def _draw_columns(self, start: int, stop: int) -> None:
        ratio = self.devicePixelRatioF()
        a_second, floor = self.zoom * ratio, self._ring.height() - round(AXIS_HEIGHT * ratio)
        painter = QtGui.QPainter(self._ring)
        painter.translate(start % self._ring.width(), 0)
        painter.setClipRect(0, 0, stop - start, self._ring.height())
        painter.fillRect(0, 0, stop - start, self._ring.height(), QtGui.QColor(theme.CARD))
        self._draw_grid(painter, start, stop)
        for span in self.tape.spans_between(start / a_second, stop / a_second):
            left = max(0, self._column(span.start) - start)
            if (width := math.floor(min(span.stop * a_second, stop)) - start - left) > 0:
                shade = theme.blend(theme.CARD, theme.gesture_colour(span.gesture), 0.2)
                painter.fillRect(left, 0, width, floor, shade)
        self._draw_curves(painter, start, stop, a_second / self._history.rate)
        painter.end()

    def _draw_grid(self, painter: QtGui.QPainter, start: int, stop: int) -> None:
        ratio, step = self.devicePixelRatioF(), _GRID_SECONDS[self.zoom]
        apart = step * self.zoom * ratio
        painter.setFont(self._small_font)
        for line in range(max(1, math.ceil((start - _TIME_WIDTH * ratio) / apart)), math.ceil(stop / apart)):
            x = round(line * apart) - start
            painter.fillRect(x, 0, 1, self._ring.height(), QtGui.QColor(theme.RAISED))
            painter.save()
            painter.translate(x, 0)
            painter.scale(ratio, ratio)
            box = QtCore.QRectF(4, self.height() - AXIS_HEIGHT, _TIME_WIDTH - 4, AXIS_HEIGHT)
            draw_text(painter, box, clock_time(line * step, tenths=step < 1), theme.MUTED)
            painter.restore()

    def _draw_curves(self, painter: QtGui.QPainter, start: int, stop: int, a_frame: float) -> None:
        history, ratio = self._history, self.devicePixelRatioF()
        # Drawn two frames late, so that the line through the last column never needs a frame still to come.
        first, last = max(0, math.floor((start - 1) / a_frame) - 2), min(history.count, math.ceil(stop / a_frame))
        if last - first < 2:
            return
        values = history.envelope(first, last) if self.smoothed else history.read(first, last)
        values = (self.height_zoom * values).clip(-1, 1)
        level = self.smoothed or history.stream.rectified
        values = _LEVEL_GAIN * (values - 0.5) if level else _RAW_GAIN * values
        top, lane, channels = self.lanes_top * ratio, self.lane_height * ratio, values.shape[1]
        y = top + (np.arange(channels) + 0.5 - values / 2) * lane
        x = (np.arange(first, last) + 2) * a_frame - start
        if level:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(_UNDER_CURVE)
            for channel in range(channels):
                floor = top + (channel + 0.95) * lane
                painter.drawPolygon(arrayToQPolygonF(np.r_[x[0], x, x[-1]], np.r_[floor, y[:, channel], floor]))
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.setPen(QtGui.QPen(QtGui.QColor(theme.TRACE), 0))
        curves = [arrayToQPolygonF(x, y[:, channel]) for channel in range(channels)]
        # Hairlines side by side: Qt has a fast path only for those.
        for _ in range(max(1, round(ratio))):
            for curve in curves:
                painter.drawPolyline(curve)
            painter.translate(0, 0.7)

    def _draw_names(self, painter: QtGui.QPainter, spans: list[Span], origin: float, top: int) -> None:
        """A bar as long as each span. The name of one too brief to hold it stands beside it."""
        edges = [round((span.start - origin) * self.zoom) for span in spans] + [self.width()]
        for span, edge, next_edge in zip(spans, edges, edges[1:], strict=False):
            colour, left = theme.gesture_colour(span.gesture), max(0, edge)
            length = (span.stop - span.start) * self.zoom
            right = round(min(edge + max(3, length), self.width()))
            painter.fillRect(left, top, right - left, NAMES_HEIGHT - 2, QtGui.QColor(colour))
            if length < painter.fontMetrics().horizontalAdvance(span.gesture) + 8 and next_edge - right > length:
                left, right = right, next_edge
            else:
                colour = theme.BACKGROUND
            if right - left > 22:
                box = QtCore.QRectF(left + 5, top, right - left - 5, NAMES_HEIGHT - 2)
                draw_text(painter, box, span.gesture, colour)


def _stepped(values: tuple[float, ...], value: float, steps: int) -> float:
    return values[min(len(values) - 1, max(0, values.index(value) + steps))]
