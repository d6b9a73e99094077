"""`run` without a window: events on standard output, plain words on standard error."""

import logging
import math
import time
from collections.abc import Collection, Mapping
from contextlib import ExitStack

from myolive.acquisition.source import Source
from myolive.engine.checks.replay_score import ReplayScore
from myolive.engine.live.bands import Bands, about
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import describe_lock
from myolive.engine.live.messages import Event, NearMiss
from myolive.errors import MyoliveError
from myolive.feed.feeds import Feeds
from myolive.feed.lines import JsonLines
from myolive.feed.settings import FeedSettings

_TICK_SECONDS = 0.25
_FIRST_REPORT_SECONDS = 3
_REPORT_SECONDS = 10
_EXPLAIN_SECONDS = 300

log = logging.getLogger("myolive.run")


def run_headless(bands: Bands, sources: Mapping[str, Source], settings: FeedSettings, streams: Collection[str]) -> None:
    """Until every source ends, Ctrl-C, or nobody is left to send to."""
    with ExitStack() as closing:
        feeds = closing.enter_context(Feeds(bands, settings))
        gestures = all(engine.status.gestures for engine in bands.values())
        feeds.transports.append(lines := JsonLines(bands, streams if gestures else {*streams, "outputs"}))
        commentaries = [_Commentary(engine, alone=len(bands) == 1) for engine in bands.values()]
        for commentary in reversed(commentaries):
            closing.callback(commentary.conclude)
        closing.callback(bands.close)
        feeds.wait_until_ready()
        bands.start(sources)
        printing = True
        while not bands.ended(_TICK_SECONDS):
            for commentary in commentaries:
                commentary.update()
            if printing and lines.reader.subscription.closed:
                printing = False
                if lines.error or not settings:
                    break
                log.warning("Nothing reads standard output any more; the other feeds go on.")
        else:
            feeds.close(math.inf)
    bands.wait()
    if lines.error:
        raise lines.error
    if lines.reader.subscription.overflowed and not settings:
        raise MyoliveError("The program reading the events fell too far behind; read faster or --include less.")


class _Commentary:
    """Says what changes, and how the signal arrives: once, and again when that differs."""

    def __init__(self, engine: Engine, alone: bool) -> None:
        self._engine, self._alone = engine, alone
        self._events = engine.subscribe(Event, NearMiss)
        self._explained: dict[str, float] = {}
        self._score = ReplayScore(engine)
        self._report_at = math.inf
        self._reported: tuple[float, float] | None = None
        self._introduced = False
        if lock := engine.status.lock:
            self._say(describe_lock(lock, engine.status.gestures))

    def update(self) -> None:
        self._tell_changes()
        meter, status = self._engine.meter, self._engine.status
        if time.monotonic() < self._report_at or status.state != "streaming":
            return
        self._report_at = time.monotonic() + _REPORT_SECONDS
        rate, loss = self._reported or (math.inf, 0)
        if not math.isclose(meter.rate, rate, rel_tol=0.1) or abs(meter.loss - loss) >= 0.01:
            self._reported = meter.rate, meter.loss
            self._say(f"Receiving {meter.rate:.0f} frames a second; {meter.loss:.1%} lost.")

    def conclude(self) -> None:
        self._tell_changes()
        meter, stream = self._engine.meter, self._engine.status.format
        if stream and meter.received:
            kind = "simulated signal" if stream.simulated else "signal"
            self._say(f"Stopped after {meter.received / stream.rate:.1f} s of {kind}; {meter.loss:.1%} lost.")
        if score := self._score.sentence():
            self._say(score)

    def _tell_changes(self) -> None:
        for event in self._events.drain():
            if isinstance(event, NearMiss):
                self._explain(event)
            if not isinstance(event, Event) or not (status := event.status):
                continue
            if status.state == "failed" and self._alone:
                continue  # it is raised at once, and said then
            if (stream := status.format) and not self._introduced:
                self._introduced, self._report_at = True, time.monotonic() + _FIRST_REPORT_SECONDS
                note = " The signal is simulated." if stream.simulated else ""
                self._say(f"Reading the {stream.name}: {stream.channels} channels at {stream.rate:g} Hz.{note}")
            if event.message:
                self._say(event.message)

    def _explain(self, miss: NearMiss) -> None:
        """Each reason only now and then, because ordinary work is held back all day."""
        if time.monotonic() >= self._explained.get(miss.reason, -math.inf) + _EXPLAIN_SECONDS:
            self._explained[miss.reason] = time.monotonic()
            self._say(f"{miss.words}.")

    def _say(self, sentence: str) -> None:
        log.info("%s", about(self._engine.name, sentence))
