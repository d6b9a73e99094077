"""Where pynput's macOS back end needs help."""

import math
import time
from collections import deque

import Quartz
from pynput import keyboard, mouse
from pynput._util.darwin import ListenerMixin

Place = tuple[float, float]

_LONGEST_LAG_SECONDS = 0.25
_MOST_DISPLAYS = 16


class ModifierListener(keyboard.Listener):
    """Hears only keys such as Shift.

    pynput's own listener also decodes system events, such as the one that Caps Lock sends, and reads the keyboard's
    layout. macOS may abort a process that does either outside its main thread.
    """

    _EVENTS = Quartz.CGEventMaskBit(Quartz.kCGEventFlagsChanged)
    _run = ListenerMixin._run


class MacPointer(mouse.Controller):
    """Stays on a screen, and knows where it is before macOS does."""

    _SCROLL_SPEED = 40  # pixels a notch: about the three lines of other systems, where pynput has one

    def __init__(self) -> None:
        super().__init__()
        self._left: deque[tuple[float, Place]] = deque()  # when it was sent away from where
        self._aim: Place = (0, 0)

    def _position_get(self) -> Place:
        """macOS takes a while to report a move. Any place that it was not just sent from is the real mouse's doing."""
        while self._left and self._left[0][0] < time.monotonic() - _LONGEST_LAG_SECONDS:
            self._left.popleft()
        reported = super()._position_get()
        return self._aim if any(math.dist(reported, place) < 1 for _, place in self._left) else reported

    def _position_set(self, place: Place) -> None:
        self._left.append((time.monotonic(), self._position_get()))
        self._aim = _on_a_screen(place)
        super()._position_set(self._aim)


def _on_a_screen(place: Place) -> Place:
    """macOS would keep a place beyond the edge, and the pointer would stick until the arm had come all the way back."""
    _, displays, _ = Quartz.CGGetActiveDisplayList(_MOST_DISPLAYS, None, None)
    nearest = [
        (min(max(place[0], left), left + width - 1), min(max(place[1], top), top + height - 1))
        for (left, top), (width, height) in map(Quartz.CGDisplayBounds, displays or ())
    ]
    return min(nearest, key=lambda near: math.dist(near, place), default=place)
