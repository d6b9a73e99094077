import numpy as np
import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import MOVEMENTS, flicked
from myolive.recording import runs


def envelope(gesture, seconds=2.0, pods=slice(None)):
    """The RMS in blocks of 25 ms, over ten makings."""
    emg = np.array([Arm(seed).perform([(gesture, seconds), ("rest", 2 - seconds)], 0).emg for seed in range(10)])
    return np.sqrt(np.square(emg[..., pods], dtype=float).reshape(10, 80, -1).mean((0, 2)))


@pytest.mark.parametrize("gesture", [*MOVEMENTS, flicked("fist"), flicked("a name of my own")])
def test_a_movement_is_made_once_however_long_it_is_asked_for(gesture):
    for seconds in (0.05, 2.0):
        levels = envelope(gesture, seconds)
        assert 0.2 <= np.count_nonzero(levels > levels.max() / 3) * 0.025 <= 0.8
        assert levels[52:].max() < 2 < 8 < levels.max()


def test_a_double_tap_has_two_strokes():
    loud = envelope("double tap", pods=slice(5, 7)) > 12
    assert sum(loud[start] for start, _ in runs(loud)) == 2


def test_a_flick_is_labelled_with_its_pose_and_looks_like_it():
    flick, hold = (Arm().perform([(asked, 0.35)], 0) for asked in (flicked("extension"), "extension"))
    assert set(flick.labels) == {"extension"}
    assert np.corrcoef(flick.emg.std(0), hold.emg.std(0))[0, 1] > 0.9


def test_a_raised_arm_rests_less_quietly():
    arm = Arm()
    lying, arm.raised = arm.frames(400).std(), 1.0
    assert 1.5 * lying < arm.frames(400).std() < 5 * lying
