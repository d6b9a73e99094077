"""What other programs may ask of a band, over any transport."""

import math
import time
from collections.abc import Callable, Iterable

from myolive.engine.live.core import Engine

BUZZ_LENGTHS = {"short": 1, "medium": 2, "long": 3}
COMMANDS: dict[str, Callable[[Engine], None]] = {
    "recentre": lambda engine: engine.orienter.recentre(),
    "recenter": lambda engine: engine.orienter.recentre(),
    "lock": lambda engine: engine.lock.shut(),
    "unlock": lambda engine: engine.lock.open(),
}
_BUZZ_SECONDS = 0.1


class Buzzer:
    """Buzzes each band at most ten times a second, so that a flood of requests cannot crowd out the signal."""

    def __init__(self) -> None:
        self._buzzed: dict[Engine, float] = {}

    def buzz(self, engines: Iterable[Engine], length: int) -> None:
        for engine in engines:
            if (now := time.monotonic()) - self._buzzed.get(engine, -math.inf) >= _BUZZ_SECONDS:
                self._buzzed[engine] = now
                engine.vibrate(length)
