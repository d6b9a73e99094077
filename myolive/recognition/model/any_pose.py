"""How far a window lies from poses in general, which differ from each other as other people's do.

A window's distance to a state is mostly noise, in directions in which no two poses differ. Its distance to "any pose"
holds the same noise, so the ratio of the two shows an untaught pose much sooner than the first does alone. This is
the relative Mahalanobis distance of Ren et al. (2021, arXiv:2106.09022).
"""

import math

import numpy as np

from myolive.recognition.model.model import TAIL, Model
from myolive.recognition.model.starters import DEFAULT, has_starter_features, load_starter

# A state in the middle of the model's poses, as with a single gesture, fits its own windows little better than any
# pose does. Where their expected misfit is above this, the difference is forgiven.
_USUAL_MISFIT = -0.12


def knows_any_pose(model: Model) -> bool:
    """Other people's poses are known only for a Myo's raw signal, and in the default features."""
    return model.ease is not None and has_starter_features(model)


class AnyPose:
    """Works in the model's whitened space."""

    def __init__(self, model: Model) -> None:
        others = load_starter(DEFAULT).states
        apart = np.cov(others.means[others.label > 0].T)
        apart = np.mean([apart[np.ix_(index, index)] for index in model.pipeline.reorderings], axis=0)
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
