"""What the user asks of each band, from options of the form [BAND=]VALUE. Nothing is opened here."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from myolive.engine.live.bands import about, name_bands, no_such_band
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import LockSettings, lacks
from myolive.engine.live.orientation import XDirection
from myolive.errors import InputError
from myolive.storage.remembered_arm import Arm
from myolive.storage.writing import recorded_bands

Value = TypeVar("Value")


@dataclass(frozen=True)
class Setup:
    """How one band's engine behaves, apart from its source and model."""

    lock: LockSettings | None = None
    recentre_gesture: str | None = None
    x_direction: XDirection | None = None
    arm: Arm | None = None  # as given; see choose_arm

    def apply(self, engine: Engine) -> None:
        """Refuses a gesture that the engine's model lacks."""
        gestures = engine.status.gestures
        for purpose, name in (("unlock", self.lock and self.lock.gesture), ("re-centre", self.recentre_gesture)):
            if name and lacks(gestures, name):
                remedy = f"name one of {', '.join(gestures)}" if gestures else "use a model that has gestures"
                raise InputError(about(engine.name, f"The model has no {name!r} to {purpose} with; {remedy}."))
        if self.lock and self.recentre_gesture and not lacks([self.lock.gesture], self.recentre_gesture):
            raise InputError(f"{self.lock.gesture!r} cannot both unlock and re-centre; use it for one of them.")
        if self.lock:
            engine.lock.set(self.lock)
        engine.orienter.recentre_gesture, engine.orienter.x_direction = self.recentre_gesture, self.x_direction


def name_sources(texts: Sequence[str | None]) -> dict[str, str | None]:
    """Each [NAME=]SOURCE by its band's name, which is "" for a lone unnamed one. None means: find an armband.

    The replay of a recording of several bands stands for a replay of each.
    """
    named = [_split_source(text) for text in texts or [None]]
    if len(named) == 1 and not named[0][0] and (spec := named[0][1] or "").startswith("replay:"):
        files = recorded_bands(os.path.expanduser(spec.removeprefix("replay:")))  # noqa: PTH111
        named = [(name, f"replay:{path}") for name, path in files.items()] or named
    return dict(zip(name_bands([name for name, _ in named]), (spec for _, spec in named), strict=True))


def _split_source(text: str | None) -> tuple[str, str | None]:
    if not isinstance(text, str | None):
        raise InputError(f"{text!r} is not a source; give a text such as 'sim' or 'replay:FILE'.")
    name, equals, spec = (text or "").partition("=")
    return (name, spec or None) if equals and ":" not in name else ("", text)


def for_each_band(texts: Iterable[str], bands: Iterable[str]) -> dict[str, str]:
    """The value for each band that gets one. BAND=VALUE is for that band, and a bare VALUE for all the others."""
    names = list(bands)
    own: dict[str, str] = {}
    shared: dict[str, str] = {}
    for text in texts:
        band, equals, value = text.partition("=")
        if equals and band and band in names:
            own[band] = value
        elif equals and any(names) and band.replace("-", "_").isidentifier() and not os.path.lexists(text):
            raise no_such_band(band, names)
        else:
            shared = dict.fromkeys(names, text)
    return shared | own


def by_band(given: Mapping[str, Value] | Value, bands: Iterable[str]) -> dict[str, Value]:
    """The same in Python's terms: a mapping is by band, and anything else is for all of them."""
    names = list(bands)
    if not isinstance(given, Mapping):
        return dict.fromkeys(names, given)
    if unknown := [name for name in given if name not in names]:
        raise no_such_band(unknown[0], names)
    return dict(given)
