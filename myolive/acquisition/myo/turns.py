"""The order of EMG packets, and a first count of those lost, from the characteristic that each came on. No I/O.

The four characteristics take turns. Turns 0, 2, 1, 3 are either two packets that changed places, or four lost. The
reading with fewer losses is taken, because FrameClock finds a loss of four by itself and cannot take one back.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from myolive.acquisition.myo.protocol import EMG

# How many packets may overtake one.
_MOST_AHEAD = 2


class Packet(NamedTuple):
    turn: int
    frames: np.ndarray
    arrived: float


class Turns:
    """For one connection."""

    def __init__(self) -> None:
        self._last: int | None = None
        self._waiting: list[Packet] = []

    def sort(self, packets: list[Packet], final: bool = False) -> Iterator[tuple[Packet, int]]:
        """Each packet whose place is known, with the turns skipped before it.

        After a skipped turn, packets wait for the next two or three, unless the call is `final`.
        """
        waiting = self._waiting
        waiting += packets
        while waiting:
            if skipped := self._skipped(waiting[:1]):
                late = self._overtaken()
                if late is None and not final:
                    return
                if late:
                    waiting.insert(0, waiting.pop(late))
                    continue
            self._last = waiting[0].turn
            yield waiting.pop(0), skipped

    def _overtaken(self) -> int | None:
        """The place of a waiting packet that belongs first, 0 if none does, or None if it is too soon to tell."""
        waiting = self._waiting
        for place in range(1, _MOST_AHEAD + 1):
            if place == len(waiting):
                return None
            if self._skipped([waiting[place]]) < self._skipped(waiting[:1]):
                if place + 1 == len(waiting):
                    return None
                moved = [waiting[place], *waiting[:place], waiting[place + 1]]
                if self._skipped(moved) < self._skipped(waiting[: place + 2]):
                    return place
        return 0

    def _skipped(self, packets: list[Packet]) -> int:
        if self._last is None:
            return 0
        turns = [self._last, *(packet.turn for packet in packets)]
        return sum((turn - before - 1) % len(EMG) for before, turn in pairwise(turns))
