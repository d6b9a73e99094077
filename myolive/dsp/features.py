"""Feature vectors by name, vectorised over windows. Training and recognition share this.

With C the channel covariance of a window, and everything in units of the context's floor:

    logpower = log(1 + diag C)
    logdp    = log(1 + mean((x[n] - x[n-1])²))
    logcov   = the upper triangle of the matrix logarithm of I + C

Their unbiased forms take the noise power σ² from C's diagonal, and 2σ² from the difference power.
"""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from myolive.dsp.classic import CLASSIC, classic_feature
from myolive.dsp.feature_context import FeatureContext
from myolive.errors import InputError

DEFAULT_FEATURES = ("logpower", "logdp", "logcov")


def check_features(names: Sequence[str]) -> tuple[str, ...]:
    known = (*DEFAULT_FEATURES, *CLASSIC)
    if not 0 < len(names) <= len(known):
        raise InputError(f"There are {len(names)} features; name 1 to {len(known)} of {', '.join(known)}.")
    for name in names:
        if str(name).partition(":")[0] in CLASSIC:
            classic_feature(name)
        elif name not in DEFAULT_FEATURES:
            raise InputError(f"There is no feature named {name!r}; use {', '.join(known)}.")
    return tuple(names)


def extract(windows: np.ndarray, names: Sequence[str], context: FeatureContext, unbiased: bool = False) -> np.ndarray:
    """(windows, frames, channels) -> (windows, features), one block a name; or one window -> its features."""
    frames, channels = windows.shape[-2:]
    multiply = np.dot if windows.ndim == 2 else np.matmul  # the same product, with less overhead for one window
    blocks = []
    if "logpower" in names or "logcov" in names:
        covariance = multiply(windows.mT, windows)
        covariance *= 1 / (frames * context.floor)
        if unbiased:
            covariance -= np.diag(context.noise / context.floor)
    for name in names:
        if name == "logpower":
            power = covariance.diagonal(0, -2, -1)
            block = np.log1p(np.maximum(power, 0.0) if unbiased else power)
        elif name == "logdp":
            steps = windows[..., 1:, :] - windows[..., :-1, :]
            steps *= steps
            power = multiply(_averaging(frames - 1, context.floor), steps)
            block = np.log1p(np.maximum(power - 2 * context.noise / context.floor, 0.0) if unbiased else power)
        elif name == "logcov":
            values, vectors = np.linalg.eigh(covariance)
            # Rounding can leave an eigenvalue below zero when the signal is large.
            logarithm = multiply(vectors * np.log1p(np.maximum(values, 0.0))[..., None, :], vectors.mT)
            block = logarithm.reshape(*windows.shape[:-2], channels * channels).take(_upper_triangle(channels), -1)
        elif windows.ndim == 2:
            block = classic_feature(name)(windows[None], context)[0]
        else:
            block = classic_feature(name)(windows, context)
        blocks.append(block)
    return np.concatenate(blocks, axis=-1)


@lru_cache(64)
def _averaging(count: int, unit: float) -> np.ndarray:
    return np.full(count, 1 / (count * unit))


@cache
def _upper_triangle(channels: int) -> np.ndarray:
    return np.ravel_multi_index(np.triu_indices(channels), (channels, channels))


def feature_channels(names: Sequence[str], channels: int) -> np.ndarray:
    """For each feature: its block, and the two channels it comes from (the same one twice, except in logcov)."""
    single = (np.arange(channels),) * 2
    pairs = [np.triu_indices(channels) if name == "logcov" else single for name in names]
    return np.vstack([np.column_stack([np.full(len(a), block), a, b]) for block, (a, b) in enumerate(pairs)])


def reordering(names: Sequence[str], order: Sequence[int]) -> np.ndarray:
    """The index for which extract(windows)[:, index] equals extract(windows[:, :, order])."""
    layout = feature_channels(names, len(order)).tolist()
    position = {(block, a, b): i for i, (block, a, b) in enumerate(layout)}
    return np.array([position[block, *sorted((order[a], order[b]))] for block, a, b in layout])


def gain_directions(names: Sequence[str], channels: int) -> np.ndarray:
    """(channels, features): how the logarithmic features move when one channel's power grows by a factor of e."""
    block, a, b = feature_channels(names, channels).T
    logarithmic = np.isin(np.array(names)[block], DEFAULT_FEATURES)
    return (logarithmic & (a == b) & (a == np.arange(channels)[:, None])).astype(float)
