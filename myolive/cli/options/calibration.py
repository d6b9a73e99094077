"""From the arguments of `myolive calibrate` to a plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any, Self

from myolive.calibration.methods import Method
from myolive.calibration.plan import (
    DEFAULT_GESTURES,
    DEFAULT_REPETITIONS,
    MYO_POSES,
    Kind,
    Plan,
    check_gesture,
    unfinished_plan,
    usual_brief,
    usual_motions,
)
from myolive.engine.choosing.arms import suited
from myolive.errors import InputError
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import CLASSIC
from myolive.storage.models import load_model, profile_behind
from myolive.storage.profiles.index import STARTER, check_profile_name
from myolive.storage.profiles.profile import Profile, find_profile, last_used, problem_with
from myolive.storage.remembered_arm import Arm

if TYPE_CHECKING:
    from myolive.ui.wizard.setup import Offer


def split_gestures(text: str) -> tuple[str, ...]:
    return tuple(check_gesture(part) for part in text.split(",") if part.strip())


@dataclass(frozen=True)
class Wanted:
    """The gestures that were named, or None, and those that were marked brief, held or arm motions."""

    gestures: tuple[str, ...] | None = None
    brief: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    motions: tuple[str, ...] = ()

    @classmethod
    def given(
        cls, gestures: str | None = None, myo_poses: bool = False, brief: str = "", held: str = "", motions: str = ""
    ) -> Self:
        named = None if gestures is None else split_gestures(gestures)
        if myo_poses:
            named = (*MYO_POSES, *(name for name in named or () if name not in MYO_POSES))
        marked = {
            "brief": split_gestures(brief),
            "held": split_gestures(held),
            "an arm motion": split_gestures(motions),
        }
        for one, other in combinations(marked, 2):
            if both := set(marked[one]) & set(marked[other]):
                raise InputError(f"{min(both)!r} is marked both {one} and {other}; choose one.")
        return cls(named, *marked.values())

    def marking(self, gestures: Sequence[str], usual: Collection[str]) -> set[str]:
        """Which gestures are brief, if the `usual` ones are unless marked otherwise."""
        if unknown := {*self.brief, *self.held, *self.motions} - set(gestures):
            raise InputError(f"{min(unknown)!r} is marked but is not among the gestures; add it to --gestures.")
        return {*usual, *self.brief} - set(self.held)

    def moving(self, usual: Collection[str]) -> set[str]:
        """The same for arm motions."""
        return {*usual, *self.motions} - {*self.brief, *self.held}


@dataclass
class Request:
    """Whatever can be refused is refused here, before anything is recorded. None means that it was not given.

    changes: to the profile's Method. starter: the name of a model to begin from.
    """

    name: str | None
    kind: Kind
    wanted: Wanted = field(default_factory=Wanted)
    repetitions: int | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    starter: str | None = None
    restart: bool = False
    postures: bool = True
    afresh: bool = False
    arm: Arm | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            self.name = check_profile_name(self.name)
        self.method(None)
        self._full_plan(DEFAULT_GESTURES if self.wanted.gestures is None else self.wanted.gestures, (), ())

    def method(self, profile: Profile | None) -> Method:
        return replace(Method.of(profile), **self.changes)

    def resumes(self, profile: Profile | None) -> bool:
        """Whether the profile was left half way through just what is asked for. Giving no options asks for that."""
        left = unfinished_plan(profile) if profile and not self.restart else None
        if profile is None or left is None:
            return False
        from_starter = bool(profile.index.unfinished and profile.index.unfinished.base)
        asked = set(left.gestures if self.wanted.gestures is None else self.wanted.gestures)
        return (
            (self.kind == "full" or (self.kind == left.kind and bool(self.starter) == from_starter))
            and asked in (set(left.gestures), set(left.new))
            and {*left.brief, *self.wanted.brief} - set(self.wanted.held) == set(left.brief)
            and self.wanted.moving(left.motions) == set(left.motions)
            and self.repetitions in (None, left.repetitions)
            and (self.postures or not left.postures)
            and (left.afresh or not self.afresh)
        )

    def plan(self, profile: Profile | None) -> tuple[Plan, Model | None]:
        """The plan, and the starter model if it begins from that."""
        base = load_model(self.starter) if self.starter else None
        if base and self.starter in (STARTER, CLASSIC) and not profile_behind(self.starter):
            base = suited(base, self.arm)
        known = base.gestures if base else profile.gestures if profile else ()
        gestures = self.wanted.gestures or known or DEFAULT_GESTURES
        brief = self.wanted.marking(gestures, usual_brief(base or profile))
        motions = self.wanted.moving(usual_motions(base or profile))
        if self.kind == "full":
            return self._full_plan(gestures, brief, motions), None
        if not known:
            named = f" named {self.name!r}" if self.name else ""
            raise InputError(
                (self.name and problem_with(self.name))
                or f"There is no calibrated profile{named} to adjust; "
                "see 'myolive profiles', run a full calibration, or add --starter."
            )
        if self.kind == "touchup":
            return Plan.touchup(gestures, known, brief, motions), base
        if unknown := set(gestures) - set(known):
            raise InputError(f"The model does not know {min(unknown)!r}; resync with one of {', '.join(known)}.")
        return Plan.resync(gestures, brief, motions), base

    def offer(self) -> "Offer":
        """For the window's first screen of the calibration."""
        from myolive.ui.wizard.setup import Offer

        adjusts_own = self.kind != "full" and not self.starter
        profile = find_profile(self.name) if self.name else last_used() if adjusts_own else None
        left = unfinished_plan(profile) if profile and self.resumes(profile) else None
        plan, base = self.plan(profile)
        if left and left.kind == plan.kind:
            plan = left
        return Offer(
            plan.kind,
            profile.name if profile else self.name,
            base.gestures if base and not self.wanted.gestures else plan.gestures,
            plan.repetitions,
            self.method(profile),
            base,
            usual_brief(base or profile) - set(plan.gestures) | set(plan.brief),
            plan.postures,
            plan.afresh,
            usual_motions(base or profile) - set(plan.gestures) | set(plan.motions),
        )

    def _full_plan(self, gestures: tuple[str, ...], brief: Collection[str], motions: Collection[str]) -> Plan:
        repetitions = DEFAULT_REPETITIONS if self.repetitions is None else self.repetitions
        return Plan(gestures, repetitions, brief=brief, postures=self.postures, afresh=self.afresh, motions=motions)
