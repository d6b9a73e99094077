"""What the simulated muscles do for each gesture: a steady drive for a pose, and strokes in time for a movement.

A drive is each muscle's RMS in the Myo's units. The poses are roughly the average arm of the starter model; the
movements were drawn by eye after the clips of Eddy, Campbell, Bateman and Scheme (2024).
"""

import zlib
from typing import NamedTuple

import numpy as np

from myolive.acquisition.simulated.paths import OTHER_SECONDS, SECONDS
from myolive.recording import MYO_RATE, REST

IDLE = "(idle movement)"
_FLICK, _SWING = "(flick) ", "(swing) "

# Where each muscle lies under the band, in pods from the first.
POSITIONS = np.array([0.1, 1.0, 2.1, 3.0, 3.9, 5.0, 6.0, 6.9])
# What it takes to keep the hand level when the arm is off the desk.
CARRYING = np.array([1.5, 3, 9, 4, 2, 1, 1, 1])

POSES = {
    "flexion": [12, 11, 9, 5, 4, 16, 30, 24],
    "extension": [8, 25, 58, 28, 9, 5, 4, 6],
    "radial": [4, 8, 36, 26, 10, 10, 13, 4],
    "ulnar": [15, 44, 36, 9, 5, 5, 6, 22],
    "pronation": [9, 24, 26, 16, 9, 12, 9, 4],
    "supination": [6, 14, 16, 9, 4, 3, 4, 6],
    "fist": [38, 24, 20, 30, 11, 8, 22, 24],
    "open": [8, 12, 20, 32, 30, 10, 6, 14],
}


class _Stroke(NamedTuple):
    """A bell of activity that peaks `at` seconds after the cue, with a standard deviation of `width` seconds."""

    at: float
    width: float
    drive: list[int] | np.ndarray


_FINGER_UP = [9, 13, 36, 14, 6, 4, 4, 9]
_FINGER_DOWN = [12, 9, 14, 42, 24, 20, 36, 26]
_HAND_BACK = [2, 5, 15, 6, 2, 1, 1, 2]
MOVEMENTS = {
    "double tap": (
        _Stroke(0.10, 0.045, _FINGER_UP),
        _Stroke(0.22, 0.035, _FINGER_DOWN),
        _Stroke(0.35, 0.045, _FINGER_UP),
        _Stroke(0.47, 0.035, _FINGER_DOWN),
        _Stroke(0.60, 0.060, _HAND_BACK),
    ),
    "snap": (
        _Stroke(0.14, 0.06, [8, 14, 16, 26, 14, 8, 10, 8]),
        _Stroke(0.27, 0.05, [22, 42, 18, 48, 32, 30, 58, 44]),
        _Stroke(0.65, 0.10, _HAND_BACK),
    ),
    "finger gun": (
        _Stroke(0.15, 0.06, [22, 24, 18, 16, 8, 14, 48, 42]),
        _Stroke(0.36, 0.13, [22, 42, 22, 16, 8, 9, 24, 28]),
        _Stroke(0.80, 0.09, _HAND_BACK),
    ),
}


def flicked(gesture: str) -> str:
    """What to ask the arm for, to have a pose made once and let go at once."""
    return gesture if gesture in MOVEMENTS else _FLICK + gesture


def swung(gesture: str) -> str:
    """What to ask the arm for, to have any gesture made as an arm motion."""
    return gesture if gesture in SECONDS else _SWING + gesture


def label_of(asked: str) -> str:
    return REST if asked == IDLE else asked.removeprefix(_FLICK).removeprefix(_SWING)


def is_arm_motion(asked: str) -> bool:
    return asked in SECONDS or asked.startswith(_SWING)


def is_movement(asked: str) -> bool:
    return asked in MOVEMENTS or asked.startswith(_FLICK) or is_arm_motion(asked)


def steady_drive(gesture: str) -> np.ndarray:
    return np.zeros(len(POSITIONS)) if gesture in (REST, IDLE) or is_movement(gesture) else _pose(gesture)


def _pose(gesture: str) -> np.ndarray:
    if gesture in POSES:
        return np.array(POSES[gesture], dtype=float)
    # Any other name gets a pattern of its own, the same every time.
    return 3 + 35 * np.random.default_rng(zlib.crc32(gesture.encode())).random(len(POSITIONS)) ** 3


def movement_drive(asked: str, random: np.random.Generator, pace: float = 1.0) -> np.ndarray:
    """(frames, muscles) for one making of a movement. No two have quite the same pace or force."""
    gesture = label_of(asked)
    strokes = _swing(gesture) if is_arm_motion(asked) else MOVEMENTS.get(gesture) or _flick(_pose(gesture))
    slowness, force = random.lognormal(0, 0.08) / pace, random.lognormal(0, 0.12)
    seconds = np.arange(0, strokes[-1].at + 3 * strokes[-1].width, 1 / (slowness * MYO_RATE))
    bells = np.array([np.exp(-0.5 * ((seconds - at) / width) ** 2) for at, width, _ in strokes])
    drives = np.array([stroke.drive for stroke in strokes]) * random.lognormal(0, 0.08, (len(strokes), len(POSITIONS)))
    return force * bells.T @ drives


def _swing(gesture: str) -> tuple[_Stroke, ...]:
    """A punch is made with a fist. In swipes and circles the hand is only steadied, much the same in each."""
    seconds = SECONDS.get(gesture, OTHER_SECONDS)
    pose = _pose("fist") if gesture == "punch" else CARRYING + (0.15 if gesture in SECONDS else 0.6) * _pose(gesture)
    return tuple(_Stroke(share * seconds, 0.16 * seconds, 0.7 * pose) for share in (0.2, 0.5, 0.8))


def _flick(pose: np.ndarray) -> tuple[_Stroke, ...]:
    """Harder than a hold; then the muscles on the other side of the arm bring the hand back."""
    return (
        _Stroke(0.14, 0.06, 1.1 * pose),
        _Stroke(0.28, 0.08, 0.9 * pose),
        _Stroke(0.55, 0.07, 0.3 * np.roll(pose, len(pose) // 2)),
    )
