"""Frames in any chunks -> feature vectors, one a step."""

from collections.abc import Iterator

import numpy as np

from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import extract
from myolive.dsp.smoothing import Smoother
from myolive.recognition.features.pipeline import Pipeline


class Windower:
    """One stream. `raw` and `filtered` are the latest frames that arrived, valid until `fill` is resumed.

    Lost frames count toward the next step but are not made up, so a window reaches back past them.
    """

    def __init__(self, pipeline: Pipeline) -> None:
        self._settings, self._step = pipeline.settings, pipeline.step
        self._conditioner = pipeline.conditioner()
        self._smoother = Smoother(pipeline.smoothing) if len(pipeline.smoothing) > 1 else None
        channels = pipeline.channels
        self._buffer = np.zeros((pipeline.window, 2 * channels if self._settings.filters else channels))
        self.raw, self.filtered = self._buffer[:, :channels], self._buffer[:, -channels:]
        self._due, self._begun = pipeline.window, False

    @property
    def room(self) -> int:
        """The frames still needed for the next window."""
        return max(1, self._due)

    def skip(self, lost: int) -> None:
        """However many were lost, one window is owed at most, and the one after it has half a step of new frames."""
        if self._begun:
            self._due = max(self._due - lost, 1 - self._step // 2)

    def fill(self, frames: np.ndarray) -> Iterator[int]:
        """Take the frames, pausing at each whole window to yield how many of them it has used."""
        if self._settings.filters:
            frames = np.hstack([frames, self._conditioner.stream(frames)])
        buffer, taken = self._buffer, 0
        while count := min(len(frames) - taken, max(1, self._due)):
            buffer[:-count] = buffer[count:]
            buffer[-count:] = frames[taken : taken + count]
            taken += count
            self._due -= count
            if self._due <= 0:
                self._due, self._begun = self._due + self._step, True
                yield taken

    def features(self, window: np.ndarray, context: FeatureContext) -> np.ndarray:
        """The streaming form of `Pipeline.features`."""
        settings = self._settings
        if settings.filters:
            window = self._conditioner.windows(window[None])[0]
        features = extract(window, settings.features, context, settings.unbiased)
        return self._smoother(features) if self._smoother else features
