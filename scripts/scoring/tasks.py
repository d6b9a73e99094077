"""The tasks of scripts/accuracy.py. Each takes one person's folder and a `Setup`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scoring import brief, clips, other_labs, packed, wrist
from scoring.brief import LATER, NEXT_DAY, NINE, POSTURES
from scoring.contestant import Setup
from scoring.streams import Figures, Performance


class Entry(NamedTuple):
    """`people` matches their folders, and `shown` names the figures, the main one first."""

    people: str
    task: Callable[[Path, Setup], Performance | Figures | None]
    shown: tuple[str, ...]

    def run(self, person: Path, setup: Setup) -> Figures:
        """Empty if this person has too few recordings for the task."""
        if (result := self.task(person, setup)) is None:
            return {}
        figures = result.figures() if isinstance(result, Performance) else result
        return {name: figures[name] for name in (*self.shown, "warned") if name in figures}


_COMMANDS = ("clean", "missed", "delay_ms")
_EVERYDAY = (*_COMMANDS, "false_per_hour")
_PAIRS = ("clean", "same_twice", "different")
_IGNORING = ("false_per_hour", "false_per_hour_before", "clean", "clean_before")
_wrist = partial(Entry, wrist.PEOPLE, shown=("clean", "held", "released", "false_per_min", "delay_ms"))
_brief = partial(Entry, "brief/S*", shown=_COMMANDS)


def _subtle(pairs: list[tuple[str, str]]) -> Entry:
    return Entry("subtle/*.npz", partial(packed.subtle, pairs=pairs), ("clean", "missed"))


HELD = {
    "laval4": Entry("laval/*", partial(clips.laval, clips=4), ("accuracy",)),
    "laval1": Entry("laval/*", partial(clips.laval, clips=1), ("accuracy",)),
    "shift": Entry("shift/*", clips.shift, ("accuracy",)),
    "events": _wrist(wrist.same_wearing),
    "quick": _wrist(partial(wrist.same_wearing, lead=0.5, hold=1.5, tail=1.2)),
    "noisy": _wrist(partial(wrist.noisy, announced=True)),
    "reworn": _wrist(wrist.second_wearing),
    "turned": _wrist(partial(wrist.second_wearing, turn=True, aid="resync")),
    "touchup": _wrist(partial(wrist.second_wearing, aid="learn")),
}
COMMANDS = {
    "flick": _wrist(wrist.flicks, shown=_COMMANDS),
    "brief": _brief(partial(brief.unaided, takes=LATER)),
    "brief9": _brief(partial(brief.unaided, takes=LATER, gestures=NINE)),
    "brief-day2": _brief(partial(brief.unaided, takes=NEXT_DAY)),
    "brief-postures": _brief(partial(brief.unaided, takes=POSTURES)),
    "brief9-day2": _brief(partial(brief.unaided, takes=NEXT_DAY, gestures=NINE)),
    "brief-own": _brief(brief.own_names),
    "brief-two": _brief(brief.two_of_five),
    "everyday-day2": _brief(partial(brief.everyday, takes=NEXT_DAY), shown=(*_EVERYDAY, "taps_per_hour")),
    "everyday": _brief(partial(brief.everyday, takes=LATER), shown=(*_EVERYDAY, "taps_per_hour")),
    "everyday-held": _wrist(wrist.everyday, shown=_EVERYDAY),
}
STRANGERS = {
    "stranger": _wrist(partial(wrist.second_wearing, aid="starter")),
    "brief-stranger": _brief(partial(brief.unaided, takes=NEXT_DAY, starter=True)),
    "gentle-stranger": _brief(brief.gentle),
    "turned-stranger": _brief(partial(brief.turned, takes=NEXT_DAY, resync=True, starter=True)),
    "everyday-stranger": _brief(
        partial(brief.everyday, takes=NEXT_DAY, starter=True), shown=(*_EVERYDAY, "taps_per_hour")
    ),
    "eating-stranger": Entry("eating/*.npz", packed.eating, ("false_per_hour", "taps_per_hour")),
    "halved-stranger": Entry("halved/*.npz", partial(packed.halved, starter=True), ("clean", "rejected")),
    "left-stranger": Entry("left/*", wrist.left_arm, ("clean", "missed")),
}
STRAIN = {
    "flipped": _wrist(partial(wrist.second_wearing, turn=True, flip=True, aid="resync")),
    "unsynced": _wrist(partial(wrist.second_wearing, turn=True)),
    "slipped": _wrist(wrist.slipped),
    "sudden-noise": _wrist(partial(wrist.noisy, announced=False)),
    "flat-pod": _wrist(partial(wrist.bad_pod, saturated=False)),
    "saturated-pod": _wrist(partial(wrist.bad_pod, saturated=True)),
    "from-clips": _wrist(wrist.from_clips),
    "reworn-one": _wrist(partial(wrist.few, gestures=1), shown=_COMMANDS),
    "reworn-two": _wrist(partial(wrist.few, gestures=2), shown=_COMMANDS),
    "unknown": _wrist(wrist.untaught, shown=("clean", "rejected")),
    "flick-pairs": _wrist(partial(wrist.flick_pairs, pause=0.7), shown=_PAIRS),
    # A flick's effort lasts 0.5 s, so here the onsets are 0.7 s apart.
    "flick-pairs-fast": _wrist(partial(wrist.flick_pairs, pause=0.2), shown=_PAIRS),
    "brief-pairs": _brief(partial(brief.pairs, pause=0.7), shown=_PAIRS),
    "brief-turned": _brief(partial(brief.turned, takes=LATER, resync=True)),
    "brief-unsynced": _brief(partial(brief.turned, takes=LATER, resync=False)),
    "brief-touchup": _brief(brief.touched_up),
    "brief-noisy": _brief(brief.noisy),
    "brief-flat-pod": _brief(brief.flat_pod),
    "ignore": _brief(brief.ignoring, shown=_IGNORING),
    "ignore-held": _wrist(wrist.ignoring, shown=_IGNORING),
}
OTHER_LABS = {
    "motions": Entry("motions/sub*", other_labs.motions, ("clean", "missed")),
    "laval-events": Entry("laval/*", other_labs.laval, ("clean", "missed")),
    "laval-changes": Entry("laval/*", other_labs.changes, ("clean", "missed")),
    "shift-events": Entry("shift/*", other_labs.shift, ("clean", "missed")),
    "short": Entry("short/*.npz", packed.short, ("clean", "missed")),
    "subtle": _subtle([(f"{grip}2020", f"{grip}2020") for grip in packed.GRIPS]),
    "subtle-year": _subtle([(f"{grip}2020", f"{grip}2021") for grip in packed.GRIPS]),
    "subtle-gripping": _subtle([("freehand2020", f"{grip}2020") for grip in packed.GRIPS[1:]]),
    "signs-emg": Entry("signs/*.npz", packed.signs, ("clean", "missed")),
    "halved": Entry("halved/*.npz", packed.halved, ("clean", "missed")),
}
GROUPS = {"held": HELD, "commands": COMMANDS, "strangers": STRANGERS, "strain": STRAIN, "other-labs": OTHER_LABS}
TASKS = HELD | COMMANDS | STRANGERS | STRAIN | OTHER_LABS
