"""From a `--source` text to a Source. Drivers are imported only when named."""

from myolive.acquisition.source import Source
from myolive.errors import InputError

FORMS = "sim, replay:FILE, dongle[:PORT], ble[:ADDRESS] or lsl:NAME"


def make_source(spec: str | None, speed: float = 1.0, loop: bool = False) -> Source:
    """Nothing is connected yet: that happens in `Source.open`, on the source thread."""
    kind, _, detail = (spec or "").partition(":")
    if kind == "replay" and detail:
        from myolive.acquisition.replay import ReplaySource
        from myolive.storage.reading import read_recording

        return ReplaySource(read_recording(detail), speed, loop)
    if kind == "sim" and not detail:
        from myolive.acquisition.simulator import SimulatorSource

        return SimulatorSource(speed=speed)
    raise InputError(f"{spec!r} is not a source; use {FORMS}.")
