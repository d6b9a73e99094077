"""The arm as a mouse. Places are complex numbers: right + down * 1j."""

from collections import deque
from typing import NamedTuple

from myolive.actions.orders import Order
from myolive.actions.performing.one_euro import OneEuro

# Readings come in bursts, so the band's own pace is a truer clock than their arrival.
READING_SECONDS = 0.02
# Slow movement counts for less, as with a mouse, which makes small targets easier.
_SLOW_SHARE, _FULL_SPEED = 0.4, 25.0
_DRAG_DEGREES = 3.0
# In readings: how long before its event a gesture may have begun, and the spans compared around that moment.
_LATEST, _USUAL, _EARLIEST = 8, 22, 42
_STILL, _JOLT = 5, 8
_JOLT_DEGREES = 2.0
_MOVE_READINGS, _MOVE_DEGREES = 25, 1.0


class _Reading(NamedTuple):
    arm: complex
    moved: bool


class Pointer:
    """Moves by as much as the arm does, so it shares the screen with a real mouse."""

    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._filter = OneEuro(READING_SECONDS, least_hz=1.0, hz_per_speed=0.25, velocity_hz=3.0)
        self._arm = self._smooth = self._owed = 0j
        self._pinned_at: complex | None = None
        self._history: deque[_Reading] = deque(maxlen=_EARLIEST + _STILL + 1)

    @property
    def is_moving(self) -> bool:
        """Whether the arm is taking the pointer somewhere, which the tremor of a still arm does not."""
        recent = list(self._history)[-_MOVE_READINGS:]
        return any(reading.moved for reading in recent) and abs(recent[-1].arm - recent[0].arm) >= _MOVE_DEGREES

    def follow(self, turn: complex, clutched: bool = False) -> list[Order]:
        """For one reading, in which the arm turned by so many degrees."""
        self._arm += turn
        before, self._smooth = self._smooth, self._filter.follow(self._arm)
        if self._pinned_at is not None and abs(self._arm - self._pinned_at) > _DRAG_DEGREES:
            self._pinned_at = None
        if not clutched and self._pinned_at is None:
            step = self._smooth - before
            haste = min(1.0, abs(step) / READING_SECONDS / _FULL_SPEED)
            self._owed += step * self._speed * (_SLOW_SHARE + (1 - _SLOW_SHARE) * haste)
        pixels = int(self._owed.real), int(self._owed.imag)
        self._owed -= complex(*pixels)
        self._history.append(_Reading(self._arm, any(pixels)))
        return [Order("move", pixels)] if any(pixels) else []

    def rewind(self, pin: bool) -> list[Order]:
        """Go back to where it was before the hand closed or opened. Pinned, it stays until the arm clearly drags."""
        self._pinned_at = self._arm if pin else None
        history = list(self._history)
        moves = sum(reading.moved for reading in history[len(history) - _age_of_jolt([r.arm for r in history]) :])
        self._history.clear()
        return [Order("move_back", moves)] if moves else []


def _age_of_jolt(arm: list[complex]) -> int:
    """Readings since the arm most clearly went from still to moving.

    A gesture is recognised 0.2 to 0.8 s after it jolts the arm. Going back by a fixed time would land either after
    the jolt or on the way to the target.
    """

    def clarity(age: int) -> float:
        at = len(arm) - 1 - age
        jolt, unrest = abs(arm[at + _JOLT] - arm[at]), abs(arm[at] - arm[max(0, at - _STILL)])
        return min(jolt, _JOLT_DEGREES) - 2 * unrest - abs(age - _USUAL) * READING_SECONDS

    return max(range(_LATEST, min(_EARLIEST + 1, len(arm))), key=clarity, default=len(arm))
