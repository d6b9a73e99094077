"""The main window: a page for each band, under one toolbar that acts on the band shown."""

import time
from collections.abc import Callable
from functools import partial

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.engine.live.bands import MAX_BANDS
from myolive.engine.recorder import Recorders
from myolive.ui.dialogs.feeds import FeedsDialog
from myolive.ui.dialogs.report import ReportDialog
from myolive.ui.frame.band_page import BandPage
from myolive.ui.frame.band_strip import BandStrip
from myolive.ui.frame.notices import Notices
from myolive.ui.frame.shortcuts import Shortcuts
from myolive.ui.frame.status_bar import StatusBar
from myolive.ui.frame.toolbar import Toolbar
from myolive.ui.frame.tray import Tray
from myolive.ui.live.view import LiveView
from myolive.ui.parts.focus import EnterFollowsFocus
from myolive.ui.parts.widgets import Qt, add_entry, column, row
from myolive.ui.state.session import Session
from myolive.ui.state.workspace import Workspace
from myolive.ui.wizard.setup import Offer
from myolive.ui.wizard.wizard import Wizard

_FRAME_MS, _POLL_MS, _HIDDEN_POLL_MS = 16, 250, 1000


class Window(QtWidgets.QWidget):
    """Owns `workspace`, and closes it with itself. `session`, `notice`, `live` and `wizard` are the shown band's."""

    closed = QtCore.Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.pages: dict[Session, BandPage] = {}
        self.strip, self.toolbar, self.status = BandStrip(), Toolbar(workspace), StatusBar(workspace)
        self._stack, self._footer = QtWidgets.QStackedWidget(), row((self.status, 1))
        self.setLayout(column(self.strip, self.toolbar, (self._stack, 1), self._footer, spacing=4))
        self.layout().setContentsMargins(10, 6, 10, 2)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._enter = EnterFollowsFocus(self)
        self._last_frame = time.monotonic()
        self._frames, self._polls = self._timer(self._tick), self._timer(self._poll)
        self._polls.start(_POLL_MS)
        self._is_closed = False
        self.tray: Tray | None = None
        workspace.changed.connect(self._refresh)
        workspace.bands_changed.connect(self._match_bands)
        workspace.told.connect(lambda text: self.notice.say(text))
        workspace.failed.connect(lambda text: self.notice.say(text, problem=True))
        workspace.recorded.connect(self._show_recording)
        self._match_bands()
        self._connect_controls()
        self.setFocus()  # or the first button would get it, and take the Space that pauses a replay

    @property
    def session(self) -> Session:
        return self.workspace.current

    @property
    def page(self) -> BandPage:
        return self.pages[self.session]

    @property
    def screens(self) -> QtWidgets.QStackedWidget:
        return self.page.screens

    @property
    def notice(self) -> Notices:
        return self.page.notices

    @property
    def live(self) -> LiveView:
        return self.page.live

    @property
    def wizard(self) -> Wizard:
        return self.page.wizard

    def offer_calibration(self, offer: Offer) -> None:
        self.page.offer_calibration(offer)

    def greet(self, restore_feeds: bool, newcomer: bool) -> None:
        """With `restore_feeds`, go on as the app was last left. A `newcomer` may have no profile yet."""
        if restore_feeds:
            self.workspace.restore()
        self.page.greet(newcomer and len(self.pages) == 1)

    def _connect_controls(self) -> None:
        bar, workspace, add = self.toolbar, self.workspace, (shortcuts := Shortcuts(self)).add
        add("Ctrl+K", "Teach it your gestures", lambda: self.page.calibrate("full"), bar.calibrate)
        add("Ctrl+J", "Check my gestures", lambda: self.page.check_gestures(), bar.check)
        add("Ctrl+E", "Find how the band sits now", lambda: self.page.calibrate("resync"), bar.resync)
        add("Ctrl+T", "Record each gesture once more", lambda: self.page.calibrate("touchup"), bar.touch_up)
        add("Ctrl+M", "That was wrong", lambda: self.live.wrong.click())
        add("Ctrl+I", "Ignore what I am doing", lambda: self.live.ignore.click())
        add("Ctrl+Z", "Undo the last lesson", lambda: self.session.undo())
        add("Ctrl+G", "Choose what gestures do", lambda: self.page.toggle_actions(), bar.actions_button)
        add("Ctrl+.", "Stop the actions", self._stop_actions)
        add("Ctrl+R", "Start or stop recording", workspace.toggle_recording, bar.record)
        add("Ctrl+O", "Replay a file", bar.replay_file)
        add("Ctrl+P", "Manage profiles", lambda: self.page.manage_profiles())
        add("Ctrl+F", "Send events to programs", lambda: FeedsDialog(self, workspace).open(), bar.feeds)
        add("Ctrl+S", "Raw or smoothed signals", lambda: self.live.signals.toggle_smoothed())
        add("Ctrl+D", "Freeze the signals", lambda: self.live.signals.freeze.click())
        add("Ctrl+Left", "More responsive", lambda: self.live.tuning.turn(-1))
        add("Ctrl+Right", "More cautious", lambda: self.live.tuning.turn(1))
        add("Ctrl+L", "Lock or unlock", lambda: self.live.lock.click())
        add("Ctrl+0", "Re-centre the arm", lambda: self.session.engine.orienter.recentre())
        shortcuts.add_digits("Show that band", [partial(self._show_band, at) for at in range(MAX_BANDS)])
        add("F11", "Full screen", lambda: self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen))
        add("F1", "Keyboard shortcuts", shortcuts.show_list)
        add_entry(bar.help.menu(), "Keyboard shortcuts", shortcuts.show_list)
        add_entry(bar.help.menu(), "Save a problem report…", self._offer_report)
        add("Ctrl+Q", "Quit", self.close)
        self.strip.chosen.connect(workspace.choose)
        bar.profile_picked.connect(lambda profile: self.page.pick_profile(profile))
        bar.new_profile.connect(lambda: self.page.calibrate_anew())
        bar.manage_profiles.connect(lambda: self.page.manage_profiles())

    def _offer_report(self) -> None:
        ReportDialog(self, self.workspace).open()

    def _show_band(self, at: int) -> None:
        for session in self.workspace.sessions[at : at + 1]:
            self.workspace.choose(session)

    def _match_bands(self) -> None:
        sessions = self.workspace.sessions
        for session in [session for session in self.pages if session not in sessions]:
            gone = self.pages.pop(session)
            gone.changed.disconnect()
            gone.shut()
            self._stack.removeWidget(gone)
            gone.footer.hide()
            gone.footer.deleteLater()
            gone.deleteLater()
        for session in sessions:
            if session not in self.pages:
                self.pages[session] = page = BandPage(session, self.workspace.actions[session])
                page.changed.connect(self._refresh)
                page.hide_window.connect(self._hide_to_tray)
                page.welcome.report_wanted.connect(self._offer_report)
                self._stack.addWidget(page)
                self._footer.insertWidget(0, page.footer)
        self._make_tray()
        self.strip.show_pages([self.pages[session] for session in sessions])
        self._watch(self._frames.isActive())
        self._refresh()

    def _make_tray(self) -> None:
        if self.tray:
            self.tray.close()
        self.tray = Tray(self, [self.workspace.actions[session] for session in self.workspace.sessions])
        self.tray.check_wanted.connect(self._check_band)
        for page in self.pages.values():
            page.actions_page.hide_button.setVisible(self.tray.available)

    def _check_band(self, session: Session) -> None:
        self.workspace.choose(session)
        self.page.check_gestures()

    def _hide_to_tray(self) -> None:
        if self.tray:
            self.tray.hide_window()

    def _stop_actions(self) -> None:
        for page in self.pages.values():
            page.controller.switch(False)

    def _timer(self, tick: Callable[[], None]) -> QtCore.QTimer:
        timer = QtCore.QTimer(self)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        return timer

    def _watch(self, visible: bool) -> None:
        """Nothing is drawn for a hidden window, and its engines wake only for decisions."""
        for page in self.pages.values():
            page.live.watch(visible)
        self._polls.setInterval(_POLL_MS if visible else _HIDDEN_POLL_MS)
        if visible and not self._is_closed:
            self._frames.start(_FRAME_MS)
        else:
            self._frames.stop()

    def _tick(self) -> None:
        now = time.monotonic()
        elapsed, self._last_frame = now - self._last_frame, now
        for page in self.pages.values():
            page.tick(elapsed)
        self.strip.refresh(self.page)

    def _poll(self) -> None:
        self.workspace.poll()
        if self._frames.isActive():
            self._refresh()
        else:
            self._tick()

    def _refresh(self) -> None:
        simulated = any(session.simulated for session in self.pages)
        self.setWindowTitle("myolive (simulated signal)" if simulated else "myolive")
        if self._stack.currentWidget() is not self.page:
            for page in self.pages.values():
                page.live.keys.release_all()
            self._stack.setCurrentWidget(self.page)
            self.setFocus()
        self.strip.refresh(self.page)
        self.toolbar.refresh()
        self.toolbar.actions_button.setChecked(self.page.shown is self.page.actions_page)
        self.status.refresh()
        for page in self.pages.values():
            page.footer.setVisible(page is self.page and page.controller.on)
            page.refresh()

    def _show_recording(self, recorders: Recorders) -> None:
        paths = [recorder.path for recorder in recorders.values() if recorder.frames]
        if recorders.error or not paths:
            return self.notice.say(str(recorders.error or "No signal came, so nothing was saved."), problem=True)
        folder = QtCore.QUrl.fromLocalFile(str(paths[0].parent))
        offers = {
            "Replay it": lambda: self.workspace.replay(str(paths[0])),
            "Show the folder": lambda: QtGui.QDesktopServices.openUrl(folder),
        }
        files = " and ".join([str(paths[0]), *(path.name for path in paths[1:])])
        self.notice.say(f"Saved {recorders.seconds:.0f} s to {files}.", offers, topic="recording")

    def keyPressEvent(self, event: QtGui.QKeyEvent) -> None:
        event.setAccepted(self.page.take_key(event, down=True))

    def keyReleaseEvent(self, event: QtGui.QKeyEvent) -> None:
        event.setAccepted(self.page.take_key(event, down=False))

    def changeEvent(self, event: QtCore.QEvent) -> None:
        if event.type() == QtCore.QEvent.Type.ActivationChange and not self.isActiveWindow():
            self.live.keys.release_all()

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        self._watch(True)

    def hideEvent(self, event: QtGui.QHideEvent) -> None:
        self._watch(False)

    def closeEvent(self, event: QtGui.QCloseEvent) -> None:
        """The title bar's button only hides a window whose gestures are at work elsewhere. `close` always quits."""
        at_work = self.workspace.feeds is not None or any(page.controller.on for page in self.pages.values())
        if event.spontaneous() and at_work and self.tray and self.tray.available:
            event.ignore()
            return self._hide_to_tray()
        if self._is_closed:
            return
        if self.tray:
            self.tray.close()
        self._is_closed = True
        self._frames.stop()
        self._polls.stop()
        for page in self.pages.values():
            page.shut()
        self.workspace.close()
        self.closed.emit()
