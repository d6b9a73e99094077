"""From a TOML document to an action set. Version 1 had only [keys] and [arm]."""

import math
import unicodedata
from collections.abc import Callable, Collection
from typing import Any

from myolive.actions.sets.action_set import (
    BUTTONS,
    CHANNELS,
    COMMANDS,
    DIRECTIONS,
    FASTEST,
    HIGHEST_CONTROLLER,
    HIGHEST_NOTE,
    KNOBS,
    MODES,
    SENSES,
    SLOWEST,
    USUAL_SPEED,
    Action,
    ActionSet,
    Binding,
    Controller,
    Knob,
)
from myolive.engine.live.lock import LockSettings, fold
from myolive.errors import InputError

VERSION = 2
MAX_CHORD = 6
MAX_NAME = 60
_SECTIONS = {"name", "gestures", "lock", "pointer", "controllers", "channel"}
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


def parse_set(document: dict[str, Any]) -> ActionSet:
    """Raises an InputError whose text is a clause, for the caller to put the file's name before."""
    version = document.pop("version", VERSION if document.keys() & _SECTIONS else 1)
    if isinstance(version, str) and version.strip().isdecimal():
        version = int(version[:9])
    if version == 1:
        return _parse_key_bindings(document)
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"they are of version {version} and this myolive reads up to {VERSION}; update myolive")
    if version != VERSION:
        raise InputError(f"{_shown(version)} is not a version; write version = {VERSION}")
    _only(document, _SECTIONS, "the file")
    return ActionSet(
        check_set_name(document["name"]) if "name" in document else "",
        _parse_gestures(_table(document.get("gestures", {}), "[gestures]"), _parse_binding),
        _parse_lock(document.get("lock"), "[lock]"),
        _parse_pointer(document.get("pointer")),
        tuple(_parse_controller(*entry) for entry in _table(document.get("controllers", {}), "[controllers]").items()),
        _whole(document["channel"], 1, CHANNELS, "a MIDI channel") if "channel" in document else None,
    )


def check_set_name(name: object) -> str:
    if isinstance(name, str) and (odd := next((letter for letter in name if not letter.isprintable()), None)):
        called = unicodedata.name(odd, "control character").lower()
        raise InputError(f"{_shown(name)} cannot name a set, as it holds U+{ord(odd):04X} ({called}); take that out")
    if not (isinstance(name, str) and name.strip() and len(name) <= MAX_NAME):
        raise InputError(f"{_shown(name)} cannot name a set; use one line of 1 to {MAX_NAME} characters")
    return name.strip()


def _parse_key_bindings(document: dict[str, Any]) -> ActionSet:
    if unknown := sorted(document.keys() - {"arm", "keys"}):
        remedy = f"write version = {VERSION}" if unknown[0] in _SECTIONS else "put gestures under [gestures]"
        raise InputError(f"{_shown(unknown[0])} is not a setting of version 1; {remedy}")
    if not (isinstance(keys := document.get("keys"), dict) and keys):
        raise InputError('no gesture is bound; add [gestures] and a line such as fist = "space"')
    gestures, lock = _parse_gestures(keys, _parse_key_binding), _parse_lock(document.get("arm"), "[arm]")
    if lock and fold(lock.gesture) in gestures:
        raise InputError(f"{_shown(lock.gesture)} both arms and presses a key; use it for one of them")
    return ActionSet(gestures=gestures, lock=lock)


def _parse_key_binding(name: str, value: object) -> Binding:
    match {"tap": value} if isinstance(value, str) else value:
        case {"tap": str(chord), **others} if not others:
            return Binding(Action("key", _parse_chord(chord)))
        case {"hold": str(chord), **others} if not others:
            return Binding(Action("key", _parse_chord(chord), "hold"))
    raise InputError(f'the binding of {name} is not understood; write "KEY", {{ tap = "KEY" }} or {{ hold = "KEY" }}')


def _parse_gestures(table: dict[str, Any], parse: Callable[[str, object], Binding]) -> dict[str, Binding]:
    gestures = {fold(name): parse(_shown(name), value) for name, value in table.items()}
    if "rest" in gestures:
        raise InputError("rest is not a gesture and has no events; bind another")
    if len(gestures) < len(table):
        raise InputError("two gestures differ only in letter case; keep one")
    return gestures


def _parse_binding(name: str, value: object) -> Binding:
    table = _table({"key": value} if isinstance(value, str) else value, f"the action of {name}")
    kinds = [kind for kind in MODES if kind in table]
    if len(kinds) > 1:
        raise InputError(f"{name} has both {kinds[0]} and {kinds[1]}; keep one")
    if not kinds and "knob" not in table:
        raise InputError(f"{name} has no action that myolive knows; give it {_either([*MODES, 'knob'])}")
    _only(table, {*kinds, *["mode"] * len(kinds), *("knob", "by", "reverse") * ("knob" in table)}, name)
    return Binding(_parse_action(kinds[0], table) if kinds else None, _parse_knob(table) if "knob" in table else None)


