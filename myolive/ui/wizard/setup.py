"""The first screen of a calibration: whose it is, and which gestures."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.calibration import plan as plans
from myolive.calibration.methods import Method
from myolive.calibration.plan import Kind, Plan
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.storage.profiles.profile import Profile, check_profile_name, find_profile
from myolive.ui.parts.tiles import GestureTiles
from myolive.ui.parts.widgets import Select, button, card, checkbox, column, label, row, set_role, shortened
from myolive.ui.wizard.charts import Wearing

_ABOUT_POSTURES = "With three or more repetitions, you make the last two with your arm raised and then lowered."
_HEADINGS = {
    "full": "Which gestures do you want?",
    "resync": "Fit these gestures to your arm",
    "touchup": "Touch up these gestures, or add one",
}


@dataclass(frozen=True)
class Offer:
    """A calibration to offer. `base` is the model that a resync or touch-up starts from, if not the profile's own."""

    kind: Kind = "full"
    name: str | None = None
    gestures: tuple[str, ...] = ()
    repetitions: int = plans.DEFAULT_REPETITIONS
    method: Method = field(default_factory=Method)
    base: Model | None = None
    brief: Collection[str] = plans.USUALLY_BRIEF
    postures: bool = True
    afresh: bool = False
    motions: Collection[str] = plans.USUALLY_MOTIONS


def offer_for(kind: Kind, profile: Profile | None, model: Model | None) -> Offer:
    """To calibrate `profile` again; without one, to make a profile, from `model` unless the calibration is full."""
    if profile:
        brief, motions = plans.usual_brief(profile), plans.usual_motions(profile)
        return Offer(kind, profile.name, profile.gestures, method=Method.of(profile), brief=brief, motions=motions)
    if kind == "full" or model is None:
        return Offer()
    return Offer(
        kind, gestures=model.gestures, base=model, brief=plans.usual_brief(model), motions=plans.usual_motions(model)
    )


