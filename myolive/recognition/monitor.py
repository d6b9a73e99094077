"""Watching the signal itself: today's noise, and channels that are flat or saturated."""

from collections import deque

import numpy as np

from myolive.dsp.noise import minimum_statistics
from myolive.recognition.model import Model
from myolive.recording import MYO_CHANNELS

_BLOCK_SECONDS = 0.5
_NOISE_BLOCKS = 12
_BLOCKS_AN_ESTIMATE = 4
_RECOVERY_BLOCKS = 2
# The strongest contractions clip a Myo's pod, but stay below this RMS.
_SATURATED_RMS, _MYO_FULL_SCALE = 116, 128
# Mean squared correlation between channels over half a second: under this in noise, over it in 99% of gestures.
_UNCORRELATED = 0.025


class Monitor:
    """`noise` is each channel's power at rest, or None until measured. Channels are in today's order."""

    def __init__(self, model: Model) -> None:
        self.noise: np.ndarray | None = None
        self.bad_channels: tuple[int, ...] = ()
        self._step, self._ring = model.step, model.channels == MYO_CHANNELS
        shape = model.pipeline.steps(_BLOCK_SECONDS) * model.step, model.channels
        self._raw = np.zeros(shape)
        self._filtered = np.zeros(shape) if model.settings.filters else self._raw
        self._filled, self._resting = 0, True
        self._quiet: deque[np.ndarray] = deque(maxlen=_NOISE_BLOCKS)
        self._unused = 0
        self._recovering: dict[int, int] = {}
        clips = model.examples is None or np.abs(model.examples.windows, dtype=np.float32).max() <= _MYO_FULL_SCALE
        self._saturated = _SATURATED_RMS**2 if clips and not model.rectified else np.inf

    def measure_rest(self, frames: np.ndarray) -> None:
        blocks = np.array_split(frames, max(1, len(frames) // len(self._raw)))
        self.noise = minimum_statistics(np.array([np.square(block, dtype=float).mean(0) for block in blocks]))
        self._quiet.clear()

    def observe(self, raw: np.ndarray, filtered: np.ndarray, resting: bool) -> bool:
        """Take the new frames of a window. True if `noise` or `bad_channels` changed."""
        rows = slice(self._filled, self._filled + self._step)
        self._raw[rows] = raw[-self._step :]
        if self._filtered is not self._raw:
            self._filtered[rows] = filtered[-self._step :]
        self._filled, self._resting = rows.stop, self._resting and resting
        if self._filled < len(self._raw):
            return False
        resting, self._filled, self._resting = self._resting, 0, True
        power = _power(self._raw)
        if self._channels_changed(power.tolist()):
            self._quiet.clear()
            return True
        # Sudden noise can pass for a gesture that never ends, but muscles reach several pods at once and it does not.
        if not (resting or (self._ring and _uncorrelated(self._filtered))):
            return False
        return self._noise_estimated(power if self._filtered is self._raw else _power(self._filtered))

    def _noise_estimated(self, power: np.ndarray) -> bool:
        power[list(self.bad_channels)] = 0
        self._quiet.append(power)
        self._unused += 1
        if len(self._quiet) < _NOISE_BLOCKS or self._unused < _BLOCKS_AN_ESTIMATE:
            return False
        self.noise, self._unused = minimum_statistics(np.array(self._quiet)), 0
        return True

    def _channels_changed(self, power: list[float]) -> bool:
        for channel, (level, first) in enumerate(zip(power, self._raw[0].tolist(), strict=True)):
            # A flat channel's power is the square of its first value, which is quick to rule out.
            flat = abs(level - first * first) <= 1e-9 * level and not np.ptp(self._raw[:, channel])
            if flat or self._saturated < level <= _MYO_FULL_SCALE**2:
                self._recovering[channel] = _RECOVERY_BLOCKS + 1
        if not self._recovering:
            return False
        self._recovering = {channel: left - 1 for channel, left in self._recovering.items() if left > 1}
        before, self.bad_channels = self.bad_channels, tuple(sorted(self._recovering))
        return before != self.bad_channels


def _power(frames: np.ndarray) -> np.ndarray:
    return np.vecdot(frames.T, frames.T) / len(frames)


def _uncorrelated(frames: np.ndarray) -> bool:
    channels = frames.shape[1]
    products = frames.T.dot(frames)
    inverse = 1 / (products.diagonal() + 1e-30)
    return inverse.dot(products * products).dot(inverse) - channels < _UNCORRELATED * channels * (channels - 1)
