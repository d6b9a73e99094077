"""The screens of a running calibration. Each draws a Snapshot and decides nothing."""

import math

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.calibration.snapshot import ACTION_LABELS, EFFORT_ENOUGH, Action, Snapshot
from myolive.calibration.texts import describe_trial
from myolive.recording import REST
from myolive.ui.live.gesture import GesturePicture
from myolive.ui.parts import theme
from myolive.ui.parts.hands import MOVING
from myolive.ui.parts.pods import PodRing
from myolive.ui.parts.trail import TrailView
from myolive.ui.parts.widgets import STRETCH, Meter, Qt, button, card, clear, column, label, row, set_role
from myolive.ui.state.history import History
from myolive.ui.wizard.charts import Confusion, Marks, Wearing
from myolive.ui.wizard.methods import MethodChoice

_PHASES = {"countdown": ("Get ready", theme.WARNING), "hold": ("Hold", theme.GOOD), "relax": ("Relax", theme.ACCENT)}
_AT_THE_RESULT = {"redo": "Redo one…", "drop": "Leave one out…"}
_KEYS = {"pause": "Space", "resume": "Space", "redo": "R"}


class Actions(QtWidgets.QWidget):
    """A button for each thing that the user may do now."""

    asked = QtCore.Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[Action, QtWidgets.QPushButton] = {}
        self._titles: dict[Action, str] = {}
        self._row = row()
        self.setLayout(row(STRETCH, self._row, STRETCH))
        self.setFixedHeight(36)

    def show_actions(self, snapshot: Snapshot) -> None:
        titles = {action: ACTION_LABELS[action] for action in snapshot.actions}
        if snapshot.stage in ("result", "score"):
            titles = {action: _AT_THE_RESULT.get(action, title) for action, title in titles.items()}
        if list(titles.items()) == list(self._titles.items()):
            return
        clear(self._row)
        self._titles, self.buttons = titles, {}
        for action, title in titles.items():
            role = "" if self.buttons or action == "pause" else "primary"
            self.buttons[action] = widget = button(title, role=role, tip=_KEYS.get(action, ""))
            widget.clicked.connect(lambda _, action=action: self.asked.emit(action))
            widget.setMinimumWidth(max(110, widget.sizeHint().width()))
            self._row.addWidget(widget)


def _tries(snapshot: Snapshot) -> dict[str, list[str]]:
    marks: dict[str, list[str]] = {gesture: [] for gesture in snapshot.repetitions}
    for trial in snapshot.trials:
        marks.setdefault(trial.gesture, []).append("good" if trial.correct else "missed")
    return marks


class Prompt(QtWidgets.QWidget):
    """What to do now, with the time left and the effort; the band's pods take the picture's place in the fit check."""

    def __init__(self) -> None:
        super().__init__()
        self.title = label(role="title", centred=True, wrap=True)
        self.instruction = label(role="lead", centred=True, wrap=True)
        self.feedback = label(centred=True, wrap=True)
        self.picture, self.pods = GesturePicture(named=False), PodRing()
        self.phase = label(role="heading")
        self.time, self.effort = Meter("Time left", 14), Meter("Effort", 14)
        self.marks, self.progress, self.choices = Marks(), Meter("Progress"), Actions()
        self._marks_title = label(role="caption")
        self._shown = QtWidgets.QStackedWidget()
        self.posture, self.trail = GesturePicture(named=False), TrailView()
        self._hand, self._band = QtWidgets.QWidget(), QtWidgets.QWidget()
        self._hand.setLayout(row(self.picture, self.posture, self.trail))
        self._band.setLayout(row((Wearing(), 3), (self.pods, 2)))
        for page in (self._hand, self._band):
            self._shown.addWidget(page)
        for drawing in (self.picture, self.posture, self.pods):
            drawing.setMinimumSize(80, 80)
        # Fixed heights keep the picture still while the texts change.
        for text, height in ((self.title, 36), (self.instruction, 44), (self.feedback, 38)):
            text.setFixedHeight(height)

        effort_title = label("Effort", "lead")
        for title in (self.phase, effort_title):
            title.setFixedSize(130, 23)
        self._meters = QtWidgets.QWidget()
        self._meters.setLayout(column(row(self.phase, self.time), row(effort_title, self.effort), spacing=2))
        self._meters.setFixedWidth(520)
        policy = self._meters.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._meters.setSizePolicy(policy)
        stage = card(
            *(self.title, self.instruction, (self._shown, 1), row(STRETCH, self._meters, STRETCH)),
            *(self.feedback, self.choices),
            spacing=2,
            margin=12,
        )
        side = card(self._marks_title, (self.marks, 1), label("Progress", "caption"), self.progress, margin=16)
        side.setFixedWidth(300)
        self.setLayout(row((stage, 1), side))

    def show_snapshot(self, snapshot: Snapshot, history: History) -> None:
        room = self.title.width() - 8
        self.title.setText(self.title.fontMetrics().elidedText(snapshot.title, Qt.TextElideMode.ElideRight, room))
        self.instruction.setText(snapshot.instruction)
        text, well = _feedback(snapshot)
        self.feedback.setText(text)
        set_role(self.feedback, "good" if well else "warning")
        fitting = snapshot.stage in ("connecting", "fit")
        self._shown.setCurrentWidget(self._band if fitting else self._hand)
        self.posture.setVisible(bool(snapshot.posture))
        self.posture.show_gesture(f"arm {snapshot.posture}", theme.ACCENT)
        self.trail.setVisible(snapshot.trail is not None)
        self.trail.show_trail(snapshot.trail or ())
        if fitting:
            self.pods.show_activity(history.activity())
            self.pods.show_faults(snapshot.pods)
        self._show_phase(snapshot)
        trying = snapshot.stage == "tryout"
        self._marks_title.setText("Try-out" if trying else "Repetitions")
        self.marks.show_marks(_tries(snapshot) if trying else snapshot.repetitions)
        self.progress.show_share(round(snapshot.progress, 2))
        self.choices.show_actions(snapshot)

    def _show_phase(self, snapshot: Snapshot) -> None:
        name, colour = _PHASES.get(snapshot.phase, ("", theme.MUTED))
        if snapshot.phase == "hold" and snapshot.gesture in (None, REST):
            name = "Move" if snapshot.stage == "move" else "Keep still"
        elif snapshot.phase == "hold" and snapshot.brief:
            name = "Now"
        halted = snapshot.paused or bool(snapshot.waiting)
        counting = f"{name}  {math.ceil(snapshot.seconds_left)}" if name else ""
        self.phase.setText("Paused" if snapshot.paused else "" if halted else counting)
        self._meters.setVisible(bool(name) or snapshot.paused)
        self.time.show_share(0 if halted else snapshot.phase_progress, colour)
        goal = EFFORT_ENOUGH if snapshot.gesture and not snapshot.motion else None
        self.effort.show_share(snapshot.effort, theme.GOOD if goal and snapshot.effort >= goal else theme.MUTED, goal)
        if halted or not snapshot.phase:
            self.picture.show_gesture(snapshot.gesture, theme.ACCENT, faint=True)
        elif snapshot.phase == "relax":
            self.picture.show_gesture(REST, theme.ACCENT)
        else:
            still = MOVING if snapshot.stage == "move" else REST
            self.picture.show_gesture(snapshot.gesture or still, theme.ACCENT, faint=snapshot.phase == "countdown")


