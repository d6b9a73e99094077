"""How much a gesture's features vary, and from what cause. scripts/generate/variation.py measures it."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive.archive import read_archive
from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import has_starter_features, shipped
from myolive.recognition.model.states import worn_every_way

FILE, FORMAT_VERSION = "people.variation", 1


class Variation(NamedTuple):
    """Covariances of the features, each averaged over every way to wear the band.

    window: within a state. repetition: of one repetition's mean, within a wearing. pose: between different gestures.
    day: between two wearings of one person. person: between a wearing and people in general. Both of these have a
    part that is common to all gestures, and one that is each gesture's own.
    """

    window: np.ndarray
    repetition: np.ndarray
    pose: np.ndarray
    day_common: np.ndarray
    day_own: np.ndarray
    person_common: np.ndarray
    person_own: np.ndarray


@cache
def _read(path: Path) -> Variation:
    return Variation(**read_archive(path, "variation", FORMAT_VERSION)[1])


def variation_for(model: Model) -> Variation:
    """Other signals and features are taken to vary in the same proportions to the model's own scatter."""
    measured = _read(shipped(FILE))
    if has_starter_features(model):
        return measured
    states = model.states
    shares = (np.trace(np.linalg.solve(measured.window, part)) / len(part) for part in measured)
    scaled = Variation(*(share * states.scatter for share in shares))
    apart = states.means[states.held] - states.means[states.held].mean(0) if model.gestures else 0 * states.means
    return scaled._replace(pose=scaled.pose + worn_every_way(apart.T @ apart / len(apart), model.pipeline))
