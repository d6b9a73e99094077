import numpy as np

from myolive.recognition.features.placement import Placement
from myolive.recognition.motions.placing import Placing
from tests.recognition.motions.test_arm_motions import SWIPES, model

SWINGING = np.r_[0.5, 0, 200, 0, 0, 0, 0, np.zeros(8)]


def is_flipped(placing, found):
    return placing.placed(SWINGING.copy(), Placement(0, found), ())[0] < 0


def after_a_motion(poses):
    placing = Placing(model(*SWIPES).motions, len(SWIPES) + poses)
    assert not is_flipped(placing, False)
    placing.follow(spotted=True, moving=False)
    return placing


def test_poses_are_believed_that_the_band_has_flipped():
    assert is_flipped(after_a_motion(poses=2), True)


def test_without_poses_a_flip_is_believed_only_once_motions_fail():
    placing = after_a_motion(poses=0)
    assert not any(is_flipped(placing, True) for _ in range(30))
    placing.follow(spotted=False, moving=False)
    assert is_flipped(placing, True)