class Setup(QtWidgets.QWidget):
    """`chosen` gives the profile's name, and the plan, or None to resume."""

    chosen = QtCore.Signal(str, object)

    def __init__(self, arm: QtWidgets.QWidget) -> None:
        super().__init__()
        self.offer = Offer()
        self.heading, self.verdict = label(role="heading"), label(role="muted", wrap=True)
        self.tiles = GestureTiles(checkable=True)
        self.myo_poses = button("The Myo's five", self._tick_myo_poses, tip=", ".join(plans.MYO_POSES))
        self.name, self.own = QtWidgets.QLineEdit(), QtWidgets.QLineEdit()
        self.name.setAccessibleName("Profile name")
        self.own.setAccessibleName("Your own gesture")
        self.own.setPlaceholderText("Name a gesture of your own")
        self.add = button("Add", self._add_own)
        self.repetitions = Select("Repetitions")
        self.repetitions.addItems([str(count) for count in Plan.REPETITIONS])
        self.postures = checkbox("Also with the arm raised and lowered", self._review, _ABOUT_POSTURES)
        self.keep = checkbox(
            "Build on earlier calibrations", self._review, "Helps on another day. Untick it for another person's arm."
        )
        self.start = button("Start", self._start, "primary")
        self.resume = button("Resume where you stopped", lambda: self._choose(None), "primary")
        for changed in (self.name.textChanged, self.repetitions.activated, self.tiles.picked, self.tiles.marked):
            changed.connect(self._review)
        self.own.textEdited.connect(self._review)
        self.own.returnPressed.connect(self._add_own)

        self._own_box, self._full_box = QtWidgets.QWidget(), QtWidgets.QWidget()
        self._own_box.setLayout(row((self.own, 1), self.add, 16, self.myo_poses))
        self._full_box.setLayout(column(row(label("Repetitions"), (self.repetitions, 1)), self.postures, self.keep))
        side = card(
            *(label("Profile name", "caption"), self.name, self._full_box, arm, (Wearing(), 1)),
            *(self.verdict, self.resume, self.start),
            margin=14,
        )
        side.setFixedWidth(310)
        self.setLayout(row((card(self.heading, (self.tiles, 1), self._own_box, spacing=8, margin=14), 1), side))

    def present(self, offer: Offer, simulated: bool) -> None:
        self.offer = offer
        self.name.setText(offer.name or _unused_name("Simulated arm" if simulated else "My arm"))
        self.name.setReadOnly(offer.kind != "full" and offer.base is None)  # it adjusts that profile's own model
        ticked = offer.gestures or plans.DEFAULT_GESTURES
        others = {"full": plans.GESTURES, "touchup": (*self._known(), *plans.GESTURES)}.get(offer.kind, ())
        self.heading.setText(_HEADINGS[offer.kind])
        self.tiles.brief, self.tiles.motions = set(offer.brief), set(offer.motions)
        self.tiles.show_gestures(tuple(dict.fromkeys((*others, *ticked))), ticked, locked=offer.kind == "resync")
        self.own.clear()
        self.repetitions.setCurrentText(str(offer.repetitions))
        self.postures.setChecked(offer.postures)
        self.keep.setChecked(not offer.afresh)
        self._own_box.setVisible(offer.kind != "resync")
        self._full_box.setVisible(offer.kind == "full")
        self._review()
        self.name.setFocus()
        self.name.selectAll()

    def press_main(self) -> None:
        (self.resume if self.resume.isVisible() else self.start).click()

    def complain(self, text: str) -> None:
        self.verdict.setText(shortened(text, 300))
        set_role(self.verdict, "warning")

    def _known(self) -> tuple[str, ...]:
        adjusted = self.offer.base or find_profile(self.name.text())
        return adjusted.gestures if adjusted else ()

    def _plan(self) -> Plan:
        ticked, brief, motions = self.tiles.ticked, self.tiles.brief, self.tiles.motions
        if self.offer.kind == "resync":
            return Plan.resync(self.offer.gestures, brief, motions)
        if self.offer.kind == "touchup":
            return Plan.touchup(ticked, self._known(), brief, motions)
        repetitions, afresh = int(self.repetitions.currentText()), not self.keep.isChecked()
        return Plan(
            ticked, repetitions, brief=brief, postures=self.postures.isChecked(), afresh=afresh, motions=motions
        )

    def _review(self, *_: object) -> None:
        self.resume.hide()
        self.keep.hide()
        self.start.setEnabled(False)
        try:
            profile = find_profile(check_profile_name(self.name.text()))
            resumable = profile is not None and plans.unfinished_plan(profile) is not None
            self.resume.setVisible(resumable)
            self.keep.setVisible(bool(profile and profile.index.sessions))
            self.start.setText("Start again" if resumable else "Start")
            set_role(self.start, "" if resumable else "primary")
            self.start.setEnabled(bool(self.own.text().strip()))  # which may be the only gesture
            plan = self._plan()
        except InputError as error:
            return self.complain(str(error))
        text = f"Takes about {_roughly(plan.seconds)}."
        if plan.kind == "touchup" and plan.gestures != self.tiles.ticked:
            text += f" One {shortened(plan.gestures[0])} comes first, to find where the band sits."
        if profile and profile.has_model and (plan.kind == "full" or self.offer.base):
            text += " This profile's model is replaced when you save."
        self.start.setEnabled(True)
        self.verdict.setText(text)
        set_role(self.verdict, "muted")

    def _tick_myo_poses(self) -> None:
        self.tiles.show_gestures(tuple(self.tiles.buttons), plans.MYO_POSES)
        self._review()

    def _add_own(self) -> bool:
        try:
            name = plans.check_gesture(self.own.text())
            name = next((known for known in self.tiles.buttons if known.casefold() == name.casefold()), name)
            ticked = Plan(tuple(dict.fromkeys((*self.tiles.ticked, name)))).gestures
        except InputError as error:
            self.complain(str(error))
            return False
        self.tiles.show_gestures(tuple(dict.fromkeys((*self.tiles.buttons, name))), ticked)
        self.own.clear()
        self._review()
        return True

    def _start(self) -> None:
        """A name that was typed and not yet added is wanted too."""
        if (not self.own.text().strip() or self._add_own()) and self.start.isEnabled():
            self._choose(self._plan())

    def _choose(self, plan: Plan | None) -> None:
        self.chosen.emit(check_profile_name(self.name.text()), plan)


def _roughly(seconds: float) -> str:
    return f"{round(seconds / 5) * 5} seconds" if seconds < 90 else f"{round(seconds / 30) / 2:g} minutes"


def _unused_name(usual: str) -> str:
    names = (f"{usual} {number}" if number > 1 else usual for number in itertools.count(1))
    return next(name for name in names if not (taken := find_profile(name)) or not taken.has_model)
