"""From a `--source` text to a Source. Drivers are imported only when named."""

import os
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from myolive.acquisition.source import Source
from myolive.errors import InputError

if TYPE_CHECKING:
    from myolive.acquisition.myo.discovery import Choose, Wanted
    from myolive.acquisition.myo.source import ArmbandSource

FORMS = "sim, replay:FILE, dongle[:PORT], ble[:ADDRESS] or lsl:NAME"

_MAC = re.compile(r"[0-9A-F]{2}([:-][0-9A-F]{2}){5}")
# macOS hides addresses behind these.
_UUID = re.compile(r"[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}")


def make_source(
    spec: str | None,
    speed: float = 1.0,
    loop: bool = False,
    reading: Mapping[str, Any] | None = None,
    *,
    choose: "Choose | None" = None,
) -> Source:
    """Nothing is connected yet: that happens in `Source.open`, on the source thread.

    None is the remembered band, else one on the dongle, else one on Bluetooth; `choose` asks if several answer.
    `reading` overrides what is assumed about a file to replay.
    """
    kind, _, detail = (spec or "").partition(":")
    if spec is None or kind in ("dongle", "ble"):
        return make_armband(spec, choose)
    if kind == "replay" and detail:
        from myolive.acquisition.replay import ReplaySource
        from myolive.storage.reading import read_recording

        # A shell leaves the ~ in "replay:~/file" alone.
        return ReplaySource(read_recording(os.path.expanduser(detail), **(reading or {})), speed, loop)  # noqa: PTH111
    if kind == "sim" and not detail:
        from myolive.acquisition.simulated.source import SimulatorSource

        return SimulatorSource(speed=speed)
    if kind == "lsl" and detail:
        from myolive.acquisition.lsl import LslSource

        return LslSource(detail)
    raise InputError(f"{spec!r} is not a source; use {FORMS}.")


def make_armband(spec: str | None, choose: "Choose | None" = None) -> "ArmbandSource":
    from myolive.acquisition.myo.source import ArmbandSource
    from myolive.storage.remembered_band import remember_band, remembered_band

    return ArmbandSource(parse_armband(spec), remembered_band(), choose, remember_band)


def parse_armband(spec: str | None) -> "Wanted":
    from myolive.acquisition.myo.discovery import Wanted

    if spec is None:
        return Wanted()
    kind, _, detail = spec.partition(":")
    if kind == "dongle":
        port, _, address = detail.partition("@")
        return Wanted("dongle", port, _address(address))
    if kind == "ble":
        return Wanted("ble", address=detail.upper() if _UUID.fullmatch(detail.upper()) else _address(detail))
    raise InputError(f"{spec!r} is not an armband; use dongle[:PORT] or ble[:ADDRESS].")


def _address(text: str) -> str:
    if text and not _MAC.fullmatch(text.upper()):
        raise InputError(f"{text!r} is not a Bluetooth address; 'myolive devices' lists the --source for each band.")
    return text.upper().replace("-", ":")
