"""What the recognizer makes of the signal now: the gesture, and the probability of each class."""

from collections.abc import Mapping

from pyqtgraph.Qt import QtCore, QtGui

from myolive.engine.live.messages import Event
from myolive.recording import REST
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import draw_picture
from myolive.ui.parts.widgets import CENTRE, RIGHT, Canvas, draw_bar, draw_text

_NAME_HEIGHT = 42
_LOWEST_ROW, _HIGHEST_ROW = 16, 34


class GesturePicture(Canvas):
    """A gesture, large, with its name beneath it unless `named` is off."""

    def __init__(self, named: bool = True) -> None:
        super().__init__("Current gesture")
        self.gesture: str | None = None
        self._colour, self._faint, self._name_height = theme.MUTED, False, _NAME_HEIGHT * named
        self.setMinimumSize(90, 76)

    def show_gesture(self, gesture: str | None, colour: str = theme.MUTED, faint: bool = False) -> None:
        """None, for no signal or no model, shows a mere trace of a hand."""
        if (gesture, colour, faint) != (self.gesture, self._colour, self._faint):
            self.gesture, self._colour, self._faint = gesture, colour, faint
            self.setAccessibleDescription(gesture or "")
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        name_height = min(self._name_height, self.height() // 3)
        room = self.height() - name_height
        side = min(self.width(), room)
        painter.setOpacity(0.15 if self.gesture is None else 0.55 if self._faint else 1)
        square = QtCore.QRectF((self.width() - side) // 2, (room - side) // 2, side, side)
        draw_picture(painter, square, self.gesture or REST, self._colour)
        painter.setOpacity(1)
        if self._name_height and self.gesture:
            painter.setFont(theme.font(30 if len(self.gesture) < 16 and name_height == _NAME_HEIGHT else 18, bold=True))
            box = QtCore.QRectF(0, room, self.width(), name_height)
            draw_text(painter, box, self.gesture, self._colour, CENTRE)


class Probabilities(Canvas):
    """A bar for each class. When they do not all fit, the likeliest is always among those shown."""

    def __init__(self) -> None:
        super().__init__("Class probabilities")
        self.percents: dict[str, int] = {}
        self.setMinimumHeight(4 * _LOWEST_ROW)

    def show_probabilities(self, probabilities: Mapping[str, float]) -> None:
        if (percents := {name: round(100 * share) for name, share in probabilities.items()}) != self.percents:
            self.percents = percents
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        if not self.percents:
            return
        likeliest = sorted(self.percents, key=lambda name: -self.percents[name])[: self.height() // _LOWEST_ROW]
        height = min(_HIGHEST_ROW, self.height() // len(likeliest))
        for at, name in enumerate(name for name in self.percents if name in likeliest):
            top, colour = at * height, theme.gesture_colour(name)
            ink = theme.TEXT if name == likeliest[0] else theme.MUTED
            draw_picture(painter, QtCore.QRectF(0, top + 1, height - 2, height - 2), name, colour)
            draw_text(painter, QtCore.QRectF(height + 4, top, 88, height), name, ink)
            bar = QtCore.QRectF(height + 96, top + height // 2 - 4, self.width() - height - 140, 8)
            draw_bar(painter, bar, self.percents[name] / 100, colour)
            draw_text(painter, QtCore.QRectF(self.width() - 42, top, 42, height), f"{self.percents[name]}%", ink, RIGHT)


def agreeing_with(start: Event | None, probabilities: Mapping[str, float]) -> Mapping[str, float]:
    """A start weighs several moments, and a probability only one. So that the view gives one figure for a gesture,
    its bar shows how sure its start was, and the other bars share no more than the doubt that is left.
    """
    if not (start and start.gesture and start.gesture in probabilities):
        return probabilities
    sure = start.confidence or 0
    scale = min(1.0, (1 - sure) / max(1e-9, 1 - probabilities[start.gesture]))
    return {name: sure if name == start.gesture else scale * share for name, share in probabilities.items()}
