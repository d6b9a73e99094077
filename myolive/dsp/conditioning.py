"""Filters applied before features."""

from collections.abc import Sequence

import numpy as np

from myolive.errors import InputError


class Conditioner:
    """The named filters for one stream. Its output does not depend on how the frames are chunked."""

    def __init__(self, filters: Sequence[str], rate: float, channels: int) -> None:
        if filters:
            raise InputError(f"There is no filter named {filters[0]!r}.")

    def stream(self, frames: np.ndarray) -> np.ndarray:
        """The causal filters, which keep state between calls: (frames, channels) in and out."""
        return frames

    def windows(self, windows: np.ndarray) -> np.ndarray:
        """The filters that need a whole window: (windows, frames, channels) in and out."""
        return windows
