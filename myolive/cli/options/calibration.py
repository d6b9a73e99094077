"""From the arguments of `myolive calibrate` to a plan."""

from dataclasses import dataclass

from myolive.calibration.plan import DEFAULT_GESTURES, DEFAULT_REPETITIONS, Kind, Plan, check_gesture, unfinished_plan
from myolive.errors import InputError
from myolive.recognition.estimators.by_name import check_classifier
from myolive.recognition.model.model import Model
from myolive.storage.models import load_model
from myolive.storage.profiles.index import STARTER, check_profile_name
from myolive.storage.profiles.profile import Profile


def split_gestures(text: str) -> tuple[str, ...]:
    return tuple(check_gesture(part) for part in text.split(",") if part.strip())


@dataclass
class Request:
    """Whatever can be refused is refused here, before anything is recorded. None means that it was not given."""

    name: str | None
    kind: Kind
    gestures: tuple[str, ...] | None
    repetitions: int | None
    classifier: str | None
    starter: bool
    restart: bool

    def __post_init__(self) -> None:
        if self.name is not None:
            self.name = check_profile_name(self.name)
        if self.classifier is not None:
            check_classifier(self.classifier)
        self._full_plan(DEFAULT_GESTURES)

    def resumes(self, profile: Profile | None) -> bool:
        """Whether the profile was left half way through just what is asked for. Giving no options asks for that."""
        left = unfinished_plan(profile) if profile and not self.restart else None
        if profile is None or left is None:
            return False
        from_starter = bool(profile.index.unfinished and profile.index.unfinished.base)
        return (
            (self.kind == "full" or (self.kind == left.kind and self.starter == from_starter))
            and self.gestures in (None, left.gestures)
            and self.repetitions in (None, left.repetitions)
        )

    def plan(self, profile: Profile | None) -> tuple[Plan, Model | None]:
        """The plan, and the starter model if it begins from that."""
        known = profile.gestures if profile else ()
        if self.kind == "full":
            return self._full_plan(known or DEFAULT_GESTURES), None
        base = load_model(STARTER) if self.starter else None
        known = base.gestures if base else known
        if not known:
            named = f" named {self.name!r}" if self.name else ""
            raise InputError(
                f"There is no calibrated profile{named} to adjust; "
                "see 'myolive profiles', run a full calibration, or add --starter."
            )
        if self.kind == "touchup":
            return Plan.touchup(self.gestures or known), base
        if unknown := set(self.gestures or ()) - set(known):
            raise InputError(f"The model does not know {min(unknown)!r}; resync with one of {', '.join(known)}.")
        return Plan.resync(self.gestures or known), base

    def _full_plan(self, usual: tuple[str, ...]) -> Plan:
        repetitions = DEFAULT_REPETITIONS if self.repetitions is None else self.repetitions
        return Plan(usual if self.gestures is None else self.gestures, repetitions)
