"""The armband that was used last.

Its port is not kept: tomorrow that name may belong to another device.
"""

import json
import logging
from pathlib import Path

from myolive.acquisition.myo.discovery import Wanted
from myolive.acquisition.myo.radio import Band
from myolive.archive import replacing
from myolive.errors import InputError, MyoliveError
from myolive.storage.folders import data_folder

log = logging.getLogger(__name__)

_FORMAT, _VERSION = "myolive-band", 1
_MOST_BYTES = 4096


def remembered_band() -> Wanted | None:
    """None if there is none, or the file is damaged; the next connection then replaces it."""
    try:
        with _path().open("rb") as file:
            stored = json.loads(file.read(_MOST_BYTES))
    except (OSError, ValueError, RecursionError):
        return None
    match stored:
        case {"version": int(version)} if version > _VERSION:
            raise InputError(
                f"{_path()} is in format version {version}, from a newer myolive; "
                "upgrade, or run 'myolive devices --forget'."
            )
        case {"transport": "dongle" | "ble" as transport, "address": str(address)} if address.isprintable():
            return Wanted(transport, address=address)
    return None


def remember_band(band: Band) -> None:
    stored = {"format": _FORMAT, "version": _VERSION, "transport": band.transport, "address": band.address}
    try:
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
