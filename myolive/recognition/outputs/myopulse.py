"""An angle or effort from the adaptive myopulse rate (MYOPM) and a Kalman filter."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from myolive.dsp.kalman import Kalman, kalman_filter
from myolive.errors import InputError
from myolive.recording import REST, Recording, check_name

FACTORS = (0.6, 0.7, 0.8)
# Q for R = 1: from a lag of about ten steps to almost none.
PROCESS_NOISES = np.array([0.01, 0.03, 0.1, 0.3, 1, 3])
_SWEEP_Q_PER_SECOND_SQUARED = 20
_CYCLE_SECONDS = (0.5, 10)
_HYSTERESIS = 1.25
_LEAST_SWEEP_RATIO = 1.5


class CycleRms:
    """The RMS of the last whole movement cycle, from one rise of the power through its running mean to the next.

    A cycle with under half the calibration's RMS is rest, and one over ten seconds is a hold: neither counts.
    """

    def __init__(self, calibrated: float, step_seconds: float) -> None:
        self.rms, self._least, self._step = calibrated, calibrated / 2, step_seconds
        self._fast = self._slow = calibrated**2
        self._fell = self._begun = False
        self._sum, self._steps = 0.0, 0

    def update(self, power: float) -> None:
        self._fast += (power - self._fast) * -math.expm1(-self._step / 0.2)
        self._slow += (power - self._slow) * -math.expm1(-self._step / 3)
        self._sum, self._steps = self._sum + power, self._steps + 1
        self._fell |= self._fast * _HYSTERESIS < self._slow
        if self._fell and self._fast > self._slow * _HYSTERESIS:
            rms = math.sqrt(self._sum / self._steps)
            if (
                self._begun
                and _CYCLE_SECONDS[0] <= self._steps * self._step <= _CYCLE_SECONDS[1]
                and rms >= self._least
            ):
                self.rms = rms
            self._sum, self._steps, self._fell, self._begun = 0.0, 0, False, True


@dataclass(frozen=True, eq=False)
class Myopulse:
    """Each channel's share of the newest `frames` at or above `factor` × RMS, weighted, filtered and limited.

    The RMS is the calibration's, and with `adapt` that of the preceding movement cycle.
    """

    name: str
    frames: int
    step_seconds: float
    offset: np.ndarray
    rms: float
    adapt: bool
    weights: np.ndarray
    factor: float = 0.7
    bias: float = 0
    q: float = 1
    low: float = 0
    high: float = 1

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {self.name: (self.low, self.high)}

    def rates(self) -> Callable[[np.ndarray], np.ndarray]:
        """A fresh stateful function from each window to its myopulse rates."""
        cycle = CycleRms(self.rms, self.step_seconds)

        def measure(window: np.ndarray) -> np.ndarray:
            size = np.abs(window[-self.frames :] - self.offset)
            rates = (size >= self.factor * cycle.rms).mean(0)
            if self.adapt:
                cycle.update(float(np.vdot(size, size)) / size.size)
            return rates

        return measure

    def follow(self) -> Callable[[np.ndarray], dict[str, float]]:
        measure, kalman = self.rates(), Kalman(self.q)

        def estimate(window: np.ndarray) -> dict[str, float]:
            value = float(kalman.update(measure(window) @ self.weights + self.bias))
            return {self.name: min(max(value, self.low), self.high)}

        return estimate

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        fields = asdict(self)
        arrays = {name: fields.pop(name) for name in ("offset", "weights")}
        return {"kind": "myopulse", **fields}, arrays

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> "Myopulse":
        numbers = {name: float(header[name]) for name in ("step_seconds", "rms", "factor", "bias", "q", "low", "high")}
        offset, weights, frames = arrays["offset"], arrays["weights"], int(header["frames"])
        sound = all(abs(number) < 1e15 for number in numbers.values()) and offset.shape == weights.shape == (
            offset.size,
        )
        if not sound or min(frames, numbers["step_seconds"], numbers["q"]) <= 0:
            raise ValueError("not a myopulse estimator")
        name, adapt = check_name(str(header["name"])), bool(header["adapt"])
        return cls(name, frames, offset=offset, weights=weights, adapt=adapt, **numbers)


class Scaling(NamedTuple):
    """From features to an angle: `kalman_filter(features @ weights + bias, q)`, with this RMS error in calibration."""

    error: float
    weights: np.ndarray
    bias: float
    q: float


def fit_scaling(features: Sequence[np.ndarray], angles: Sequence[np.ndarray]) -> Scaling:
    """The least-squares weights and the best Q, for (windows, channels) features and the angle at each window."""
    # The filter is linear, so filtering before weighting gives the same estimate as after.
    filtered = np.concatenate([kalman_filter(part, PROCESS_NOISES[:, None]) for part in features])
    truth = np.concatenate(angles)
    filtered, truth = filtered[np.isfinite(truth)], truth[np.isfinite(truth)]
    fits = []
    for q, rows in zip(PROCESS_NOISES, filtered.swapaxes(0, 1), strict=True):
        weights = np.linalg.lstsq(rows - rows.mean(0), truth - truth.mean(), rcond=1e-3)[0]
        bias = float(truth.mean() - rows.mean(0) @ weights)
        fits.append(Scaling(float(np.std(rows @ weights - truth)), weights, bias, float(q)))
    return min(fits, key=lambda fit: fit.error)


def disjoint_windows(signal: np.ndarray, frames: int) -> np.ndarray:
    return signal[: len(signal) // frames * frames].reshape(-1, frames, signal.shape[1])


def _unscaled(name: str, pieces: Sequence[Recording], frames: int, adapt: bool) -> Myopulse:
    emg = np.vstack([piece.emg for piece in pieces])
    offset = np.zeros(emg.shape[1]) if pieces[0].rectified else emg.mean(0, dtype=float)
    rms = math.sqrt(np.square(emg - offset).mean())
    if not rms:
        raise InputError("The signal is flat; check that the electrodes touch the skin and record again.")
    return Myopulse(name, frames, frames / pieces[0].rate, offset, rms, adapt, np.ones(len(offset)))


def _rates(estimator: Myopulse, piece: Recording) -> np.ndarray:
    return np.array(list(map(estimator.rates(), disjoint_windows(piece.emg, estimator.frames))))


def fit_to_angle(pieces: Sequence[Recording], angles: Sequence[np.ndarray], frames: int) -> Myopulse:
    """Choose C, Q and the scale that follow a recorded (frames, 1) angle best."""
    plain = _unscaled("angle", pieces, frames, adapt=True)
    truth = [angle[frames - 1 :: frames, 0] for angle in angles]
    fits = {c: fit_scaling([_rates(replace(plain, factor=c), piece) for piece in pieces], truth) for c in FACTORS}
    factor = min(fits, key=lambda c: fits[c].error)
    _, weights, bias, q = fits[factor]
    known = np.ma.masked_invalid(np.concatenate(truth))
    return replace(
        plain, factor=factor, weights=weights, bias=bias, q=q, low=float(known.min()), high=float(known.max())
    )


def fit_to_sweep(
    name: str, pieces: Sequence[Recording], frames: int, ends: tuple[float, float], adapt: bool
) -> Myopulse:
    """Map labelled rest, or else the quietest twentieth, to `ends[0]`, and the most active twentieth to `ends[1]`."""
    plain = _unscaled(name, pieces, frames, adapt)
    q = _SWEEP_Q_PER_SECOND_SQUARED * plain.step_seconds**2
    activity = np.concatenate([kalman_filter(_rates(plain, piece).sum(1), q) for piece in pieces])
    least, most = np.percentile(activity, [5, 95])
    resting = np.concatenate([piece.labels[frames - 1 :: frames] == REST for piece in pieces])
    if resting.any() and not resting.all():
        least = np.median(activity[resting])
    if most <= _LEAST_SWEEP_RATIO * least:
        raise InputError("The effort hardly changes in these recordings; sweep from rest to full effort a few times.")
    slope = float((ends[1] - ends[0]) / (most - least))
    bias = float(ends[0] - slope * least)
    return replace(plain, weights=slope * plain.weights, bias=bias, q=q, low=float(min(ends)), high=float(max(ends)))
