"""Gesture pictures as pixmaps and icons."""

from functools import lru_cache

from pyqtgraph.Qt import QtCore, QtGui, QtSvg

from myolive.ui.parts import theme
from myolive.ui.parts.hands import WEARING_SIZE, hand_svg, wearing_svg
from myolive.ui.parts.widgets import CENTRE


def _blank(width: int, height: int) -> tuple[QtGui.QPixmap, QtGui.QPainter]:
    pixmap = QtGui.QPixmap(width, height)
    pixmap.fill(QtCore.Qt.GlobalColor.transparent)
    painter = QtGui.QPainter(pixmap)
    painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
    return pixmap, painter


@lru_cache(maxsize=4)
def wearing_picture(width: int) -> QtGui.QPixmap:
    """How to wear the band, this many device pixels wide."""
    pixmap, painter = _blank(width, max(1, width * WEARING_SIZE[1] // WEARING_SIZE[0]))
    QtSvg.QSvgRenderer(wearing_svg(theme.ACCENT, theme.TEXT).encode()).render(painter)
    painter.end()
    return pixmap


@lru_cache(maxsize=128)
def picture(gesture: str, pixels: int, accent: str = theme.ACCENT) -> QtGui.QPixmap:
    """A square of this many device pixels. A gesture that the user named shows its initials."""
    pixmap, painter = _blank(pixels, pixels)
    if svg := hand_svg(gesture, accent):
        QtSvg.QSvgRenderer(svg.encode()).render(painter)
    else:
        circle = QtCore.QRectF(0.12 * pixels, 0.12 * pixels, 0.76 * pixels, 0.76 * pixels)
        painter.setPen(QtGui.QPen(QtGui.QColor(accent), pixels / 30))
        painter.drawEllipse(circle)
        painter.setPen(QtGui.QColor(theme.TEXT))
        painter.setFont(theme.font(max(1, round(pixels * 0.3)), bold=True))
        painter.drawText(circle, CENTRE, "".join(word[0] for word in gesture.split()[:2]).upper())
    painter.end()
    return pixmap


def draw_picture(painter: QtGui.QPainter, square: QtCore.QRectF, gesture: str, accent: str = theme.ACCENT) -> None:
    pixmap = picture(gesture, max(1, round(square.width() * painter.device().devicePixelRatioF())), accent)
    painter.drawPixmap(square, pixmap, QtCore.QRectF(pixmap.rect()))


def gesture_icon(gesture: str, accent: str = theme.ACCENT) -> QtGui.QIcon:
    return QtGui.QIcon(picture(gesture, 384, accent))


def app_icon(pixels: int = 128) -> QtGui.QIcon:
    """Eight pods in a ring."""
    pixmap, painter = _blank(pixels, pixels)
    painter.setPen(QtCore.Qt.PenStyle.NoPen)
    painter.scale(pixels / 128, pixels / 128)
    painter.translate(64, 64)
    for pod in range(8):
        painter.setBrush(QtGui.QColor(theme.WARNING if pod == 0 else theme.ACCENT))
        painter.drawRoundedRect(QtCore.QRectF(-14, -62, 28, 24), 6, 6)
        painter.rotate(45)
    painter.end()
    return QtGui.QIcon(pixmap)
