"""Continuous outputs, such as an angle or an effort, by name."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from myolive.errors import InputError
from myolive.recognition.outputs.myopulse import Myopulse, fit_to_angle, fit_to_sweep
from myolive.recognition.outputs.regression import Regression, fit_regression
from myolive.recording import Recording, check_name

FORMS = "effort, angle, angle:COLUMN, angle:REST..FULL, glove or glove:COLUMN"
MAX_OUTPUTS = 64
_LEAST_WINDOWS = 20


class Proportional(Protocol):
    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Each output's name, with its lowest and highest value."""

    def follow(self) -> Callable[[np.ndarray], dict[str, float]]:
        """A fresh stateful function, called once a decision with the raw (frames, channels) window.

        The channels are in the order of the calibration, however the band is turned.
        """

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """JSON and plain arrays from which `restore_proportional` rebuilds it."""


def fit_proportional(name: str, recordings: Sequence[Recording], window: int, step: int) -> Proportional:
    """Calibrate one of `FORMS` for windows of `window` frames, `step` apart. Labels are not needed."""
    kind, _, argument = name.partition(":")
    if kind not in ("effort", "angle", "glove") or (kind == "effort" and argument):
        raise InputError(f"There is no continuous output named {name!r}; use {FORMS}.")
    if kind == "effort":
        return fit_to_sweep("effort", _pieces(recordings, window, step), min(window, step), (0, 1), adapt=False)
    if kind == "angle" and ".." in argument:
        return fit_to_sweep("angle", _pieces(recordings, window, step), min(window, step), _range(argument), adapt=True)
    column = find_column(recordings, argument or kind)
    if column is None:
        others = ", ".join(map(repr, sorted({name for r in recordings for name in r.extras}))) or "none"
        sweep = ", or give the range of a sweep, as in angle:0..140" if kind == "angle" else ""
        raise InputError(
            f"The recordings have no column named {argument or kind!r} (other columns: {others}); "
            f"name one with {kind}:COLUMN{sweep}."
        )
    pieces = _pieces([r for r in recordings if column in r.extras], window, step)
    targets = _targets(pieces, column)
    if kind == "glove":
        width = targets[0].shape[1]
        names = [f"{column}{i + 1}" for i in range(width)] if width > 1 else [column]
        return fit_regression([check_name(name) for name in names], pieces, targets, window, step)
    if targets[0].shape[1] != 1:
        raise InputError(f"The column {column!r} holds several values a frame; use glove:{column}.")
    return fit_to_angle(pieces, targets, min(window, step))


def restore_proportional(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Proportional:
    kinds: dict[str, type[Myopulse | Regression]] = {"myopulse": Myopulse, "regression": Regression}
    if header["kind"] not in kinds:
        raise InputError(f"The model has a continuous output of the unknown kind {header['kind']!r}; upgrade myolive.")
    return kinds[header["kind"]].restore(header, arrays)


def find_column(recordings: Sequence[Recording], wanted: str) -> str | None:
    """The extra column of this name in any letter case, or else the only one with it as a word in its name."""
    names = sorted({name for recording in recordings for name in recording.extras})
    exact = [name for name in names if name.casefold() == wanted.casefold()]
    partial = [name for name in names if wanted.casefold() in re.split(r"[\W_]+", name.casefold())]
    return exact[0] if exact else partial[0] if len(partial) == 1 else None


def _range(text: str) -> tuple[float, float]:
    try:
        rest, full = map(float, text.split(".."))
    except ValueError:
        rest = full = math.nan
    if not 0 < abs(full - rest) < 1e9:
        raise InputError(f"The range {text!r} cannot be used; give two different numbers, as in angle:0..140.")
    return rest, full


def _pieces(recordings: Sequence[Recording], window: int, step: int) -> list[Recording]:
    """The stretches between gaps that hold a window."""
    pieces = [
        r.cut(start, stop) for r in recordings for start, stop in r.unbroken() if stop - start >= max(window, step)
    ]
    if sum(len(piece.emg) for piece in pieces) < _LEAST_WINDOWS * step:
        raise InputError("There is too little signal for a continuous output; record several slow movements.")
    return pieces


def _targets(pieces: Sequence[Recording], column: str) -> list[np.ndarray]:
    """The column of each piece as (frames, values), NaN where it is missing."""
    try:
        targets = [np.asarray(piece.extras[column], dtype=float).reshape(len(piece.emg), -1) for piece in pieces]
        values = np.vstack(targets)
    except ValueError:
        raise InputError(
            f"The column {column!r} does not hold the same numbers for each frame; name another."
        ) from None
    if values.shape[1] > MAX_OUTPUTS:
        raise InputError(f"The column {column!r} holds over {MAX_OUTPUTS} values a frame; give fewer.")
    known = values[np.isfinite(values).all(1)]
    if len(known) < len(values) / 10 or not np.ptp(known, axis=0).any():
        raise InputError(f"The column {column!r} is mostly empty or never changes; record it while the joint moves.")
    return targets
