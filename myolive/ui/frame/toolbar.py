"""The row of controls at the top, with the menus for the source and the profile."""

from functools import partial
from pathlib import Path

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.myo.source import ArmbandSource
from myolive.engine.live.bands import MAX_BANDS
from myolive.storage.profiles.profile import list_profiles
from myolive.storage.remembered_arm import ARMS
from myolive.ui.dialogs.bands import AddBandDialog
from myolive.ui.dialogs.base import Confirmation, NameDialog, ask_for_file
from myolive.ui.dialogs.sources import SourcesDialog
from myolive.ui.parts.pictures import app_icon
from myolive.ui.parts.widgets import (
    STRETCH,
    Qt,
    add_entry,
    button,
    clock_time,
    label,
    literal,
    menu_button,
    row,
    shortened,
)
from myolive.ui.state import playback
from myolive.ui.state.model_session import SIMULATOR_MODEL, STARTERS
from myolive.ui.state.recordings import recordings_folder
from myolive.ui.state.session import Session
from myolive.ui.state.workspace import Workspace

_SPEEDS = (0.5, 1, 2, 4, 10)
_LISTED_PROFILES = 12
# Below these widths go the app's name, then the longest button's words, and then the logo and the menus' captions.
_TITLED_WIDTH, _ROOMY_WIDTH, _CAPTIONED_WIDTH = 1400, 1240, 1120
_NAME_PIXELS = (84, 118)


