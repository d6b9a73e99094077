"""The parts that a gesture passes through."""

from enum import IntEnum

import numpy as np


class Phase(IntEnum):
    """A held pose runs onset, peak, hold, release. A brief gesture runs rise, stroke, return.

    Stored in model files by value.
    """

    IGNORED = -1
    REST = 0
    ONSET = 1
    PEAK = 2
    HOLD = 3
    RELEASE = 4
    RISE = 5
    STROKE = 6
    RETURN = 7


def is_core(phase: np.ndarray) -> np.ndarray:
    """The part that shows a gesture best. Every gesture has one."""
    return (phase == Phase.HOLD) | (phase == Phase.STROKE)


def is_tail(phase: np.ndarray) -> np.ndarray:
    """The hand on its way back, which counts as rest."""
    return (phase == Phase.RELEASE) | (phase == Phase.RETURN)
