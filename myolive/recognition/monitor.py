"""Watching the signal itself: today's noise, and channels that are flat or saturated."""

from collections import deque

import numpy as np

from myolive.dsp.noise import minimum_statistics
from myolive.recognition.model import Model

BLOCK_SECONDS = 0.5
_NOISE_BLOCKS = 12
_BLOCKS_AN_ESTIMATE = 4
_RECOVERY_BLOCKS = 2
# The strongest contractions clip a Myo's pod, but stay below this RMS.
_SATURATED_RMS, _MYO_FULL_SCALE = 110, 128
# Differences in noise below this many nepers, averaged over the channels, are not worth a refit.
_NOTICEABLE = 0.3


class Monitor:
    """`noise` is each channel's power at rest, or None until measured. Channels are in today's order."""

    def __init__(self, model: Model) -> None:
        self.noise: np.ndarray | None = None
        self.bad_channels: tuple[int, ...] = ()
        self._frames = model.pipeline.steps(BLOCK_SECONDS) * model.step
        self._quiet: deque[np.ndarray] = deque(maxlen=_NOISE_BLOCKS)
        self._unused = 0
        self._recovering: dict[int, int] = {}
        clips = model.examples is None or np.abs(model.examples.windows, dtype=np.float32).max() <= _MYO_FULL_SCALE
        self._saturated = _SATURATED_RMS**2 if clips and not model.rectified else np.inf

    def measure_rest(self, frames: np.ndarray) -> None:
        blocks = np.array_split(frames, max(1, len(frames) // self._frames))
        powers = [np.square(block, dtype=float).mean(0) for block in blocks]
        self.noise = minimum_statistics(np.array(powers))
        self._quiet.clear()

    def observe(self, raw: np.ndarray, filtered: np.ndarray, resting: bool) -> bool:
        """Take one block of frames. True if `noise` or `bad_channels` changed."""
        power = np.vecdot(raw, raw, axis=0) / len(raw)
        changed = self._check_channels(raw, power.tolist())
        if resting:
            self._quiet.append(power if filtered is raw else np.vecdot(filtered, filtered, axis=0) / len(raw))
            self._unused += 1
            if len(self._quiet) == _NOISE_BLOCKS and self._unused >= _BLOCKS_AN_ESTIMATE:
                self.noise, self._unused = minimum_statistics(np.array(self._quiet)), 0
                return True
        return changed

    def _check_channels(self, raw: np.ndarray, power: list[float]) -> bool:
        # A flat channel's power is the square of its first value, which is quicker to rule out.
        for channel, (level, first) in enumerate(zip(power, raw[0].tolist(), strict=True)):
            suspect = abs(level - first * first) <= 1e-9 * level
            if (suspect and not np.ptp(raw[:, channel])) or self._saturated < level <= _MYO_FULL_SCALE**2:
                self._recovering[channel] = _RECOVERY_BLOCKS + 1
        if not self._recovering:
            return False
        self._recovering = {channel: left - 1 for channel, left in self._recovering.items() if left > 1}
        before, self.bad_channels = self.bad_channels, tuple(sorted(self._recovering))
        if before != self.bad_channels:
            self._quiet.clear()
        return before != self.bad_channels


def added_noise(model: Model, noise: np.ndarray) -> np.ndarray:
    """The power by which `noise` exceeds the calibration's, or zeros if the calibration's rest covers it."""
    floor = model.context.floor
    above = np.log(np.maximum((noise + floor) / (model.rest_ceiling + floor), 1))
    return np.maximum(noise - model.context.noise, 0) * (above.sum() > _NOTICEABLE * len(noise))


def differs(model: Model, a: np.ndarray, b: np.ndarray) -> bool:
    """Whether two amounts of added noise need different fits."""
    base = model.rest_ceiling + model.context.floor
    return bool(np.abs(np.log((base + a) / (base + b))).sum() > _NOTICEABLE * len(base))
