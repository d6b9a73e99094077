"""The responsiveness dial and the choice of classifier."""

from pyqtgraph.Qt import QtWidgets

from myolive.ui.dialogs.lock import LockDialog
from myolive.ui.session import Session
from myolive.ui.widgets import STRETCH, Qt, Select, button, column, label, row, tooltip

CLASSIFIERS = {"lda": "LDA", "knn": "kNN", "svm": "SVM", "nb": "Naive Bayes", "lm": "Neural network"}
_DIAL_STEPS = 20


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

        self.classifier = Select("Classifier")
        for name, title in CLASSIFIERS.items():
            self.classifier.addItem(title, name)
        self.classifier.activated.connect(self._retrain)
        self.lock = button("Lock…", lambda: LockDialog(self, session).open(), "small")

        ends = row(label("Responsive", "muted"), STRETCH, label("Cautious", "muted"))
        choice = self.classifier, self.lock
        self.setLayout(
            column(label("Recognition", "caption"), STRETCH, self.dial, ends, STRETCH, *choice, spacing=4, margin=10)
        )

    def turn(self, direction: int) -> None:
        self.dial.setValue(self.dial.value() + direction * self.dial.pageStep())

    def _retrain(self) -> None:
        model, chosen = self._session.model, self.classifier.currentData()
        if model and chosen != model.settings.classifier:
            self._session.use_classifier(chosen)

    def refresh(self) -> None:
        if self._session.worker.pending:
            return
        model, possible = self._session.model, self._session.can_retrain
        if model and self.classifier.findData(name := model.settings.classifier) < 0:
            self.classifier.addItem(name, name)
        self.classifier.setCurrentIndex(self.classifier.findData(model.settings.classifier) if model else -1)
        self.classifier.setEnabled(possible)
        self.classifier.setToolTip(tooltip("" if possible else "Calibrate first: a classifier needs your recordings."))
