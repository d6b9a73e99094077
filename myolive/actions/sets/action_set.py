"""An action set: plain values, which can name input to send and nothing else."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from myolive.engine.live.lock import LockSettings, fold

Mode = Literal["tap", "hold", "repeat", "double"]

ANGLES = ("roll", "pitch", "yaw")
SENSES = (*ANGLES, "strength")
BUTTONS = ("left", "right", "middle")
DIRECTIONS = {"up": (0, -1), "down": (0, 1), "left": (-1, 0), "right": (1, 0)}
COMMANDS = ("recentre", "clutch", "toggle_pointer")
KNOBS = ("volume", "scroll")
# The modes that each kind of action can have; the first is its usual one.
MODES: dict[str, tuple[Mode, ...]] = {
    "key": ("tap", "hold", "repeat"),
    "button": ("tap", "hold", "repeat", "double"),
    "scroll": ("tap", "repeat"),
    "note": ("hold", "repeat"),
    "do": ("tap",),
}
HIGHEST_NOTE, HIGHEST_CONTROLLER, CHANNELS = 127, 119, 16
SLOWEST, USUAL_SPEED, FASTEST = 5, 30, 100


class Action(NamedTuple):
    """`value` is a tuple of key names, a button, a direction, a note's number or a command, as `kind` says."""

    kind: str
    value: tuple[str, ...] | str | int
    mode: Mode = "tap"


class Knob(NamedTuple):
    """Turns "volume", "scroll" or the MIDI controller of this number while its gesture is held."""

    target: str | int
    by: str = "roll"
    reverse: bool = False


class Binding(NamedTuple):
    action: Action | None = None
    knob: Knob | None = None


class Controller(NamedTuple):
    """A MIDI controller that always follows an angle, the strength or, with `is_output`, a model's output."""

    number: int
    follows: str
    is_output: bool = False
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class ActionSet:
    """`gestures` is by folded name. `pointer` is its speed in pixels a degree, or None if the arm does not move it."""

    name: str = ""
    gestures: Mapping[str, Binding] = field(default_factory=dict)
    lock: LockSettings | None = None
    pointer: float | None = None
    controllers: tuple[Controller, ...] = ()
    channel: int | None = None

    @property
    def actions(self) -> list[Action]:
        return [binding.action for binding in self.gestures.values() if binding.action]

    @property
    def knobs(self) -> list[Knob]:
        return [binding.knob for binding in self.gestures.values() if binding.knob]

    @property
    def keys(self) -> set[str]:
        return {key for action in self.actions if isinstance(action.value, tuple) for key in action.value}

    @property
    def uses_midi(self) -> bool:
        notes = any(action.kind == "note" for action in self.actions)
        return notes or bool(self.controllers) or any(knob.target not in KNOBS for knob in self.knobs)

    @property
    def uses_desktop(self) -> bool:
        presses = any(action.kind in ("key", "button", "scroll") for action in self.actions)
        return presses or bool(self.pointer) or any(knob.target in KNOBS for knob in self.knobs)

    @property
    def uses_orientation(self) -> bool:
        senses = [knob.by for knob in self.knobs] + [one.follows for one in self.controllers if not one.is_output]
        return bool(self.pointer) or any(sense in ANGLES for sense in senses)

    def binding(self, gesture: str) -> Binding:
        return self.gestures.get(fold(gesture), Binding())

    def with_binding(self, gesture: str, binding: Binding) -> Self:
        gestures = {**self.gestures, fold(gesture): binding}
        return replace(self, gestures={name: bound for name, bound in gestures.items() if any(bound)})

    def missing_from(self, gestures: Iterable[str]) -> list[str]:
        """The gestures named here that a model with these does not have."""
        known, named = set(map(fold, gestures)), [*self.gestures, *([fold(self.lock.gesture)] if self.lock else [])]
        return [name for name in dict.fromkeys(named) if name not in known]
