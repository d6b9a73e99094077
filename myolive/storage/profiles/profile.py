"""Profiles: a person's model and the recordings it was trained on, each in a folder of the user's data."""

import itertools
import json
import logging
import re
import secrets
import shutil
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from myolive.archive import MAX_HEADER_BYTES, NewerFormat, patiently, replacing
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.recognition.training.stored import read_model
from myolive.recording import MAX_NAME_LENGTH, Recording
from myolive.storage.folders import data_folder
from myolive.storage.profiles.index import MAX_FILES, Index, check_profile_name, damaged_profile, parse_index
from myolive.storage.profiles.locks import locked
from myolive.storage.reading import read_recording
from myolive.storage.writing import write_recording

_INDEX = "profile.json"
_RECORDINGS = "recordings"
# The lock on which names are taken.
_NAMES = "names"

_log = logging.getLogger(__name__)


class DamagedModel(InputError):
    """A profile's model file is missing or cannot be read."""


class Profile:
    """Its attributes follow the index on disk, so two of these for one folder never disagree."""

    def __init__(self, folder: Path, index: Index) -> None:
        self.folder, self._last_read = folder, index

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self.folder == other.folder

    def __hash__(self) -> int:
        return hash(self.folder)

    @property
    def index(self) -> Index:
        with suppress(InputError):  # one that was deleted can still be named
            self._last_read = _read_index(self.folder)
        return self._last_read

    @property
    def name(self) -> str:
        return self.index.name

    @property
    def has_model(self) -> bool:
        return bool(self.index.model)

    @property
    def gestures(self) -> tuple[str, ...]:
        return self.index.gestures

    @property
    def classifier(self) -> str:
        return self.index.classifier

    @property
    def brief(self) -> frozenset[str]:
        """The gestures that the model found brief, and those that the user last marked so."""
        index, marked = self.index, set[str]()
        for session in index.sessions:
            marked = marked - set(session.gestures) | set(session.brief)
        return frozenset({*index.brief, *marked})

    @property
    def arm_motions(self) -> tuple[str, ...]:
        return self.index.motions

    @property
    def simulated(self) -> bool:
        return self.index.simulated

    @property
    def used(self) -> float:
        return self.index.used

    @property
    def unfinished(self) -> bool:
        return self.index.unfinished is not None

    def held(self) -> AbstractContextManager[None]:
        """Nobody else changes the profile meanwhile. Hold it from reading a model until what is made of it is saved."""
        return locked(self.folder.name)

    def load_model(self) -> Model:
        index = self.index
        if not index.model:
            raise InputError(f"The profile {index.name!r} has no model yet; finish it with 'myolive calibrate'.")
        try:
            return read_model(self.path(index.model))
        except NewerFormat:
            raise
        except InputError:
            if self.index.model != index.model:  # it was replaced just now
                return self.load_model()
            raise DamagedModel(
                f"The model of the profile {index.name!r} is missing or damaged; "
                "rebuild it with 'myolive profiles retrain', or calibrate again."
            ) from None

    def save_model(self, model: Model, also: Callable[[Index], Index] = lambda index: index) -> None:
        """Replace the model, and `also` change the index in the same step."""
        facts: dict[str, Any] = {
            "model": self.store_model(model),
            "gestures": model.gestures,
            "brief": model.brief,
            "motions": model.arm_motions,
            "classifier": model.settings.classifier,
            "unbiased": model.settings.unbiased,
            "smoothing": model.settings.smoothing_ms > 0,
        }
        self.change(lambda index: also(replace(index, simulated=index.simulated or model.simulated, **facts)))

    def mark_used(self) -> None:
        self.change(lambda index: replace(index, used=time.time()))

    def rename(self, name: str) -> None:
        with self.held(), locked(_NAMES):
            name = _free_name(name, self)
            self.change(lambda index: replace(index, name=name))

    def delete(self) -> None:
        with self.held():
            try:
                patiently(lambda: (self.folder / _INDEX).unlink(missing_ok=True))
            except OSError as error:
                raise InputError(f"Cannot delete {self.folder} ({error.strerror}); check its permissions.") from None
            shutil.rmtree(self.folder, ignore_errors=True)

    def path(self, file: str) -> Path:
        return self.folder / file if file.endswith(".model") else self.folder / _RECORDINGS / file

    def store_model(self, model: Model) -> str:
        """Write a file for the index to name, and return its name."""
        model.save(self.path(file := f"{_unique('gestures')}.model"))
        return file

    def store_recording(self, recording: Recording, label: str) -> str:
        """Write a file for the index to name, and return its name."""
        write_recording(recording, self.path(file := f"{_unique(label)}.csv"))
        return file

    def load_recording(self, file: str) -> Recording:
        return read_recording(self.path(file))

    def change(self, edit: Callable[[Index], Index]) -> None:
        """Replace the index, then remove the files that it no longer names."""
        with self.held():
            before = _read_index(self.folder)
            after = edit(before)
            kept = after.files()
            if len(kept) > MAX_FILES:
                raise InputError(f"The profile {after.name!r} is full at {MAX_FILES} recordings; start a new one.")
            self._write(after)
            for file in before.files() - kept:
                with suppress(OSError):
                    self.path(file).unlink()

    def _write(self, index: Index) -> None:
        with replacing(self.folder / _INDEX) as file:
            file.write(json.dumps(index.stored(), indent=1).encode())
        self._last_read = index


