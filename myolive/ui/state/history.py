"""The last minute of signal, for drawing."""

import copy
import math

import numpy as np

from myolive.acquisition.source import StreamFormat
from myolive.recording import MYO_CHANNELS, MYO_RATE

SECONDS = 64
SMOOTHED_GAIN = 3
_HIGHEST_RATE = 500
_SMOOTHING_SECONDS = 0.08
_MYO_FULL_SCALE = 128.0


class History:
    """Frames by their number in the stream, thinned to a rate that a screen can show.

    `read` gives them from -1 to 1. A Myo's scale is known; for any other source `rescale` finds one.
    """

    def __init__(self, stream: StreamFormat) -> None:
        self.stream = stream
        self._stride = math.ceil(stream.rate / _HIGHEST_RATE)
        self.rate = stream.rate / self._stride
        self.count = 0
        self._frames = np.zeros((math.ceil(SECONDS * self.rate), stream.channels), np.float32)
        self._is_myo = (stream.channels, stream.rate, stream.rectified) == (MYO_CHANNELS, MYO_RATE, False)
        self._offset, self.scale = np.zeros(stream.channels), _MYO_FULL_SCALE
        self._taps = max(1, round(_SMOOTHING_SECONDS * self.rate))

    @property
    def seconds(self) -> float:
        return self.count / self.rate

    def copy(self) -> "History":
        return copy.deepcopy(self)

    def add(self, emg: np.ndarray, sample: int) -> None:
        """`sample` counts the stream's frames up to the end of `emg`. Frames never handed in read as zero."""
        kept = emg[(len(emg) - sample) % self._stride :: self._stride][-len(self._frames) :]
        end = math.ceil(sample / self._stride)
        if (start := end - len(kept)) > self.count:
            self._frames[np.arange(max(self.count, start - len(self._frames)), start) % len(self._frames)] = 0
        self._frames[np.arange(start, end) % len(self._frames)] = kept
        self.count = end

    def rescale(self) -> bool:
        """Fit the scale to what is held, and say whether it changed."""
        held = self._frames[: self.count]
        if not len(held) or (self._is_myo and np.abs(held).max() <= _MYO_FULL_SCALE and not (held % 1).any()):
            return False
        offset = np.zeros(held.shape[1]) if self.stream.rectified else held.mean(0)
        peak = float(np.percentile(np.abs(held - offset), 99.9)) or self.scale
        if self.scale / 3 < peak <= self.scale and np.abs(offset - self._offset).max() < peak / 10:
            return False
        self._offset, self.scale = offset, 1.4 * peak
        return True

    def read(self, start: int, stop: int) -> np.ndarray:
        numbers = np.arange(start, stop)
        frames = (self._frames[numbers % len(self._frames)] - self._offset) / self.scale
        frames[(numbers < max(0, self.count - len(self._frames))) | (numbers >= self.count)] = 0
        return frames.clip(-1, 1)

    def envelope(self, start: int, stop: int) -> np.ndarray:
        """From 0 to 1: the rectified signal through two moving averages, which come close to a Gaussian."""
        level = np.abs(self.read(start - 2 * self._taps, stop))
        for _ in range(2):
            sums = level.cumsum(0)
            level = (sums[self._taps :] - sums[: -self._taps]) / self._taps
        return (level * (1 if self.stream.rectified else SMOOTHED_GAIN)).clip(0, 1)

    def activity(self) -> np.ndarray:
        """Each channel's envelope now, with weak activity made visible."""
        return np.sqrt(self.envelope(self.count - 1, self.count)[0])
