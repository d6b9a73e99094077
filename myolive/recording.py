"""Frames, labels and rate: what every layer passes around."""

import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from myolive.errors import InputError

REST = "rest"
UNLABELLED = ""
MYO_CHANNELS = 8
MYO_RATE = 200

MAX_CHANNELS = 64
MAX_RATE = 20_000
MAX_NAME_LENGTH = 100
MAX_AMPLITUDE = 1e12
# A Myo reads up to 16 g and 2,000 degrees a second.
MAX_MOTION = (200.0,) * 3 + (10_000.0,) * 3


class Span(NamedTuple):
    """Frames `start` up to `stop`, which share one label."""

    label: str
    start: int
    stop: int


def check_frames(emg: ArrayLike, channels: int | None = None) -> np.ndarray:
    """Return `emg` as a finite (frames, channels) array, or say why it is not one."""
    try:
        frames = np.asarray(emg)
    except ValueError:
        raise InputError("The EMG rows differ in length; give one value for each channel in every frame.") from None
    if frames.dtype.kind not in "iuf":
        raise InputError("The EMG holds values that are not numbers; give integers or floats.")
    if frames.ndim != 2:
        if frames.size == 0:
            return frames.reshape(0, channels or MYO_CHANNELS)
        raise InputError(f"The EMG has shape {frames.shape}; give a (frames, channels) array.")
    if channels is not None and frames.shape[1] != channels:
        raise InputError(f"The EMG has {frames.shape[1]} channels but {channels} are needed; use a matching model.")
    if not 1 <= frames.shape[1] <= MAX_CHANNELS:
        raise InputError(
            f"The EMG has {frames.shape[1]} channels; give 1 to {MAX_CHANNELS}, shaped (frames, channels)."
        )
    if frames.dtype.kind == "f" and frames.size and not float(np.abs(frames).max()) < MAX_AMPLITUDE:
        frame, channel = np.argwhere(~(np.abs(frames, dtype=float) < MAX_AMPLITUDE))[0]
        value = "NaN" if np.isnan(frames[frame, channel]) else f"{frames[frame, channel]:g}"
        raise InputError(f"The EMG holds {value} at frame {frame}, channel {channel + 1}; remove or fill that frame.")
    return frames


def check_motion(motion: ArrayLike, frames: int) -> np.ndarray:
    """Return `motion` as (frames, 6) floats, or say why it is not that. A row with a NaN in it becomes all NaN."""
    try:
        with np.errstate(over="ignore"):
            rows = np.array(motion, dtype=np.float32)
    except (ValueError, TypeError):
        raise InputError("The motion is not a table of numbers; give six for each frame.") from None
    if rows.shape != (frames, 6) and (frames or rows.size):
        raise InputError(
            f"The motion has shape {rows.shape} for {frames} frames; give each frame the latest accelerometer "
            "(x, y, z) and gyroscope (x, y, z) reading."
        )
    rows = rows.reshape(frames, 6)
    if not (np.abs(rows) <= MAX_MOTION).all():
        if len(wild := np.argwhere(np.abs(rows) > MAX_MOTION)):
            raise InputError(
                f"The motion holds {rows[tuple(wild[0])]:g} at frame {wild[0, 0]}; give the accelerometer in g, "
                "and then the gyroscope in degrees a second."
            )
        rows[np.isnan(rows).any(1)] = np.nan
    return rows


def check_name(name: str) -> str:
    """Return a gesture's name if it is one line of text of reasonable length."""
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"The name {name[:20]!r}... is longer than {MAX_NAME_LENGTH} characters; shorten it.")
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in name):
        raise InputError(f"The name {name!r} holds a control character; use plain text on one line.")
    return name


def runs(values: np.ndarray) -> Iterator[tuple[int, int]]:
    """(start, stop) of each stretch of equal values."""
    if len(values):
        yield from pairwise([0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)])


