"""The scrolling channels, with recognised gestures shaded on them."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.source import StreamFormat
from myolive.ui import theme
from myolive.ui.history import History
from myolive.ui.widgets import CENTRE, Canvas, Qt, draw_text, row

_PIXELS_A_SECOND = 120  # two a frame
_LAG_SECONDS = 0.08  # frames come in bursts; trailing them a little makes the scrolling even
_RAW_GAIN = 1.4  # the rare peaks at full scale may reach into the next lane
_UNDER_CURVE = QtGui.QColor(196, 211, 232, 70)
_NAMES_HEIGHT = 22
_REMEMBERED_SPANS = 200


@dataclass
class _Span:
    gesture: str
    colour: str
    start: float
    stop: float = math.inf


class Traces(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self._numbers = Plot(), _ChannelNumbers()
        self.setLayout(row(self._numbers, (self.plot, 1), spacing=0))
        self.setMinimumHeight(150)

    def begin(self, history: History) -> None:
        self.plot.begin(history)
        self._numbers.count = history.stream.channels
        self._numbers.update()


class _ChannelNumbers(Canvas):
    def __init__(self) -> None:
        super().__init__("Channel numbers")
        self.count = 8
        self.setFixedWidth(22)

    def draw(self, painter: QtGui.QPainter) -> None:
        lane = (self.height() - _NAMES_HEIGHT) / self.count
        for channel in range(0, self.count, math.ceil(14 / lane)):
            box = QtCore.QRectF(0, _NAMES_HEIGHT + (channel + 0.5) * lane - 8, self.width(), 16)
            draw_text(painter, box, str(channel + 1), theme.MUTED)


class Plot(QtWidgets.QWidget):
    """Draws each column of pixels once, into a pixmap used as a ring; a frame is then two copies of it.

    A PlotWidget would stroke every curve whole at every frame.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Muscle signals")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.smoothed = False
        self.placeholder = ""
        self.spans: deque[_Span] = deque(maxlen=_REMEMBERED_SPANS)
        self._ring = QtGui.QPixmap()
        self._font = theme.font(12, bold=True)
        self.begin(History(StreamFormat("")))

    def begin(self, history: History) -> None:
        self._history, self._now = history, 0.0
        self.spans.clear()
        self.redraw()

    def set_smoothed(self, smoothed: bool) -> None:
        self.smoothed = smoothed
        self.redraw()

    def set_placeholder(self, text: str) -> None:
        """What to say while there is no signal to show."""
        self.placeholder = text
        self.update()

    def start_gesture(self, gesture: str, colour: str, seconds: float) -> None:
        self.end_gesture(seconds)
        self.spans.append(_Span(gesture, colour, seconds))
        self.redraw(seconds)

    def end_gesture(self, seconds: float) -> None:
        if self.spans and self.spans[-1].stop > seconds:
            self.spans[-1].stop = seconds
            self.redraw(seconds)

    def redraw(self, since: float | None = None) -> None:
        self._drawn: float = -math.inf if since is None else min(self._drawn, self._column(since))
        self.update()

    def advance(self, elapsed: float) -> None:
        self._now += (self._history.seconds - self._now) * min(1.0, elapsed / _LAG_SECONDS)
        if self._column(self._now) != self._drawn:
            self.update()

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        size = QtCore.QSize(math.ceil(self.width() * ratio), math.ceil(self.height() * ratio))
        if self._ring.size() != size:
            self._ring, self._drawn = QtGui.QPixmap(size), -math.inf
        head, width = self._column(self._now), size.width()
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
        self._draw_names(painter, (head - width) / ratio)
        if not self._history.count:
            painter.setFont(theme.font(16))
            draw_text(painter, QtCore.QRectF(self.rect()), self.placeholder, theme.MUTED, CENTRE)
        painter.end()

    def _column(self, seconds: float) -> int:
        return math.floor(seconds * _PIXELS_A_SECOND * self.devicePixelRatioF())

    def _draw_columns(self, start: int, stop: int) -> None:
        ratio, height = self.devicePixelRatioF(), self._ring.height()
        a_second = _PIXELS_A_SECOND * ratio
        painter = QtGui.QPainter(self._ring)
        painter.translate(start % self._ring.width(), 0)
        painter.setClipRect(0, 0, stop - start, height)
        painter.fillRect(0, 0, stop - start, height, QtGui.QColor(theme.CARD))
        for second in range(max(1, math.ceil(start / a_second)), math.ceil(stop / a_second)):
            painter.fillRect(self._column(second) - start, 0, 1, height, QtGui.QColor(theme.RAISED))
        for span in self._spans_since(start / a_second):
            left = max(0, self._column(span.start) - start)
            width = min(stop, math.floor(min(span.stop * a_second, stop))) - start - left
            if width > 0:
                painter.fillRect(left, 0, width, height, theme.blend(theme.CARD, span.colour, 0.2))
                painter.fillRect(left, 0, width, round((_NAMES_HEIGHT - 2) * ratio), QtGui.QColor(span.colour))
        self._draw_curves(painter, start, stop, a_second / self._history.rate)
        painter.end()

    def _draw_curves(self, painter: QtGui.QPainter, start: int, stop: int, a_frame: float) -> None:
        history, ratio = self._history, self.devicePixelRatioF()
        # Drawn two frames late, so that the line through the last column never needs a frame still to come.
        first, last = max(0, math.floor((start - 1) / a_frame) - 2), min(history.count, math.ceil(stop / a_frame))
        if last - first < 2:
            return
        values = history.envelope(first, last) if self.smoothed else history.read(first, last)
        level = self.smoothed or history.stream.rectified
        values = 1.8 * values - 0.9 if level else _RAW_GAIN * values
        top, channels = _NAMES_HEIGHT * ratio, values.shape[1]
        lane = (self._ring.height() - top) / channels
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

    def _draw_names(self, painter: QtGui.QPainter, origin: float) -> None:
        painter.setFont(self._font)
        for span in self._spans_since(origin / _PIXELS_A_SECOND):
            left = max(0.0, span.start * _PIXELS_A_SECOND - origin) + 6
            right = min(span.stop * _PIXELS_A_SECOND - origin, self.width())
            if right - left > 16:
                box = QtCore.QRectF(round(left), 0, right - left, _NAMES_HEIGHT - 2)
                draw_text(painter, box, span.gesture, theme.BACKGROUND)

    def _spans_since(self, seconds: float) -> list[_Span]:
        return [span for span in self.spans if span.stop > seconds]
