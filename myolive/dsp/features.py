"""Feature vectors by name, vectorised over windows. Training and recognition share this."""

from collections.abc import Sequence

import numpy as np

from myolive.dsp.classic import CLASSIC, classic_feature
from myolive.dsp.feature_context import FeatureContext
from myolive.errors import InputError

DEFAULT_FEATURES = ("logpower", "logdp", "logcov")


def check_features(names: Sequence[str]) -> tuple[str, ...]:
    known = (*DEFAULT_FEATURES, *CLASSIC)
    for name in names:
        if name not in known:
            raise InputError(f"There is no feature named {name!r}; use {', '.join(known)}.")
    return tuple(names)


def extract(windows: np.ndarray, names: Sequence[str], context: FeatureContext) -> np.ndarray:
    """(windows, frames, channels) -> (windows, features), one block a name."""
    blocks = []
    for name in names:
        if name == "logpower":
            blocks.append(np.log1p((windows**2).mean(1) / context.floor))
        elif name == "logdp":
            blocks.append(np.log1p((np.diff(windows, axis=1) ** 2).mean(1) / context.floor))
        elif name == "logcov":
            values, vectors = np.linalg.eigh(windows.mT @ windows / (windows.shape[1] * context.floor))
            logarithm = (vectors * np.log1p(values)[:, None]) @ vectors.mT
            blocks.append(logarithm[:, *np.triu_indices(windows.shape[2])])
        else:
            blocks.append(classic_feature(name)(windows, context))
    return np.hstack(blocks)
