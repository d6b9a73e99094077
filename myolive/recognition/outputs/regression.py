"""Several joint angles at once, such as a data glove's, by ridge regression on the default features."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import DEFAULT_FEATURES, check_features, extract
from myolive.dsp.kalman import Kalman, kalman_filter
from myolive.dsp.windows import take_windows, window_starts
from myolive.errors import InputError
from myolive.recording import Recording, check_name

# A joint follows its muscles with a lag, so each feature enters three times, smoothed over 0.1 s to 2 s.
_Q_PER_SECOND_SQUARED = np.array([[30.0], [3.0], [0.3]])
# The covariance grows with the square of the channels, and the time to fit with the cube of that.
_MOST_CHANNELS_FOR_COVARIANCE = 16
_PENALTIES = (0.01, 0.03, 0.1, 0.3, 1, 3)
_FOLDS = 4
_FOLD_SECONDS = 10
_WINDOWS_AT_ONCE = 256
_ARRAYS = ("offset", "q", "weights", "bias", "limits")


def _features(windows: np.ndarray, names: Sequence[str], offset: np.ndarray, rate: float, floor: float) -> np.ndarray:
    context = FeatureContext(rate, np.zeros(len(offset)), floor, np.ones(len(offset)))
    return extract(windows - offset, names, context)


@dataclass(frozen=True, eq=False)
class Regression:
    """outputs = Kalman-smoothed features @ weights + bias, kept within `limits` (2, outputs)."""

    names: tuple[str, ...]
    features: tuple[str, ...]
    rate: float
    floor: float
    offset: np.ndarray
    q: np.ndarray
    weights: np.ndarray
    bias: np.ndarray
    limits: np.ndarray

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {name: (low, high) for name, (low, high) in zip(self.names, self.limits.T.tolist(), strict=True)}

    def follow(self) -> Callable[[np.ndarray], dict[str, float]]:
        kalman = Kalman(self.q)

        def estimate(window: np.ndarray) -> dict[str, float]:
            smoothed = kalman.update(_features(window[None], self.features, self.offset, self.rate, self.floor)[0])
            values = np.clip(smoothed.ravel() @ self.weights + self.bias, *self.limits)
            return dict(zip(self.names, values.tolist(), strict=True))

        return estimate

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {"names": list(self.names), "features": list(self.features), "rate": self.rate, "floor": self.floor}
        return {"kind": "regression", **header}, {name: getattr(self, name) for name in _ARRAYS}

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> "Regression":
        names = tuple(check_name(str(name)) for name in header["names"])
        rate, floor = float(header["rate"]), float(header["floor"])
        if not (0 < floor < 1e24 and (arrays["q"] > 0).all() and arrays["limits"].shape == (2, len(names))):
            raise ValueError("not a regression")
        return cls(names, check_features(header["features"]), rate, floor, *(arrays[name] for name in _ARRAYS))


def fit_regression(
    names: Sequence[str], pieces: Sequence[Recording], targets: Sequence[np.ndarray], window: int, step: int
) -> Regression:
    """Fit each piece's (frames, outputs) targets, as they stand at the end of each window."""
    emg, rate = np.vstack([piece.emg for piece in pieces]), pieces[0].rate
    offset = np.zeros(emg.shape[1]) if pieces[0].rectified else emg.mean(0, dtype=float)
    floor = 0.01 * float(np.square(emg - offset).mean())
    if not floor:
        raise InputError("The signal is flat; check that the electrodes touch the skin and record again.")
    q = _Q_PER_SECOND_SQUARED * (step / rate) ** 2
    chosen = DEFAULT_FEATURES if len(offset) <= _MOST_CHANNELS_FOR_COVARIANCE else ("logpower", "logdp")
    rows, truths = [], []
    for piece, target in zip(pieces, targets, strict=True):
        starts = window_starts(len(piece.emg), window, step)
        batches = (
            take_windows(piece.emg, some, window)
            for some in np.array_split(starts, len(starts) // _WINDOWS_AT_ONCE + 1)
        )
        features = np.vstack([_features(batch, chosen, offset, rate, floor) for batch in batches])
        rows.append(kalman_filter(features, q).reshape(len(starts), -1))
        truths.append(target[starts + window - 1])
    x, y = np.vstack(rows), np.vstack(truths)
    known = np.isfinite(y).all(1)
    x, y = x[known], y[known]
    weights = _ridge(x - x.mean(0), y - y.mean(0), round(_FOLD_SECONDS * rate / step))
    limits = np.array([y.min(0), y.max(0)])
    bias = y.mean(0) - x.mean(0) @ weights
    return Regression(tuple(names), chosen, rate, floor, offset, q, weights, bias, limits)


def _ridge(x: np.ndarray, y: np.ndarray, stretch: int) -> np.ndarray:
    """Weights for centred data. The penalty is chosen on held-out stretches, since neighbouring rows overlap."""
    scale = x.std(0) + 1e-9
    x = x / scale
    gram, cross = x.T @ x, x.T @ y
    fold = np.arange(len(x)) // max(1, min(stretch, len(x) // _FOLDS)) % _FOLDS
    errors = np.zeros(len(_PENALTIES))
    for held in (fold == k for k in range(_FOLDS)):
        values, vectors = np.linalg.eigh(gram - x[held].T @ x[held])
        tested, projected = x[held] @ vectors, vectors.T @ (cross - x[held].T @ y[held])
        for i, penalty in enumerate(_PENALTIES):
            estimate = tested @ (projected / (values + penalty * len(x))[:, None])
            errors[i] += (np.square(estimate - y[held]) / (y.var(0) + 1e-30)).sum()
    ridge = _PENALTIES[errors.argmin()] * len(x) * np.eye(len(gram))
    return np.linalg.solve(gram + ridge, cross) / scale[:, None]
