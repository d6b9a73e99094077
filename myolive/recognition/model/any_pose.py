"""How far a window lies from poses in general, which differ from each other as other people's do.

A window's distance to a state is mostly noise, in directions in which no two poses differ. Its distance to "any pose"
holds the same noise, so the ratio of the two shows an untaught pose much sooner than the first does alone. This is
the relative Mahalanobis distance of Ren et al. (2021, arXiv:2106.09022).
"""

import numpy as np

from myolive.recognition.model.model import Model
from myolive.recognition.model.starters import DEFAULT, load_starter, measures_alike


def any_pose_whitening(model: Model) -> np.ndarray | None:
    """The whitening that follows the model's own. None if other people's poses say nothing about this signal."""
    if model.ease is None or not measures_alike(model, population := load_starter(DEFAULT)):
        return None
    apart = np.cov(population.states.means[population.states.label > 0].T)
    apart = np.mean([apart[np.ix_(index, index)] for index in model.pipeline.reorderings], axis=0)
    spread = np.eye(len(apart)) + model.whitening.T @ apart @ model.whitening
    return np.linalg.inv(np.linalg.cholesky(spread)).T
