"""The lock: which gestures get out to other programs. It has no I/O and keeps the signal's time."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from myolive.errors import InputError
from myolive.recording import REST, check_name

UNLOCK_GESTURE = "double tap"
UNLOCK_SECONDS = 3.0
# Work that passes for a double tap tends to drag on, and to run straight into what passes for another gesture.
_LONGEST_CRISP_SECONDS, _PAUSE_SECONDS = 0.95, 0.25


@dataclass(frozen=True)
class LockSettings:
    """`gesture` unlocks until `seconds` pass without a gesture or, if that is None, until it is made again."""

    gesture: str = UNLOCK_GESTURE
    seconds: float | None = UNLOCK_SECONDS

    def __post_init__(self) -> None:
        if not isinstance(self.gesture, str) or fold(check_name(self.gesture)) in ("", REST):
            raise InputError(f"{self.gesture!r} cannot unlock; name a gesture.")
        if self.seconds is not None and not (isinstance(self.seconds, int | float) and 0 < self.seconds < math.inf):
            raise InputError(f"The lock cannot stay open for {self.seconds!r} seconds; give a positive number.")


def fold(name: str) -> str:
    """The form in which gestures' names are compared."""
    return unicodedata.normalize("NFC", name).casefold()


def lacks(gestures: Iterable[str], name: str) -> bool:
    return fold(name) not in map(fold, gestures)


class Lock:
    """Starts locked. Tell it of each start and end, and of the time at each decision."""

    def __init__(self, settings: LockSettings) -> None:
        self.settings = settings
        self.locked = True
        self._key = fold(settings.gesture)
        self._timed = self._in_use = False
        self._last_used, self._pause_ends = 0.0, -math.inf
        self._crisp_until = math.inf

    def is_key(self, gesture: str) -> bool:
        return fold(gesture) == self._key

    def start(self, gesture: str, time: float, brief: bool = False) -> bool:
        """Whether this gesture gets out. The unlocking one never does; if that is `brief`, it should be crisp."""
        self.advance(time)
        unlocking = self.is_key(gesture)
        if unlocking:
            if self.locked or self.settings.seconds is not None:
                self.unlock(time)
            else:
                self.lock()
        self._crisp_until = time + _LONGEST_CRISP_SECONDS if unlocking and brief else math.inf
        self._in_use = not self.locked and (unlocking or time >= self._pause_ends)
        return self._in_use and not unlocking

    def end(self, time: float) -> None:
        if time > self._crisp_until:
            self._pause_ends = time + _PAUSE_SECONDS
        if self._in_use:
            self._in_use, self._last_used = False, time

    def use(self, time: float) -> None:
        self._last_used = max(self._last_used, time)

    def advance(self, time: float) -> None:
        if self._timed and not self._in_use and time - self._last_used > (self.settings.seconds or math.inf):
            self.lock()

    def unlock(self, time: float, hold: bool = False) -> None:
        """As the gesture does or, with `hold`, until told to lock."""
        self.locked, self._timed, self._last_used = False, not hold, time

    def lock(self) -> None:
        self.locked, self._timed, self._in_use = True, False, False


def describe_lock(settings: LockSettings | None, gestures: tuple[str, ...]) -> str:
    if settings is None:
        return "The lock is off."
    if gestures and lacks(gestures, settings.gesture):
        return f"Locked, and the model has no {settings.gesture!r} to unlock with; choose one of its gestures."
    return f"Locked; {settings.gesture} unlocks."
