"""The row of controls at the top, with the menus for the source and the profile."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from myolive.acquisition.myo.source import ArmbandSource
from myolive.storage.profiles.index import STARTER
from myolive.storage.profiles.profile import list_profiles
from myolive.ui.dialogs.base import Confirmation, ask_for_file
from myolive.ui.dialogs.sources import SourcesDialog
from myolive.ui.pictures import app_icon
from myolive.ui.recordings import recordings_folder
from myolive.ui.session import SIMULATOR_MODEL, STARTER_MODEL, Session
from myolive.ui.widgets import STRETCH, Qt, button, clock_time, label, literal, row, shortened
from myolive.ui.workspace import Workspace

_SPEEDS = (0.5, 1, 2, 4, 10)
_LISTED_PROFILES = 12
# Below this width the names lose their captions, and get this many pixels at most.
_ROOMY_WIDTH = 1240
_NAME_PIXELS = 118


class Toolbar(QtWidgets.QWidget):
    profile_picked = QtCore.Signal(object)
    new_profile = QtCore.Signal()
    manage_profiles = QtCore.Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.badge = label("SIMULATED", "badge")
        self.source, self.profile = _menu_button(self._fill_sources), _menu_button(self._fill_profiles)
        self.calibrate, self.resync, self.touch_up = button("Calibrate"), button("Resync"), button("Touch up")
        self.record, self.feeds, self.help = button("", role="record"), button("Feeds"), button("?")
        self.record.setCheckable(True)
        self.record.setMinimumWidth(86)
        self.feeds.setCheckable(True)
        self.help.setAccessibleName("Keyboard shortcuts")
        logo = label()
        logo.setPixmap(app_icon().pixmap(24, 24))
        self.title = label("myolive", "heading")
        self.badge.setFixedHeight(22)
        self.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(960)
        self.setLayout(
            row(
                *(2, logo, self.title, self.badge, self.source, self.profile, STRETCH),
                *(self.calibrate, self.resync, self.touch_up, 8, self.record, self.feeds, self.help),
                spacing=6,
            )
        )

    @property
    def _session(self) -> Session:
        return self._workspace.current

    def refresh(self) -> None:
        session = self._session
        status, model, recorder = session.engine.status, session.model, self._workspace.recorder
        self.badge.setVisible(session.simulated)
        self.title.setVisible(self.width() >= _ROOMY_WIDTH)
        self._name(self.source, "Source", _title(session.spec))
        self._name(self.profile, "Profile", session.model_name or "none")
        self.profile.setVisible(not session.calibrating)
        # A model that is still loading or training would arrive in the middle of a calibration.
        free = not (session.calibrating or session.worker.pending)
        self.calibrate.setEnabled(free)
        for widget in (self.resync, self.touch_up):
            widget.setEnabled(free and bool(model and model.gestures))
        self.record.setEnabled(recorder is not None or status.state == "streaming")
        self.record.setChecked(recorder is not None)
        self.record.setText(f"■ {clock_time(recorder.seconds)}" if recorder else "● Record")
        self.feeds.setChecked(self._workspace.feeds is not None)

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self.refresh()

    def _name(self, menu: QtWidgets.QPushButton, caption: str, name: str) -> None:
        name = menu.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _NAME_PIXELS)
        menu.setText(literal(f"{caption}: " * (self.width() >= _ROOMY_WIDTH) + f"{name}  ▾"))
        menu.setAccessibleName(caption)

    def replay_file(self) -> None:
        if path := ask_for_file(self, "Replay a recording", folder=recordings_folder()):
            self._session.connect_to(f"replay:{path}")

    def _fill_sources(self, menu: QtWidgets.QMenu) -> None:
        session, source = self._session, self._session.engine.source
        running = session.running
        _add(menu, "Find my armband", lambda: session.connect_to(None))
        _add(menu, "Choose an armband or stream…", lambda: SourcesDialog(self, session).open())
        _add(menu, "Simulator", lambda: session.connect_to("sim"))
        menu.addSeparator()
        _add(menu, "Replay a file…", self.replay_file)
        replays = menu.addMenu("Replay speed")
        now = session.speeds["replay"]
        for speed in _SPEEDS:
            _add(replays, f"{speed:g}×", partial(session.set_replay, speed, session.loop), speed == now)
        _add(menu, "Loop the replay", lambda: session.set_replay(now, not session.loop), session.loop)
        menu.addSeparator()
        if running:
            _add(menu, "Disconnect", session.disconnect_source)
        else:
            _add(menu, "Start again", session.reconnect)
        if running and isinstance(source, ArmbandSource):
            warning = "It will not wake again until you plug it into USB power."
            ask = partial(Confirmation, self, "Switch the armband off?", warning, "Switch off", source.power_off)
            _add(menu, "Switch the armband off…", lambda: ask().open())

    def _fill_profiles(self, menu: QtWidgets.QMenu) -> None:
        session = self._session
        for profile in list_profiles()[:_LISTED_PROFILES]:
            title = shortened(profile.name, 40) + ("" if profile.has_model else " (unfinished)")
            _add(menu, title, partial(self.profile_picked.emit, profile), profile == session.profile)
        menu.addSeparator()
        ready_made = {STARTER_MODEL: STARTER} | ({SIMULATOR_MODEL: None} if session.simulated else {})
        for title, name in ready_made.items():
            _add(menu, title, partial(session.use_model, name), not session.profile and session.model_name == title)
        _add(menu, "Open a model file…", self._open_model)
        menu.addSeparator()
        _add(menu, "New profile…", self.new_profile.emit)
        _add(menu, "Manage profiles…", self.manage_profiles.emit)

    def _open_model(self) -> None:
        if path := ask_for_file(self, "Open a model", "Models (*.model)"):
            self._session.use_model(path)


def _menu_button(fill: Callable[[QtWidgets.QMenu], None]) -> QtWidgets.QPushButton:
    widget = button("")
    widget.setMenu(menu := QtWidgets.QMenu(widget))
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(lambda: fill(menu))
    return widget


def _add(menu: QtWidgets.QMenu, title: str, act: Callable[[], object], ticked: bool | None = None) -> None:
    action = menu.addAction(literal(title))
    action.setCheckable(ticked is not None)
    action.setChecked(bool(ticked))
    action.triggered.connect(lambda: act())


def _title(spec: str | None) -> str:
    kind, _, detail = (spec or "").partition(":")
    return {"sim": "simulator", "replay": Path(detail).name, "lsl": detail, "dongle": "dongle"}.get(kind, "armband")
