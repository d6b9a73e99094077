"""From a `--source` text to a Source. Drivers are imported only when named."""

import math
import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from myolive.acquisition.source import Source
from myolive.errors import InputError

if TYPE_CHECKING:
    from myolive.acquisition.myo.discovery import Choose
    from myolive.acquisition.myo.radio import Band, Wanted
    from myolive.acquisition.myo.source import ArmbandSource

FORMS = "sim, replay:FILE, dongle[:PORT], ble[:ADDRESS] or lsl:NAME"

_MAC = re.compile(r"[0-9A-F]{2}([:-][0-9A-F]{2}){5}")
# macOS hides addresses behind these.
_UUID = re.compile(r"[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}")


def make_sources(
    specs: Mapping[str, str | None],
    speed: float = 1.0,
    loop: bool = False,
    reading: Mapping[str, Any] | None = None,
    *,
    choose: "Callable[..., Band | None] | None" = None,
) -> dict[str, Source]:
    """One for each band. `choose` is also given the band's `name`."""
    check_sources(specs)
    return {
        name: make_source(spec, speed, loop, reading, choose=choose and partial(choose, name=name), name=name, place=at)
        for at, (name, spec) in enumerate(specs.items())
    }


def check_sources(specs: Mapping[str, str | None]) -> None:
    """Refuse bands that could not all connect, such as two on one dongle."""
    if len(armbands := {name: spec for name, spec in specs.items() if _is_armband(spec)}) > 1:
        from myolive.acquisition.myo.claims import check_distinct

        check_distinct({name: parse_armband(spec) for name, spec in armbands.items()})


def make_source(
    spec: str | None,
    speed: float = 1.0,
    loop: bool = False,
    reading: Mapping[str, Any] | None = None,
    *,
    choose: "Choose | None" = None,
    name: str = "",
    place: int = 0,
) -> Source:
    """Nothing is connected yet: that happens in `Source.open`, on the source thread.

    None is the remembered band, else one on the dongle, else one on Bluetooth; `choose` asks if several answer.
    `reading` overrides what is assumed about a file to replay. One of several armbands is remembered by its `name`,
    and greets its wearer with a buzz more for each `place`.
    """
    kind, _, detail = (spec or "").partition(":")
    if _is_armband(spec):
        return make_armband(spec, choose, name, place)
    if kind == "replay" and detail:
        from myolive.acquisition.replay import ReplaySource
        from myolive.storage.readers.meaning.imu import with_imu
        from myolive.storage.reading import read_recording

        # A shell leaves the ~ in "replay:~/file" alone.
        recording = with_imu(read_recording(os.path.expanduser(detail), **(reading or {})))  # noqa: PTH111
        # Beside other bands, a replay cannot skip the time for which its own was away.
        return ReplaySource(recording, speed, loop, math.inf) if name else ReplaySource(recording, speed, loop)
    if kind == "sim" and not detail:
        from myolive.engine.demo.source import DemoSource

        return DemoSource(speed=speed)
    if kind == "lsl" and detail:
        from myolive.acquisition.lsl import LslSource

        return LslSource(detail)
    raise InputError(f"{spec!r} is not a source; use {FORMS}.")


def make_armband(spec: str | None, choose: "Choose | None" = None, name: str = "", place: int = 0) -> "ArmbandSource":
    from myolive.acquisition.myo.source import ArmbandSource
    from myolive.storage.remembered_band import remember_band, remembered_band

    remember = partial(remember_band, name=name)
    return ArmbandSource(parse_armband(spec), remembered_band(name), choose, remember, name, buzzes=place + 1)


def is_live(spec: str | None) -> bool:
    """Whether the signal is from the arm of whoever is at the computer."""
    return (spec or "").partition(":")[0] not in ("sim", "replay")


def _is_armband(spec: str | None) -> bool:
    return spec is None or spec.partition(":")[0] in ("dongle", "ble")


def parse_armband(spec: str | None) -> "Wanted":
    from myolive.acquisition.myo.radio import Wanted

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
