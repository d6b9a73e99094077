import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from myolive.quality.onsets import block_length, block_powers, find_contraction


def find(rms, start, stop, rest=1.0, rate=200, offset=0):
    random = np.random.default_rng(0)
    emg, quiet = random.normal(offset, rms), random.normal(offset, rest, (2 * rate, rms.shape[1]))
    return find_contraction(block_powers(emg, rate), start, stop, block_powers(quiet, rate), block_length(rate))


@given(st.integers(100, 600), st.integers(800, 1400))
def test_onset_and_release_are_found_within_a_block(onset, release):
    rms = np.ones((1500, 8))
    rms[onset:release, :4] = 6
    found = find(rms, 300, 1200)
    assert abs(found.onset - onset) <= 10
    assert abs(found.release - release) <= 10
    assert 14 < found.rise < 17


def test_a_gesture_no_stronger_than_rest_is_found_by_its_pattern():
    rest = np.array([20.0, 20, 2, 2, 2, 2, 2, 2])
    rms = np.tile(rest, (1500, 1))
    rms[500:1000] = [6, 6, 2, 2, 8, 8, 2, 2]
    found = find(rms, 400, 1100, rest)
    assert np.allclose(found[:2], (500, 1000), atol=20)


def test_a_later_burst_is_left_out():
    rms = np.ones((1500, 8))
    rms[300:900], rms[1050:1110] = 4, 60
    assert find(rms, 300, 900).release == 900


def test_a_skipped_prompt_has_no_rise():
    assert find(np.ones((1500, 8)), 300, 1200).rise < 2


def test_one_channel_with_an_offset_at_two_kilohertz():
    rms = np.ones((10_000, 1))
    rms[3000:7000] = 3
    assert find(rms, 2000, 8000, rate=2000, offset=500)[:2] == (3000, 7000)
