"""A model's continuous outputs, such as an angle or an effort."""

from collections import deque
from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt import QtWidgets

from myolive.ui.parts import theme
from myolive.ui.parts.widgets import Select, column, label, row

_SECONDS = 8
_MOST_STEPS = 1000


class Outputs(QtWidgets.QFrame):
    """The value and recent course of the output chosen from a list. Hidden if the model has none."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.names, self.value = Select("Continuous output"), label(role="heading")
        self._steps: deque[tuple[float, Mapping[str, float]]] = deque(maxlen=_MOST_STEPS)
        plot = pg.PlotWidget(background=theme.CARD, enableMenu=False)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.hideAxis("bottom")
        plot.setXRange(-_SECONDS, 0, padding=0)
        plot.getAxis("left").setTextPen(theme.MUTED)
        plot.setMinimumSize(90, 40)
        plot.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Ignored)
        self._plot, self._curve = plot, plot.plot(pen=pg.mkPen(theme.ACCENT, width=2))
        self._range: tuple[float, float] | None = None
        self.setLayout(column(row((self.names, 1), self.value), (plot, 1), spacing=4, margin=10))
        self.hide()

    def add(self, seconds: float, outputs: Mapping[str, float]) -> None:
        if self._steps and (seconds < self._steps[-1][0] or outputs.keys() != self._steps[-1][1].keys()):
            self._steps.clear()
        if not self._steps:
            self.names.clear()
            self.names.addItems(list(outputs))
            self.setVisible(bool(outputs))
        self._steps.append((seconds, outputs))
        while self._steps[0][0] < seconds - _SECONDS:
            self._steps.popleft()

    def refresh(self, ranges: Mapping[str, tuple[float, float]]) -> None:
        if not (name := self.names.currentText()):
            return
        seconds, values = np.array([(at, outputs[name]) for at, outputs in self._steps]).T
        self.value.setText(f"{values[-1]:.{2 if np.abs(values).max() < 10 else 0}f}")
        self._curve.setData(seconds - seconds[-1], values)
        if (span := ranges.get(name)) and span != self._range:
            self._range = span
            self._plot.setYRange(*span, padding=0.15)
