"""The card with the responsiveness dial and the gate, and the ways to the classifier and the lock."""

from pyqtgraph.Qt import QtWidgets

from myolive.ui.dialogs.lock import LockDialog
from myolive.ui.dialogs.method import MethodDialog
from myolive.ui.parts.widgets import STRETCH, Qt, button, checkbox, column, label, row, tooltip
from myolive.ui.state.session import Session

_DIAL_STEPS = 20
_GATE_TIPS = {
    True: "Hold back what looks like everyday movement, such as typing. Untick it if your gestures are missed.",
    False: "This works only with a model of a Myo's raw signal",
}
_CLASSIFIER_TIPS = {
    True: "Choose how the model is trained, and see what each way gives on your calibration",
    False: "Calibrate first: training needs your own recordings",
}


class Tuning(QtWidgets.QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setProperty("role", "card")
        self.setFixedWidth(204)
        self.dial = QtWidgets.QSlider(Qt.Orientation.Horizontal)
        self.dial.setAccessibleName("Responsiveness")
        self.dial.setToolTip(tooltip("Responsive starts a gesture sooner; cautious makes fewer false starts."))
        self.dial.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.dial.setRange(0, _DIAL_STEPS)
        self.dial.setPageStep(2)
        self.dial.setValue(round(session.caution * _DIAL_STEPS))
        self.dial.valueChanged.connect(lambda step: session.set_caution(step / _DIAL_STEPS))
        self.gate = checkbox("Deliberate only", session.set_gate)
        self.classifier = button("Classifier…", lambda: MethodDialog(self, session).open(), "small")
        tip = "Keep gestures from other programs until one gesture unlocks them"
        self.lock = button("Lock…", lambda: LockDialog(self, session).open(), "small", tip)
        ends = row(label("Responsive", "muted"), STRETCH, label("Cautious", "muted"))
        buttons = row(self.classifier, self.lock, spacing=3)
        parts = label("Recognition", "caption"), STRETCH, self.dial, ends, STRETCH, self.gate, STRETCH, buttons
        self.setLayout(column(*parts, spacing=2, margin=10))

    def turn(self, direction: int) -> None:
        self.dial.setValue(self.dial.value() + direction * self.dial.pageStep())

    def refresh(self) -> None:
        session = self._session
        self.classifier.setEnabled(session.can_retrain and not session.busy)
        self.classifier.setToolTip(tooltip(_CLASSIFIER_TIPS[session.can_retrain]))
        applies = bool(session.model and session.model.ease is not None)
        self.gate.setEnabled(applies)
        self.gate.setChecked(applies and session.gate)
        self.gate.setToolTip(tooltip(_GATE_TIPS[applies]))
        self.lock.setEnabled(bool(session.engine.status.gestures))
