"""Check my gestures: the prompts, then a verdict for each gesture and a button that learns from them."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.snapshot import Snapshot
from myolive.engine.checks.checking import Checking
from myolive.engine.checks.gestures import CheckSnapshot, GestureVerdict
from myolive.errors import InputError
from myolive.storage.profiles.index import check_profile_name
from myolive.ui.parts import theme
from myolive.ui.parts.pictures import gesture_icon
from myolive.ui.parts.widgets import STRETCH, Qt, button, card, checkbox, clear, column, label, row, set_role, shortened
from myolive.ui.state.history import History
from myolive.ui.state.session import Session
from myolive.ui.wizard.pages import Prompt

_PICTURE = 40


class CheckPage(QtWidgets.QWidget):
    """`ended` gives the Checking, which is closed by then."""

    ended = QtCore.Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.run: Checking | None = None
        self._shown: Snapshot | None = None
        self.prompt, self.result = Prompt(), _Result()
        self._pages = QtWidgets.QStackedWidget()
        self._pages.addWidget(self.prompt)
        self._pages.addWidget(self.result)
        self.prompt.choices.asked.connect(lambda action: self.run and self.run.pause(action == "pause"))
        self.result.again.clicked.connect(lambda: self.run and self.run.again())
        self.result.learn.clicked.connect(self._learn)
        self.result.name.returnPressed.connect(self.result.learn.click)
        top = row(label("Check my gestures", "heading"), STRETCH, button("Close", self.leave, tip="Esc"))
        self.setLayout(column(top, (self._pages, 1), spacing=6))

    def begin(self) -> None:
        session = self._session
        self.run, self._shown = Checking(session.engine, session.profile), None
        self.result.offer_profile(None if session.profile else session.new_profile_name())
        self._pages.setCurrentWidget(self.prompt)

    def leave(self) -> None:
        run, self.run = self.run, None
        if run:
            run.close()
            self.ended.emit(run)

    def tick(self, history: History) -> None:
        if not self.run or (snapshot := self.run.snapshot) is self._shown:
            return
        self._shown = snapshot
        if snapshot.stage in ("done", "failed"):
            self.leave()
        elif isinstance(snapshot, CheckSnapshot) and snapshot.stage in ("score", "saving"):
            self.result.show_snapshot(snapshot)
            self._pages.setCurrentWidget(self.result)
        else:
            self.prompt.show_snapshot(snapshot, history)
            self._pages.setCurrentWidget(self.prompt)

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.leave()
        elif event.key() == Qt.Key.Key_Space and self.run and self.run.snapshot.actions:
            self.run.pause(not self.run.snapshot.paused)

    def _learn(self) -> None:
        result = self.result
        try:
            name = check_profile_name(result.name.text()) if result.keep.isVisible() and result.keep.isChecked() else ""
        except InputError as error:
            return result.problem.setText(str(error))
        if self.run:
            self.run.learn(name)


class _Result(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: CheckSnapshot | None = None
        self.title, self.advice = label(role="title"), label(role="lead", wrap=True)
        self.problem = label(role="warning", wrap=True)
        self.learn, self.again = button("Learn from these"), button("Check again")
        self.name = QtWidgets.QLineEdit()
        self.name.setAccessibleName("Profile name")
        self.keep = checkbox("Keep the result as the profile", self.name.setEnabled)
        self._rows = column(spacing=2)
        verdicts = QtWidgets.QScrollArea()
        verdicts.setWidget(card(self._rows, STRETCH, margin=16))
        verdicts.setWidgetResizable(True)
        verdicts.setFrameShape(verdicts.Shape.NoFrame)
        verdicts.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        choices = row(self.keep, (self.name, 1)), row((self.learn, 1), (self.again, 1))
        words = card(self.title, self.advice, *choices, self.problem, STRETCH, spacing=14, margin=16)
        self.setLayout(row((verdicts, 3), (words, 2)))

    def offer_profile(self, name: str | None) -> None:
        self.name.setText(name or "")
        self.name.setEnabled(True)
        self.keep.setChecked(True)
        for widget in (self.keep, self.name):
            widget.setVisible(name is not None)

    def show_snapshot(self, snapshot: CheckSnapshot) -> None:
        before, self._shown = self._shown, snapshot
        if before == snapshot:
            return
        self.title.setText(snapshot.title)
        self.advice.setText("Learning…" if snapshot.stage == "saving" else snapshot.instruction)
        self.problem.setText(snapshot.feedback)
        self.learn.setEnabled(snapshot.can_learn)
        self.again.setEnabled(snapshot.stage == "score")
        set_role(self.learn, "" if all(verdict.good for verdict in snapshot.verdicts) else "primary")
        clear(self._rows)
        for verdict in snapshot.verdicts:
            self._rows.addWidget(_row_for(verdict))


def _row_for(verdict: GestureVerdict) -> QtWidgets.QWidget:
    picture, name = label(), label(shortened(verdict.gesture, 16), "heading")
    picture.setPixmap(gesture_icon(verdict.gesture, theme.gesture_colour(verdict.gesture)).pixmap(_PICTURE, _PICTURE))
    name.setMinimumWidth(110)
    sign, role = ("✓", "good") if verdict.good else ("×", "warning")
    words = label(f"{sign}  {verdict.words[0].upper()}{verdict.words[1:]}", role, wrap=True)
    widget = QtWidgets.QWidget()
    widget.setLayout(row(picture, name, (words, 1), spacing=12, margin=4))
    return widget
