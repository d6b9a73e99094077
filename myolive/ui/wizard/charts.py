"""The drawings of a calibration: its steps, how to wear the band, the repetitions so far, and the confusion matrix."""

from collections.abc import Mapping, Sequence

from pyqtgraph.Qt import QtCore, QtGui

from myolive.calibration.snapshot import Result
from myolive.calibration.texts import HOW_TO_WEAR
from myolive.ui.parts import theme
from myolive.ui.parts.hands import WEARING_SIZE
from myolive.ui.parts.pictures import draw_picture, wearing_picture
from myolive.ui.parts.widgets import CENTRE, RIGHT, Canvas, Qt, draw_text, tooltip

# The fill, the ink and the sign of each mark.
_MARKS = {
    "todo": (theme.RAISED, theme.MUTED, ""),
    "current": (theme.ACCENT, theme.BACKGROUND, "•"),
    "good": (theme.GOOD, theme.BACKGROUND, "✓"),
    "weak": (theme.WARNING, theme.BACKGROUND, "!"),
    "skipped": (theme.BORDER, theme.TEXT, "–"),
    "missed": (theme.BAD, theme.BACKGROUND, "×"),
}


def _draw_disc(painter: QtGui.QPainter, box: QtCore.QRectF, mark: str, text: str = "") -> None:
    fill, ink, sign = _MARKS[mark]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QtGui.QColor(fill))
    painter.drawEllipse(box)
    painter.setPen(QtGui.QColor(ink))
    painter.setFont(theme.font(max(1, round(box.height() * 0.58)), bold=True))
    painter.drawText(box, CENTRE, text or sign)


class Steps(Canvas):
    ground = theme.BACKGROUND

    def __init__(self) -> None:
        super().__init__("Steps")
        self._names: Sequence[str] = ()
        self._at = 0
        self.setFixedHeight(34)

    def show_step(self, names: Sequence[str], at: int) -> None:
        if (names, at) != (self._names, self._at):
            self._names, self._at = names, at
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        left = 4.0
        for at, name in enumerate(self._names):
            mark = "good" if at < self._at else "current" if at == self._at else "todo"
            _draw_disc(painter, QtCore.QRectF(left, 6, 22, 22), mark, "" if mark == "good" else str(at + 1))
            painter.setFont(theme.font(14, bold=mark == "current"))
            width = painter.fontMetrics().horizontalAdvance(name) + 4
            draw_text(
                painter, QtCore.QRectF(left + 30, 0, width, 34), name, theme.TEXT if at == self._at else theme.MUTED
            )
            left += width + 56


class Wearing(Canvas):
    """How to wear the band, where there is room to read it."""

    def __init__(self) -> None:
        super().__init__("How to wear the band")
        self.setAccessibleDescription(HOW_TO_WEAR)
        self.setToolTip(tooltip(HOW_TO_WEAR))

    def draw(self, painter: QtGui.QPainter) -> None:
        size = QtCore.QSizeF(*WEARING_SIZE).scaled(self.width(), self.height(), Qt.AspectRatioMode.KeepAspectRatio)
        if size.width() >= WEARING_SIZE[0]:
            pixmap, box = wearing_picture(round(size.width() * self.devicePixelRatioF())), QtCore.QRectF()
            box.setSize(size)
            box.moveCenter(QtCore.QRectF(self.rect()).center())
            painter.drawPixmap(box.toRect(), pixmap)


class Marks(Canvas):
    """A row for each gesture, with a disc for each repetition or try."""

    def __init__(self, largest_row: int = 56) -> None:
        super().__init__("Repetitions")
        self._largest_row = largest_row
        self.marks: Mapping[str, Sequence[str]] = {}

    def show_marks(self, marks: Mapping[str, Sequence[str]]) -> None:
        if marks != self.marks:
            self.marks = marks
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        if not self.marks:
            return
        height = min(self._largest_row, self.height() / len(self.marks))
        most = max(1, *map(len, self.marks.values()))
        pitch = min(self._largest_row / 2, height, (self.width() - height - 80) / most)
        first = self.width() - most * pitch
        for at, (gesture, marks) in enumerate(self.marks.items()):
            top = at * height
            draw_picture(painter, QtCore.QRectF(0, top + 2, height - 4, height - 4), gesture)
            painter.setFont(theme.font(max(8, min(int(height) - 3, 10 + self._largest_row // 12))))
            draw_text(painter, QtCore.QRectF(height + 4, top, first - height - 6, height), gesture)
            for number, mark in enumerate(marks):
                side = pitch * 0.8
                _draw_disc(painter, QtCore.QRectF(first + number * pitch, top + (height - side) / 2, side, side), mark)


class Confusion(Canvas):
    def __init__(self) -> None:
        super().__init__("Confusion matrix")
        self.result: Result | None = None

    def show_result(self, result: Result) -> None:
        if result is not self.result:
            self.result = result
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        if not (result := self.result):
            return
        count, left, top = len(result.labels), 104, 68
        width, height = (self.width() - left) // count, min(84, (self.height() - top) // count)
        small, roomy = min(40, width - 2, height - 2), width >= 56
        painter.setFont(theme.font(12 if height >= 16 else 9))
        for at, name in enumerate(result.labels):
            x = left + at * width
            draw_picture(
                painter, QtCore.QRectF(x + (width - small) // 2, top - small - 4 - 20 * roomy, small, small), name
            )
            if roomy:
                draw_text(painter, QtCore.QRectF(x, top - 24, width - 2, 20), name, theme.MUTED, CENTRE)
            draw_text(painter, QtCore.QRectF(0, top + at * height, left - 10, height), name, theme.TEXT, RIGHT)
        painter.setFont(theme.font(15 if roomy else 10, bold=True))
        for asked, shares in enumerate(result.confusion):
            for heard, share in enumerate(shares):
                box = QtCore.QRectF(left + heard * width, top + asked * height, width - 3, height - 3)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(
                    theme.blend(theme.RAISED, theme.ACCENT if asked == heard else theme.WARNING, share**0.6)
                )
                painter.drawRoundedRect(box, 4, 4)
                if (percent := round(100 * share)) and (width >= 26 or asked != heard):
                    ink = theme.BACKGROUND if share > 0.45 else theme.TEXT
                    draw_text(painter, box, f"{percent}{'%' * roomy}", ink, CENTRE)
