"""Amounts that follow the arm: knobs while a gesture is held, and MIDI controllers at all times."""

import math

from myolive.actions.orders import Order
from myolive.actions.sets.action_set import Controller, Knob

_TOP = 127
_DEGREES_A_STEP = {"volume": 5.0, "scroll": 2.0}
_DEGREES_A_SWEEP = 90.0
_STEPS_A_SECOND = 10.0  # at full strength
_MOST_STEPS = 3  # for one reading, so that a flung arm cannot queue up presses or blast the volume
# Above a half, so that a value on the edge between two does not flutter.
_LEAST_CHANGE = 0.75


def tap(keys: tuple[str, ...]) -> list[Order]:
    return [*(Order("key", key, 1) for key in keys), *(Order("key", key) for key in reversed(keys))]


class Controls:
    """The MIDI controllers of one channel, which are sent only when they change."""

    def __init__(self, channel: int) -> None:
        self._channel = channel
        self._levels: dict[int, float] = {}
        self._sent: dict[int, int] = {}

    def set(self, number: int, share: float) -> list[Order]:
        self._levels[number] = share = min(1.0, max(0.0, share))
        if abs(share * _TOP - self._sent.get(number, -_TOP)) < _LEAST_CHANGE:
            return []
        self._sent[number] = value = round(share * _TOP)
        return [Order("control", (self._channel, number), value)]

    def turn(self, number: int, share: float) -> list[Order]:
        return self.set(number, self._levels.get(number, 0.5) + share)

    def follow(self, controller: Controller, value: float, usual: tuple[float, float]) -> list[Order]:
        low, high = controller.range or usual
        return self.set(controller.number, (value - low) / (high - low)) if math.isfinite(value) and high != low else []


class Grip:
    """One hold of a knob. It turns on from where it was, like a real one."""

    def __init__(self, knob: Knob, controls: Controls) -> None:
        self.knob, self._controls = knob, controls
        self._sign = -1 if knob.reverse else 1
        self._owed = 0.0

    def turn(self, degrees: float) -> list[Order]:
        if isinstance(target := self.knob.target, int):
            return self._controls.turn(target, self._sign * degrees / _DEGREES_A_SWEEP)
        return self._step(degrees / _DEGREES_A_STEP[target])

    def squeeze(self, strength: float, seconds: float) -> list[Order]:
        """Strength sets a controller. Volume and scrolling have no position, so it sets their pace."""
        if isinstance(target := self.knob.target, int):
            return self._controls.set(target, 1 - strength if self.knob.reverse else strength)
        return self._step(strength * seconds * _STEPS_A_SECOND)

    def _step(self, steps: float) -> list[Order]:
        self._owed += self._sign * steps
        whole = int(self._owed)
        self._owed -= whole
        whole = max(-_MOST_STEPS, min(_MOST_STEPS, whole))
        if self.knob.target == "volume":
            return tap(("media_volume_up" if whole > 0 else "media_volume_down",)) * abs(whole)
        return [Order("scroll", (0, -whole))] if whole else []
