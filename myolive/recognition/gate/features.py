"""What the gate sees of each 100 ms of a Myo's raw signal: five numbers a pod."""

import numpy as np

from myolive.recording import MYO_CHANNELS

BLOCK = 20
KINDS = 5
_PODS = np.arange(MYO_CHANNELS)
# Rows of a block's squares and of its squared differences -> the two halves' power and the difference power.
_AVERAGING = np.zeros((3, 2 * BLOCK - 1), np.float32)
_AVERAGING[0, : BLOCK // 2] = _AVERAGING[1, BLOCK // 2 : BLOCK] = 2 / BLOCK
_AVERAGING[2, BLOCK:] = 1 / (BLOCK - 1)
_WITH_DIFFERENCES = np.vstack([np.eye(BLOCK), np.diff(np.eye(BLOCK), axis=0)]).astype(np.float32)
# Each pod with the next, then with the one after that.
_FIRST, _SECOND = np.tile(_PODS, 2), np.r_[_PODS + 1, _PODS + 2] % MYO_CHANNELS
_PAIRS = _FIRST * MYO_CHANNELS + _SECOND


def block_features(blocks: np.ndarray) -> np.ndarray:
    """(..., BLOCK, 8) -> (..., KINDS × 8).

    The kinds are the log power of each half, the log difference power, and the correlation with the next pod and
    with the one after it.
    """
    squares = _WITH_DIFFERENCES @ blocks
    squares *= squares
    powers = np.log1p(_AVERAGING @ squares).reshape(*blocks.shape[:-2], -1)
    products = blocks.mT @ blocks
    spread = np.sqrt(products.diagonal(0, -2, -1) + BLOCK)
    products /= spread[..., None] * spread[..., None, :]
    return np.concatenate([powers, products.reshape(*blocks.shape[:-2], -1).take(_PAIRS, -1)], -1)
