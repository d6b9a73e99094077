"""A bindings file, and which keys each event presses. No keyboard here."""

import math
import os
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from myolive.errors import InputError
from myolive.feed.events import Event

VERSION = 1
MAX_BYTES = 64 * 1024
MAX_CHORD = 6
_ALIASES = {
    "control": "ctrl",
    "option": "alt",
    "super": "cmd",
    "win": "cmd",
    "escape": "esc",
    "return": "enter",
    "pageup": "page_up",
    "pagedown": "page_down",
    "plus": "+",
}


class Binding(NamedTuple):
    keys: tuple[str, ...]
    hold: bool


@dataclass(frozen=True)
class Bindings:
    """By folded gesture name. `arm` switches the others on and off or, with `seconds`, on until that long unused."""

    gestures: dict[str, Binding]
    arm: str | None = None
    seconds: float = math.inf


def fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_bindings(path: str | os.PathLike[str]) -> Bindings:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError(f"it is over {MAX_BYTES // 1024} KB; give a small TOML file")
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return _parse(tomllib.loads(content.decode("utf-16" if utf16 else "utf-8-sig")))
    except OSError as error:
        problem = f"{(error.strerror or 'it does not open').lower()}; check the path"
    except InputError as error:
        problem = str(error)
    except (UnicodeError, RecursionError):
        problem = "it is not TOML in UTF-8; save it as that"
    except ValueError as error:
        problem = f"{error}; mend that line, with quotes around keys and around names that hold spaces or accents"
    raise InputError(f"The bindings in {os.fspath(path)} cannot be used: {problem}.")


def _parse(document: dict[str, Any]) -> Bindings:
    if (version := document.get("version", VERSION)) != VERSION:
        raise InputError(f"they are of version {version!r} and this myolive reads version {VERSION}; update myolive")
    if unknown := sorted(document.keys() - {"version", "arm", "keys"}):
        raise InputError(f"{unknown[0]!r} is not a setting; put gestures under [keys] and arming under [arm]")
    if not (isinstance(keys := document.get("keys"), dict) and keys):
        raise InputError('no gesture is bound; add [keys] and a line such as fist = "space"')
    gestures = {fold(name): _parse_binding(name, value) for name, value in keys.items()}
    if len(gestures) < len(keys):
        raise InputError("two gestures differ only in letter case; keep one")
    match document.get("arm"):
        case None:
            return Bindings(gestures)
        case {"gesture": str(arm), **others} if arm and others.keys() <= {"seconds"}:
            seconds = others.get("seconds", math.inf)
            if not isinstance(seconds, int | float) or not seconds > 0:
                raise InputError(f"{seconds!r} is not a time; give seconds a positive number")
            if fold(arm) in gestures:
                raise InputError(f"{arm!r} both arms and presses a key; use it for one of them")
            return Bindings(gestures, fold(arm), seconds)
    raise InputError('[arm] is not understood; give it gesture = "NAME" and, if you like, seconds = 5')


def _parse_binding(name: str, value: object) -> Binding:
    if fold(name) == "rest":
        raise InputError("rest is not a gesture and has no events; bind another")
    match {"tap": value} if isinstance(value, str) else value:
        case {"tap": str(chord), **others} if not others:
            return Binding(_parse_chord(chord), hold=False)
        case {"hold": str(chord), **others} if not others:
            return Binding(_parse_chord(chord), hold=True)
    raise InputError(f'the binding of {name!r} is not understood; write "KEY", {{ tap = "KEY" }} or {{ hold = "KEY" }}')


def _parse_chord(chord: str) -> tuple[str, ...]:
    names = [part.strip().lower() for part in ("plus" if chord == "+" else chord).split("+")]
    if not all(name and name.isprintable() for name in names) or len(names) > MAX_CHORD:
        raise InputError(f'{chord[:40]!r} is not a key; join up to {MAX_CHORD} with +, as in "ctrl+plus"')
    return tuple(dict.fromkeys(_ALIASES.get(name, name) for name in names))


class Action(NamedTuple):
    """`release` lets go of whatever is down."""

    type: Literal["press", "release", "armed", "disarmed"]
    keys: tuple[str, ...] = ()


class Binder:
    """Turns events into actions. It keeps the signal's time, so a replay presses what the wearer would have."""

    def __init__(self, bindings: Bindings) -> None:
        self._bindings = bindings
        self._armed = False
        self._expiry = math.inf
        self._holding = False

    def actions(self, event: Event) -> Iterator[Action]:
        bindings, name = self._bindings, fold(event.gesture or "")
        if self._armed and (event.time > self._expiry or event.state not in (None, "streaming")):
            self._armed = False
            yield Action("disarmed")
        if event.type == "end":
            if self._holding:
                self._holding = False
                yield Action("release")
            if self._expiry == math.inf:
                self._expiry = event.time + bindings.seconds
        elif event.type == "start":
            if name == bindings.arm:
                self._armed, self._expiry = math.isfinite(bindings.seconds) or not self._armed, math.inf
                yield Action("armed" if self._armed else "disarmed")
            elif (binding := bindings.gestures.get(name)) and (self._armed or not bindings.arm):
                self._holding, self._expiry = binding.hold, math.inf
                yield Action("press", binding.keys)
                if not binding.hold:
                    yield Action("release")
