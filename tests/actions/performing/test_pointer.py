"""On real IMU recordings."""

import numpy as np

from scripts.studies import pointer as study


def test_jitter_lag_and_clicks(data):
    fist, signs = study.read_turns(data)
    held = [fist[study.FIST_SETTLED :]]
    assert study.jitter(held, study.filtered) < 0.6 * study.jitter(held, study.unfiltered)
    assert np.median([study.lag_seconds(sign) for sign in signs]) < 0.02
    plain, fixed, ours = (np.percentile(misses, 95) for misses in study.click_misses(fist, signs[::3]).values())
    assert ours < min(plain, fixed) / 2
