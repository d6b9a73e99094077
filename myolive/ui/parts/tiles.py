"""Gestures as a grid of pictured buttons."""

import math
from collections.abc import Collection, Sequence

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.plan import GESTURES
from myolive.ui.parts.pictures import gesture_icon
from myolive.ui.parts.widgets import Qt, button, literal, shortened, tooltip

_GAP, _TEXT_HEIGHT, _LARGEST = 8, 24, 280
# Where pictures would be smaller than this, the tiles become rows of at least this size, with the name beside them.
_SMALLEST_PICTURE, _ROW_WIDTH, _ROW_HEIGHT = 36, 180, 28
_MARK_WIDTH, _MARK_HEIGHT = 46, 20
_MARK_TIP = (
    "Click to change. A held gesture lasts until you let go, a brief one is a single quick movement of the hand, "
    "and a motion is known by how your arm moves."
)


class GestureTiles(QtWidgets.QWidget):
    """The tiles are as large as the room allows. `picked` gives the gesture that was clicked.

    If they are `checkable`, a ticked tile has a button in its corner that marks its kind, and emits `marked`.
    """

    picked = QtCore.Signal(str)
    marked = QtCore.Signal()

    def __init__(self, checkable: bool = False) -> None:
        super().__init__()
        self.buttons: dict[str, QtWidgets.QToolButton] = {}
        self.marks: dict[str, QtWidgets.QPushButton] = {}
        self.brief: set[str] = set()
        self.motions: set[str] = set()
        self._checkable = checkable

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(gesture for gesture, tile in self.buttons.items() if tile.isChecked())

    def show_gestures(self, gestures: Sequence[str], ticked: Collection[str] = (), locked: bool = False) -> None:
        for tile in self.buttons.values():
            tile.hide()
            tile.deleteLater()
        self.marks = {}
        self.buttons = {gesture: self._tile(gesture, gesture in ticked, locked) for gesture in gestures}
        self._arrange()

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self._arrange()

    def _tile(self, gesture: str, ticked: bool, locked: bool) -> QtWidgets.QToolButton:
        tile = QtWidgets.QToolButton(self)
        tile.setIcon(gesture_icon(gesture))
        tile.setToolTip(tooltip(GESTURES.get(gesture, gesture)))
        tile.setCursor(Qt.CursorShape.PointingHandCursor)
        tile.setCheckable(self._checkable)
        tile.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, locked)
        tile.setFocusPolicy(Qt.FocusPolicy.NoFocus if locked else Qt.FocusPolicy.TabFocus)
        tile.setText(literal(shortened(gesture)))
        tile.toggled.connect(lambda on: tile.setText("✓ " * on + literal(shortened(gesture))))
        if self._checkable and not locked:
            self.marks[gesture] = self._mark(gesture, tile)
        tile.setChecked(ticked)
        tile.clicked.connect(lambda: self.picked.emit(gesture))
        tile.show()
        return tile

    def _mark(self, gesture: str, tile: QtWidgets.QToolButton) -> QtWidgets.QPushButton:
        def show() -> None:
            mark.setText("Motion" if gesture in self.motions else "Brief" if gesture in self.brief else "Hold")

        def switch() -> None:
            if gesture in self.motions:
                self.motions.remove(gesture)
                self.brief.discard(gesture)
            else:
                (self.motions if gesture in self.brief else self.brief).add(gesture)
            show()
            self.marked.emit()

        mark = button("", switch, "small", _MARK_TIP)
        mark.setParent(tile)
        mark.setAccessibleName(f"Hold, brief or motion: {gesture}")
        mark.setStyleSheet("padding: 0; font-size: 11px")
        mark.resize(_MARK_WIDTH, _MARK_HEIGHT)
        mark.hide()
        tile.toggled.connect(mark.setVisible)
        show()
        return mark

    def _arrange(self) -> None:
        if not (count := len(self.buttons)):
            return

        def cell(columns: int, gap: int = _GAP) -> tuple[int, int]:
            return (self.width() + gap) // columns, (self.height() + gap) // math.ceil(count / columns)

        def merit(columns: int) -> float:
            """Large pictures, few empty places, and cells no taller than they need be."""
            width, height = cell(columns)
            filled = count / (columns * math.ceil(count / columns))
            return min(width, height - _TEXT_HEIGHT) * math.sqrt(filled) - 0.1 * max(0, height - _TEXT_HEIGHT - width)

        columns = max(range(1, count + 1), key=merit)
        width, height = cell(columns)
        width, height = min(width, 2 * _LARGEST), min(height, _LARGEST)
        icon, gap, corner = max(16, min(width, height - _TEXT_HEIGHT) - 28), _GAP, (4, 4)
        across = max(1, self.width() // _ROW_WIDTH)
        if in_rows := icon < _SMALLEST_PICTURE and cell(across, _GAP // 2)[1] >= _ROW_HEIGHT:
            columns, gap = across, _GAP // 2
            width, height = cell(columns, gap)
            icon = min(height - 2 * gap, _SMALLEST_PICTURE)
            corner = width - _MARK_WIDTH - 3 * gap, (height - gap - _MARK_HEIGHT) // 2
        styles = Qt.ToolButtonStyle
        for at, tile in enumerate(self.buttons.values()):
            tile.setToolButtonStyle(styles.ToolButtonTextBesideIcon if in_rows else styles.ToolButtonTextUnderIcon)
            tile.setIconSize(QtCore.QSize(icon, icon))
            tile.setGeometry(at % columns * width, at // columns * height, width - gap, height - gap)
        for mark in self.marks.values():
            mark.move(*corner)
