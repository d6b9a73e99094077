"""What the wearer should know about a lesson that the model has just learned."""

import numpy as np

from myolive.recognition.examples.phases import Phase
from myolive.recognition.model.model import Model
from myolive.recognition.model.prior import Prior
from myolive.recording import REST

# Of a gesture's squared distance from rest. Lessons of real typing, writing and phone use left 0.24 or more.
_LEAST_SHARE_LEFT = 0.2


def advice_on(meant: str, before: Model, after: Model) -> str:
    """A sentence, or "" if all is well."""
    if meant == REST and (names := swallowed(before, after)):
        return f"It looked like {' and '.join(names)}, which may now be missed; if so, undo this."
    if meant in (*after.brief, *after.arm_motions) and meant not in before.gestures:
        return "That is only one example, so expect some misses; correct them in the same way, or do a touch-up."
    return ""


def swallowed(before: Model, after: Model) -> list[str]:
    """The gestures beside which the lesson has put a kind of rest."""
    if not (before.states.phase == Phase.REST).any():
        return []
    whitening = Prior(before).basis
    was, now = (_distances_from_rest(model, whitening) for model in (before, after))
    poses = (gesture for gesture in before.gestures if gesture not in before.arm_motions)
    return [gesture for gesture in poses if now[gesture] < _LEAST_SHARE_LEFT * was[gesture]]


def _distances_from_rest(model: Model, whitening: np.ndarray) -> dict[str, float]:
    centres = model.states.means @ whitening
    distances = np.square(centres[:, None] - centres[model.states.phase == Phase.REST]).sum(2).min(1)
    return {name: distances[model.states.core_of(number)].mean() for number, name in enumerate(model.gestures, 1)}
