"""Watching the signal itself: today's noise, and channels that are flat or saturated."""

from collections import deque

import numpy as np

from myolive.dsp.noise import minimum_statistics
from myolive.recognition.model.model import Model
from myolive.recording import MYO_CHANNELS

_BLOCK_SECONDS = 0.5
_NOISE_BLOCKS = 12
_BLOCKS_AN_ESTIMATE = 4
_RECOVERY_BLOCKS = 2
# The strongest contractions clip a Myo's pod, but stay below this RMS.
_SATURATED_RMS, _MYO_FULL_SCALE = 116, 128
# Mean squared correlation between channels over half a second: under this in noise, over it in 99% of gestures.
_UNCORRELATED = 0.025
# The quietest half seconds of steady noise, this many, lie within this factor of each other in power on every channel.
# The others may hold gestures, which the noise hides until it has been allowed for.
_STEADY_BLOCKS, _STEADY = 4, 2.0


class Monitor:
    """`noise` is each channel's power at rest, or None until measured. Channels are in today's order.

    `interference` is the part of it that is surely not a tense arm: what no other channel shares, or what
    `measure_rest` was shown.
    """

    def __init__(self, model: Model) -> None:
        self.noise: np.ndarray | None = None
        self.interference = self._shown = np.zeros(model.channels)
        self._floor = model.context.floor
        self._ridge = 0.01 * model.context.floor * np.eye(model.channels)
        self.bad_channels: tuple[int, ...] = ()
        self._step, self._ring = model.step, model.channels == MYO_CHANNELS
        shape = model.pipeline.steps(_BLOCK_SECONDS) * model.step, model.channels
        self._raw = np.zeros(shape)
        self._filtered = np.zeros(shape) if model.settings.filters else self._raw
        self._filled, self._resting = 0, True
        self._quiet: deque[np.ndarray] = deque(maxlen=_NOISE_BLOCKS)
        self._unused = 0
        self._recovering: dict[int, int] = {}
        recorded = model.examples if model.ease is None else None  # a model with a gate is known to be a Myo's
        clips = recorded is None or np.abs(recorded.windows, dtype=np.float32).max() <= _MYO_FULL_SCALE
        self._saturated = _SATURATED_RMS**2 if clips and not model.rectified else np.inf

    def measure_rest(self, frames: np.ndarray) -> None:
        blocks = np.array_split(frames, max(1, len(frames) // len(self._raw)))
        powers = np.array([np.square(block, dtype=float).mean(0) for block in blocks])
        self.noise = self.interference = self._shown = minimum_statistics(powers)
        self._quiet.clear()

    def bad_throughout(self, windows: np.ndarray) -> np.ndarray:
        """Which channels are flat or saturated in all of these (windows, frames, channels)."""
        power = np.square(windows, dtype=float).mean((0, 1))
        flat = (windows == windows[:, :1]).all((0, 1))
        return flat | ((self._saturated < power) & (power <= _MYO_FULL_SCALE**2))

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
        covariance = _covariance(self._raw)
        if self._channels_changed(covariance.diagonal().tolist()):
            self._quiet.clear()
            return True
        if self._filtered is not self._raw:
            covariance = _covariance(self._filtered)
        # Sudden noise can pass for a gesture that never ends, but muscles reach several pods at once and it does not.
        if resting or (self._ring and _uncorrelated(covariance)):
            self._quiet.append(covariance)
            self._unused += 1
        if len(self._quiet) < _NOISE_BLOCKS or self._unused < _BLOCKS_AN_ESTIMATE:
            return False
        return self._estimate_noise()

    def _estimate_noise(self) -> bool:
        """True if the estimate changed."""
        covariances, self._unused = np.array(self._quiet), 0
        powers = covariances.diagonal(0, 1, 2)
        noise = minimum_statistics(powers)
        noise[list(self.bad_channels)] = 0
        quietest = covariances[powers.sum(1).argmin()]
        # Noise is steady and work is not, so a restless arm can only show that the noise has fallen.
        calm = powers[powers.sum(1).argsort()[:_STEADY_BLOCKS]] + self._floor
        calm.sort(axis=0)
        restless = (calm[-1] / calm[1]).max() > _STEADY or (self._ring and not _uncorrelated(quietest))
        if restless and self.noise is not None:
            if (noise >= self.noise).all():
                return False
            noise = np.minimum(noise, self.noise)
        ridged = quietest + self._ridge + 1e-9 * np.diag(quietest.diagonal())
        unshared = 1 / (np.linalg.inv(ridged).diagonal() * ridged.diagonal())
        interference = np.clip(self._shown, unshared * noise, noise)
        self.noise, self.interference = noise, np.minimum(interference, self.interference) if restless else interference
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


def _covariance(frames: np.ndarray) -> np.ndarray:
    return frames.T.dot(frames) / len(frames)


def _uncorrelated(covariance: np.ndarray) -> bool:
    channels, inverse = len(covariance), 1 / (covariance.diagonal() + 1e-30)
    return inverse.dot(covariance * covariance).dot(inverse) - channels < _UNCORRELATED * channels * (channels - 1)
