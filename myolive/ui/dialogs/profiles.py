"""Listing, renaming, exporting, importing and deleting profiles."""

import re
import time

from pyqtgraph.Qt import QtCore, QtWidgets

from myolive.storage.profiles.exchange import SUFFIX, export_profile, import_profile
from myolive.storage.profiles.profile import Profile, list_profiles
from myolive.ui.dialogs.base import Confirmation, Dialog, NameDialog, ask_for_file
from myolive.ui.parts.pictures import gesture_icon
from myolive.ui.parts.widgets import STRETCH, Qt, button, column, label, row, shortened
from myolive.ui.state.session import Session

_FILES = f"myolive profiles (*{SUFFIX})"


class ProfilesDialog(Dialog):
    """`picked` gives the profile to use."""

    picked = QtCore.Signal(object)

    def __init__(self, parent: QtWidgets.QWidget, session: Session) -> None:
        super().__init__(parent, "Profiles", 620)
        self._session = session
        self._profiles: list[Profile] = []
        self.list, self.news = QtWidgets.QListWidget(), label(role="muted", wrap=True)
        self.list.setAccessibleName("Profiles")
        self.list.setIconSize(QtCore.QSize(44, 44))
        self.list.setMinimumHeight(260)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.use = button("Use", self._use, "primary")
        self.rename, self.delete = button("Rename…", self._rename), button("Delete…", self._delete)
        self.export, self.bring_in = button("Export…", self._export), button("Import…", self._import)
        self.list.itemDoubleClicked.connect(self._use)
        tools = column(self.rename, self.export, self.delete, STRETCH, self.bring_in)
        self.lay_out((row((self.list, 1), tools), 1), self.news, main=self.use, leave="Close")
        self._refresh(session.profile)

    @property
    def _profile(self) -> Profile:
        return self._profiles[self.list.currentRow()]

    def _refresh(self, selected: Profile | None, news: str = "") -> None:
        self._profiles = list_profiles()
        self.list.clear()
        for profile in self._profiles:
            icon = gesture_icon(next(iter(profile.gestures), "rest"))
            self.list.addItem(QtWidgets.QListWidgetItem(icon, f"{profile.name}\n{_describe(profile)}"))
        self.list.setCurrentRow(self._profiles.index(selected) if selected and selected in self._profiles else 0)
        for widget in (self.use, self.rename, self.export, self.delete):
            widget.setEnabled(bool(self._profiles))
        self.news.setText(
            news or ("" if self._profiles else "There are none yet. Calibrate to make one, or import one.")
        )
        self.complain("")
        self._session.changed.emit()

    def _use(self) -> None:
        profile = self._profile
        self.accept()
        self.picked.emit(profile)

    def _rename(self) -> None:
        profile = self._profile
        dialog = NameDialog(self, "Rename the profile", profile.name, profile.rename)
        dialog.accepted.connect(lambda: self._refresh(profile))
        dialog.open()

    def _delete(self) -> None:
        profile = self._profile

        def delete() -> None:
            profile.delete()
            if profile == self._session.profile:
                self._session.use_model(None)
            self._refresh(None)

        title = f"Delete {shortened(profile.name)}?"
        Confirmation(self, title, "Its model and its recordings will be gone for good.", "Delete", delete).open()

    def _export(self) -> None:
        profile = self._profile
        offered = re.sub(r"[^\w -]", "_", profile.name) + SUFFIX
        if path := QtWidgets.QFileDialog.getSaveFileName(self, "Export the profile", offered, _FILES)[0]:
            done = self.while_open(lambda _: self._refresh(profile, f"Exported to {path}."))
            self._session.worker.run(lambda: export_profile(profile, path), done, self.while_open(self.complain))

    def _import(self) -> None:
        if path := ask_for_file(self, "Import a profile", _FILES):
            done = self.while_open(lambda profile: self._refresh(profile, f"Imported as {profile.name}."))
            self._session.worker.run(lambda: import_profile(path), done, self.while_open(self.complain))


def _describe(profile: Profile) -> str:
    facts = [shortened(", ".join(profile.gestures), 44) or "no model yet"]
    facts += ["simulated"] * profile.simulated + ["unfinished"] * profile.unfinished
    return "  ·  ".join([*facts, time.strftime("%d %b %Y", time.localtime(profile.used))])
