"""The armband that was used last, and the one last used under each name, such as "left".

A band's port is not kept: tomorrow that port may belong to another device.
"""

import json
import logging
import threading
from pathlib import Path

from myolive.acquisition.myo.radio import Band, Wanted
from myolive.archive import replacing
from myolive.errors import InputError, MyoliveError
from myolive.storage.folders import data_folder

log = logging.getLogger(__name__)

_FORMAT, _VERSION = "myolive-band", 1
_MOST_NAMES = 32
_MOST_BYTES = 65_536

# Bands connect on threads of their own, and Windows cannot replace a file that is being read.
_lock = threading.RLock()


def remembered_bands() -> dict[str, Wanted]:
    """By name, with "" for a band used alone. What is damaged is left out; the next connection then replaces it."""
    try:
        with _lock, _path().open("rb") as file:
            stored = json.loads(file.read(_MOST_BYTES))
    except (OSError, ValueError, RecursionError):
        return {}
    entries = {"": stored}
    match stored:
        case {"version": int(version)} if version > _VERSION:
            raise InputError(
                f"{_path()} is in format version {version}, from a newer myolive; "
                "upgrade, or run 'myolive devices --forget'."
            )
        case {"named": dict(named)}:
            entries = named | entries
    bands = {}
    for name, entry in entries.items():
        match entry:
            case {"transport": "dongle" | "ble" as transport, "address": str(address)} if (
                name + address
            ).isprintable():
                bands[name] = Wanted(transport, address=address)
    return bands


def remembered_band(name: str = "") -> Wanted | None:
    return remembered_bands().get(name)


def remember_band(band: Band, name: str = "") -> None:
    """A band has one name at most, so it loses any other."""
    try:
        with _lock:
            entries = {
                other: {"transport": kept.transport, "address": kept.address}
                for other, kept in remembered_bands().items()
                if other != name and not (name and other and kept.address == band.address)
            }
            entries[name] = {"transport": band.transport, "address": band.address}
            alone = entries.pop("", {})
            stored = {"format": _FORMAT, "version": _VERSION, **alone, "named": dict([*entries.items()][-_MOST_NAMES:])}
            data_folder().mkdir(parents=True, exist_ok=True)
            with replacing(_path()) as file:
                file.write(json.dumps(stored, indent=1).encode())
    except (OSError, MyoliveError):
        log.warning("The armband cannot be remembered; make %s writable.", data_folder())


def forget_band() -> None:
    try:
        _path().unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{_path()} cannot be removed ({error.strerror}); delete it by hand.") from None


def _path() -> Path:
    return data_folder() / "band.json"
