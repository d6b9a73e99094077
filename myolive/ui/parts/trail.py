"""The trail of the last arm motion."""

from itertools import pairwise

from pyqtgraph.Qt import QtCore, QtGui

from myolive.calibration.movements import Trail, framed
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import CENTRE, Canvas, Qt, draw_text

_CAPTION_HEIGHT, _LARGEST = 20, 220


class TrailView(Canvas):
    """Where the arm pointed, as its wearer sees it: faint at the start, with a dot at the end."""

    def __init__(self) -> None:
        super().__init__("Trail of your last motion")
        self.trail: Trail = ()
        self.setMinimumSize(80, 80)

    def show_trail(self, trail: Trail) -> None:
        if trail != self.trail:
            self.trail = trail
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        side = min(self.width(), self.height() - _CAPTION_HEIGHT, _LARGEST)
        field = QtCore.QRectF((self.width() - side) / 2, (self.height() - _CAPTION_HEIGHT - side) / 2, side, side)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QtGui.QColor(theme.BACKGROUND))
        painter.drawRoundedRect(field, 8, 8)
        caption = QtCore.QRectF(0, field.bottom(), self.width(), _CAPTION_HEIGHT)
        draw_text(painter, caption, "Your last motion", theme.MUTED, CENTRE)
        draw_trail(painter, field, self.trail, 4)


def draw_trail(painter: QtGui.QPainter, field: QtCore.QRectF, trail: Trail, thickness: int) -> None:
    side = min(field.width(), field.height())
    points = [field.center() + QtCore.QPointF(x - 0.5, y - 0.5) * side for x, y in framed(trail)]
    for number, (start, end) in enumerate(pairwise(points), 1):
        colour = QtGui.QColor(theme.ACCENT).darker(round(250 - 150 * number / len(points)))
        painter.setPen(QtGui.QPen(colour, thickness, cap=Qt.PenCapStyle.RoundCap))
        painter.drawLine(start, end)
    if points:
        painter.setBrush(QtGui.QColor(theme.ACCENT))
        painter.drawEllipse(points[-1], thickness + 1, thickness + 1)
