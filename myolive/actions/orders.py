"""What the logic asks of a back end, and the record of what is still down."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

_PEDALS = (64, 66)  # sustain and sostenuto, which keep notes sounding


class Order(NamedTuple):
    """
    kind          target              value
    key, button   its name            1 for down, 0 for up
    double_click  a button's name
    move, scroll  (right, down), in pixels or notches
    move_back     how many of the last moves to undo
    note          (channel, number)   the velocity, or 0 for off
    control       (channel, number)   0 to 127
    """

    kind: Literal["key", "button", "double_click", "move", "scroll", "move_back", "note", "control"]
    target: Any
    value: int = 0

    @property
    def is_midi(self) -> bool:
        return self.kind in ("note", "control")

    @property
    def lasts(self) -> bool:
        return self.kind in ("key", "button", "note") or (self.kind == "control" and self.target[1] in _PEDALS)


class Held:
    """Who holds what. Something that two bands hold comes up when the second lets go."""

    def __init__(self) -> None:
        self._owners: dict[Order, set[Hashable]] = {}

    def note(self, order: Order, owner: Hashable = None) -> bool:
        """Whether the order is to be carried out."""
        if not order.lasts:
            return True
        release = order._replace(value=0)
        owners = self._owners.setdefault(release, set())
        if order.value:
            owners.add(owner)
            return True
        owners.discard(owner)
        if not owners:
            del self._owners[release]
        return not owners

    def let_go(self, owner: Hashable = None) -> list[Order]:
        """The orders that release what this owner holds, last pressed first."""
        held = [release for release, owners in reversed(self._owners.items()) if owner in owners]
        return [release for release in held if self.note(release, owner)]
