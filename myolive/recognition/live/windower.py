"""Frames in any chunks -> feature vectors, one a step."""

from collections.abc import Iterator

import numpy as np

from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import extract
from myolive.dsp.smoothing import Smoother
from myolive.recognition.features.pipeline import Pipeline


class Windower:
    """One unbroken stream. `raw` and `filtered` are the current window, valid until `fill` is resumed.

    `after_gap`, the first window comes in half the time, made of its second half and that half reversed. Otherwise
    a link that drops one packet in twenty would lose more than half its decisions.
    """

    def __init__(self, pipeline: Pipeline, after_gap: bool = False) -> None:
        self._settings, self._step = pipeline.settings, pipeline.step
        self._conditioner = pipeline.conditioner()
        self._smoother = Smoother(pipeline.smoothing) if len(pipeline.smoothing) > 1 else None
        channels = pipeline.channels
        self._buffer = np.zeros((pipeline.window, 2 * channels if self._settings.filters else channels))
        self.raw, self.filtered = self._buffer[:, :channels], self._buffer[:, -channels:]
        self._filled = self._missing = min(pipeline.window // 2, pipeline.window - pipeline.step) if after_gap else 0

    @property
    def room(self) -> int:
        """The frames still needed for the next window."""
        return len(self._buffer) - self._filled

    def fill(self, frames: np.ndarray) -> Iterator[int]:
        """Take the frames, pausing at each whole window to yield how many of them it has used."""
        if self._settings.filters:
            frames = np.hstack([frames, self._conditioner.stream(frames)])
        buffer, taken = self._buffer, 0
        while count := min(len(frames) - taken, len(buffer) - self._filled):
            buffer[self._filled : self._filled + count] = frames[taken : taken + count]
            taken += count
            self._filled += count
            if self._filled == len(buffer):
                if missing := self._missing:
                    buffer[:missing], self._missing = buffer[2 * missing - 1 : missing - 1 : -1], 0
                yield taken
                self._filled -= self._step
                buffer[: self._filled] = buffer[self._step :]

    def features(self, window: np.ndarray, context: FeatureContext) -> np.ndarray:
        """The streaming form of `Pipeline.features`."""
        settings = self._settings
        if settings.filters:
            window = self._conditioner.windows(window[None])[0]
        features = extract(window, settings.features, context, settings.unbiased)
        return self._smoother(features) if self._smoother else features
