"""One band's screens under its own notices, and the ways between them."""

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.plan import MYO_POSES, Kind, unfinished_plan
from myolive.calibration.snapshot import Snapshot
from myolive.engine.checks.checking import Checking
from myolive.errors import InputError
from myolive.recognition.model.starters import CLASSIC
from myolive.recording import REST
from myolive.storage.profiles.profile import Profile, list_profiles, profile_problems
from myolive.ui.actions.page import ActionsPage
from myolive.ui.actions.strip import ActionsStrip
from myolive.ui.check import CheckPage
from myolive.ui.dialogs.gestures import GestureDialog
from myolive.ui.dialogs.profiles import ProfilesDialog
from myolive.ui.dialogs.sources import SourcesDialog
from myolive.ui.frame.news import News
from myolive.ui.frame.notices import Notices
from myolive.ui.live.view import LiveView
from myolive.ui.parts import theme
from myolive.ui.parts.screens import Screens
from myolive.ui.parts.widgets import column, row, shortened
from myolive.ui.state.actions import ActionsController
from myolive.ui.state.model_session import STARTERS
from myolive.ui.state.session import Session, source_kind
from myolive.ui.welcome import Welcome
from myolive.ui.wizard.setup import Offer, offer_for
from myolive.ui.wizard.wizard import Wizard