def profiles_folder() -> Path:
    return data_folder() / "profiles"


def list_profiles() -> list[Profile]:
    """The most recently used first. One that cannot be read is left out, with a warning."""
    profiles, problems = _survey()
    for problem in problems:
        _log.warning("%s", problem)
    return sorted(profiles, key=lambda profile: -profile.used)


def profile_problems() -> list[str]:
    """A sentence for each profile that cannot be read."""
    return _survey()[1]


def last_used() -> Profile | None:
    return next((profile for profile in list_profiles() if profile.has_model), None)


def find_profile(name: str) -> Profile | None:
    """Letter case does not matter."""
    for folder in _folders():
        try:
            stored = _read_json(folder)
        except InputError:
            continue
        if _folded(str(stored.get("name"))) == _folded(name):
            return Profile(folder, parse_index(stored, str(folder)))
    return None


def open_profile(name: str) -> Profile:
    if profile := find_profile(name):
        return profile
    raise InputError(problem_with(name) or f"There is no profile named {name!r}; see 'myolive profiles' for the list.")


def problem_with(name: str) -> str:
    """Why the profile whose folder is named after `name` cannot be read, or ""."""
    folders = [folder for folder in _folders() if folder.name.rpartition("-")[0] == _hint(name)]
    return next(iter(_survey(folders)[1]), "")


def unused_name(name: str) -> str:
    """`name`, or if that is taken, the first of "name 2", "name 3" and so on that is not."""
    numbered = (f"{name[: MAX_NAME_LENGTH - 5]} {number}" for number in itertools.count(2))
    return next(free for free in itertools.chain([name], numbered) if not find_profile(free))


def create_profile(name: str) -> Profile:
    return install_profile(Index(name, time.time()), lambda profile: None)


def install_profile(index: Index, fill: Callable[[Profile], None]) -> Profile:
    """Make a folder and let `fill` write its files. The profile appears only if that succeeds."""
    with locked(_NAMES):
        index = replace(index, name=_free_name(index.name))
        profile = Profile(profiles_folder() / _unique(index.name), index)
        try:
            (profile.folder / _RECORDINGS).mkdir(parents=True)
        except OSError as error:
            raise InputError(
                f"Cannot make a profile in {profiles_folder()} ({error.strerror}); set MYOLIVE_HOME to another folder."
            ) from None
        try:
            fill(profile)
            profile._write(index)
        except BaseException:
            shutil.rmtree(profile.folder, ignore_errors=True)
            raise
        return profile


def _free_name(name: str, owner: Profile | None = None) -> str:
    name = check_profile_name(name)
    if find_profile(name) not in (None, owner):
        raise InputError(f"There is already a profile named {name!r}; choose another name.")
    return name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def _unique(text: str) -> str:
    """A file name that hints at `text` and is safe on every platform."""
    return f"{_hint(text)}-{secrets.token_hex(4)}"


def _hint(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", plain))[:24].rstrip("-") or "x"


def _survey(folders: Iterable[Path] | None = None) -> tuple[list[Profile], list[str]]:
    profiles, problems = [], []
    for folder in _folders() if folders is None else folders:
        try:
            profiles.append(Profile(folder, _read_index(folder)))
        except InputError as error:
            problems.append(str(error))
    return profiles, problems


def _folders() -> Iterator[Path]:
    return (index.parent for index in sorted(profiles_folder().glob(f"*/{_INDEX}")))


def _read_index(folder: Path) -> Index:
    return parse_index(_read_json(folder), str(folder))


def _read_json(folder: Path) -> dict[str, Any]:
    try:
        with patiently(lambda: (folder / _INDEX).open("rb")) as file:
            stored = json.loads(file.read(MAX_HEADER_BYTES))
    except OSError as error:
        raise InputError(f"Cannot read the profile in {folder} ({error.strerror}); check that it is there.") from None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict):
        raise damaged_profile(str(folder))
    return stored
