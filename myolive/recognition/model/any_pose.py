"""How far a window lies from poses in general, which differ from each other as other people's do.

A window's distance to a state is mostly noise, in directions in which no two poses differ. Its distance to "any pose"
holds the same noise, so the ratio of the two shows an untaught pose much sooner than the first does alone. This is
the relative Mahalanobis distance of Ren et al. (2021, arXiv:2106.09022).
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from myolive.recognition.model import starters
from myolive.recognition.model.model import TAIL, Model
from myolive.recognition.model.starters import DEFAULT, has_starter_features, load_starter
from myolive.recognition.model.states import worn_every_way

# A state in the middle of the model's poses, as with a single gesture, fits its own windows little better than any
# pose does. Where their expected misfit is above this, the difference is forgiven.
_USUAL_MISFIT = -0.12


def knows_any_pose(model: Model) -> bool:
    """Other people's poses are known only for a Myo's raw signal, and in the default features."""
    return model.ease is not None and has_starter_features(model)


@cache
def _spread_of_poses(folders: tuple[Path, ...]) -> np.ndarray:
    """Read once for the starters in these folders, as a refit inside `push` needs it again."""
    population = load_starter(DEFAULT)
    others = population.states
    return worn_every_way(np.cov(others.means[others.label > 0].T), population.pipeline)


class AnyPose:
    """Works in the model's whitened space."""

    def __init__(self, model: Model) -> None:
        apart = _spread_of_poses(starters.FOLDERS)
        spread = np.eye(len(apart)) + model.whitening.T @ apart @ model.whitening
        self._widening = np.linalg.inv(np.linalg.cholesky(spread)).T
        means = model.states.means
        centres = (means - means[model.states.label > 0].mean(0)) @ model.whitening @ self._widening
        expected = np.log((TAIL + len(apart)) / (TAIL + np.square(self._widening).sum() + np.square(centres).sum(1)))
        self._forgiven: list[float] = np.maximum(expected - _USUAL_MISFIT, 0).tolist()

    def misfit(self, state: int, distance: float, from_middle: np.ndarray) -> float:
        """The nepers by which a window's squared `distance` to a state exceeds that to any pose.

        from_middle: the window less the mean of the gestures' centres.
        """
        wide = from_middle.dot(self._widening)
        return math.log((TAIL + distance) / (TAIL + wide.dot(wide))) - self._forgiven[state]
