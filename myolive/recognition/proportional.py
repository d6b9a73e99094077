"""Continuous outputs, such as an angle or an effort."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from myolive.errors import InputError


class Proportional(Protocol):
    def follow(self) -> Callable[[np.ndarray], dict[str, float]]:
        """A fresh stateful function, called once a decision with the raw (frames, channels) window.

        The channels are in the order of the calibration, however the band is turned.
        """

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """JSON and plain arrays from which `restore_proportional` rebuilds it."""


def restore_proportional(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Proportional:
    raise InputError("This model needs a newer myolive.")
