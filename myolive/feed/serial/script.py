"""What a board is told about one band. No I/O and no clock; docs/reference/feed.md describes the lines."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from myolive.engine.live.bands import about
from myolive.feed.events import Event
from myolive.feed.names import ascii_words
from myolive.feed.transport import log
from myolive.recording import REST

# With these, every line fits the 64 bytes that an Arduino Uno can hold unread.
LONGEST_NAME, LONGEST_BAND, _LARGEST_OUTPUT = 24, 16, 9_999_999
HEARTBEAT_SECONDS = 0.15  # every second decision
STREAMS = ("strength", "outputs", "probabilities")


class Line(NamedTuple):
    """`name` is a gesture's, an output's or a reason. The band comes last, so that a board may ignore it."""

    kind: str
    name: str = ""
    numbers: str = ""
    band: str = ""

    def encode(self) -> bytes:
        return f"{' '.join(filter(None, self))}\n".encode("ascii")


class Script:
    """Follows one band's events. While the band is not to be obeyed, `safe` says why, and nothing else is told."""

    def __init__(self, band: str) -> None:
        self._band = band
        self._safe: str | None = "stopped"
        self._words: dict[str, str] = {}
        self._held: str | None = None
        self._percent = "0"
        self._beat_at = -math.inf

    def present(self) -> list[Line]:
        """All that a board needs if it begins to listen now."""
        if self._safe:
            return [self._line("safe", self._safe)]
        return [self._line("start", self._held, self._percent)] if self._held else []

    def hear(self, event: Event, now: float) -> Iterator[Line]:
        if event.type == "status":
            self._name(event.gestures)
            yield from self._become(_reason_for_safety(event))
        else:
            lines = list(self._follow(event, now))
            yield from () if self._safe else lines

    def stop(self) -> Iterator[Line]:
        return self._become("stopped")

    def _follow(self, event: Event, now: float) -> Iterator[Line]:
        if event.type in ("start", "strength"):
            self._held = self._held or self._words.get(event.gesture) or _words([event.gesture])[event.gesture]
            self._percent = str(round(100 * (event.strength or 0)))
            yield self._line(event.type, self._held, self._percent)
        elif event.type == "end" and self._held:
            yield self._line("end", self._held)
            self._held, self._percent = None, "0"
        elif event.type == "outputs":
            words = ascii_words(event.outputs, LONGEST_NAME)
            for name, value in event.outputs.items():
                if value is not None:
                    yield self._line(
                        "output", words[name], f"{max(-_LARGEST_OUTPUT, min(_LARGEST_OUTPUT, value)):z.3f}"
                    )
        elif event.type == "imu":
            yield self._line(
                "angles", "", " ".join(str(round(event[angle] or 0)) for angle in ("roll", "pitch", "yaw"))
            )
        # Decisions drive the heartbeat, not a timer, so it stops whatever keeps them from coming.
        elif event.type == "probabilities" and now - self._beat_at >= HEARTBEAT_SECONDS:
            self._beat_at = now
            yield self._line("alive", self._held or REST, self._percent)

    def _become(self, safe: str | None) -> Iterator[Line]:
        if safe == self._safe:
            return
        if self._held and not self._safe:
            yield self._line("end", self._held)
        self._safe, self._beat_at = safe, -math.inf
        yield from self.present()

    def _name(self, gestures: list[str]) -> None:
        if (words := _words(gestures)) != self._words:
            self._words = words
            for name, word in words.items():
                if name != word:
                    log.info("%s", about(self._band, f"The gesture {name!r} is {word} on the serial port."))

    def _line(self, kind: str, name: str, numbers: str = "") -> Line:
        return Line(kind, name, numbers, self._band)


def _words(gestures: list[str]) -> dict[str, str]:
    return ascii_words([REST, *gestures], LONGEST_NAME)


def _reason_for_safety(status: Event) -> str | None:
    if status.state not in ("streaming", "reconnecting"):
        return "stopped"
    if status.state == "reconnecting" or status.link == "poor":
        return "lost"
    return "locked" if status.locked else None
