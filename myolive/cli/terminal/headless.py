"""`run` without a window: events on standard output, plain words on standard error."""

import logging
import math
import time
from collections.abc import Collection
from contextlib import ExitStack

from myolive.acquisition.source import Source
from myolive.engine.core import Engine
from myolive.engine.messages import Event
from myolive.engine.model_choice import Choice
from myolive.errors import MyoliveError
from myolive.feed.feeds import Feeds
from myolive.feed.lines import JsonLines
from myolive.feed.settings import FeedSettings
from myolive.recognition.live.recognizer import Recognizer

_TICK_SECONDS = 0.25
_FIRST_REPORT_SECONDS = 3
_REPORT_SECONDS = 10

log = logging.getLogger("myolive.run")


def run_headless(
    source: Source, choice: Choice, caution: float | None, settings: FeedSettings, streams: Collection[str]
) -> None:
    """Until the source ends, Ctrl-C, or nobody is left to send to."""
    engine = Engine(Recognizer(choice.model) if caution is None else Recognizer(choice.model, caution=caution))
    with ExitStack() as closing:
        feeds = closing.enter_context(Feeds(engine, settings))
        feeds.transports.append(lines := JsonLines(engine, streams if choice.model.gestures else {*streams, "outputs"}))
        log.info("Using %s. Gestures: %s.", choice.description, ", ".join(choice.model.gestures) or "none")
        commentary = _Commentary(engine)
        closing.callback(commentary.conclude)
        closing.callback(engine.close)
        feeds.wait_until_ready()
        engine.start(source)
        printing = True
        while not engine.wait(_TICK_SECONDS):
            commentary.update()
            if printing and lines.reader.subscription.closed:
                printing = False
                if lines.error or not settings:
                    break
                log.warning("Nothing reads standard output any more; the other feeds go on.")
        else:
            feeds.close(math.inf)
    if lines.error:
        raise lines.error
    if lines.reader.subscription.overflowed and not settings:
        raise MyoliveError("The program reading the events fell too far behind; read faster or --include less.")


class _Commentary:
    """Says what changes, and how the signal arrives: once, and again when that differs."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._events = engine.subscribe(Event)
        self._report_at = math.inf
        self._reported: tuple[float, float] | None = None
        self._introduced = False

    def update(self) -> None:
        self._tell_changes()
        meter, status = self._engine.meter, self._engine.status
        if time.monotonic() < self._report_at or status.state != "streaming":
            return
        self._report_at = time.monotonic() + _REPORT_SECONDS
        rate, loss = self._reported or (math.inf, 0)
        if not math.isclose(meter.rate, rate, rel_tol=0.1) or abs(meter.loss - loss) >= 0.01:
            self._reported = meter.rate, meter.loss
            log.info("Receiving %.0f frames a second; %.1f%% lost.", meter.rate, 100 * meter.loss)

    def conclude(self) -> None:
        self._tell_changes()
        meter, stream = self._engine.meter, self._engine.status.format
        if stream and meter.received:
            kind = "simulated signal" if stream.simulated else "signal"
            log.info("Stopped after %.1f s of %s; %.1f%% lost.", meter.received / stream.rate, kind, 100 * meter.loss)

    def _tell_changes(self) -> None:
        for event in self._events.drain():
            if not isinstance(event, Event) or not (status := event.status) or status.state == "failed":
                continue  # a failure is raised, and said once
            if (stream := status.format) and not self._introduced:
                self._introduced, self._report_at = True, time.monotonic() + _FIRST_REPORT_SECONDS
                note = " The signal is simulated." if stream.simulated else ""
                log.info("Reading the %s: %d channels at %g Hz.%s", stream.name, stream.channels, stream.rate, note)
            if event.message:
                log.info("%s", event.message)
