"""Small building blocks. Every text passes through them as plain text, because names come from users and files."""

import html
from bisect import bisect_left
from collections.abc import Callable
from typing import TypeAlias

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui.parts import theme

Qt = QtCore.Qt
CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MARK_OVERHANG = 3

STRETCH = None
# In a row or a column: a widget or layout, one with its stretch factor, a gap in pixels, or STRETCH.
Item: TypeAlias = QtCore.QObject | tuple[QtCore.QObject, int] | int | None


def literal(text: str) -> str:
    """For a button or a menu, where Qt would take & for a mnemonic."""
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so always give it escaped markup."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def shortened(text: str, most: int = 24) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def clock_time(seconds: float, tenths: bool = False) -> str:
    minutes, rest = divmod(round(seconds, 1) if tenths else int(seconds), 60)
    return f"{minutes:.0f}:{rest:04.1f}" if tenths else f"{minutes:.0f}:{rest:02.0f}"


def label(text: str = "", role: str = "", *, wrap: bool = False, centred: bool = False) -> QtWidgets.QLabel:
    widget = QtWidgets.QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    widget.setAlignment(CENTRE if centred else LEFT)
    if wrap:
        widget.setMinimumWidth(1)  # or one long word would widen the window
    return widget


class FittedLabel(QtWidgets.QLabel):
    """Wrapped text that takes only the room it is given. What does not fit is `cut`, and `whole` is then its tip."""

    cut = QtCore.Signal(bool)

    def __init__(self, text: str = "") -> None:
        super().__init__()
        self.whole = text
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Ignored)

    def show_text(self, text: str) -> None:
        if text != self.whole:
            self.whole = text
            self._fit()

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        def overflows(letters: int) -> bool:
            box = self.fontMetrics().boundingRect(self.rect(), Qt.TextFlag.TextWordWrap, shortened(self.whole, letters))
            return box.height() > self.height() or box.width() > self.width()

        is_cut = overflows(len(self.whole))
        letters = bisect_left(range(1, len(self.whole)), True, key=overflows) if is_cut else len(self.whole)
        self.setText(shortened(self.whole, max(1, letters)))
        self.setToolTip(tooltip(self.whole * is_cut))
        self.cut.emit(is_cut)


