import numpy as np

from myolive.dsp.kalman import kalman_filter


def test_worked_example():
    # With Q = R = 1 the gains are 2/3 and 5/8.
    assert np.allclose(kalman_filter(np.array([0.0, 3, 10]), q=1), [0, 2, 7])


def test_without_process_noise_it_is_the_running_mean():
    values = np.random.default_rng(0).normal(size=50)
    assert np.allclose(kalman_filter(values, q=0, r=4), np.cumsum(values) / np.arange(1, 51))


def test_several_values_of_q_at_once():
    values = np.random.default_rng(0).normal(size=(30, 4))
    both = kalman_filter(values, np.array([[0.1], [2]]))
    assert np.allclose(both[:, 1, 3], kalman_filter(values[:, 3], 2))
