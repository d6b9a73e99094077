"""What a calibration asks for, and for how long."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from myolive.acquisition.simulated.muscles import IDLE
from myolive.errors import InputError
from myolive.recording import REST, check_name
from myolive.storage.profiles.profile import Profile

GESTURES = {
    "fist": "Close your hand into a firm fist.",
    "open": "Spread your fingers wide.",
    "flexion": "Bend your wrist so that the palm comes toward your forearm.",
    "extension": "Bend your wrist back, as if to signal stop.",
    "radial": "Tilt your hand sideways, toward the thumb.",
    "ulnar": "Tilt your hand sideways, toward the little finger.",
    "pronation": "Turn your palm to face down, as far as it goes.",
    "supination": "Turn your palm to face up, as far as it goes.",
    "point": "Point with your index finger, and curl the others tightly.",
    "peace": "Spread two fingers in a V, and curl the others tightly.",
    "pinch": "Press the tips of your thumb and index finger together, hard.",
    "thumbs up": "Close your fingers and push your thumb up as far as it goes.",
}
DEFAULT_GESTURES = ("fist", "open", "flexion", "extension")
DEFAULT_REPETITIONS = 4
MAX_GESTURES = 20
MAX_REPETITIONS = 10
# Strong, and on one side of the arm, so they show where the band sits.
_BEST_FOR_RESYNC = ("extension", "flexion", "ulnar", "radial")

FIT = "(fit check)"
# The number of a hold that only shows where the band sits, and is not kept.
POSITION = -1

Kind = Literal["full", "resync", "touchup"]
Phase = Literal["countdown", "hold", "relax"]


class Task(NamedTuple):
    """One thing to record: a countdown, a hold and a relax, each in seconds. `label` may be FIT, REST or IDLE."""

    label: str
    number: int
    countdown: float = 1.5
    hold: float = 2.5
    relax: float = 1.5

    @property
    def is_gesture(self) -> bool:
        return self.label not in (FIT, REST, IDLE)

    @property
    def seconds(self) -> float:
        return self.countdown + self.hold + self.relax


@dataclass(frozen=True)
class Plan:
    """A full calibration makes a new model; a resync or a touch-up adjusts one."""

    gestures: tuple[str, ...] = DEFAULT_GESTURES
    repetitions: int = DEFAULT_REPETITIONS
    kind: Kind = "full"

    def __post_init__(self) -> None:
        object.__setattr__(self, "gestures", _check_gestures(self.gestures))
        if self.kind == "full" and not 2 <= self.repetitions <= MAX_REPETITIONS:
            raise InputError(
                f"A calibration cannot have {self.repetitions} repetitions; ask for 2 to {MAX_REPETITIONS}."
            )

    @classmethod
    def resync(cls, known: Sequence[str]) -> Self:
        """Rest and the most telling of the `known` gestures."""
        return cls((most_telling(known),), 1, "resync")

    @classmethod
    def touchup(cls, gestures: Iterable[str]) -> Self:
        return cls(tuple(gestures), 1, "touchup")

    def tasks(self) -> list[Task]:
        """In rounds, so that tiredness falls on every gesture alike."""
        rounds = [Task(gesture, number) for number in range(self.repetitions) for gesture in self.gestures]
        if self.kind == "resync":
            return [Task(REST, 0, 1, 2.5, 0), *rounds]
        movement = [Task(IDLE, 0, 3, 12, 1)] if self.kind == "full" else []
        return [Task(FIT, 0, 2, 2, 0), Task(REST, 0, 1, 4, 0), *movement, *rounds]

    @property
    def seconds(self) -> float:
        """How long it takes if nothing is repeated, without the try-out."""
        return sum(task.seconds for task in self.tasks())


def unfinished_plan(profile: Profile) -> Plan | None:
    """The plan of the calibration that was left half way, if there is one."""
    session = profile.index.unfinished
    if session is None:
        return None
    return Plan(session.gestures, session.repetitions) if session.kind == "full" else Plan.touchup(session.gestures)


def most_telling(gestures: Sequence[str]) -> str:
    """The gesture that best shows where the band sits."""
    return next((name for name in _BEST_FOR_RESYNC if name in gestures), gestures[0])


def check_gesture(name: str) -> str:
    """A gesture's name without stray spaces. The built-in names, and rest, are known in any letter case."""
    name = " ".join(check_name(name).split())
    if not name or name in (FIT, IDLE):
        raise InputError("A gesture has no name; give each one a word or two.")
    return name.lower() if name.lower() in (*GESTURES, REST) else name


def _check_gestures(names: Iterable[str]) -> tuple[str, ...]:
    gestures = tuple(names)
    if not 1 <= len(gestures) <= MAX_GESTURES:
        raise InputError(f"A calibration cannot have {len(gestures)} gestures; choose 1 to {MAX_GESTURES}.")
    seen = [check_gesture(name).casefold() for name in gestures]
    if REST in seen:
        raise InputError("Rest is always recorded and is not a gesture; leave it out of the list.")
    for name, folded in zip(gestures, seen, strict=True):
        if seen.count(folded) > 1:
            raise InputError(f"The gesture {name!r} is listed twice; give each a name of its own.")
    return gestures
