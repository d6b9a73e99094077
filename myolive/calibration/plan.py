"""What a calibration asks for, and for how long."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, Literal, NamedTuple, Self

from myolive.acquisition.simulated.muscles import IDLE
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.recording import REST, check_name
from myolive.storage.profiles.index import Session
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
    "double tap": "Tap your thumb and middle finger together twice, quickly.",
    "snap": "Snap your fingers.",
    "finger gun": "Point with your thumb up, and fire by dropping the thumb.",
    "swipe left": "Sweep your forearm briskly to the left, and stop there.",
    "swipe right": "Sweep your forearm briskly to the right, and stop there.",
    "swipe up": "Sweep your forearm briskly upward, and stop there.",
    "swipe down": "Sweep your forearm briskly downward, and stop there.",
    "circle": "Draw one large circle in the air, clockwise.",
    "punch": "Punch straight ahead, and pull your fist back.",
}
USUALLY_MOTIONS = frozenset({"swipe left", "swipe right", "swipe up", "swipe down", "circle", "punch"})
USUALLY_BRIEF = frozenset({"double tap", "snap", "finger gun"})
DEFAULT_GESTURES = ("fist", "open", "flexion", "extension")
MYO_POSES = (*DEFAULT_GESTURES, "double tap")
DEFAULT_REPETITIONS = 4
MAX_GESTURES = 20
MAX_REPETITIONS = 10
# Of a gesture that a touch-up adds: enough to learn it from two while the third is tested.
NEW_REPETITIONS = 3
HOLD_SECONDS, BRIEF_SECONDS = 2.5, 1.5
# The time to make one of the usual arm motions, any other, and the way back.
_MOTION_SECONDS, _SIGN_SECONDS, _RETURN_SECONDS = 2.0, 3.0, 2.0
# Time to move the arm, or to read what went wrong, before a countdown.
LEAD_SECONDS = 2
# Strong, and on one side of the arm, so they show where the band sits.
_BEST_FOR_RESYNC = ("extension", "flexion", "ulnar", "radial")

FIT = "(fit check)"
# The number of a hold that only shows where the band sits, and is not kept.
POSITION = -1

Kind = Literal["full", "resync", "touchup", "study"]
Phase = Literal["countdown", "hold", "relax"]
Posture = Literal["", "raised", "lowered"]


class Task(NamedTuple):
    """One thing to record: a countdown, a hold and a relax, each in seconds. `label` may be FIT, REST or IDLE.

    A `brief` gesture is made once at the start of the hold, and let go. So is a `motion`, which is brief too.
    """

    label: str
    number: int
    countdown: float = 1.5
    hold: float = HOLD_SECONDS
    relax: float = 1.5
    brief: bool = False
    posture: Posture = ""
    motion: bool = False

    @property
    def is_gesture(self) -> bool:
        return self.label not in (FIT, REST, IDLE)

    @property
    def seconds(self) -> float:
        return self.countdown + self.hold + self.relax


@dataclass(frozen=True)
class Plan:
    """A full calibration makes a new model; a resync or a touch-up adjusts one.

    brief: the gestures that are made once and let go. The others are held.
    motions: those of them that are known by how the arm moves. They are made in the usual posture only.
    new: in a touch-up, those that the model does not know yet.
    postures: with three rounds or more, the last two are made with the arm raised, then lowered.
    afresh: what the profile's earlier calibrations taught is dropped.
    """

    gestures: tuple[str, ...] = DEFAULT_GESTURES
    repetitions: int = DEFAULT_REPETITIONS
    kind: Kind = "full"
    brief: Collection[str] = USUALLY_BRIEF
    new: Collection[str] = ()
    postures: bool = True
    afresh: bool = False
    motions: Collection[str] = USUALLY_MOTIONS

    REPETITIONS: ClassVar[range] = range(2, MAX_REPETITIONS + 1)

    def __post_init__(self) -> None:
        object.__setattr__(self, "gestures", _check_gestures(self.gestures))
        object.__setattr__(self, "brief", {*self.brief, *self.motions})
        for some in ("brief", "new", "motions"):
            object.__setattr__(self, some, tuple(name for name in self.gestures if name in getattr(self, some)))
        if self.kind in ("full", "study") and self.repetitions not in (allowed := self.REPETITIONS):
            raise InputError(f"There cannot be {self.repetitions} repetitions; ask for {allowed[0]} to {allowed[-1]}.")

    @classmethod
    def resync(
        cls, known: Sequence[str], brief: Collection[str] = USUALLY_BRIEF, motions: Collection[str] = USUALLY_MOTIONS
    ) -> Self:
        """Rest and the most telling of the `known` gestures."""
        return cls((most_telling(known, brief, motions),), 1, "resync", brief, motions=motions)

    @classmethod
    def touchup(
        cls,
        gestures: Iterable[str],
        known: Sequence[str],
        brief: Collection[str] = USUALLY_BRIEF,
        motions: Collection[str] = USUALLY_MOTIONS,
    ) -> Self:
        """A new gesture is learned for where the band sits, so a `known` one is always asked for, to show that."""
        gestures = _check_gestures(gestures)
        if known and set(known).isdisjoint(gestures):
            gestures = (most_telling(known, brief, motions), *gestures)
        return cls(gestures, 1, "touchup", brief, set(gestures) - set(known), motions=motions)

    @classmethod
    def followed_by(cls, session: Session) -> Self:
        kind: Kind = "full" if session.kind == "full" else "touchup"
        return cls(
            session.gestures,
            session.repetitions,
            kind,
            session.brief,
            session.new,
            session.postures,
            session.afresh,
            session.motions,
        )

    def session(self) -> Session:
        """As a profile keeps it, with no recordings yet."""
        assert self.kind != "study"
        return Session(
            self.kind,
            self.gestures,
            self.repetitions,
            brief=tuple(self.brief),
            new=tuple(self.new),
            postures=self.postures,
            afresh=self.afresh,
            motions=tuple(self.motions),
        )

    def count(self, gesture: str) -> int:
        """How many repetitions of it are asked for."""
        return NEW_REPETITIONS if gesture in self.new else self.repetitions

    def order(self, number: int) -> Sequence[str]:
        """The gestures of a round."""
        return [gesture for gesture in self.gestures if number < self.count(gesture)]

    def task(self, gesture: str, number: int) -> Task:
        moved: dict[int, Posture] = {self.repetitions - 2: "raised", self.repetitions - 1: "lowered"}
        posture = moved.get(number, "") if self.postures and self.repetitions > len(moved) else ""
        if gesture in self.motions:
            return motion_task(gesture, number)
        if gesture in self.brief:
            return Task(gesture, number, 1.5, BRIEF_SECONDS, 1.25, True, posture)
        return Task(gesture, number, posture=posture)

    def tasks(self) -> list[Task]:
        """In rounds, so that tiredness falls on every gesture alike."""
        numbers = range(max(map(self.count, self.gestures)))
        rounds = [self.task(gesture, number) for number in numbers for gesture in self.order(number)]
        if self.kind == "resync":
            return [Task(REST, 0, 1, 2.5, 0), *rounds]
        movement = [Task(IDLE, 0, 3, 12, 1)] if self.kind == "full" else []
        return [Task(FIT, 0, 2, 2, 0), Task(REST, 0, 1, 4, 0), *movement, *rounds]

    @property
    def seconds(self) -> float:
        """How long it takes if nothing is repeated, without the try-out."""
        tasks = self.tasks()
        moves = sum(before.posture != after.posture for before, after in pairwise(tasks))
        return sum(task.seconds for task in tasks) + LEAD_SECONDS * moves


def motion_task(gesture: str, number: int) -> Task:
    seconds = _MOTION_SECONDS if gesture in USUALLY_MOTIONS else _SIGN_SECONDS
    return Task(gesture, number, 1.5, seconds, _RETURN_SECONDS, brief=True, motion=True)


def unfinished_plan(profile: Profile) -> Plan | None:
    """The plan of the calibration that was left half way, if there is one."""
    session = profile.index.unfinished
    return Plan.followed_by(session) if session else None


def usual_brief(known: Profile | Model | None) -> frozenset[str]:
    """The gestures to ask for briefly unless the user says otherwise: known ones as before, others by their name."""
    return USUALLY_BRIEF.difference(known.gestures).union(known.brief, known.arm_motions) if known else USUALLY_BRIEF


def usual_motions(known: Profile | Model | None) -> frozenset[str]:
    """The same for arm motions."""
    return USUALLY_MOTIONS.difference(known.gestures).union(known.arm_motions) if known else USUALLY_MOTIONS


def most_telling(gestures: Sequence[str], brief: Collection[str], motions: Collection[str] = ()) -> str:
    """The gesture that best shows where the band sits. Failing the best, a held one gives more signal to go by."""
    best = [name for name in _BEST_FOR_RESYNC if name in gestures]
    return best[0] if best else min(gestures, key=lambda name: (name in motions, name in brief))


def check_gesture(name: str) -> str:
    """A gesture's name without stray spaces. The built-in names, and rest, are known in any letter case."""
    name = " ".join(check_name(name).split())
    if not name or name in (FIT, IDLE):
        raise InputError("A gesture has no name; give each one a word or two.")
    return name.lower() if name.lower() in (*GESTURES, REST) else name


def _check_gestures(names: Iterable[str]) -> tuple[str, ...]:
    gestures = tuple(names)
    if not 1 <= len(gestures) <= MAX_GESTURES:
        raise InputError(f"There cannot be {len(gestures)} gestures; choose 1 to {MAX_GESTURES}.")
    seen = [check_gesture(name).casefold() for name in gestures]
    if REST in seen:
        raise InputError("Rest is always recorded and is not a gesture; leave it out of the list.")
    for name, folded in zip(gestures, seen, strict=True):
        if seen.count(folded) > 1:
            raise InputError(f"The gesture {name!r} is listed twice; give each a name of its own.")
    return gestures
