"""Where the band sits on the arm, and what that does to features.

Turning the band by whole pods, flipping it or moving it to the other arm only reorders the channels, and so the
features. For a fraction of a pod, a mean feature vector is interpolated between its reordered copies.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from myolive.recording import MYO_CHANNELS

FRACTIONS = np.array([-0.5, -0.25, 0.0, 0.25])
_LOGO_POD = 3
# The log odds against a band that has moved: for each pod of turn, up to two, and for a mirror image.
_COST_OF_A_POD, _COST_OF_A_FLIP = 0.75, 3.0


class Placement(NamedTuple):
    """A muscle calibrated under channel c now lies under c + `rotation`, after a reflection about the logo pod if
    `mirrored`.
    """

    rotation: float = 0.0
    mirrored: bool = False


@cache
def channel_orders(channels: int) -> np.ndarray:
    """Each way to wear the band, as the index that puts today's channels in the order of the calibration.

    Only eight channels are taken to be a ring; any other number has one order.
    """
    pods = np.arange(channels)
    if channels != MYO_CHANNELS:
        return pods[None]
    return np.array([(side + turn) % channels for side in (pods, 2 * _LOGO_POD - pods) for turn in pods])


@cache
def placements(channels: int) -> tuple[Placement, ...]:
    """Every placement told apart: each of `channel_orders` with each of `FRACTIONS`."""
    if channels != MYO_CHANNELS:
        return (Placement(),)
    return tuple(
        Placement(float(_wrapped(turn + (-fraction if mirrored else fraction))), mirrored)
        for mirrored in (False, True)
        for turn in range(channels)
        for fraction in FRACTIONS
    )


def order_of(placement: int, channels: int) -> np.ndarray:
    """The one of `channel_orders` that goes with this index into `placements`."""
    return channel_orders(channels)[placement // len(FRACTIONS)]


def belief_in(placement: Placement, channels: int) -> np.ndarray:
    """The log prior over `placements` for a band that was last known to sit here."""
    rotations, mirrored = _table(channels)
    pods = np.abs(_wrapped(rotations - placement.rotation))
    return -np.where(
        mirrored != placement.mirrored, _COST_OF_A_FLIP, np.minimum(_COST_OF_A_POD * pods, _COST_OF_A_FLIP)
    )


def nearest_placement(placement: Placement, channels: int) -> int:
    """Its index into `placements`."""
    return int(belief_in(placement, channels).argmax())


def turned_means(means: np.ndarray, reorderings: np.ndarray) -> np.ndarray:
    """(fractions, states, features): the means with the band turned by each fraction of a pod (Catmull-Rom)."""
    if len(reorderings) == 1:
        return means[None]
    offsets = np.arange(-2, 3)
    x = np.abs(FRACTIONS[:, None] - offsets)
    weights = np.where(x < 1, 1.5 * x**3 - 2.5 * x**2 + 1, np.where(x < 2, -0.5 * x**3 + 2.5 * x**2 - 4 * x + 2, 0))
    return np.einsum("fo,sod->fsd", weights, means[:, reorderings[-offsets % MYO_CHANNELS]])


@cache
def _table(channels: int) -> np.ndarray:
    return np.array(placements(channels)).T


def _wrapped(pods: np.ndarray | float) -> np.ndarray | float:
    half = MYO_CHANNELS / 2
    return half - (half - pods) % MYO_CHANNELS
