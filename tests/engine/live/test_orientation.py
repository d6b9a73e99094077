import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from myolive.acquisition.source import Imu
from myolive.engine.live.orientation import Orienter

AS_SHOWN = Rotation.identity()
TURNED = Rotation.from_euler("x", 130, degrees=True)
REVERSED = Rotation.from_euler("zx", [180, 40], degrees=True)


def worn(reading, wearing):
    """The same movement, as a band that sits this way on the arm would report it."""
    w, *vector = reading.orientation
    *vector, w = (Rotation.from_quat([*vector, w]) * wearing).as_quat()
    return Imu((w, *vector), *(tuple(wearing.inv().apply(part)) for part in reading[1:]))


def pose(roll, pitch, yaw):
    turn = Rotation.from_euler("ZYX", [-yaw, -pitch, roll], degrees=True)
    *vector, w = turn.as_quat()
    return Imu((w, *vector), tuple(turn.inv().apply([0, 0, 1])), (0, 0, 0))


def test_the_angles_of_a_pose():
    assert Orienter().angles(pose(20, 35, -100)) == pytest.approx((20, 35, -100))


@pytest.mark.parametrize(("wearing", "x"), [(AS_SHOWN, None), (TURNED, None), (REVERSED, "toward_elbow")])
def test_after_a_recentring_they_are_the_same_however_the_band_sits(wearing, x):
    orienter = Orienter(x)
    orienter.recentre()
    assert orienter.angles(worn(pose(10, 30, 170), wearing)) == pytest.approx((0, 0, 0))
    assert orienter.angles(worn(pose(70, 10, -150), wearing)) == pytest.approx((60, -20, 40))
    assert orienter.centrings == 1


@pytest.mark.parametrize("quaternion", [(0, 0, 0, 0), (float("nan"), 0, 0, 1)])
def test_a_reading_without_an_orientation_gives_no_angles(quaternion):
    assert Orienter().angles(Imu(quaternion, (0, 0, 1), (0, 0, 0))) is None


@pytest.mark.parametrize("wearing", [AS_SHOWN, REVERSED])
def test_one_real_sign_shows_which_way_round_the_band_is(data, wearing):
    """Every sign begins by raising the forearm, and the band was the other way round for signs 2 to 4."""
    for number in range(1, 19):
        path = data / "formats" / "signs" / f"sign_{number}.csv"
        rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 11), quotechar='"')[::4]
        orienter = Orienter()
        for row in rows:
            orienter.angles(worn(Imu(row[6:] / 16384, row[:3] / 2048, row[3:6] / 16), wearing))
        toward_elbow = (number in (2, 3, 4)) != (wearing is REVERSED)
        assert orienter.x_direction == ("toward_elbow" if toward_elbow else "toward_wrist"), number
