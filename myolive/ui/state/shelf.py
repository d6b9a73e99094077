"""One band's chosen action set, and every way of changing it. Each change is stored at once."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyqtgraph.Qt import QtCore

from myolive.actions.sets import library
from myolive.actions.sets.action_set import ActionSet
from myolive.actions.sets.choices import Choices, load_choices, save_choices
from myolive.actions.sets.file import read_set
from myolive.errors import InputError


class Shelf(QtCore.QObject):
    """Its methods raise what the user can mend. `is_own` is false for a preset or a file, which are never written."""

    changed = QtCore.Signal()
    copied = QtCore.Signal(str)

    def __init__(self, band: str) -> None:
        super().__init__()
        self.band, self.choices = band, load_choices(band)
        try:
            remembered = library.named_set(self.choices.name)
        except InputError:
            remembered = None
        if remembered is None:
            self.choices = replace(self.choices, name=Choices.name, on_at_start=False)
        self.actions = remembered or library.preset(Choices.name)
        self.is_own = library.is_kept(self.actions.name)

    @property
    def is_preset(self) -> bool:
        return self.actions in map(library.preset, library.PRESETS)

    def borrow(self, spec: str | None, midi_port: str | None) -> None:
        """What the command line asked for, which is not remembered."""
        self.actions = library.find_set(spec)
        self.is_own = library.is_kept(self.actions.name) and library.named_set(self.actions.name) == self.actions
        if midi_port is not None:
            self.choices = replace(self.choices, midi_port=midi_port)
        self.changed.emit()

    def pick(self, name: str) -> None:
        if (actions := library.named_set(name)) is None:
            raise InputError(f"The set {name!r} has been deleted; choose another.")
        self._take(actions)

    def edit(self, change: Callable[[ActionSet], ActionSet]) -> None:
        # From the stored set, which another band or window may have changed since.
        if self.is_own:
            library.keep_set(changed := change(library.named_set(self.actions.name) or self.actions))
            self._take(changed)
        elif (changed := change(self.actions)) != self.actions:
            self._take(library.keep_copy(changed))
            self.copied.emit(self.actions.name)

    def add_empty(self) -> None:
        self._take(library.keep_copy(ActionSet("My actions")))

    def add_file(self, path: Path) -> None:
        self._take(library.keep_copy(read_set(path)))

    def rename(self, name: str) -> None:
        self._take(library.rename_set(self.actions, name))

    def delete(self) -> None:
        library.delete_set(self.actions.name)
        self.pick(Choices.name)

    def start_on(self, on: bool) -> None:
        """Whether the set now shown is switched on at the next start."""
        if on:
            self._take(self.actions if self.is_own or self.is_preset else library.keep_copy(self.actions))
        self.choose(on_at_start=on)

    def choose(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        self.changed.emit()
        save_choices(self.band, self.choices)

    def _take(self, actions: ActionSet) -> None:
        self.actions, self.is_own = actions, library.is_kept(actions.name)
        self.choose(name=actions.name)
