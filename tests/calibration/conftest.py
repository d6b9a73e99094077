import pytest

from tests.calibration.wearer import calibrated


@pytest.fixture
def profile():
    return calibrated("me")
