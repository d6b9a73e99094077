import numpy as np
import pytest

from myolive.errors import InputError
from myolive.recognition.estimators.network import Weights, fit_network


def crossed(count, seed):
    """Exclusive or, which no straight line separates, far from unit scale and with a constant feature."""
    points = np.random.default_rng(seed).uniform(-1, 1, (count, 2))
    return np.column_stack([points * [1e-4, 500] + [0, 3000], np.full(count, 0.1)]), (points.prod(1) > 0).astype(int)


def test_the_normal_equations_match_a_numerical_jacobian():
    random = np.random.default_rng(0)
    weights = Weights(random.normal(size=(3, 4)), random.normal(size=(2, 4)))
    inputs, targets = random.normal(size=(15, 4)), random.normal(size=(15, 2))
    changes = [weights.moved(step).outputs(inputs) - weights.moved(-step).outputs(inputs) for step in 1e-6 * np.eye(20)]
    jacobian = np.reshape(changes, (20, -1)).T / 2e-6
    curvature, gradient = weights.normal_equations(inputs, targets)
    np.testing.assert_allclose(curvature, jacobian.T @ jacobian, atol=1e-6)
    np.testing.assert_allclose(gradient, jacobian.T @ (targets - weights.outputs(inputs)).ravel(), atol=1e-6)


def test_it_learns_a_curved_boundary():
    features, classes = crossed(500, 1)
    probabilities = fit_network(*crossed(600, 0)).probabilities(features)
    assert np.mean(probabilities.argmax(1) == classes) > 0.95
    np.testing.assert_allclose(probabilities.sum(1), 1)


def test_it_stops_before_it_has_memorised_noise():
    random = np.random.default_rng(0)
    features, classes = random.normal(size=(200, 20)), random.integers(0, 2, 200)
    assert fit_network(features, classes).probabilities(features).max(1).mean() < 0.75


def test_one_example_of_each_class_is_enough():
    assert fit_network(np.eye(3), np.arange(3)).probabilities(np.eye(3)).argmax(1).tolist() == [0, 1, 2]


def test_too_many_features_are_refused():
    with pytest.raises(InputError, match="up to 400"):
        fit_network(np.zeros((4, 401)), np.arange(4))
