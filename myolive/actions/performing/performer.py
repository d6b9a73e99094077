"""One band's action set at work. It keeps the signal's time, so a replay does what the wearer would have."""

import math
from collections.abc import Mapping

from myolive.actions.orders import Order
from myolive.actions.performing.knobs import Controls, Grip, tap
from myolive.actions.performing.pointer import Pointer
from myolive.actions.sets.action_set import ANGLES, DIRECTIONS, Action, ActionSet, Binding

_REPEAT_AFTER_SECONDS, _REPEAT_SECONDS = 0.5, 0.2
_ROUNDING = 1e-6
_RANGES = {"strength": (0.0, 1.0), **dict.fromkeys(ANGLES, (-45.0, 45.0))}


class Performer:
    """Each method takes one piece of news and returns the orders that follow from it. `channel` counts from 1."""

    def __init__(self, actions: ActionSet, channel: int = 1) -> None:
        self._actions, self._channel = actions, actions.channel or channel
        self._controls = Controls(self._channel)
        self._pointer = Pointer(actions.pointer) if actions.pointer else None
        self.output_ranges: Mapping[str, tuple[float, float]] = {}
        self._pointing = True
        self._held = Binding()
        self._grip: Grip | None = None
        self._angles: Mapping[str, float] | None = None
        self._time, self._repeat_at = 0.0, math.inf

    @property
    def is_pointing(self) -> bool:
        return bool(self._pointer and self._angles and self._pointer.is_moving)

    def start(self, gesture: str, strength: float, time: float) -> list[Order]:
        orders = self.end()
        action, knob = self._held = self._actions.binding(gesture)
        self._grip, self._time = Grip(knob, self._controls) if knob else None, time
        if self._pointer and self._aims:
            orders += self._pointer.rewind(pin=True)
        if action:
            self._pointing ^= action == Action("do", "toggle_pointer")
            self._repeat_at = time + _REPEAT_AFTER_SECONDS if action.mode == "repeat" else math.inf
            orders += self._press(action, strength)
        return orders

    def end(self) -> list[Order]:
        orders = self._pointer.rewind(pin=False) if self._pointer and self._aims else []
        if self._grip and self._grip.knob.by == "strength":
            orders += self._grip.squeeze(0, 0)
        if self._held.action:
            orders += self._release(self._held.action)
        self._held, self._grip, self._repeat_at = Binding(), None, math.inf
        return orders

    def decide(self, strength: float, outputs: Mapping[str, float], time: float) -> list[Order]:
        """For each decision of the recognizer, at rest too."""
        orders: list[Order] = []
        elapsed, self._time = time - self._time, time
        if (action := self._held.action) and time >= self._repeat_at - _ROUNDING:
            self._repeat_at = time + _REPEAT_SECONDS
            orders += self._release(action) + self._press(action, strength)
        if self._grip and self._grip.knob.by == "strength":
            orders += self._grip.squeeze(strength, elapsed)
        return orders + self._follow({"strength": strength}, False) + self._follow(outputs, True)

    def orient(self, roll: float, pitch: float, yaw: float) -> list[Order]:
        """For each reading, in degrees: clockwise, up and to the right."""
        if not math.isfinite(roll + pitch + yaw):
            return []
        angles = dict(zip(ANGLES, (roll, pitch, yaw), strict=True))
        before, self._angles = self._angles or angles, angles
        turns = {name: (angles[name] - before[name] + 180) % 360 - 180 for name in ANGLES}
        # Near the vertical, a small movement swings yaw a long way.
        turns["yaw"] *= math.cos(math.radians(pitch))
        orders = self._follow(angles, False)
        if self._grip and self._grip.knob.by in turns:
            orders += self._grip.turn(turns[self._grip.knob.by])
        if self._pointer:
            clutched = not self._pointing or bool(self._grip) or self._held.action == Action("do", "clutch")
            orders += self._pointer.follow(complex(turns["yaw"], -turns["pitch"]), clutched)
        return orders

    def lose_track(self) -> None:
        """The next reading does not follow from the last, as after a re-centring."""
        self._angles = None

    @property
    def _aims(self) -> bool:
        """Whether the held gesture was made with the pointer on something."""
        return bool(self._held.knob or (self._held.action and self._held.action.kind in ("button", "scroll", "do")))

    def _follow(self, values: Mapping[str, float], are_outputs: bool) -> list[Order]:
        orders, ranges = [], self.output_ranges if are_outputs else _RANGES
        for one in self._actions.controllers:
            if one.is_output == are_outputs and one.follows in values:
                orders += self._controls.follow(one, values[one.follows], ranges.get(one.follows, (0, 1)))
        return orders

    def _press(self, action: Action, strength: float) -> list[Order]:
        match action:
            case Action("key", tuple(keys), "hold"):
                return [Order("key", key, 1) for key in keys]
            case Action("key", tuple(keys)):
                return tap(keys)
            case Action("button", button, "double"):
                return [Order("double_click", button)]
            case Action("button", button, mode):
                return [Order("button", button, 1), *[Order("button", button)] * (mode != "hold")]
            case Action("scroll", str(direction)):
                return [Order("scroll", DIRECTIONS[direction])]
            case Action("note", number):
                return [Order("note", (self._channel, number), max(1, min(127, round(127 * strength))))]
        return []

    def _release(self, action: Action) -> list[Order]:
        match action:
            case Action("key", tuple(keys), "hold"):
                return [Order("key", key) for key in reversed(keys)]
            case Action("button", button, "hold"):
                return [Order("button", button)]
            case Action("note", number):
                return [Order("note", (self._channel, number))]
        return []
