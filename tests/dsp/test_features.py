import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import logm

from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import DEFAULT_FEATURES, extract, reordering
from myolive.dsp.noise import minimum_statistics, with_noise
from myolive.dsp.smoothing import Smoother, causal_gaussian, smooth_rows

RANDOM = np.random.default_rng(0)
WINDOWS = RANDOM.normal(0, 1, (2000, 40, 8)) @ RANDOM.normal(0, 6, (8, 8))


def context(noise=0.0, floor=1.0):
    return FeatureContext(200, np.full(8, noise), floor, np.ones(8))


@pytest.mark.filterwarnings("ignore:logm result may be inaccurate")
def test_the_default_features_follow_their_formulas():
    window = WINDOWS[0]
    covariance = window.T @ window / 40
    powers = np.r_[covariance.diagonal(), np.square(np.diff(window, axis=0)).mean(0)]
    expected = np.r_[np.log(1 + powers), logm(np.eye(8) + covariance)[np.triu_indices(8)]]
    assert extract(WINDOWS[:3], DEFAULT_FEATURES, context())[0] == pytest.approx(expected)
    assert extract(window, DEFAULT_FEATURES, context()) == pytest.approx(expected)


def test_the_floor_makes_them_independent_of_the_unit():
    in_volts = extract(WINDOWS[:3] * 1e-5, DEFAULT_FEATURES, context(floor=1e-10))
    assert in_volts == pytest.approx(extract(WINDOWS[:3], DEFAULT_FEATURES, context()))


@given(st.permutations(range(8)))
def test_reordering_features_equals_reordering_channels(order):
    names = ("mav", *DEFAULT_FEATURES)
    moved = extract(WINDOWS[:2], names, context())[:, reordering(names, order)]
    assert moved == pytest.approx(extract(WINDOWS[:2, :, order], names, context()))


def test_the_unbiased_forms_remove_the_power_of_white_noise():
    def power(windows, unbiased):
        return np.expm1(extract(windows, ("logpower", "logdp"), context(100), unbiased)).mean(0)

    noisy = with_noise(WINDOWS, np.full(8, 100.0), np.random.default_rng(1))
    assert power(noisy, True) == pytest.approx(power(WINDOWS, False), rel=0.03)
    assert power(noisy, False) - power(noisy, True) == pytest.approx([100] * 8 + [200] * 8, rel=0.01)


def test_minimum_statistics_ignores_movement():
    powers = np.square(np.random.default_rng(2).normal(0, 5, (12, 100, 8))).mean(1)
    powers[:5] *= 30
    assert minimum_statistics(powers) == pytest.approx([25] * 8, rel=0.25)


def test_smoothing_is_causal_and_the_same_live_as_in_training():
    weights, rows = causal_gaussian(1.5), WINDOWS[0]
    assert (weights.sum(), weights.argmax()) == (pytest.approx(1), len(weights) - 1)
    smoothers = Smoother(weights), Smoother(weights)
    live = np.array([smoothers[index >= 25](row) for index, row in enumerate(rows)])
    assert smooth_rows(rows, weights, np.arange(40) != 25) == pytest.approx(live)
