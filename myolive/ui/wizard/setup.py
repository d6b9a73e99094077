"""The first screen of a calibration: whose it is, and which gestures."""

import itertools
from dataclasses import dataclass

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.calibration import plan as plans
from myolive.calibration.plan import Kind, Plan
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.storage.profiles.profile import Profile, check_profile_name, find_profile
from myolive.ui.live.responsiveness import CLASSIFIERS
from myolive.ui.tiles import GestureTiles
from myolive.ui.widgets import STRETCH, Select, button, card, column, label, row, set_role, shortened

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
    classifier: str = "lda"
    base: Model | None = None


def offer_for(kind: Kind, profile: Profile | None, model: Model | None) -> Offer:
    """To calibrate `profile` again; without one, to make a profile, from `model` unless the calibration is full."""
    if profile:
        return Offer(kind, profile.name, profile.gestures, classifier=profile.classifier or "lda")
    return Offer() if kind == "full" or model is None else Offer(kind, gestures=model.gestures, base=model)


class Setup(QtWidgets.QWidget):
    """`chosen` gives the profile's name, the plan (None to resume) and the classifier."""

    chosen = QtCore.Signal(str, object, str)

    def __init__(self) -> None:
        super().__init__()
        self._offer = Offer()
        self.heading, self.verdict = label(role="title"), label(role="muted", wrap=True)
        self.tiles = GestureTiles(checkable=True)
        self.name, self.own = QtWidgets.QLineEdit(), QtWidgets.QLineEdit()
        self.name.setAccessibleName("Profile name")
        self.own.setAccessibleName("Your own gesture")
        self.own.setPlaceholderText("Name a gesture")
        self.add = button("Add", self._add_own)
        self.repetitions, self.classifier = Select("Repetitions"), Select("Classifier")
        self.repetitions.addItems([str(count) for count in range(2, plans.MAX_REPETITIONS + 1)])
        self.start = button("Start", lambda: self._choose(self._plan()), "primary")
        self.resume = button("Resume where you stopped", lambda: self._choose(None), "primary")
        for changed in (self.name.textChanged, self.repetitions.activated, self.tiles.picked):
            changed.connect(self._review)
        self.own.returnPressed.connect(self._add_own)

        self._own_box, self._full_box = QtWidgets.QWidget(), QtWidgets.QWidget()
        self._own_box.setLayout(column(label("A gesture of your own", "caption"), row(self.own, self.add)))
        self._full_box.setLayout(
            column(
                label("Repetitions", "caption"), self.repetitions, 8, label("Classifier", "caption"), self.classifier
            )
        )
        side = card(
            *(label("Profile name", "caption"), self.name, 8, self._own_box, 8, self._full_box, STRETCH),
            *(self.verdict, self.resume, self.start),
            spacing=8,
            margin=20,
        )
        side.setFixedWidth(300)
        self.setLayout(row((card(self.heading, (self.tiles, 1), spacing=14, margin=20), 1), side))

    def present(self, offer: Offer, simulated: bool) -> None:
        self._offer = offer
        ticked = offer.gestures or plans.DEFAULT_GESTURES
        pictured = tuple(plans.GESTURES) if offer.kind == "full" else ()
        self.heading.setText(_HEADINGS[offer.kind])
        self.tiles.show_gestures(tuple(dict.fromkeys((*pictured, *ticked))), ticked, locked=offer.kind == "resync")
        self.name.setText(offer.name or _unused_name("Simulated arm" if simulated else "My arm"))
        self.name.setReadOnly(offer.kind != "full" and offer.base is None)  # it adjusts that profile's own model
        self.own.clear()
        self.repetitions.setCurrentText(str(offer.repetitions))
        self.classifier.clear()
        for name, title in ({offer.classifier: offer.classifier} | CLASSIFIERS).items():
            self.classifier.addItem(title, name)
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

    def _plan(self) -> Plan:
        if self._offer.kind == "resync":
            return Plan.resync(self.tiles.ticked)
        if self._offer.kind == "touchup":
            return Plan.touchup(self.tiles.ticked)
        return Plan(self.tiles.ticked, int(self.repetitions.currentText()))

    def _review(self) -> None:
        self.resume.hide()
        try:
            profile = find_profile(check_profile_name(self.name.text()))
            resumable = profile is not None and plans.unfinished_plan(profile) is not None
            self.resume.setVisible(resumable)
            self.start.setText("Start again" if resumable else "Start")
            set_role(self.start, "" if resumable else "primary")
            seconds = self._plan().seconds
        except InputError as error:
            self.start.setEnabled(False)
            return self.complain(str(error))
        text = f"Takes about {_roughly(seconds)}."
        if profile and profile.has_model and (self._offer.kind == "full" or self._offer.base):
            text += " This profile's model is replaced when you save."
        self.start.setEnabled(True)
        self.verdict.setText(text)
        set_role(self.verdict, "muted")

    def _add_own(self) -> None:
        try:
            name = plans.check_gesture(self.own.text())
            name = next((known for known in self.tiles.buttons if known.casefold() == name.casefold()), name)
            ticked = Plan.touchup(dict.fromkeys((*self.tiles.ticked, name))).gestures
        except InputError as error:
            return self.complain(str(error))
        self.tiles.show_gestures(tuple(dict.fromkeys((*self.tiles.buttons, name))), ticked)
        self.own.clear()
        self._review()

    def _choose(self, plan: Plan | None) -> None:
        self.chosen.emit(check_profile_name(self.name.text()), plan, self.classifier.currentData())


def _roughly(seconds: float) -> str:
    return f"{round(seconds / 5) * 5} seconds" if seconds < 90 else f"{round(seconds / 30) / 2:g} minutes"


def _unused_name(usual: str) -> str:
    names = (f"{usual} {number}" if number > 1 else usual for number in itertools.count(1))
    return next(name for name in names if not (taken := find_profile(name)) or not taken.has_model)