class BandPage(QtWidgets.QWidget):
    changed = QtCore.Signal()
    hide_window = QtCore.Signal()

    def __init__(self, session: Session, controller: ActionsController) -> None:
        super().__init__()
        self.session, self.notices = session, Notices()
        self.live, self.welcome, self.wizard = LiveView(session), Welcome(session), Wizard(session)
        self.controller, self.check = controller, CheckPage(session)
        self.actions_page, self.actions_strip = ActionsPage(self.controller), ActionsStrip(self.controller)
        self.scroller = Screens(self.live, self.welcome, self.wizard, self.check, self.actions_page)
        self.screens = self.scroller.stack
        self.setLayout(column(self.notices, (self.scroller, 1), spacing=4))
        self.footer = QtWidgets.QWidget()  # for the window to put beside its status bar
        self.footer.setLayout(row(self.actions_strip))
        self._connect_actions()
        self._news = News(session, self.notices, self.check_gestures)
        self._came_from: QtWidgets.QWidget = self.live
        session.changed.connect(self.changed)
        session.changed.connect(self._direct_simulator)
        session.began.connect(self.changed)
        session.switched.connect(self._show_new_source)
        session.several_bands.connect(lambda bands: SourcesDialog(self, session, bands).open())
        self.live.wrong.clicked.connect(self._correct)
        self.welcome.calibrate.clicked.connect(self.calibrate_anew)
        self.welcome.start.clicked.connect(self._begin_with_starter)
        self.welcome.sync.clicked.connect(lambda: self.calibrate("resync"))
        self.welcome.simulator.clicked.connect(self._try_simulator)
        self.wizard.ended.connect(self._leave_wizard)
        self.check.ended.connect(self._leave_check)

    @property
    def shown(self) -> QtWidgets.QWidget:
        return self.screens.currentWidget()

    @property
    def _is_prompting(self) -> bool:
        return self.shown in (self.wizard, self.check)

    def show_screen(self, screen: QtWidgets.QWidget) -> None:
        self.screens.setCurrentWidget(screen)
        self._direct_simulator()
        if self.isVisible():
            self.window().setFocus()
        self.changed.emit()

    def tick(self, elapsed: float) -> None:
        self.live.tick(elapsed)
        self.wizard.tick(self.live.history)
        self.check.tick(self.live.history)
        if self.shown is self.welcome:
            self.welcome.show_gesture(self.live.picture.gesture)

    def refresh(self) -> None:
        self.live.refresh()
        self._news.refresh(welcoming=self.shown is self.welcome)
        if self.shown is self.welcome:
            self.welcome.refresh(self.live.contact.faults)
        elif self.shown is self.actions_page:
            self.actions_page.lock.show_state()

    def take_key(self, event: QtGui.QKeyEvent, down: bool) -> bool:
        """A key that no widget wanted."""
        if not self._is_prompting:
            return self.live.take_key(event, down)
        if down:
            self.shown.keyPressEvent(event)
        return True

    def shut(self) -> None:
        if self.wizard.run:
            self.wizard.leave()
        self.check.leave()

    def toggle_actions(self) -> None:
        self.show_screen(self.live if self.shown is self.actions_page else self.actions_page)

    def greet(self, newcomer: bool) -> None:
        """Welcome a possible `newcomer` who has chosen no model yet, or offer a returning user a resync."""
        if newcomer and self.session.profile is None:
            if self.session.kept.model not in STARTERS:
                self.show_screen(self.welcome)
            for profile in [profile for profile in list_profiles() if unfinished_plan(profile)][:1]:
                self._offer_resuming(profile)
        self._offer_resync()
        for problem in profile_problems():
            self.notices.say(problem, problem=True)

    def calibrate(self, kind: Kind) -> None:
        if kind == "full" and not self.session.profile:
            return self.calibrate_anew()
        self.offer_calibration(offer_for(kind, self.session.profile, self.session.model))

    def calibrate_anew(self) -> None:
        """Whoever began with the classic gestures keeps all five: the lock and the presets use the double tap."""
        self.offer_calibration(Offer(gestures=MYO_POSES if self.session.starter == CLASSIC else ()))

    def offer_calibration(self, offer: Offer) -> None:
        """A resync needs no choices, so it begins at once."""
        self._enter_wizard()
        self.wizard.present(offer)
        if offer.kind == "resync":
            self.wizard.setup.start.click()

    def check_gestures(self) -> None:
        if self.session.busy:
            return self.notices.say("The model is in use for something else; check the gestures when that is over.")
        try:
            self.check.begin()
        except InputError as error:
            return self.notices.say(str(error), problem=True, topic="passing")
        self._enter_wizard(self.check)

    def pick_profile(self, profile: Profile) -> None:
        if profile.has_model:
            self.show_screen(self.live)
            self.session.use_profile(profile, self._offer_resync)
        else:
            self.offer_calibration(Offer(name=profile.name))

    def manage_profiles(self) -> None:
        if not self.session.calibrating:
            dialog = ProfilesDialog(self, self.session)
            dialog.picked.connect(self.pick_profile)
            dialog.open()

    def _direct_simulator(self) -> None:
        """Its script would answer no prompt, set actions off by itself, and teach the model to ignore gestures."""
        keys, ignoring = self.live.keys, self.session.ignoring is not None
        keys.set_active(not self._is_prompting)
        keys.set_working(ignoring)
        keys.allow_script(not (self._is_prompting or self.shown is self.actions_page or self.controller.on or ignoring))

    def _connect_actions(self) -> None:
        controller = self.controller
        self.actions_page.done.connect(lambda: self.show_screen(self.live))
        self.actions_page.hide_window.connect(self.hide_window)
        controller.changed.connect(self._direct_simulator)
        controller.told.connect(self.session.told)
        controller.failed.connect(lambda text: self.notices.say(text, problem=True, topic="actions"))
        controller.started.connect(lambda: self.notices.withdraw("actions"))
        controller.sent.connect(lambda line: self.live.log.write(f"Sent for {line}", theme.TEXT))

    def _offer_resync(self) -> None:
        if (profile := self.session.profile) and unfinished_plan(profile):
            self._offer_resuming(profile)
        elif self.session.runs_starter and self.shown is self.live and "calibration" not in self.notices:
            offers = {"Fit them to my arm": lambda: self.calibrate("resync"), "Choose actions": self.toggle_actions}
            text = "These gestures are ready-made. If the wrong ones show, fit them to your arm with one gesture."
            self.notices.say(text, offers, topic="calibration")
        elif profile:
            offers = {"Resync": lambda: self.calibrate("resync"), "Touch up": lambda: self.calibrate("touchup")}
            text = f"Using {profile.name}. If the band has been off since, resync: it takes 9 seconds."
            self.notices.say(text, offers, topic="calibration")

    def _offer_resuming(self, profile: Profile) -> None:
        def resume() -> None:
            self._enter_wizard()
            self.wizard.begin(profile, None)

        text = f"The calibration of {profile.name} is unfinished; what you recorded is kept."
        self.notices.say(text, {"Resume": resume}, topic="calibration")

    def _show_new_source(self) -> None:
        if self.shown is self.welcome and source_kind(self.session.spec) == "replay":
            self.show_screen(self.live)

    def _try_simulator(self) -> None:
        """The welcome goes on as it would with a band, and with the same five gestures."""
        self.session.connect_to("sim", with_model=False)
        self.session.use_simulated_classics()

    def _begin_with_starter(self) -> None:
        self.session.keep_starter()
        self.show_screen(self.live)
        self._offer_resync()

    def _enter_wizard(self, screen: QtWidgets.QWidget | None = None) -> None:
        if not self._is_prompting:
            self._came_from = self.welcome if self.shown is self.welcome else self.live
        self.session.begin_calibration()
        self.notices.withdraw("calibration", "news", "badly")
        self.show_screen(screen or self.wizard)

    def _leave_check(self, run: Checking) -> None:
        last = run.snapshot
        self.session.end_calibration(run.profile if last.stage == "done" else None)
        self.show_screen(self.live if last.stage == "done" else self._came_from)
        if last.stage == "done":
            self.session.model_replaced.emit()
            self.notices.say(last.instruction, {"Check again": self.check_gestures})
        elif last.stage == "failed":
            self.notices.say(last.instruction, problem=True, topic="calibration")

    def _leave_wizard(self, profile: Profile | None, last: Snapshot) -> None:
        saved = last.stage in ("saving", "done")
        self.session.end_calibration(profile if saved else None)
        if saved and last.result and not self.controller.on:
            self.show_screen(self.actions_page)
        else:
            self.show_screen(self.live if saved or self.session.simulated else self._came_from)
        if saved:
            self.notices.say(last.instruction or "Saving the model.")
        elif last.stage == "failed":
            self.notices.say(last.instruction, problem=True, topic="calibration")
        elif profile and unfinished_plan(profile):
            self._offer_resuming(profile)

    def _correct(self) -> None:
        miss = self.live.held_back
        attempt, model = self.session.teacher.last_attempt(miss), self.session.model
        if attempt is None or model is None:
            return self.notices.say("There is nothing to correct yet; make the gesture first, then say it was wrong.")
        heard = f"That was taken for {shortened(attempt.heard, 40)}." if attempt.heard else "That was not recognised."
        heard = f"{miss.words}." if miss else heard
        others = [name for name in (*model.gestures, REST) if name != (attempt.heard or REST)]
        dialog = GestureDialog(self, "What did you mean?", others, f"{heard} Your answer teaches the model.", new=True)
        dialog.chosen.connect(lambda meant: self.session.teach(attempt, meant))
        dialog.accepted.connect(lambda: self.live.why.take(None))
        dialog.open()
