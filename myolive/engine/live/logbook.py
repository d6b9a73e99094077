"""What an engine notes for the log and for a problem report. The log only counts gestures, as they may be keys."""

import logging
import time
from collections import Counter, deque

from myolive.engine.live.messages import Event, NearMiss
from myolive.engine.live.meter import RateMeter

RECENT_EVENTS = 500
_FIRST_SUMMARY_SECONDS, _SUMMARY_SECONDS = 5, 60

_log = logging.getLogger("myolive.engine")


class Logbook:
    """`recent` holds the latest events; copy it before reading from another thread."""

    def __init__(self) -> None:
        self.band = ""
        self.recent: deque[Event | NearMiss] = deque(maxlen=RECENT_EVENTS)
        self._counts: Counter[str] = Counter()
        self._confidence = 0.0
        self._due = 0.0

    def note(self, message: Event | NearMiss) -> None:
        self.recent.append(message)
        if isinstance(message, NearMiss):
            self._counts[f"held back ({message.reason})"] += 1
        elif message.type == "start":
            self._counts["started"] += 1
            self._confidence += message.confidence or 0
        elif status := message.status:
            source = f", {status.format.name}" if status.format else ""
            self._write(f"{status.state}{source}, link {status.link.level}. {message.message}".strip())
            if status.state == "connecting":
                self._due = 0.0

    def follow(self, meter: RateMeter) -> None:
        """Call it as frames arrive."""
        now = time.monotonic()
        if not self._due:
            self._due = now + _FIRST_SUMMARY_SECONDS
        elif now >= self._due:
            self._due = now + _SUMMARY_SECONDS
            self.sum_up(meter)

    def sum_up(self, meter: RateMeter) -> None:
        counts, self._counts, confidence, self._confidence = self._counts, Counter(), self._confidence, 0.0
        gestures = ", ".join(f"{count} {what}" for what, count in counts.items()) or "none"
        sure = f"; {confidence / counts['started']:.0%} sure on average" if counts["started"] else ""
        self._write(
            f"{meter.rate:.0f} frames a second; {meter.received} received and {meter.lost} lost in all. "
            f"Gestures since the last count: {gestures}{sure}."
        )

    def failure(self, error: Exception) -> None:
        self._write("The source failed.", error)

    def _write(self, text: str, error: Exception | None = None) -> None:
        _log.debug("%s%s", f"{self.band}: " if self.band else "", text, exc_info=error)