def _parse_action(kind: str, table: dict[str, Any]) -> Action:
    value, mode = table[kind], _one_of(table.get("mode", MODES[kind][0]), MODES[kind], f"a mode for {kind}")
    if kind == "key":
        return Action(kind, _parse_chord(value), mode)
    if kind == "note":
        return Action(kind, _whole(value, 0, HIGHEST_NOTE, "a MIDI note"), mode)
    choices: dict[str, Collection[str]] = {"button": BUTTONS, "scroll": DIRECTIONS, "do": COMMANDS}
    return Action(kind, _one_of(value, choices[kind], f"a value for {kind}"), mode)


def _parse_chord(chord: object) -> tuple[str, ...]:
    parts = ("plus" if chord == "+" else chord).split("+") if isinstance(chord, str) else [""]
    names = [part.strip().lower() for part in parts]
    if not all(name and name.isprintable() for name in names) or len(names) > MAX_CHORD:
        raise InputError(f'{_shown(chord)} is not a key; join up to {MAX_CHORD} with +, as in "ctrl+plus"')
    return tuple(dict.fromkeys(_ALIASES.get(name, name) for name in names))


def _parse_knob(table: dict[str, Any]) -> Knob:
    if (target := table["knob"]) not in KNOBS:
        target = _whole(target, 0, HIGHEST_CONTROLLER, '"volume", "scroll" or a MIDI controller')
    if not isinstance(reverse := table.get("reverse", False), bool):
        raise InputError(f"{_shown(reverse)} is not a value for reverse; write true or false")
    return Knob(target, _one_of(table.get("by", "roll"), SENSES, "something that turns a knob"), reverse)


def _parse_controller(key: str, value: object) -> Controller:
    number = _whole(int(key[:9]) if key.isdecimal() else key, 0, HIGHEST_CONTROLLER, "a MIDI controller")
    table = _table({"by": value} if isinstance(value, str) else value, f"controller {number}")
    is_output = isinstance(table.get("output"), str)
    _only(table, {"output" if is_output else "by", "range"}, f"controller {number}")
    follows = table["output"] if is_output else _one_of(table.get("by", ""), SENSES, "something a controller follows")
    match table.get("range"):
        case None:
            return Controller(number, follows, is_output)
        case [int(low) | float(low), int(high) | float(high)] if low != high and abs(low) < 1e9 > abs(high):
            return Controller(number, follows, is_output, (low, high))
    raise InputError(f"the range of controller {number} is not understood; give two numbers, as in [-30, 30]")


def _parse_lock(value: object, section: str) -> LockSettings | None:
    match value:
        case None:
            return None
        case {"gesture": str(gesture), **others} if gesture and others.keys() <= {"seconds"}:
            seconds = others.get("seconds", math.inf)
            if not isinstance(seconds, int | float) or not seconds > 0:
                raise InputError(f"{_shown(seconds)} is not a time; give seconds a positive number")
            return LockSettings(gesture, seconds if seconds < math.inf else None)
    raise InputError(f'{section} is not understood; give it gesture = "NAME" and, if you like, seconds = 5')


def _parse_pointer(value: object) -> float | None:
    if value is None:
        return None
    _only(table := _table(value, "[pointer]"), {"speed"}, "[pointer]")
    if not (isinstance(speed := table.get("speed", USUAL_SPEED), int | float) and SLOWEST <= speed <= FASTEST):
        raise InputError(f"{_shown(speed)} is not a speed for the pointer; give a number from {SLOWEST} to {FASTEST}")
    return speed


def _table(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} is not understood; give it lines or braces of the form name = value")
    return value


def _only(table: dict[str, Any], known: set[str], where: str) -> None:
    if unknown := sorted(table.keys() - known):
        raise InputError(f"{_shown(unknown[0])} is not a setting of {where}; use {_either(sorted(known))}")


def _one_of(value: Any, choices: Collection[str], what: str) -> Any:
    if value not in tuple(choices):
        raise InputError(f"{_shown(value)} is not {what}; use {_either(choices)}")
    return value


def _whole(value: object, least: int, most: int, what: str) -> int:
    if type(value) is not int or not least <= value <= most:
        raise InputError(f"{_shown(value)} is not {what}; its number goes from {least} to {most}, without quotes")
    return value


def _either(words: Collection[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def _shown(value: object) -> str:
    return repr(value[:40]) if isinstance(value, str) else repr(value)[:40]
