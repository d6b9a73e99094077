"""Which arm each band is worn on, by the band's name. A band used alone is named ""."""

import json
import logging
from pathlib import Path
from typing import Literal

from myolive.archive import replacing
from myolive.errors import MyoliveError
from myolive.storage.folders import data_folder

Arm = Literal["left", "right"]
ARMS: tuple[Arm, ...] = ("left", "right")

_FORMAT, _VERSION = "myolive-arms", 1
_MOST_NAMES, _MOST_BYTES = 32, 65_536

_log = logging.getLogger(__name__)


def remembered_arm(band: str = "") -> Arm | None:
    return (_read() or {}).get(band)


def remember_arm(arm: Arm, band: str = "") -> None:
    if (arms := _read()) is None or arms.get(band) == arm:
        return
    arms.pop(band, None)
    stored = {"format": _FORMAT, "version": _VERSION, "arms": dict([*arms.items(), (band, arm)][-_MOST_NAMES:])}
    try:
        data_folder().mkdir(parents=True, exist_ok=True)
        with replacing(_path()) as file:
            file.write(json.dumps(stored, indent=1).encode())
    except (OSError, MyoliveError):
        _log.warning("The arm cannot be remembered; make %s writable.", data_folder())


def _read() -> dict[str, Arm] | None:
    """What is damaged is left out. None for a newer format, which must not be written over."""
    try:
        with _path().open("rb") as file:
            stored = json.loads(file.read(_MOST_BYTES))
    except (OSError, ValueError, RecursionError):
        return {}
    match stored:
        case {"version": int(version)} if version > _VERSION:
            _log.warning("%s has format version %s and is left alone; upgrade myolive.", _path(), version)
            return None
        case {"arms": dict(arms)}:
            return {band: arm for band, arm in arms.items() if arm in ARMS}
    return {}


def _path() -> Path:
    return data_folder() / "arms.json"
