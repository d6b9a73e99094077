"""Choosing an action set, and the menu that makes, renames, imports, exports and deletes them."""

from functools import partial
from pathlib import Path

from pyqtgraph.Qt import QtWidgets

from myolive.actions.sets.file import write_set
from myolive.actions.sets.library import PRESETS, kept_names
from myolive.ui.actions.fields import Picker
from myolive.ui.dialogs.base import Confirmation, NameDialog, ask_for_file
from myolive.ui.parts.widgets import add_entry, menu_button, row
from myolive.ui.state.actions import ActionsController

_KINDS = "Action sets (*.toml)"


class SetBar(QtWidgets.QWidget):
    def __init__(self, controller: ActionsController) -> None:
        super().__init__()
        self._controller, self._shelf = controller, controller.shelf
        self.sets = Picker("Action set", 220, self._pick)
        self.more = menu_button(self._fill_menu, "Sets ▾")
        self.setLayout(row(self.sets, self.more))

    def refresh(self) -> None:
        shelf, name = self._shelf, self._shelf.actions.name
        options: dict[str | None, str] = {preset.title(): f"{preset.title()} (preset)" for preset in PRESETS}
        options |= {kept: kept for kept in kept_names()}
        if borrowed := not (shelf.is_own or shelf.is_preset):
            options[None] = f"{name} (file)"
        self.sets.offer(options, None if borrowed else name)

    def _pick(self, name: str | None) -> None:
        if name:
            self._controller.attempt(lambda: self._shelf.pick(name))

    def _fill_menu(self, menu: QtWidgets.QMenu) -> None:
        jobs = {"New empty set": self._shelf.add_empty, "Import…": self._import, "Export…": self._export}
        if self._shelf.is_own:
            jobs |= {"Rename…": self._rename, "Delete…": self._delete}
        for title, job in jobs.items():
            add_entry(menu, title, partial(self._controller.attempt, job))

    def _rename(self) -> None:
        NameDialog(self, "Rename the set", self._shelf.actions.name, self._shelf.rename).open()

    def _import(self) -> None:
        if path := ask_for_file(self, "Import an action set", _KINDS):
            self._controller.switch(False)  # so that the user sees what it sends before it does
            self._shelf.add_file(Path(path))

    def _export(self) -> None:
        if path := QtWidgets.QFileDialog.getSaveFileName(self, "Export the action set", "actions.toml", _KINDS)[0]:
            write_set(self._shelf.actions, Path(path))
            self._controller.told.emit(f"Exported {self._shelf.actions.name} to {path}.")

    def _delete(self) -> None:
        def delete() -> None:
            self._controller.switch(False)
            self._shelf.delete()

        text = f"{self._shelf.actions.name} will be gone for good, unless you have exported it."
        Confirmation(self, "Delete the set?", text, "Delete", delete).open()