def button(
    text: str, clicked: Callable[[], object] | None = None, role: str = "", tip: str = ""
) -> QtWidgets.QPushButton:
    widget = QtWidgets.QPushButton(literal(text))
    widget.setProperty("role", role)
    widget.setToolTip(tooltip(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setCursor(Qt.CursorShape.PointingHandCursor)
    widget.setAutoDefault(False)
    if clicked:
        widget.clicked.connect(lambda: clicked())
    return widget


def menu_button(fill: Callable[[QtWidgets.QMenu], None], text: str = "", role: str = "") -> QtWidgets.QPushButton:
    """Its menu is filled afresh each time that it opens."""
    widget = button(text, role=role)
    widget.setMenu(menu := QtWidgets.QMenu(widget))
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(lambda: fill(menu))
    return widget


def add_entry(menu: QtWidgets.QMenu, title: str, act: Callable[[], object], ticked: bool | None = None) -> None:
    action = menu.addAction(literal(title))
    action.setCheckable(ticked is not None)
    action.setChecked(bool(ticked))
    action.triggered.connect(lambda: act())


class _CheckBox(QtWidgets.QCheckBox):
    """It draws its own tick, for which a style sheet would need an image file."""

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isChecked():
            self.initStyleOption(option := QtWidgets.QStyleOptionButton())
            box = self.style().subElementRect(QtWidgets.QStyle.SubElement.SE_CheckBoxIndicator, option, self)
            painter = QtGui.QPainter(self)
            painter.setFont(theme.font(13, bold=True))
            draw_text(painter, QtCore.QRectF(box), "✓", theme.BACKGROUND, CENTRE)
            painter.end()


def checkbox(text: str, clicked: Callable[[bool], object] | None = None, tip: str = "") -> QtWidgets.QCheckBox:
    widget = _CheckBox(literal(text))
    widget.setToolTip(tooltip(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if clicked:
        widget.clicked.connect(clicked)
    return widget


def set_role(widget: QtWidgets.QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def _fill(box: QtWidgets.QBoxLayout, items: tuple[Item, ...], spacing: int, margin: int) -> QtWidgets.QBoxLayout:
    box.setSpacing(spacing)
    box.setContentsMargins(margin, margin, margin, margin)
    for entry in items:
        item, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, int):
            box.addSpacing(item)
        elif isinstance(item, QtWidgets.QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


def row(*items: Item, spacing: int = 8, margin: int = 0) -> QtWidgets.QBoxLayout:
    return _fill(QtWidgets.QHBoxLayout(), items, spacing, margin)


def column(*items: Item, spacing: int = 8, margin: int = 0) -> QtWidgets.QBoxLayout:
    return _fill(QtWidgets.QVBoxLayout(), items, spacing, margin)


def card(*items: Item, spacing: int = 6, margin: int = 12) -> QtWidgets.QFrame:
    frame = QtWidgets.QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(column(*items, spacing=spacing, margin=margin))
    return frame


def clear(layout: QtWidgets.QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Select(QtWidgets.QComboBox):
    """A drop-down list. It draws its own arrow, for which a style sheet would need an image file."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        super().paintEvent(event)
        painter = QtGui.QPainter(self)
        arrow = QtCore.QRectF(0, 0, self.width() - 10, self.height())
        draw_text(painter, arrow, "▾", theme.TEXT if self.isEnabled() else theme.BORDER, RIGHT)
        painter.end()


class Choice(QtWidgets.QWidget):
    """Buttons side by side, of which one is down. `chosen` gives the key of the one the user pressed."""

    chosen = QtCore.Signal(str)

    def __init__(self, options: dict[str, str]) -> None:
        super().__init__()
        self.buttons = {key: button(text, role="small") for key, text in options.items()}
        for key, widget in self.buttons.items():
            widget.setCheckable(True)
            widget.clicked.connect(lambda _, key=key: self._press(key))
        self.setLayout(row(*self.buttons.values(), spacing=3))
        self.show_choice(next(iter(options)))

    def show_choice(self, chosen: str) -> None:
        self.current = chosen
        for key, widget in self.buttons.items():
            widget.setChecked(key == chosen)

    def _press(self, key: str) -> None:
        self.show_choice(key)
        self.chosen.emit(key)


class Canvas(QtWidgets.QWidget):
    """A drawing on a card. It is opaque, so that repainting it repaints nothing behind it."""

    ground = theme.CARD

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        painter = QtGui.QPainter(self)
        painter.fillRect(event.rect(), QtGui.QColor(self.ground))
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        try:
            self.draw(painter)
        finally:
            painter.end()

    def draw(self, painter: QtGui.QPainter) -> None:
        raise NotImplementedError


def draw_text(
    painter: QtGui.QPainter,
    box: QtCore.QRectF,
    text: str,
    colour: str = theme.TEXT,
    align: QtCore.Qt.AlignmentFlag = LEFT,
) -> None:
    painter.setPen(QtGui.QColor(colour))
    painter.drawText(box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width())))


def draw_bar(painter: QtGui.QPainter, box: QtCore.QRectF, share: float, colour: str, track: str = theme.RAISED) -> None:
    radius = min(box.height() / 2, 5)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QtGui.QColor(track))
    painter.drawRoundedRect(box, radius, radius)
    if (width := box.width() * min(share, 1)) >= 1:
        painter.setBrush(QtGui.QColor(colour))
        painter.drawRoundedRect(QtCore.QRectF(box.x(), box.y(), width, box.height()), radius, radius)


class Meter(Canvas):
    """A bar from 0 to 1, with a mark at the level to reach if there is one."""

    track = theme.RAISED

    def __init__(self, name: str, height: int = 10) -> None:
        super().__init__(name)
        self.share, self._colour = 0.0, theme.ACCENT
        self._mark: float | None = None
        self.setFixedHeight(height + 2 * _MARK_OVERHANG)

    def show_share(self, share: float, colour: str = theme.ACCENT, mark: float | None = None) -> None:
        if (share, colour, mark) != (self.share, self._colour, self._mark):
            self.share, self._colour, self._mark = share, colour, mark
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        bar = QtCore.QRectF(self.rect()).adjusted(0, _MARK_OVERHANG, 0, -_MARK_OVERHANG)
        draw_bar(painter, bar, self.share, self._colour, self.track)
        if self._mark is not None:
            painter.fillRect(round(self.width() * self._mark), 0, 2, self.height(), QtGui.QColor(theme.TEXT))