class Toolbar(QtWidgets.QWidget):
    profile_picked = QtCore.Signal(object)
    new_profile = QtCore.Signal()
    manage_profiles = QtCore.Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.badge = label("SIMULATED", "badge")
        self.source, self.profile = menu_button(self._fill_sources), menu_button(self._fill_profiles)
        self.calibrate, self.resync, self.touch_up = button("Calibrate"), button("Resync"), button("Touch up")
        self.check = button("")
        self.actions_button = button("Actions")
        self.actions_button.setCheckable(True)
        self.record, self.feeds, self.help = button("", role="record"), button("Feeds"), button("?")
        self.record.setCheckable(True)
        self.record.setMinimumWidth(86)
        self.feeds.setCheckable(True)
        self.help.setAccessibleName("Help")
        self.help.setMenu(QtWidgets.QMenu(self.help))
        self._logo = logo = label()
        logo.setPixmap(app_icon().pixmap(24, 24))
        self.title = label("myolive", "heading")
        self.badge.setFixedHeight(22)
        self.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(930)
        self.setLayout(
            row(
                *(2, logo, self.title, self.badge, self.source, self.profile, STRETCH),
                *(
                    self.calibrate,
                    self.check,
                    self.resync,
                    self.touch_up,
                    6,
                    self.actions_button,
                    self.record,
                    self.feeds,
                    self.help,
                ),
                spacing=6,
            )
        )

    @property
    def _session(self) -> Session:
        return self._workspace.current

    def refresh(self) -> None:
        session = self._session
        model, recorder = session.model, self._workspace.recorder
        self.badge.setVisible(session.simulated)
        self.title.setText(
            self.title.fontMetrics().elidedText(session.name, Qt.TextElideMode.ElideRight, 80) or "myolive"
        )
        self.title.setVisible(bool(session.name) or self.width() >= _TITLED_WIDTH)
        self._logo.setVisible(not session.name and self.width() >= _CAPTIONED_WIDTH)
        self.check.setText("Check my gestures" if self.width() >= _ROOMY_WIDTH else "Check")
        self._name(self.source, "Source", _title(session.spec))
        self._name(self.profile, "Profile", session.model_name or "none")
        self.profile.setVisible(not session.calibrating)
        # A model that is still loading or training would arrive in the middle of a calibration.
        free = not session.busy
        self.calibrate.setEnabled(free)
        for widget in (self.check, self.resync, self.touch_up):
            widget.setEnabled(free and bool(model and model.gestures))
        self.record.setEnabled(
            recorder is not None or any(peer.engine.status.state == "streaming" for peer in session.peers)
        )
        self.actions_button.setEnabled(not session.calibrating)
        self.record.setChecked(recorder is not None)
        self.record.setText(f"■ {clock_time(recorder.seconds)}" if recorder else "● Record")
        self.feeds.setChecked(self._workspace.feeds is not None)

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self.refresh()

    def _name(self, menu: QtWidgets.QPushButton, caption: str, name: str) -> None:
        name = menu.fontMetrics().elidedText(
            name, Qt.TextElideMode.ElideRight, _NAME_PIXELS[self.width() >= _CAPTIONED_WIDTH]
        )
        menu.setText(literal(f"{caption}: " * (self.width() >= _CAPTIONED_WIDTH) + f"{name}  ▾"))
        menu.setToolTip(caption)
        menu.setAccessibleName(caption)

    def replay_file(self) -> None:
        if path := ask_for_file(self, "Replay a recording", folder=recordings_folder()):
            self._workspace.replay(path)

    def _fill_sources(self, menu: QtWidgets.QMenu) -> None:
        session, source = self._session, self._session.engine.source
        running = session.running
        add_entry(menu, "Find my armband", lambda: session.connect_to(None))
        add_entry(menu, "Choose an armband or stream…", lambda: SourcesDialog(self, session).open())
        add_entry(menu, "Simulator", lambda: session.connect_to("sim"))
        menu.addSeparator()
        add_entry(menu, "Replay a file…", self.replay_file)
        replays = menu.addMenu("Replay speed")
        now = session.speeds["replay"]
        for speed in _SPEEDS:
            add_entry(replays, f"{speed:g}×", partial(playback.set_pace, session, speed, session.loop), speed == now)
        add_entry(menu, "Loop the replay", lambda: playback.set_pace(session, now, not session.loop), session.loop)
        menu.addSeparator()
        for arm in ARMS:
            add_entry(menu, f"The band is on my {arm} arm", partial(session.set_arm, arm), arm == session.arm)
        menu.addSeparator()
        if running:
            add_entry(menu, "Disconnect", session.disconnect_source)
        else:
            add_entry(menu, "Start again", session.reconnect)
        if running and isinstance(source, ArmbandSource):
            warning = "It will not wake again until you plug it into USB power."
            ask = partial(Confirmation, self, "Switch the armband off?", warning, "Switch off", source.power_off)
            add_entry(menu, "Switch the armband off…", lambda: ask().open())

        self._add_band_entries(menu)

    def _add_band_entries(self, menu: QtWidgets.QMenu) -> None:
        workspace, session = self._workspace, self._session
        menu.addSeparator()
        if len(workspace.sessions) < MAX_BANDS:
            add_entry(menu, "Add a band…", lambda: AddBandDialog(self, workspace).open())
        if len(workspace.sessions) > 1:
            rename = partial(NameDialog, self, "Rename the band", session.name, partial(workspace.rename, session))
            add_entry(menu, f"Rename {session.name}…", lambda: rename().open())
            title, kept = f"Remove {session.name}?", "It is disconnected. Its profile and its settings are kept."
            remove = partial(Confirmation, self, title, kept, "Remove", partial(workspace.remove, session))
            add_entry(menu, f"Remove {session.name}…", lambda: remove().open())

    def _fill_profiles(self, menu: QtWidgets.QMenu) -> None:
        session = self._session
        for profile in list_profiles()[:_LISTED_PROFILES]:
            title = shortened(profile.name, 40) + ("" if profile.has_model else " (unfinished)")
            add_entry(menu, title, partial(self.profile_picked.emit, profile), profile == session.profile)
        menu.addSeparator()
        ready_made: dict[str, str | None] = {title: name for name, title in STARTERS.items()}
        if session.simulated:
            ready_made[SIMULATOR_MODEL] = None
        for title, name in ready_made.items():
            add_entry(
                menu, title, partial(session.use_model, name), not session.profile and session.model_name == title
            )
        add_entry(menu, "Open a model file…", self._open_model)
        menu.addSeparator()
        add_entry(menu, "New profile…", self.new_profile.emit)
        add_entry(menu, "Manage profiles…", self.manage_profiles.emit)

    def _open_model(self) -> None:
        if path := ask_for_file(self, "Open a model", "Models (*.model)"):
            self._session.use_model(path)


def _title(spec: str | None) -> str:
    kind, _, detail = (spec or "").partition(":")
    return {"sim": "simulator", "replay": Path(detail).name, "lsl": detail, "dongle": "dongle"}.get(kind, "armband")
