"""How far apart two ticks are, in units of how much the wearer's own repetitions differ."""

from collections.abc import Iterable, Sequence

import numpy as np

from myolive.recognition.motions.track import ARM_COLUMNS, PUSH, TURN, resampled

# Vigorous movements vary more than gentle ones, so turn and push grow only as a logarithm past these.
_TURN_KNEE, _PUSH_KNEE = 100.0, 0.3
# How much the tilt and any other column differ between repetitions for people in general, and how far that counts
# beside the wearer's own few.
_USUAL_TILT, _USUAL_SPREAD, _USUAL_SHARE = 0.12, 0.35, 0.5
# Bounds on the distance between repetitions, for each column. One sitting is tidier than later use will be.
_TYPICAL = (0.7, 1.1)
_OUTLINE_TICKS = 10
_FREE_TICKS, _COST_OF_WARPING = 3, 0.1


def squashed(ticks: np.ndarray) -> np.ndarray:
    result = ticks.astype(float)
    for columns, knee in ((TURN, _TURN_KNEE), (PUSH, _PUSH_KNEE)):
        length = np.sqrt(np.square(result[..., columns]).sum(-1, keepdims=True)) + 1e-9
        result[..., columns] *= np.arcsinh(length / knee) / length
    return result


def usual_spread(columns: int) -> np.ndarray:
    return np.r_[_USUAL_TILT, np.full(columns - 1, _USUAL_SPREAD)]


def outline_of(ticks: np.ndarray) -> np.ndarray:
    """A motion in a fixed number of steps, for a rough comparison with no warping."""
    return squashed(resampled(ticks, _OUTLINE_TICKS)) / usual_spread(ticks.shape[1])


def fit_scale(groups: Iterable[Sequence[np.ndarray]], columns: int) -> np.ndarray:
    """The matrix that takes `squashed` ticks to where those of two repetitions typically lie 1 apart.

    Each group holds one gesture's repetitions. The muscles' channels vary together, and the arm's columns alone.
    """
    usual, differences = usual_spread(columns), []
    for group in groups:
        shapes = [squashed(ticks) for ticks in group]
        for pair in zip(shapes, shapes[1:] + shapes[:1], strict=True) if len(shapes) > 1 else ():
            shorter, longer = sorted(pair, key=len)
            differences.append(shorter - longer[_matching(shorter / usual, longer / usual)])
    if not differences:
        return np.diag(1 / usual) / (np.mean(_TYPICAL) * np.sqrt(columns))
    rows, muscle = np.vstack(differences), np.arange(columns) >= ARM_COLUMNS
    own = rows.T @ rows / len(rows) * (np.outer(muscle, muscle) | np.eye(columns, dtype=bool))
    scale = np.linalg.inv(np.linalg.cholesky((1 - _USUAL_SHARE) * own + _USUAL_SHARE * np.diag(usual**2))).T
    return scale / np.clip(np.median(np.linalg.norm(rows @ scale, axis=1)), *np.multiply(_TYPICAL, np.sqrt(columns)))


def _matching(shape: np.ndarray, other: np.ndarray) -> list[int]:
    """For each tick of `shape`, the tick of `other` that dynamic time warping pairs it with."""
    costs = np.linalg.norm(shape[:, None] - other, axis=2)
    total, steps = np.where(np.arange(len(other)) < _FREE_TICKS, costs[0], np.inf), []
    for row in costs[1:]:
        before = np.concatenate([[np.inf, np.inf], total])
        ways = np.array([before[2:] + _COST_OF_WARPING, before[1:-1], before[:-2] + _COST_OF_WARPING])
        steps.append(ways.argmin(0))
        total = row + ways.min(0)
    path = [int(total.argmin())]
    for step in reversed(steps):
        path.append(path[-1] - int(step[path[-1]]))
    return path[::-1]
