"""Choosing how the model is trained, with what each way gives on the user's own calibration."""

from pyqtgraph.Qt import QtWidgets

from myolive.calibration.methods import Method
from myolive.calibration.retraining import compare
from myolive.calibration.snapshot import Result
from myolive.ui.dialogs.base import Dialog
from myolive.ui.parts.widgets import button, label
from myolive.ui.state.session import Session
from myolive.ui.state.worker import Worker
from myolive.ui.wizard.methods import MethodChoice

_PURPOSE = (
    "The classifier is the part that names your gestures. Each result is held-out: it was scored on repetitions "
    "from your calibration that were kept out of training. A clean repetition gave one event, the right one."
)


class MethodDialog(Dialog):
    def __init__(self, parent: QtWidgets.QWidget, session: Session) -> None:
        super().__init__(parent, session.titled("How the model is trained"), 620)
        self._session, self._method = session, Method.of(session.model)
        self._results: dict[Method, Result] = {}
        self._worker = Worker(self.while_open(self.complain))  # its own, as scoring takes seconds
        self.finished.connect(lambda _: self._worker.close())
        self.choice, self.now = MethodChoice(), label(role="key", wrap=True)
        self.choice.chosen.connect(self._choose)
        self.apply = button("Train it this way", self._apply, "primary")
        self.lay_out(label(_PURPOSE, "muted", wrap=True), self.choice, self.now, main=self.apply)
        self._choose(self._method)

    def _choose(self, method: Method) -> None:
        self._method = method
        self.apply.setEnabled(method != Method.of(self._session.model))
        self.choice.show_method(method)
        self._show_results({})

    def _show_results(self, results: dict[Method, Result]) -> None:
        self._results |= results
        method, profile = self._method, self._session.profile
        self.choice.show_results(self._results, "Scoring…" if profile else "")
        result = self._results.get(method)
        missing = "scoring…" if profile else "there are no results without a calibration."
        self.now.setText(f"{method.title}: {result.figures if result else missing}")
        if profile and not self._worker.pending and not {method, *method.alternatives().values()} <= set(self._results):
            self._worker.run(lambda: compare(profile, method), self.while_open(self._show_results))

    def _apply(self) -> None:
        self._session.use_method(self._method)
        self.accept()
