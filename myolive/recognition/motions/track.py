"""From frames and motion readings to a track: one row, called a tick, for each 50 ms.

The band's x axis lies along the forearm. Its other two turn with the band, so a tick uses in their place the
directions across the forearm that point up and sideways. It is then the same whichever way the wearer faces, and
however the band is turned on the arm. Only a band that is flipped, end for end, changes some signs.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from myolive.recognition.features.gaps import bridged_stretches
from myolive.recording import Recording

TICK_SECONDS = 0.05
# The columns of a tick. TILT is the sine of the forearm's slope. TURN, in degrees a second, and PUSH, in g without
# gravity, are each along the forearm, up and sideways. MUSCLES is each channel's log amplitude.
TILT, TURN, PUSH, MUSCLES = 0, slice(1, 4), slice(4, 7), slice(7, None)
MOVING, ARM_COLUMNS = slice(1, 7), 7

_FLIPPED = np.array([-1, -1, 1, -1, -1, 1, -1])
# Which way is up follows the gyroscope, and is drawn to the accelerometer over this time.
_GRAVITY_SECONDS = 0.4
# An upright forearm has no "up" across it, so those columns fade out within about this sine of the vertical.
_UPRIGHT = 0.2
_MUSCLE_TICKS = 3
# For this long a reading stands in for those that are lost.
_STALE_TICKS = 10
# A push of 1 g counts as much movement as turning at this many degrees a second.
_SPEED_OF_A_G = 200.0


class Tracker:
    """One stream, in any chunks. `floor` is the least power of the EMG that counts."""

    def __init__(self, rate: float, rectified: bool, floor: float) -> None:
        self._frames_a_tick, self._rectified, self._floor = rate * TICK_SECONDS, rectified, floor
        self._clock = self._ticks = 0
        self._parts: list[np.ndarray] = []
        self._powers: deque[np.ndarray] = deque(maxlen=_MUSCLE_TICKS)
        self._reading: list[float] = []
        self._age = _STALE_TICKS
        self._up: tuple[float, float, float] | None = None

    def push(self, frames: np.ndarray, motion: np.ndarray | None) -> list[np.ndarray]:
        """The ticks that these frames complete. One without a motion reading has NaN in the arm's columns."""
        rows = np.hstack([np.full((len(frames), 6), np.nan) if motion is None else motion, frames], dtype=float)
        ticks = []
        while len(rows):
            room = max(0, self._due - self._clock)
            part, rows = rows[:room], rows[room:]
            if room:
                self._parts.append(part)
            self._clock += len(part)
            if self._clock >= self._due:
                ticks += self._close()
        return ticks

    def skip(self, lost: int) -> None:
        """Lost frames take their time, in which the arm is taken to go on as it was."""
        self._clock += min(lost, math.ceil(_STALE_TICKS * self._frames_a_tick))

    @property
    def _due(self) -> int:
        return math.ceil((self._ticks + 1) * self._frames_a_tick - 1e-6)

    def _close(self) -> list[np.ndarray]:
        self._ticks, self._age = self._ticks + 1, self._age + 1
        if self._parts:
            rows, self._parts = np.concatenate(self._parts), []
            emg, read = rows[:, 6:], rows[~np.isnan(rows[:, 0]), :6]
            if len(emg) > 1 and not self._rectified:
                emg = emg - emg.sum(0) / len(emg)
            self._powers.append(np.square(emg).sum(0) / len(emg))
            if len(read):
                self._reading, self._age = (read.sum(0) / len(read)).tolist(), 0
        if not self._powers:
            return []
        muscles = 0.5 * np.log1p(sum(self._powers) / (len(self._powers) * self._floor))
        return [np.concatenate([self._arm(), muscles])]

    def _arm(self) -> list[float]:
        if self._age >= _STALE_TICKS:
            self._up = None
            return [math.nan] * ARM_COLUMNS
        ax, ay, az, wx, wy, wz = self._reading
        x, y, z = self._up or (ax, ay, az)
        # A tick's mean reading belongs to its middle, so half of its turn comes before and half after.
        half, pull = math.radians(TICK_SECONDS) / 2, TICK_SECONDS / _GRAVITY_SECONDS

        def turned(x: float, y: float, z: float) -> tuple[float, float, float]:
            x, y, z = x + half * (y * wz - z * wy), y + half * (z * wx - x * wz), z + half * (x * wy - y * wx)
            length = math.hypot(x, y, z) or 1.0
            return x / length, y / length, z / length

        x, y, z = turned(x, y, z)
        px, py, pz = ax - x, ay - y, az - z
        self._up = turned(x + pull * px, y + pull * py, z + pull * pz)
        across = math.hypot(y, z, _UPRIGHT)
        y, z = y / across, z / across
        return [x, wx, wy * y + wz * z, wy * z - wz * y, px, py * y + pz * z, py * z - pz * y]


