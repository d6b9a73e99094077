"""The chosen feeds, started and closed together. A transport's library is imported only when it is asked for."""

import math
import time
from collections.abc import Iterator
from typing import Self

from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.core import Engine
from myolive.errors import InputError
from myolive.feed.settings import FeedSettings, split_address
from myolive.feed.transport import Feed, log
from myolive.feed.websocket.access import Gate, is_loopback

CLOSE_SECONDS = 0.6
_POLL_SECONDS = 0.05


class Feeds:
    """Starts every feed in `settings`, or none. They last across the engines' sources and models."""

    def __init__(self, bands: Engine | Bands, settings: FeedSettings) -> None:
        self.settings = settings
        self.transports: list[Feed] = []
        if settings.wait_for and not (settings.ws or settings.myo_connect or settings.lsl or settings.serial):
            raise InputError("No client could connect; use --wait-for with --ws, --myo-connect, --lsl or --serial.")
        try:
            for transport in _open(bands, settings):
                self.transports.append(transport)
        except BaseException:
            self.close()
            raise
        for description in self.descriptions:
            log.info("%s", description)

    @property
    def descriptions(self) -> list[str]:
        return [transport.description for transport in self.transports]

    @property
    def clients(self) -> int:
        """WebSocket and Myo Connect clients, LSL streams that are being read, and a board that is plugged in."""
        return sum(transport.clients for transport in self.transports)

    @property
    def ready(self) -> bool:
        return self.clients >= self.settings.wait_for

    def wait_until_ready(self) -> None:
        if not self.ready:
            log.info("Waiting for %d client%s.", self.settings.wait_for, "s" * (self.settings.wait_for > 1))
        while not self.ready:
            time.sleep(_POLL_SECONDS)

    def close(self, timeout: float = CLOSE_SECONDS) -> None:
        """Send what is owed and stop. With an infinite `timeout`, every stream is sent to its end first."""
        deadline = time.monotonic() + timeout
        for transport in self.transports:
            transport.stop(hurry=math.isfinite(timeout))
        for transport in self.transports:
            transport.join(deadline - time.monotonic())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _open(bands: Engine | Bands, settings: FeedSettings) -> Iterator[Feed]:
    # First, because a set may put a lock on, and the other feeds should begin with it.
    engines = engines_of(bands)
    sets = settings.actions_by_band([engine.name for engine in engines])
    for place, engine in enumerate(engines):
        if engine.name in sets:
            from myolive.feed.actions import ActionsFeed

            yield ActionsFeed(engine, sets[engine.name], settings.midi, place)
    if settings.ws:
        from myolive.feed.websocket.native import WebSocketFeed

        host, port = split_address(settings.ws)
        yield WebSocketFeed(bands, host, port, Gate(host, settings.token, settings.origins))
    if settings.myo_connect:
        from myolive.feed.websocket.myo_connect import MyoConnectFeed

        host, port = split_address(settings.myo_connect)
        # Existing apps know of no token, so on this computer none is asked of them.
        token = None if is_loopback(host) else settings.token
        yield MyoConnectFeed(bands, host, port, Gate(host, token, settings.origins))
    for target in settings.osc:
        from myolive.feed.osc.sender import OscFeed

        yield OscFeed(bands, target)
    if settings.osc_in:
        from myolive.feed.osc.commands import OscCommands

        yield OscCommands(bands, settings.osc_in)
    if settings.lsl:
        from myolive.feed.lsl import LslFeed

        yield LslFeed(bands, settings.lsl)
    if settings.serial:
        from myolive.feed.serial.board import SerialFeed

        yield SerialFeed(bands, settings.serial)