def _feedback(snapshot: Snapshot) -> tuple[str, bool]:
    if snapshot.waiting:
        return snapshot.waiting, False
    if snapshot.recognised:
        return f"Recognised {snapshot.recognised}", snapshot.recognised == snapshot.gesture
    return snapshot.feedback, snapshot.feedback_ok


class Verdict(QtWidgets.QWidget):
    """The held-out accuracy with its confusion matrix, or the try-out's score with its tries."""

    def __init__(self) -> None:
        super().__init__()
        self.figure, self.meaning = label(role="figure"), label(role="lead", wrap=True)
        self.headline, self.advice = label(role="heading", wrap=True), label(role="lead", wrap=True)
        self.notes, self.problem = label(role="muted", wrap=True), label(role="warning", centred=True, wrap=True)
        self.confusion, self.tries, self.choices = Confusion(), Marks(largest_row=96), Actions()
        self.methods = MethodChoice()
        self._chart_title = label(role="caption", wrap=True)
        self._chart = QtWidgets.QStackedWidget()
        self._chart.addWidget(self.confusion)
        self._chart.addWidget(self.tries)
        texts = QtWidgets.QScrollArea()
        texts.setWidget(card(self.headline, self.notes, self.advice, STRETCH, spacing=10, margin=0))
        texts.setWidgetResizable(True)
        texts.setFrameShape(texts.Shape.NoFrame)
        texts.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        texts.setStyleSheet(f"QScrollArea, QScrollArea > QWidget {{ background: {theme.CARD}; }}")
        words = card(row(self.figure, (self.meaning, 1), spacing=16), (texts, 1), self.problem, self.choices, margin=16)
        self.setLayout(row((words, 1), (card(self._chart_title, (self._chart, 1), self.methods, margin=16), 1)))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.choices.show_actions(snapshot)
        self.problem.setText("" if snapshot.feedback_ok else snapshot.feedback)
        self.problem.setVisible(not snapshot.feedback_ok)
        self.notes.setText("\n".join(snapshot.notes))
        self.notes.setVisible(bool(snapshot.notes))
        set_role(self.notes, "warning" if snapshot.notes_warn else "muted")
        self.methods.setVisible(snapshot.method is not None)
        if snapshot.method:
            self.methods.show_method(snapshot.method)
            self.methods.show_results(snapshot.results, "Testing…" if snapshot.comparing else "")
        if snapshot.stage == "score":
            self.figure.setText(f"{sum(trial.correct for trial in snapshot.trials)} of {len(snapshot.trials)}")
            misses = "\n".join(describe_trial(trial) for trial in snapshot.trials if not trial.correct)
            self._say("gestures in the try-out gave exactly the right event", snapshot.instruction, misses)
            self._chart_title.setText("Each try")
            self.tries.show_marks(_tries(snapshot))
            self._chart.setCurrentWidget(self.tries)
        elif result := snapshot.result:
            self.figure.setText(f"{result.accuracy:.0%}" if result.total else "")
            meaning = "accuracy on held-out repetitions: each was tested on a model that had not learned it"
            self._say(meaning if result.total else "", result.headline, "\n".join(result.advice))
            if result.total:
                self._chart_title.setText("What you were asked for (rows) and what was recognised (columns)")
                self.confusion.show_result(result)
            else:
                self._chart_title.setText("What was recorded")
                self.tries.show_marks(snapshot.repetitions)
            self._chart.setCurrentWidget(self.confusion if result.total else self.tries)

    def _say(self, meaning: str, headline: str, advice: str) -> None:
        self.meaning.setText(meaning)
        self.headline.setText(headline)
        self.advice.setText(advice)
