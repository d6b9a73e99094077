"""The card that shows where the forearm points."""

from collections import deque
from functools import partial

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.movements import Trail
from myolive.engine.live.messages import Orientation
from myolive.engine.live.subscription import Subscription
from myolive.ui.parts import theme
from myolive.ui.parts.trail import draw_trail
from myolive.ui.parts.widgets import (
    CENTRE,
    Canvas,
    Qt,
    add_entry,
    button,
    column,
    draw_text,
    label,
    menu_button,
    row,
    tooltip,
)
from myolive.ui.state.session import Session

_REDRAW_SECONDS = 0.04
_STALE_SECONDS = 1.5
_EDGE_DEGREES = 60
_FIGURES_HEIGHT = 28
# The readings of the longest motion and its answer, and how long its trail then stays.
_KEPT_READINGS, _TRAIL_SECONDS = 200, 3.0
# A trail begins this much sooner than its motion usually does, as it may have been slower.
_LEAD_SECONDS = 0.4


class OrientationCard(QtWidgets.QFrame):
    """It asks for the band's motion readings only while it is on screen: they are a third of the radio's traffic."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._session = session
        self._readings: Subscription | None = None
        self._waited = self._trail_left = 0.0
        self._recent: deque[Orientation] = deque(maxlen=_KEPT_READINGS)
        self.dial = ArmDial()
        tip = "Take the way that your arm points now as straight ahead (Ctrl+0)"
        self.recentre = button("Re-centre", session.engine.orienter.recentre, "small", tip)
        self.options = menu_button(self._fill_options, "▾", "small")
        self.options.setAccessibleName("Options for the arm's direction")
        buttons = row((self.recentre, 1), self.options, spacing=3)
        self.setLayout(column(label("Arm", "caption"), (self.dial, 1), buttons, spacing=2, margin=10))

    def tick(self, elapsed: float) -> None:
        self._waited += elapsed
        self._trail_left -= elapsed
        if self._readings is None or self._waited < _REDRAW_SECONDS:
            return
        if self._take_readings():
            self._waited, last = 0, self._recent[-1]
            self.dial.show_angles((round(last.roll), round(last.pitch), round(last.yaw)))
        if self._waited > _STALE_SECONDS and not self._session.paused:
            self.dial.show_angles(None)
        if self._trail_left < 0:
            self.dial.show_trail(())

    def show_motion(self, gesture: str, ended: float) -> None:
        """Draw the way that the arm went in this motion, which was over at that time of the signal's."""
        self._take_readings()
        model = self._session.model
        if model and (motions := model.motions) and gesture in motions.names:
            began = ended - motions.typical[motions.names.index(gesture)].seconds - _LEAD_SECONDS
            way = [reading for reading in self._recent if began <= reading.time <= ended]
            yaws = np.unwrap([reading.yaw for reading in way], period=360).tolist()
            self.dial.show_trail(tuple(zip(yaws, (reading.pitch for reading in way), strict=True)))
            self._trail_left = _TRAIL_SECONDS

    def _take_readings(self) -> bool:
        readings = [
            each for each in (self._readings.drain() if self._readings else ()) if isinstance(each, Orientation)
        ]
        self._recent.extend(readings)
        return bool(readings)

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        if self._readings is None:
            self._readings = self._session.engine.subscribe(Orientation, capacity=_KEPT_READINGS)

    def hideEvent(self, event: QtGui.QHideEvent) -> None:
        if self._readings is not None:
            self._readings.close()
            self._readings = None

    def _fill_options(self, menu: QtWidgets.QMenu) -> None:
        session, engine = self._session, self._session.engine
        for gesture in ("", *engine.status.gestures):
            title = f"Re-centre on {gesture}" if gesture else "Re-centre on no gesture"
            add_entry(
                menu,
                title,
                partial(session.set_recentring, gesture),
                gesture == (engine.orienter.recentre_gesture or ""),
            )
        menu.addSeparator()
        add_entry(menu, "Up and down are swapped: put that right", self._turn_round)

    def _turn_round(self) -> None:
        engine = self._session.engine
        engine.orienter.x_direction = (
            "toward_elbow" if engine.orienter.x_direction == "toward_wrist" else "toward_wrist"
        )


class ArmDial(Canvas):
    """The hand as the wearer sees it: a bar that moves with yaw and pitch, and tilts with roll."""

    def __init__(self) -> None:
        super().__init__("Arm's direction")
        self.angles: tuple[int, int, int] | None = None
        self.trail: Trail = ()
        self._font = theme.font(11)
        self.setMinimumSize(108, 70)
        self.setToolTip(tooltip("Roll twists the forearm, pitch raises it, and yaw swings it to the right."))

    def show_angles(self, angles: tuple[int, int, int] | None) -> None:
        if angles != self.angles:
            self.angles = angles
            self.update()

    def show_trail(self, trail: Trail) -> None:
        """It takes the bar's place."""
        if trail != self.trail:
            self.trail = trail
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        field = QtCore.QRectF(0, 2, self.width(), self.height() - _FIGURES_HEIGHT - 4)
        middle = field.center()
        painter.setFont(self._font)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QtGui.QColor(theme.BACKGROUND))
        painter.drawRoundedRect(field, 6, 6)
        if self.angles is None:
            return draw_text(painter, field, "No motion data", theme.MUTED, CENTRE)
        painter.fillRect(QtCore.QRectF(0, round(middle.y()), field.width(), 1), QtGui.QColor(theme.BORDER))
        painter.fillRect(QtCore.QRectF(round(middle.x()), field.top(), 1, field.height()), QtGui.QColor(theme.BORDER))
        third = self.width() / 3
        for at, (name, angle) in enumerate(zip(("roll", "pitch", "yaw"), self.angles, strict=True)):
            box = QtCore.QRectF(at * third, field.bottom() + 2, third, _FIGURES_HEIGHT / 2)
            draw_text(painter, box, f"{angle}°", theme.TEXT, CENTRE)
            draw_text(painter, box.translated(0, 12), name, theme.MUTED, CENTRE)
        if self.trail:
            return draw_trail(painter, field, self.trail, 3)
        roll, pitch, yaw = self.angles
        right, up = (max(-1, min(1, angle / _EDGE_DEGREES)) for angle in (yaw, pitch))
        painter.setClipRect(field)
        painter.translate(middle.x() + right * (field.width() / 2 - 8), middle.y() - up * (field.height() / 2 - 6))
        painter.rotate(roll)
        painter.setPen(QtGui.QPen(QtGui.QColor(theme.ACCENT), 4, cap=Qt.PenCapStyle.RoundCap))
        painter.drawLine(-16, 0, 16, 0)
        painter.drawLine(0, 0, 0, -7)