def _label_name(value: object) -> str:
    if value is None or value != value:
        return UNLABELLED
    return check_name(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def _check_labels(labels: ArrayLike | None, count: int) -> np.ndarray:
    # One shared string a stretch: 8 bytes a frame however long the names are.
    names = np.empty(count, dtype=object)
    if labels is None or isinstance(labels, str):
        names.fill(_label_name(labels))
        return names
    # Left to itself, numpy would turn a NaN in a list of names into the name "nan".
    given = np.asarray(labels, dtype=object if isinstance(labels, list | tuple) else None)
    if given.shape != (count,):
        raise InputError(f"There are {given.size} labels for {count} frames; give one name for each frame.")
    for start, stop in runs(given):
        names[start:stop].fill(_label_name(given[start]))
    return names


@dataclass(eq=False, repr=False, init=False)
class Recording:
    """EMG as (frames, channels), a name for each frame ("" = unlabelled, "rest" = rest) and the rate in Hz.

    motion: (frames, 6), the latest accelerometer (g) and gyroscope (°/s) reading beside each frame, or NaN for none.
    gaps: frames that do not follow the one before them, each with the number of frames lost there (0 if unknown).
    rectified: an envelope, such as the Myo's 50 Hz mode, rather than signed EMG.
    simulated: not from a person.
    origin: the file it came from, for messages.
    extras: other columns by name, one row a frame, such as a joint angle.
    notes: what the reader assumed or skipped, a sentence each.
    """

    emg: np.ndarray
    labels: np.ndarray
    rate: float
    _: KW_ONLY
    motion: np.ndarray | None
    gaps: dict[int, int]
    rectified: bool
    simulated: bool
    origin: str
    extras: dict[str, np.ndarray]
    notes: tuple[str, ...]

    def __init__(
        self,
        emg: ArrayLike,
        labels: ArrayLike | None = None,
        rate: float = MYO_RATE,
        *,
        motion: ArrayLike | None = None,
        gaps: Mapping[int, int] | None = None,
        rectified: bool = False,
        simulated: bool = False,
        origin: str = "",
        extras: Mapping[str, np.ndarray] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.emg = check_frames(emg)
        if not len(self.emg):
            raise InputError(f"{origin or 'The recording'} is empty; give at least one frame.")
        if not (isinstance(rate, int | float | np.number) and math.isfinite(rate) and 1 <= rate <= MAX_RATE):
            raise InputError(f"A rate of {rate!r} Hz cannot be used; give a number from 1 to {MAX_RATE}.")
        self.labels = _check_labels(labels, len(self.emg))
        self.rate = int(rate) if rate == int(rate) else float(rate)
        self.motion = None if motion is None else check_motion(motion, len(self.emg))
        self.gaps = {int(at): int(lost) for at, lost in sorted((gaps or {}).items()) if 0 < at < len(self.emg)}
        self.rectified, self.simulated, self.origin = rectified, simulated, origin
        self.extras, self.notes = dict(extras or {}), tuple(notes)

    @property
    def channels(self) -> int:
        return self.emg.shape[1]

    @property
    def seconds(self) -> float:
        return len(self.emg) / self.rate

    def spans(self) -> list[Span]:
        """Each stretch of one label, in order."""
        return [Span(self.labels[start], start, stop) for start, stop in runs(self.labels)]

    def cut(self, start: int, stop: int) -> "Recording":
        """Frames `start` up to `stop`, as a recording."""
        start, stop, _ = slice(start, stop).indices(len(self.emg))
        return Recording(
            self.emg[start:stop],
            self.labels[start:stop],
            self.rate,
            motion=None if self.motion is None else self.motion[start:stop],
            gaps={at - start: lost for at, lost in self.gaps.items()},
            rectified=self.rectified,
            simulated=self.simulated,
            origin=self.origin,
            extras={name: column[start:stop] for name, column in self.extras.items()},
        )

    def unbroken(self) -> list[tuple[int, int]]:
        """(start, stop) of each stretch between gaps."""
        return list(pairwise([0, *self.gaps, len(self.emg)]))

    def __repr__(self) -> str:
        return f"Recording({len(self.emg)} frames, {self.channels} channels, {self.rate:g} Hz)"
