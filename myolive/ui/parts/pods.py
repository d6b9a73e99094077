"""The band seen along the arm: each pod's activity and contact, and how far it has turned."""

import math
from collections.abc import Sequence

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui

from myolive.recording import MYO_CHANNELS
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import CENTRE, Canvas, Qt, draw_text

LEVELS = 12
_SHADES = [theme.blend(theme.RAISED, theme.ACCENT, level / (LEVELS - 1)) for level in range(LEVELS)]
_RADIUS, _POD_DEPTH = 62, 24
_MOST_NUMBERED = 16


class PodRing(Canvas):
    def __init__(self) -> None:
        super().__init__("Pods")
        self.levels = (0,) * MYO_CHANNELS
        self.faults: dict[int, str] = {}
        self.degrees: int | None = None
        self.mirrored = False
        self._font, self._large_font = theme.font(12, bold=True), theme.font(22, bold=True)
        self.setMinimumSize(110, 110)

    def show_activity(self, activity: np.ndarray) -> None:
        # The lowest fifth is the noise at rest.
        levels = tuple(np.rint((activity - 0.2).clip(0) / 0.8 * (LEVELS - 1)).astype(int).tolist())
        if levels != self.levels:
            self.levels = levels
            self.update()

    def show_faults(self, kinds: Sequence[str]) -> None:
        """A word for each pod, empty if it is well."""
        if (faults := {pod: kind for pod, kind in enumerate(kinds) if kind}) != self.faults:
            self.faults = faults
            self.update()

    def show_rotation(self, pods: float | None, mirrored: bool = False) -> None:
        degrees = None if pods is None else (round(pods * 360 / len(self.levels)) + 179) % 360 - 179
        if (degrees, mirrored) != (self.degrees, self.mirrored):
            self.degrees, self.mirrored = degrees, mirrored
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        scale = min(self.width(), self.height()) / (2 * _RADIUS + _POD_DEPTH + 8)
        painter.translate(self.width() / 2, self.height() / 2)
        painter.scale(scale, scale)
        painter.setFont(self._font)
        for pod, level in enumerate(self.levels):
            self._draw_pod(painter, pod, level)
        if self.degrees is not None:
            self._draw_rotation(painter, self.degrees)

    def _draw_pod(self, painter: QtGui.QPainter, pod: int, level: int) -> None:
        count, faulty = len(self.levels), pod in self.faults
        angle, width = 2 * math.pi * pod / count, min(36, 4.7 * _RADIUS / count)
        painter.save()
        painter.rotate(math.degrees(angle))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QtGui.QColor(theme.WARNING) if faulty else _SHADES[level])
        painter.drawRoundedRect(QtCore.QRectF(-width / 2, -_RADIUS - _POD_DEPTH / 2, width, _POD_DEPTH), 6, 6)
        painter.restore()
        if count <= _MOST_NUMBERED:
            box = QtCore.QRectF(_RADIUS * math.sin(angle) - 15, -_RADIUS * math.cos(angle) - 10, 30, 20)
            colour = theme.BACKGROUND if faulty or level > LEVELS / 2 else theme.TEXT
            draw_text(painter, box, f"{pod + 1}{'!' if faulty else ''}", colour, CENTRE)

    def _draw_rotation(self, painter: QtGui.QPainter, degrees: int) -> None:
        inner = _RADIUS - _POD_DEPTH / 2 - 9
        circle = QtCore.QRectF(-inner, -inner, 2 * inner, 2 * inner)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QtGui.QPen(QtGui.QColor(theme.MUTED), 1))
        painter.drawArc(circle, 90 * 16, -degrees * 16)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QtGui.QColor(theme.TEXT))
        angle = math.radians(degrees)
        painter.drawEllipse(QtCore.QPointF(inner * math.sin(angle), -inner * math.cos(angle)), 3, 3)
        draw_text(painter, QtCore.QRectF(-36, 6, 72, 18), "flipped" if self.mirrored else "turned", theme.MUTED, CENTRE)
        painter.setFont(self._large_font)
        draw_text(painter, QtCore.QRectF(-36, -20, 72, 28), f"{degrees}°", theme.TEXT, CENTRE)
