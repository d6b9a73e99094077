"""The guided calibration: joins its screens to the state machine."""

from contextlib import suppress

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.methods import Method
from myolive.calibration.plan import Kind, Plan, unfinished_plan
from myolive.calibration.saving import Keeper
from myolive.calibration.snapshot import Action, Snapshot
from myolive.engine.calibrating import Calibrating
from myolive.engine.choosing.sources import is_live
from myolive.errors import MyoliveError
from myolive.recognition.model.model import Model
from myolive.storage.profiles.profile import Profile, create_profile, find_profile
from myolive.ui.arm_question import ArmQuestion
from myolive.ui.dialogs.gestures import GestureDialog
from myolive.ui.parts.widgets import Qt, button, column, row
from myolive.ui.state.history import History
from myolive.ui.state.session import Session
from myolive.ui.wizard.charts import Steps
from myolive.ui.wizard.pages import Prompt, Verdict
from myolive.ui.wizard.setup import Offer, Setup

_STEPS: dict[Kind, tuple[str, ...]] = {
    "full": ("Choose", "Fit", "Rest", "Movement", "Gestures", "Result", "Try-out"),
    "touchup": ("Choose", "Rest", "Gestures", "Result", "Try-out"),
    "resync": ("Rest", "Gestures"),
}
_STEP_OF_STAGE = {
    "fit": "Fit",
    "rest": "Rest",
    "move": "Movement",
    "gestures": "Gestures",
    "training": "Result",
    "result": "Result",
    "tryout": "Try-out",
    "score": "Try-out",
}
_WHICH = {"redo": "Record which gesture again?", "drop": "Leave which gesture out?"}


class Wizard(QtWidgets.QWidget):
    """`ended` gives the profile, if one was chosen, and the last Snapshot."""

    ended = QtCore.Signal(object, object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.run: Calibrating | None = None
        self._profile: Profile | None = None
        self._kind: Kind = "full"
        self._shown: Snapshot | None = None
        self._arm = ArmQuestion(session)
        self.steps, self.setup, self.prompt, self.verdict = Steps(), Setup(self._arm), Prompt(), Verdict()
        self.close_button = button("Close", self.leave, tip="What you have recorded is kept, to resume later (Esc)")
        self.pages = QtWidgets.QStackedWidget()
        for page in (self.setup, self.prompt, self.verdict):
            self.pages.addWidget(page)
        self.setup.chosen.connect(self._take_choice)
        self.prompt.choices.asked.connect(self._act)
        self.verdict.choices.asked.connect(self._act)
        self.verdict.methods.chosen.connect(lambda method: self.run and self.run.choose(method))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setLayout(column(row((self.steps, 1), self.close_button), (self.pages, 1), spacing=6))

    def present(self, offer: Offer) -> None:
        self._kind, self._profile = offer.kind, None
        self.steps.show_step(_STEPS[self._kind], 0 if "Choose" in _STEPS[self._kind] else -1)
        self.pages.setCurrentWidget(self.setup)
        self._arm.refresh()
        self._arm.setVisible(is_live(self._session.spec))
        self.setup.present(offer, self._session.simulated)

    def begin(
        self, profile: Profile, plan: Plan | None, method: Method | None = None, base: Model | None = None
    ) -> None:
        """With no plan, resume the profile's unfinished one."""
        self._kind = (plan or unfinished_plan(profile) or Plan()).kind
        self._profile, self._shown = profile, None
        self.steps.show_step(_STEPS[self._kind], int("Choose" in _STEPS[self._kind]))
        self.run = Calibrating(
            self._session.engine,
            lambda: Keeper(profile, plan, base),
            method or Method.of(profile),
        )
        self.pages.setCurrentWidget(self.prompt)
        self.setFocus()

    def leave(self) -> None:
        run, self.run = self.run, None
        if run:
            run.close()
        last = run.snapshot if run else Snapshot()
        if (profile := self._profile) and not (profile.has_model or profile.unfinished or last.stage == "saving"):
            with suppress(MyoliveError):
                profile.delete()
        self.ended.emit(self._profile, last)

    def tick(self, history: History) -> None:
        if not self.run or (snapshot := self.run.snapshot) is self._shown:
            return
        self._shown = snapshot
        if snapshot.stage in ("done", "failed"):
            return self.leave()
        steps = _STEPS[self._kind]
        if (step := _STEP_OF_STAGE.get(snapshot.stage)) in steps:
            self.steps.show_step(steps, steps.index(step))
        if snapshot.stage in ("result", "score"):
            self.verdict.show_snapshot(snapshot)
            self.pages.setCurrentWidget(self.verdict)
        else:
            self.prompt.show_snapshot(snapshot, history)
            self.pages.setCurrentWidget(self.prompt)

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        key, now = event.key(), self.run.snapshot if self.run else None
        enter = key in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if key == Qt.Key.Key_Escape:
            self.leave()
        elif now is None:
            if enter and not self.setup.own.hasFocus():
                self.setup.press_main()
        elif event.isAutoRepeat() or (now.stage == "move" and now.phase):
            return  # typing is one of the everyday movements asked for
        elif key == Qt.Key.Key_Space:
            self._act("resume" if now.paused else "pause")
        elif key == Qt.Key.Key_R:
            self._act("redo")
        elif enter and now.actions:
            self._act(now.actions[0])

    def _take_choice(self, name: str, plan: Plan | None) -> None:
        offer = self.setup.offer
        try:
            self.begin(find_profile(name) or create_profile(name), plan, offer.method, offer.base if plan else None)
        except MyoliveError as error:
            self.setup.complain(str(error))

    def _act(self, action: Action) -> None:
        if not (run := self.run):
            return
        snapshot = run.snapshot
        if action in _WHICH and action in snapshot.actions and snapshot.stage in ("result", "score"):
            hint = f"The weakest is {snapshot.weakest}." if snapshot.weakest else "None stands out as weak."
            dialog = GestureDialog(self, _WHICH[action], tuple(snapshot.repetitions), hint)
            dialog.chosen.connect(lambda gesture: run.act(action, gesture))
            dialog.open()
        else:
            run.act(action)
        self.setFocus()
