"""The choice of how a model is trained, with what each way gave on the user's own held-out repetitions."""

from collections.abc import Mapping
from dataclasses import replace

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.calibration.methods import CLASSIFIERS, EXPLANATIONS, SWITCHES, Method
from myolive.calibration.snapshot import Result
from myolive.ui.parts.widgets import Select, checkbox, label, row, tooltip


class MethodChoice(QtWidgets.QWidget):
    """Beside each control stands the result of changing it. `chosen` gives the Method that the user asks for."""

    chosen = QtCore.Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._method = Method()
        self._results: Mapping[Method, Result] = {}
        self._missing = ""
        self.classifier = Select("Classifier")
        self.classifier.setToolTip(tooltip(EXPLANATIONS["classifier"]))
        for name, title in CLASSIFIERS.items():
            self.classifier.addItem(title, name)
        self.classifier.activated.connect(self._choose)
        self.switches = {name: checkbox(title, self._choose, EXPLANATIONS[name]) for name, title in SWITCHES.items()}
        self.figures = {name: label(role="muted") for name in EXPLANATIONS}

        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        grid.addLayout(row(label("Classifier"), (self.classifier, 1)), 0, 0)
        for at, switch in enumerate(self.switches.values(), 1):
            grid.addWidget(switch, at, 0)
        for at, figures in enumerate(self.figures.values()):
            grid.addWidget(figures, at, 1)
        grid.setColumnMinimumWidth(0, 190)

    def show_method(self, method: Method) -> None:
        self._method = method
        if self.classifier.findData(method.classifier) < 0:
            self.classifier.addItem(method.classifier, method.classifier)
        self.classifier.setCurrentIndex(self.classifier.findData(method.classifier))
        for name, switch in self.switches.items():
            switch.setChecked(getattr(method, name))
        self.show_results(self._results, self._missing)

    def show_results(self, results: Mapping[Method, Result], missing: str = "") -> None:
        """`missing` stands where there is no result yet."""
        self._results, self._missing = results, missing
        for name, other in self._method.alternatives().items():
            if name in SWITCHES:
                change = "If on" if getattr(other, name) else "If off"
            else:
                change = f"With {CLASSIFIERS[other.classifier]}"
            self.figures[name].setText(f"{change}: {results[other].figures}" if other in results else missing)

    def _choose(self, *_: object) -> None:
        switches = {name: switch.isChecked() for name, switch in self.switches.items()}
        if (method := replace(self._method, classifier=self.classifier.currentData(), **switches)) != self._method:
            self.chosen.emit(method)
