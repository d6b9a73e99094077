"""The main window: three screens under one toolbar, and the ways between them."""

import time
from collections.abc import Callable

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.calibration.plan import Kind, unfinished_plan
from myolive.calibration.snapshot import Snapshot
from myolive.engine.recorder import Recorder
from myolive.recording import REST
from myolive.storage.models import load_model
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import Profile, list_profiles
from myolive.ui.bars import Notice, StatusBar
from myolive.ui.dialogs.feeds import FeedsDialog
from myolive.ui.dialogs.gestures import GestureDialog
from myolive.ui.dialogs.profiles import ProfilesDialog
from myolive.ui.dialogs.sources import SourcesDialog
from myolive.ui.live.view import LiveView
from myolive.ui.session import Session, source_kind
from myolive.ui.shortcuts import Shortcuts
from myolive.ui.toolbar import Toolbar
from myolive.ui.welcome import Welcome
from myolive.ui.widgets import Qt, column, shortened
from myolive.ui.wizard.setup import Offer, offer_for
from myolive.ui.wizard.wizard import Wizard

_FRAME_MS, _POLL_MS = 16, 250


class Window(QtWidgets.QWidget):
    """Owns `session`, and closes it with itself."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.toolbar, self.notice, self.status = Toolbar(session), Notice(), StatusBar(session)
        self.live, self.welcome, self.wizard = LiveView(session), Welcome(), Wizard(session)
        self.screens = QtWidgets.QStackedWidget()
        for screen in (self.live, self.welcome, self.wizard):
            self.screens.addWidget(screen)
        self.setLayout(column(self.toolbar, self.notice, (self.screens, 1), self.status))
        self.layout().setContentsMargins(10, 10, 10, 6)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._failure = ""
        self._came_from: QtWidgets.QWidget = self.live
        self._connect_controls()
        self._connect_session()
        self._last_frame = time.monotonic()
        self._timers = [self._every(_FRAME_MS, self._tick), self._every(_POLL_MS, self._poll)]
        self.show_screen(self.live)

    def show_screen(self, screen: QtWidgets.QWidget) -> None:
        self.screens.setCurrentWidget(screen)
        self.setFocus()
        self._refresh()

    def offer_calibration(self, offer: Offer) -> None:
        """A resync of a profile needs no choices, so it begins at once."""
        self._enter_wizard()
        self.wizard.present(offer)
        if offer.kind == "resync" and offer.base is None:
            self.wizard.setup.start.click()

    def greet(self, restore_feeds: bool, newcomer: bool) -> None:
        """Welcome a possible `newcomer` who indeed has no profile, or offer a returning user a resync."""
        session = self.session
        if restore_feeds and session.preferences.feeds:
            session.set_feeds(session.preferences.feeds, lambda: None, session.failed.emit)
        if newcomer and session.profile is None:
            self.show_screen(self.welcome)
            for profile in [profile for profile in list_profiles() if unfinished_plan(profile)][:1]:
                self._offer_resuming(profile)
        self._offer_resync()

    def _offer_resync(self) -> None:
        if (profile := self.session.profile) and unfinished_plan(profile):
            self._offer_resuming(profile)
        elif profile:
            offers = {"Resync": self.toolbar.resync.click, "Touch up": self.toolbar.touch_up.click}
            self.notice.say(
                f"Using {profile.name}. If the band has been off since, resync: it takes 9 seconds.", offers
            )

    def _connect_controls(self) -> None:
        bar, session, live, add = self.toolbar, self.session, self.live, (shortcuts := Shortcuts(self)).add
        add("Ctrl+K", "Calibrate: teach it your gestures", lambda: self._calibrate("full"), bar.calibrate)
        add("Ctrl+E", "Resync after putting the band back on", lambda: self._calibrate("resync"), bar.resync)
        add("Ctrl+T", "Touch up: one repetition of each gesture", lambda: self._calibrate("touchup"), bar.touch_up)
        add("Ctrl+M", "That was wrong: say what you meant", self._correct, live.wrong)
        add("Ctrl+Z", "Undo the last correction", session.undo)
        add("Ctrl+R", "Start or stop recording", session.toggle_recording, bar.record)
        add("Ctrl+O", "Replay a file", bar.replay_file)
        add("Ctrl+P", "Manage profiles", self._manage_profiles)
        add("Ctrl+F", "Send gestures to other programs", lambda: FeedsDialog(self, session).open(), bar.feeds)
        add("Ctrl+S", "Raw or smoothed signals", lambda: live.show_smoothed(not live.traces.plot.smoothed))
        add("Ctrl+Left", "More responsive", lambda: live.tuning.turn(-1))
        add("Ctrl+Right", "More cautious", lambda: live.tuning.turn(1))
        add("F11", "Full screen", lambda: self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen))
        add("F1", "Keyboard shortcuts", shortcuts.show_list, bar.help)
        add("Ctrl+Q", "Quit", self.close)
        bar.profile_picked.connect(self._pick_profile)
        bar.new_profile.connect(lambda: self.offer_calibration(Offer()))
        bar.manage_profiles.connect(self._manage_profiles)
        self.welcome.calibrate.clicked.connect(lambda: self.offer_calibration(Offer()))
        self.welcome.starter.clicked.connect(self._begin_with_starter)
        self.welcome.simulator.clicked.connect(lambda: session.connect_to("sim"))
        self.welcome.search.clicked.connect(session.reconnect)
        self.welcome.skip.clicked.connect(self._skip_welcome)
        self.wizard.ended.connect(self._leave_wizard)

    def _connect_session(self) -> None:
        session, notice = self.session, self.notice
        session.changed.connect(self._refresh)
        session.switched.connect(self._show_new_source)
        session.began.connect(self._show_work)
        session.finished.connect(lambda: notice.withdraw("work"))
        session.told.connect(notice.say)
        session.failed.connect(lambda text: notice.say(text, problem=True, topic="passing"))
        session.source_ended.connect(self._show_end)
        session.source_failed.connect(self._show_failure)
        session.several_bands.connect(lambda bands: SourcesDialog(self, session, bands).open())
        session.taught.connect(lambda text: notice.say(text, {"Undo": session.undo}))
        session.recorded.connect(self._show_recording)

    def _every(self, milliseconds: int, tick: Callable[[], None]) -> QtCore.QTimer:
        timer = QtCore.QTimer(self)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start(milliseconds)
        return timer

    def _tick(self) -> None:
        now = time.monotonic()
        elapsed, self._last_frame = now - self._last_frame, now
        self.live.tick(elapsed)
        self.wizard.tick(self.live.history)

    def _poll(self) -> None:
        self.session.poll()
        self._refresh()

    def _refresh(self) -> None:
        session, screen = self.session, self.screens.currentWidget()
        self.setWindowTitle("myolive (simulated signal)" if session.simulated else "myolive")
        self.toolbar.refresh()
        self.status.refresh()
        self.live.wrong.setEnabled(screen is self.live and session.model is not None)
        if screen is self.welcome:
            self.welcome.show_status(session.engine.status, self._failure)

    def _show_work(self, doing: str) -> None:
        self.notice.withdraw("passing")  # whatever the user does next may have mended it
        if doing:
            self.notice.say(doing, topic="work")
        self._refresh()

    def _show_new_source(self) -> None:
        if self.screens.currentWidget() is self.welcome and source_kind(self.session.spec) in ("sim", "replay"):
            self.show_screen(self.live)

    def _show_end(self) -> None:
        if source_kind(self.session.spec) == "replay" and self.notice.isHidden():
            self.notice.say("The replay has ended.", {"Play it again": self.session.reconnect}, topic="passing")

    def _show_failure(self, text: str) -> None:
        self._failure = text
        if self.screens.currentWidget() is not self.welcome:
            offers = {"Try again": self.session.reconnect, "Use the simulator": lambda: self.session.connect_to("sim")}
            self.notice.say(text, offers, problem=True, topic="passing")

    def _skip_welcome(self) -> None:
        self.show_screen(self.live)
        if self.session.engine.status.state == "failed":
            self._show_failure(self._failure)

    def _show_recording(self, recorder: Recorder) -> None:
        if recorder.error or not recorder.frames:
            return self.notice.say(str(recorder.error or "No signal came, so nothing was saved."), problem=True)
        folder = QtCore.QUrl.fromLocalFile(str(recorder.path.parent))
        offers = {
            "Replay it": lambda: self.session.connect_to(f"replay:{recorder.path}"),
            "Show the folder": lambda: QtGui.QDesktopServices.openUrl(folder),
        }
        self.notice.say(f"Saved {recorder.seconds:.0f} s to {recorder.path}.", offers, topic="recording")

    def _pick_profile(self, profile: Profile) -> None:
        if profile.has_model:
            self.show_screen(self.live)
            self.session.use_profile(profile, self._offer_resync)
        else:
            self.offer_calibration(Offer(name=profile.name))

    def _manage_profiles(self) -> None:
        if not self.session.calibrating:
            dialog = ProfilesDialog(self, self.session)
            dialog.picked.connect(self._pick_profile)
            dialog.open()

    def _calibrate(self, kind: Kind) -> None:
        self.offer_calibration(offer_for(kind, self.session.profile, self.session.model))

    def _begin_with_starter(self) -> None:
        self.session.worker.run(
            lambda: load_model(STARTER), lambda model: self.offer_calibration(offer_for("resync", None, model))
        )

    def _enter_wizard(self) -> None:
        if (screen := self.screens.currentWidget()) is not self.wizard:
            self._came_from = screen
        self.session.calibrating = True
        self.notice.hide()
        self.show_screen(self.wizard)
        if self.session.engine.status.state in ("stopped", "failed") and not self.session.awaits_clients:
            self.session.reconnect()

    def _leave_wizard(self, profile: Profile | None, last: Snapshot) -> None:
        saved = last.stage in ("saving", "done")
        self.session.end_calibration(profile if saved else None)
        self.show_screen(self.live if saved or self.session.simulated else self._came_from)
        if saved:
            self.notice.say(last.instruction or "Saving the model.")
        elif last.stage == "failed":
            self.notice.say(last.instruction, problem=True)
        elif profile and unfinished_plan(profile):
            self._offer_resuming(profile)

    def _offer_resuming(self, profile: Profile) -> None:
        def resume() -> None:
            self._enter_wizard()
            self.wizard.begin(profile, None, profile.classifier or "lda")

        self.notice.say(
            f"The calibration of {profile.name} is unfinished; what you recorded is kept.", {"Resume": resume}
        )

    def _correct(self) -> None:
        attempt, model = self.session.teacher.last_attempt(), self.session.model
        if attempt is None or model is None:
            return self.notice.say("There is nothing to correct yet; make the gesture first, then say it was wrong.")
        heard = f"That was taken for {shortened(attempt.heard, 40)}." if attempt.heard else "That was not recognised."
        others = [name for name in (*model.gestures, REST) if name != (attempt.heard or REST)]
        dialog = GestureDialog(self, "What did you mean?", others, f"{heard} Your answer teaches the model.", new=True)
        dialog.chosen.connect(lambda meant: self.session.teach(attempt, meant))
        dialog.open()

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        if self.screens.currentWidget() is self.wizard:  # a click on the toolbar or a notice took its focus
            self.wizard.keyPressEvent(event)
        else:
            event.setAccepted(self.live.keys.take_key(event, down=True))

    def keyReleaseEvent(self, event: QtGui.QKeyEvent) -> None:
        event.setAccepted(self.live.keys.take_key(event, down=False))

    def changeEvent(self, event: QtCore.QEvent) -> None:
        if event.type() == QtCore.QEvent.Type.ActivationChange and not self.isActiveWindow():
            self.live.keys.release_all()

    def closeEvent(self, event: QtGui.QCloseEvent) -> None:
        for timer in self._timers:
            timer.stop()
        if self.wizard.run:
            self.wizard.leave()
        self.session.close()
