"""The card around the traces: their scales, and the buttons that freeze and zoom them."""

import math
from collections.abc import Callable

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.ui.live.traces import NAMES_HEIGHT, Plot
from myolive.ui.parts import theme
from myolive.ui.parts.widgets import CENTRE, Canvas, Choice, button, column, draw_text, label, row
from myolive.ui.state.preferences import Preferences

_LOWEST_NUMBER = 12


class Signals(QtWidgets.QFrame):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._preferences = preferences
        self.plot = plot = Plot()
        self.caption = label("Muscle signals", "caption")
        self.caption.setMinimumWidth(1)
        self.lanes, self.scale = _LaneNames(plot), _ScaleBar(plot)
        self.display = Choice({"raw": "Raw", "smoothed": "Smoothed"})
        self.display.chosen.connect(lambda key: self.show_smoothed(key == "smoothed"))
        tip = "Hold the picture still, and drag it to look back. Recognition goes on."
        self.freeze = button("Freeze", lambda: plot.set_frozen(not plot.frozen), "small", tip)
        self.freeze.setCheckable(True)
        time = _zoom_buttons("Time", plot.zoom_time, "or turn the wheel")
        height = _zoom_buttons("Height", plot.zoom_height, "or turn the wheel with Shift held")
        plot.setMinimumHeight(110)
        plot.changed.connect(self._follow_plot)
        top = row((self.caption, 1), time, height, self.freeze, self.display, spacing=12)
        self.setLayout(column(top, (row(self.lanes, (plot, 1), self.scale, spacing=0), 1), spacing=5, margin=10))
        self.show_smoothed(preferences.smoothed)

    def show_smoothed(self, smoothed: bool) -> None:
        self._preferences.smoothed = smoothed
        self.display.show_choice("smoothed" if smoothed else "raw")
        self.plot.set_smoothed(smoothed)

    def toggle_smoothed(self) -> None:
        self.show_smoothed(not self.plot.smoothed)

    def _follow_plot(self) -> None:
        self.freeze.setChecked(self.plot.frozen)
        self.lanes.setFixedWidth(76 if self.plot.tape.truth else 22)
        self.lanes.update()
        self.scale.update()


def _zoom_buttons(what: str, zoom: Callable[[int], None], hint: str) -> QtWidgets.QBoxLayout:
    out = button("−", lambda: zoom(-1), "small", f"Zoom out, {hint}")
    closer = button("+", lambda: zoom(1), "small", f"Zoom in, {hint}")
    out.setAccessibleName(f"{what}: zoom out")
    closer.setAccessibleName(f"{what}: zoom in")
    return row(label(what, "muted"), 2, out, closer, spacing=3)


class _LaneNames(Canvas):
    def __init__(self, plot: Plot) -> None:
        super().__init__("Channel numbers")
        self._plot = plot

    def draw(self, painter: QtGui.QPainter) -> None:
        plot = self._plot
        lane = plot.lane_height
        painter.setFont(theme.font(12))
        for at, name in enumerate(("Recognised", "True label") if plot.tape.truth else ()):
            draw_text(painter, QtCore.QRectF(0, at * NAMES_HEIGHT, self.width(), NAMES_HEIGHT - 2), name, theme.MUTED)
        for channel in range(0, plot.tape.history.stream.channels, math.ceil(_LOWEST_NUMBER / lane)):
            box = QtCore.QRectF(self.width() - 22, plot.lanes_top + (channel + 0.5) * lane - 8, 18, 16)
            draw_text(painter, box, str(channel + 1), theme.MUTED, CENTRE)


class _ScaleBar(Canvas):
    """A bar as tall as a round number of the source's units."""

    def __init__(self, plot: Plot) -> None:
        super().__init__("Scale")
        self._plot = plot
        self.setFixedWidth(44)
        self.setToolTip("The bar is this many of the source's units tall. A Myo's signal runs from −128 to 127.")

    @property
    def units(self) -> float:
        most = 1.2 * self._plot.lane_units
        power = 10.0 ** math.floor(math.log10(most))
        return max(digit * power for digit in (1, 2, 5) if digit * power <= most or digit == 1)

    def draw(self, painter: QtGui.QPainter) -> None:
        plot = self._plot
        height = round(plot.lane_height * self.units / plot.lane_units)
        top, middle, ink = plot.lanes_top + 2, self.width() // 2, QtGui.QColor(theme.MUTED)
        painter.fillRect(middle, top, 1, height, ink)
        for y in (top, top + height):
            painter.fillRect(middle - 3, y, 7, 1, ink)
        painter.setFont(theme.font(11))
        for line, text in enumerate((f"{self.units:g}", "units")):
            box = QtCore.QRectF(0, top + height + 3 + 13 * line, self.width(), 14)
            draw_text(painter, box, text, theme.MUTED, CENTRE)
