import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from myolive.acquisition.simulated.motion import STEERING_KEYS, Motion


def follow(motion, seconds):
    orientation, acceleration, gyroscope = zip(*(motion.read(0.02) for _ in range(round(seconds * 50))), strict=True)
    return Rotation.from_quat(np.roll(orientation, -1, axis=1)), np.array(acceleration), np.array(gyroscope)


def test_the_three_readings_agree_as_those_of_a_real_band_do():
    turns, acceleration, gyroscope = follow(Motion(), 6)
    assert np.abs(turns.apply(acceleration) - (0, 0, 1)).max() < 0.03
    assert np.abs((turns[:-1].inv() * turns[1:]).as_rotvec(degrees=True) * 50 - gyroscope[1:]).max() < 1.5
    assert np.degrees(turns.magnitude()).max() > 20


@pytest.mark.parametrize(
    ("key", "axis", "moves_toward"),
    [("w", (1, 0, 0), (0, 0, 1)), ("d", (1, 0, 0), (0, -1, 0)), ("x", (0, 0, 1), (0, -1, 0))],
)
def test_a_key_turns_the_arm_until_it_is_let_go(key, axis, moves_toward):
    motion = Motion()
    motion.steer(*STEERING_KEYS[key])
    follow(motion, 1)
    motion.steer()
    reached = follow(motion, 2)[0][25:].apply(axis) @ moves_toward
    assert reached.min() > 0.3
    assert np.ptp(reached) < 0.01


def test_a_gesture_jolts_the_arm_by_a_few_degrees_and_it_comes_back():
    motion = Motion()
    motion.aim()
    motion.jolt()
    off = np.degrees(follow(motion, 1)[0].magnitude())
    assert off[-1] < 0.3 < 2 < off.max() < 4
