"""What the gate sees of each 100 ms of a Myo's raw signal: three numbers a pod.

The correlations between pods are left out. With them the network learned whose arm it was, and did worse on others.
"""

from collections.abc import Sequence

import numpy as np

from myolive.recognition.features.pipeline import Pipeline
from myolive.recording import MYO_CHANNELS, MYO_RATE, Recording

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


def suits_gate(pipeline: Pipeline) -> bool:
    return pipeline.channels == MYO_CHANNELS and not pipeline.rectified and abs(pipeline.rate / MYO_RATE - 1) < 0.03


def is_from_a_myo(recordings: Sequence[Recording]) -> bool:
    """Whether the values are signed bytes, as a Myo's are. The gate knows no other amplifier."""
    samples = (recording.emg[:: 1 + len(recording.emg) // 2000].astype(float) for recording in recordings)
    values = np.concatenate([emg.ravel() for emg in samples])
    return bool(1 < np.abs(values).max() <= 128 and np.abs(values - np.round(values)).max() < 0.05)