def ticks_in(seconds: float) -> int:
    return round(seconds / TICK_SECONDS)


def track_of(recording: Recording, floor: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each stretch between long gaps: its ticks as they would be live, and the last frame of each."""
    motion, step = recording.motion, max(1, round(recording.rate * TICK_SECONDS))
    for first, last, _ in bridged_stretches(recording):
        tracker = Tracker(recording.rate, recording.rectified, floor)
        ticks: list[np.ndarray] = []
        frames: list[int] = []
        for start, stop in pairwise(
            sorted({*range(first, last, step), *(g for g in recording.gaps if first < g < last), last})
        ):
            tracker.skip(recording.gaps.get(start, 0) if start > first else 0)
            ticks += tracker.push(recording.emg[start:stop], None if motion is None else motion[start:stop])
            frames += [stop - 1] * (len(ticks) - len(frames))
        if ticks:
            yield np.array(ticks), np.array(frames)


def as_calibrated(ticks: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Today's ticks as they would be with the band where it was calibrated. `order` is one of `channel_orders`."""
    arm = ticks[..., :ARM_COLUMNS] * (_FLIPPED if is_flip(order) else 1)
    return np.concatenate([arm, ticks[..., MUSCLES][..., order]], axis=-1)


def reordered(recording: Recording, order: np.ndarray) -> Recording:
    """The same for a recording. A turn needs no undoing in its motion, since ticks do not show one."""
    motion = recording.motion
    if motion is not None and is_flip(order):
        motion = motion * (-1, -1, 1, -1, -1, 1)
    return replace(recording, emg=recording.emg[:, order], motion=motion)


def is_flip(order: np.ndarray) -> bool:
    return len(order) > 2 and (order[1] - order[0]) % len(order) != 1


def speed_of(ticks: np.ndarray) -> np.ndarray:
    """How much the arm moves in each tick, in degrees a second."""
    return np.sqrt(np.square(ticks[..., TURN]).sum(-1) + np.square(_SPEED_OF_A_G * ticks[..., PUSH]).sum(-1))


def resampled(ticks: np.ndarray, count: int) -> np.ndarray:
    at = np.linspace(0, len(ticks) - 1, count)
    below, part = at.astype(int), (at % 1)[:, None]
    return (1 - part) * ticks[below] + part * ticks[np.minimum(below + 1, len(ticks) - 1)]


def at_pace(ticks: np.ndarray, pace: float) -> np.ndarray:
    """The same path, `pace` times as fast. A faster one is blurred, as each of its ticks takes in more of the path."""
    if pace > 1:
        ticks = np.hstack(
            [_blurred(ticks[:, :ARM_COLUMNS], 2), 0.5 * np.log(_blurred(np.exp(2 * ticks[:, MUSCLES]), 4))]
        )
    paced = resampled(ticks, max(3, round(len(ticks) / pace)))
    paced[:, TURN] *= pace
    paced[:, PUSH] *= pace**2
    return paced


def _blurred(rows: np.ndarray, width: int) -> np.ndarray:
    """The mean over an even number of rows, centred on each."""
    padded = np.pad(rows, ((width // 2, width // 2), (0, 0)), "edge")
    return np.trapezoid(sliding_window_view(padded, width + 1, axis=0)) / width
