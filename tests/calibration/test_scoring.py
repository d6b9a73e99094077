import numpy as np
import pytest

from myolive.calibration.scoring import _advise


@pytest.mark.parametrize(("share", "words"), [(0.004, "none was confused"), (0.007, "confused 1% of the time")])
def test_the_advice_agrees_with_the_rounded_matrix(share, words):
    shares = np.array([[1, 0, 0], [0, 1 - share, share], [0, 0, 1]])
    [advice], _ = _advise(("rest", "fist", "open"), shares, [])
    assert words in advice
