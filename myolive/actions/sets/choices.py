"""Which set and MIDI port each band last had in the window. Losing this costs little, so a damaged file is ignored."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from myolive.actions.sets.library import make_sets_folder, sets_folder
from myolive.archive import replacing

_FILE, _VERSION = "chosen.json", 1
_MOST_BYTES = 2**16


@dataclass(frozen=True)
class Choices:
    name: str = "Slides"
    midi_port: str = ""
    on_at_start: bool = False


def load_choices(band: str) -> Choices:
    stored, usual = (_read() or {}).get(band), asdict(Choices())
    given = stored.items() if isinstance(stored, dict) else ()
    return Choices(**{name: value for name, value in given if name in usual and type(value) is type(usual[name])})


def save_choices(band: str, choices: Choices) -> None:
    if (bands := _read()) is not None:
        with replacing(make_sets_folder() / _FILE) as file:
            file.write(json.dumps({"version": _VERSION, "bands": bands | {band: asdict(choices)}}, indent=1).encode())


def _read() -> dict[str, Any] | None:
    """None for a later release's file, which is left alone."""
    try:
        with (sets_folder() / _FILE).open("rb") as file:
            stored = json.loads(file.read(_MOST_BYTES))
        return None if stored["version"] > _VERSION else dict(stored["bands"])
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return {}
