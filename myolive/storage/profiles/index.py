"""A profile's index: its name, and which files make up its model and calibrations.

Files are written under new names and the index is then replaced in one step, so a crash leaves the profile
as it was before or as it is after.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any, Literal, TypeVar, get_args

from myolive.archive import NewerFormat, newer_format
from myolive.errors import InputError
from myolive.recognition.model.starters import DEFAULT
from myolive.recording import check_name

VERSION = 3
STARTER = DEFAULT
MAX_FILES = 2000

Kind = Literal["full", "resync", "touchup", "correction"]
Grade = Literal["good", "weak"]

# The random ending also keeps a name clear of those that Windows reserves.
_FILE = re.compile(r"([a-z0-9-]{1,40}-[0-9a-f]{8}\.(csv|model))?")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Entry:
    """One repetition, or the rest or everyday movement."""

    label: str
    number: int
    grade: Grade
    file: str


@dataclass(frozen=True)
class Session:
    """One calibration, touch-up or correction, or the resync that began a profile.

    base: the file of the model it adjusts, if that is not the profile's own.
    rotation, mirrored: where the band sat, compared with the first of the index's `sessions`.
    brief, new, postures, afresh, motions: as in the plan that it followed.
    """

    kind: Kind
    gestures: tuple[str, ...]
    repetitions: int
    entries: tuple[Entry, ...] = ()
    base: str = ""
    rotation: float = 0.0
    mirrored: bool = False
    brief: tuple[str, ...] = ()
    new: tuple[str, ...] = ()
    postures: bool = False
    afresh: bool = False
    motions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Index:
    """`model` is a file name, or "" until a calibration is finished.

    sessions: the one that made the model, then those it has learned from since.
    earlier: the `sessions` of each model before it, oldest first, as far as it still draws on them.
    classifier, unbiased, smoothing, brief, motions: facts of the model, to list it or rebuild it without reading it.
    """

    name: str
    used: float
    model: str = ""
    gestures: tuple[str, ...] = ()
    classifier: str = ""
    simulated: bool = False
    sessions: tuple[Session, ...] = ()
    unfinished: Session | None = None
    earlier: tuple[tuple[Session, ...], ...] = ()
    unbiased: bool = False
    smoothing: bool = False
    brief: tuple[str, ...] = ()
    motions: tuple[str, ...] = ()

    def files(self) -> set[str]:
        sessions = [*chain(*self.earlier), *self.sessions, *([self.unfinished] if self.unfinished else [])]
        names = {self.model, *(s.base for s in sessions), *(entry.file for s in sessions for entry in s.entries)}
        return names - {""}

    def stored(self) -> dict[str, Any]:
        return {"format": "myolive-profile", "version": VERSION, **asdict(self)}


def check_profile_name(name: str) -> str:
    """Any one line of text will do, because a profile's name is never used as a path."""
    name = unicodedata.normalize("NFC", check_name(name)).strip()
    if not name:
        raise InputError("The profile has no name; give it one, such as your own.")
    if name.casefold() == STARTER:
        raise InputError(f"The name {name!r} stands for the starter model; choose another.")
    return name


def parse_index(stored: Any, origin: str) -> Index:
    """Earlier versions lack the fields that are read with a default here."""
    try:
        if stored["version"] > VERSION:
            raise newer_format(origin, "profile", stored["version"], VERSION)
        return Index(
            check_profile_name(stored["name"]),
            _number(stored["used"]),
            _file(stored["model"]),
            tuple(map(_name, stored["gestures"])),
            _name(stored["classifier"]),
            _typed(stored["simulated"], bool),
            tuple(map(_session, stored["sessions"])),
            None if stored["unfinished"] is None else _session(stored["unfinished"]),
            tuple(tuple(map(_session, sessions)) for sessions in stored.get("earlier", ())),
            _typed(stored.get("unbiased", False), bool),
            _typed(stored.get("smoothing", False), bool),
            tuple(map(_name, stored.get("brief", ()))),
            tuple(map(_name, stored.get("motions", ()))),
        )
    except NewerFormat:
        raise
    except (KeyError, TypeError, ValueError, OverflowError):
        raise damaged_profile(origin) from None


def damaged_profile(origin: str) -> InputError:
    return InputError(
        f"The profile in {origin} is damaged, though its model and recordings are still in that folder; "
        "move the folder elsewhere, then import a copy or calibrate again."
    )


def _session(stored: Mapping[str, Any]) -> Session:
    return Session(
        _one_of(stored["kind"], Kind),
        tuple(map(_name, stored["gestures"])),
        _typed(stored["repetitions"], int),
        tuple(
            Entry(_name(e["label"]), _typed(e["number"], int), _one_of(e["grade"], Grade), _file(e["file"]))
            for e in stored["entries"]
        ),
        _file(stored["base"]),
        _number(stored["rotation"]),
        _typed(stored["mirrored"], bool),
        tuple(map(_name, stored.get("brief", ()))),
        tuple(map(_name, stored.get("new", ()))),
        _typed(stored.get("postures", False), bool),
        _typed(stored.get("afresh", False), bool),
        tuple(map(_name, stored.get("motions", ()))),
    )


def _typed(value: Any, kind: type[_Value]) -> _Value:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value


def _name(value: Any) -> str:
    return check_name(_typed(value, str))


def _number(value: Any) -> float:
    if not (math.isfinite(value) and abs(value) < 1e10):
        raise ValueError(value)
    return float(value)


def _one_of(value: Any, choices: Any) -> Any:
    if value not in get_args(choices):
        raise ValueError(value)
    return value


def _file(value: Any) -> str:
    if not _FILE.fullmatch(value):
        raise ValueError(value)
    return value
