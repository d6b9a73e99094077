"""The presets, and the sets that a user keeps in the data folder."""

import functools
import hashlib
import itertools
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from myolive.actions.sets.action_set import ActionSet
from myolive.actions.sets.file import read_set, write_set
from myolive.actions.sets.parsing import MAX_NAME, check_set_name
from myolive.engine.live.lock import fold
from myolive.errors import InputError
from myolive.storage.folders import data_folder

PRESETS = ("slides", "media", "pointer", "instrument")


def sets_folder() -> Path:
    return data_folder() / "actions"


def make_sets_folder() -> Path:
    try:
        sets_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {sets_folder()} ({error.strerror}); set MYOLIVE_HOME to another.") from None
    return sets_folder()


def find_set(spec: str | None) -> ActionSet:
    """A file, or else the kept set or preset of this name. --midi by itself names none, and gets the instrument."""
    spec = spec or "instrument"
    path = Path(os.path.expanduser(spec))  # noqa: PTH111, as pathlib's raises on an unknown user
    if os.path.exists(path) and not path.is_dir():  # noqa: PTH110, as pathlib's raises on a long name
        return read_set(path)
    if actions := named_set(spec):
        return actions
    names = ", ".join([*PRESETS, *kept_names()])
    raise InputError(f"There is no file or action set named {spec[:200]!r}; check the path, or use one of {names}.")


def named_set(name: str) -> ActionSet | None:
    if fold(name) in PRESETS:
        return preset(name)
    return read_set(_path(name)) if is_kept(name) else None


@functools.cache
def preset(name: str) -> ActionSet:
    return read_set(Path(__file__).parent / "presets" / f"{fold(name)}.toml")


def is_kept(name: str) -> bool:
    return _path(name).is_file()


def kept_names() -> list[str]:
    return sorted((found.name for found in _read_kept() if isinstance(found, ActionSet)), key=fold)


def kept_problems() -> list[str]:
    return [str(found) for found in _read_kept() if isinstance(found, InputError)]


def keep_set(actions: ActionSet) -> None:
    """Write it over the kept set of its name."""
    make_sets_folder()
    write_set(actions, _path(actions.name))


def keep_copy(actions: ActionSet) -> ActionSet:
    """Keep it under a name that no other set has."""
    stem = f"My {actions.name.lower()}" if fold(actions.name) in PRESETS else actions.name
    names = itertools.chain([stem], (f"{stem[: MAX_NAME - 5]} {number}" for number in itertools.count(2)))
    keep_set(copy := replace(actions, name=next(name for name in names if not is_kept(name))))
    return copy


def rename_set(actions: ActionSet, name: str) -> ActionSet:
    try:
        name = check_set_name(name)
    except InputError as error:
        raise InputError(f"{error}.") from None
    moves = fold(name) != fold(actions.name)
    if moves and (fold(name) in PRESETS or is_kept(name)):
        raise InputError(f"There is already a set named {name!r}; choose another name.")
    keep_set(renamed := replace(actions, name=name))
    if moves:
        delete_set(actions.name)
    return renamed


def delete_set(name: str) -> None:
    try:
        _path(name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot delete {_path(name)} ({error.strerror}); check its permissions.") from None


def _read_kept() -> Iterator[ActionSet | InputError]:
    for path in sets_folder().glob("*.toml"):
        try:
            actions = read_set(path)
        except InputError as error:
            yield error
        else:
            stray = InputError(f"{path} was not kept under the name that it has; import it, and then delete it.")
            yield actions if _path(actions.name) == path else stray


def _path(name: str) -> Path:
    """A name is any text, so only its plain letters and a digest of it go into the path."""
    letters = re.sub(r"[^a-z0-9]+", "-", fold(name))[:30].strip("-") or "set"
    return sets_folder() / f"{letters}-{hashlib.sha256(fold(name).encode(errors='replace')).hexdigest()[:8]}.toml"
