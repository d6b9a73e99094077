"""The second gesture of a resync whose first could not tell a mirror image from a turn."""

from collections.abc import Sequence
from dataclasses import replace

from myolive.calibration.fitting import resynced
from myolive.calibration.plan import Plan, most_telling, usual_brief, usual_motions
from myolive.calibration.takes import Take
from myolive.recognition.model.model import Model

ONE_MORE = "That fits a mirror image of the band as well as a turn. One more gesture will tell them apart."
# Opposite muscles lie on the mirror's own axis, so a mirror image leaves both where they were.
_OPPOSITES = ({"flexion", "extension"}, {"radial", "ulnar"}, {"pronation", "supination"})


def with_second_gesture(plan: Plan, takes: Sequence[Take], base: Model | None) -> Plan | None:
    """The plan with one more gesture, if it is a resync that needs one and the model has one."""
    if plan.kind != "resync" or len(plan.gestures) > 1 or base is None:
        return None
    others = [name for name in base.gestures if name not in plan.gestures]
    if not others or not resynced(base, [take.recording for take in takes]).placement_in_doubt:
        return None
    brief = usual_brief(base) - set(plan.gestures) | set(plan.brief)
    motions = usual_motions(base) - set(plan.gestures) | set(plan.motions)
    aside = [name for name in others if {name, *plan.gestures} not in _OPPOSITES]
    return replace(
        plan, gestures=(*plan.gestures, most_telling(aside or others, brief, motions)), brief=brief, motions=motions
    )
