"""What the gate sees of each 100 ms of a Myo's raw signal: three numbers a pod.

The correlations between pods are left out. With them the network learned whose arm it was, and did worse on others.
"""

import numpy as np

BLOCK = 20
KINDS = 3
_WITH_DIFFERENCES = np.vstack([np.eye(BLOCK), np.diff(np.eye(BLOCK), axis=0)])
_AVERAGING = np.zeros((KINDS, len(_WITH_DIFFERENCES)))
_AVERAGING[0, : BLOCK // 2] = _AVERAGING[1, BLOCK // 2 : BLOCK] = 2 / BLOCK
_AVERAGING[2, BLOCK:] = 1 / (BLOCK - 1)


def block_features(blocks: np.ndarray) -> np.ndarray:
    """(..., BLOCK, pods) -> (..., KINDS × pods): the log power of each half, and the log difference power."""
    multiply = np.dot if blocks.ndim == 2 else np.matmul  # the same product, with less overhead for one block
    squares = multiply(_WITH_DIFFERENCES, blocks)
    squares *= squares
    return np.log1p(multiply(_AVERAGING, squares)).reshape(*blocks.shape[:-2], -1)
