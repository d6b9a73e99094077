"""Where the simulated forearm points, and what the band's motion sensor (IMU) reads there.

The band's x axis points toward the hand and its z axis up. Angles are in degrees: roll is positive clockwise as
the wearer sees it, pitch upward, and yaw to the right.
"""

import math

import numpy as np

from myolive.acquisition.simulated.muscles import is_arm_motion, label_of
from myolive.acquisition.simulated.paths import Stroke
from myolive.acquisition.source import Imu

# The demo's keys, each with the way that it steers (roll, pitch, yaw).
STEERING_KEYS = {"w": (0, 1, 0), "s": (0, -1, 0), "a": (0, 0, -1), "d": (0, 0, 1), "z": (-1, 0, 0), "x": (1, 0, 0)}

_REACH = np.array([90.0, 70.0, 80.0])
_STEERING_SPEED = np.array([60.0, 25.0, 25.0])
_WANDER, _WANDER_SECONDS = np.array([25.0, 10.0, 18.0]), np.array([11.0, 7.0, 13.0])
_LAG_SECONDS = 0.08
_TREMOR, _TREMOR_SECONDS = 0.05, 0.2
# Making a fist swings a real band by two or three degrees.
_JOLT, _JOLT_SECONDS = np.array([2.5, 1.5, 1.0]), 0.12
_SENSOR_NOISE_G, _GYROSCOPE_NOISE = 0.004, 0.2
# How far the band is from the point that the arm swings about, in metres.
_LEVER, _GRAVITY = 0.15, 9.81


class Motion:
    """The arm wanders gently until it is steered or aimed; set `wandering` to let it again."""

    def __init__(self, seed: int = 0) -> None:
        self.wandering = True
        self._random = np.random.default_rng(seed)
        self._goal, self._steering, self._angles, self._tremor, self._shown = np.zeros((5, 3))
        self._seconds, self._jolted = 0.0, -math.inf
        self._strokes: list[tuple[float, Stroke]] = []

    def steer(self, roll: float = 0, pitch: float = 0, yaw: float = 0) -> None:
        """Keep turning at these shares of full speed, from -1 to 1. With none, stay there."""
        self.wandering, self._steering = False, np.array([roll, pitch, yaw], dtype=float)

    def aim(self, roll: float = 0, pitch: float = 0, yaw: float = 0) -> None:
        """Go to these angles, and stay there."""
        self.steer()
        self._goal = np.array([roll, pitch, yaw], dtype=float)

    def jolt(self) -> None:
        """A gesture begins."""
        self._jolted = self._seconds

    def begin(self, asked: str, pace: float = 1.0) -> None:
        """An arm motion is made once, to its end. Any other gesture only jolts the arm."""
        if is_arm_motion(asked):
            self._strokes.append((self._seconds, Stroke(label_of(asked), self._random, pace)))
        else:
            self.jolt()

    def read(self, seconds: float) -> Imu:
        """The reading this long after the last."""
        self._seconds += seconds
        if self.wandering:
            self._goal = _WANDER * np.sin(2 * np.pi * self._seconds / _WANDER_SECONDS)
        else:
            self._goal = np.clip(self._goal + self._steering * _STEERING_SPEED * seconds, -_REACH, _REACH)
        self._angles = self._goal + (self._angles - self._goal) * math.exp(-seconds / _LAG_SECONDS)
        kept, noise = math.exp(-seconds / _TREMOR_SECONDS), self._random.standard_normal((3, 3))
        self._tremor = kept * self._tremor + _TREMOR * math.sqrt(1 - kept**2) * noise[0]
        since = min((self._seconds - self._jolted) / _JOLT_SECONDS, 50)
        swing, push = self._stroked(seconds)
        jolt = _JOLT * since**2 * math.exp(2 - 2 * since)
        before, self._shown = self._shown, self._angles + self._tremor + jolt + swing
        return _reading(self._shown, (self._shown - before) / seconds, push, noise[1:])

    def _stroked(self, step: float) -> tuple[np.ndarray, np.ndarray]:
        """The angles that arm motions add, and the acceleration in g: along the forearm, to the left and upward."""
        self._strokes = [(at, stroke) for at, stroke in self._strokes if not stroke.is_over(self._seconds - at)]
        if not self._strokes:
            return np.zeros(3), np.zeros(3)
        before, now, after = (
            np.sum([stroke.at(self._seconds + offset - at) for at, stroke in self._strokes], axis=0)
            for offset in (-step, 0, step)
        )
        _, pitch, yaw, reach = (before - 2 * now + after) / step**2
        inward = _LEVER * np.square(np.radians(after - before)[1:3] / (2 * step)).sum()
        return now[:3], np.array([reach - inward, -_LEVER * math.radians(yaw), _LEVER * math.radians(pitch)]) / _GRAVITY


def _reading(angles: np.ndarray, speeds: np.ndarray, push: np.ndarray, noise: np.ndarray) -> Imu:
    # By the right-hand rule, a positive turn about y lowers the hand and one about z swings it to the left.
    turns, (roll, pitch, yaw) = np.radians(angles) * (1, -1, -1), speeds * (1, -1, -1)
    (cr, cp, cy), (sr, sp, sy) = np.cos(turns / 2).tolist(), np.sin(turns / 2).tolist()
    orientation = (
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    )
    (cr, cp, _), (sr, sp, _) = np.cos(turns).tolist(), np.sin(turns).tolist()
    along, left, up = push.tolist()
    felt = (along - sp, sr * cp + cr * left + sr * up, cr * cp + cr * up - sr * left) + _SENSOR_NOISE_G * noise[0]
    turning = (roll - yaw * sp, pitch * cr + yaw * sr * cp, yaw * cr * cp - pitch * sr) + _GYROSCOPE_NOISE * noise[1]
    return Imu(orientation, tuple(felt.tolist()), tuple(turning.tolist()))
