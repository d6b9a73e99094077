"""A network with one hidden layer of tanh units, trained by Levenberg-Marquardt (Hagan and Menhaj, 1994).

scipy's Levenberg-Marquardt cannot stop early on a validation set, and it factors the whole Jacobian, which has a row
for every window and class. Here JᵀJ is built from factors with a row for every window only.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from myolive.errors import InputError

HIDDEN_UNITS = 10
MAX_FEATURES = 400
# Of a 70/15/15 split the trainer sees the first two parts.
_VALIDATION_SHARE = 15 / 85
_MAX_EPOCHS = 100
_PATIENCE = 6
_FIRST_DAMPING, _MAX_DAMPING = 10.0, 1e10
_SHARPNESSES = np.geomspace(1, 16, 13)


def _with_bias(rows: np.ndarray) -> np.ndarray:
    return np.concatenate([rows, np.ones((*rows.shape[:-1], 1))], axis=-1)


def _softmax(scores: np.ndarray) -> np.ndarray:
    weights = np.exp(scores - scores.max(-1, keepdims=True))
    return weights / weights.sum(-1, keepdims=True)


class Weights(NamedTuple):
    """hidden: (units, inputs + 1). output: (classes, units + 1). The last columns are biases."""

    hidden: np.ndarray
    output: np.ndarray

    def activations(self, inputs: np.ndarray) -> np.ndarray:
        return _with_bias(np.tanh(inputs @ self.hidden.T))

    def outputs(self, inputs: np.ndarray) -> np.ndarray:
        return self.activations(inputs) @ self.output.T

    def error(self, inputs: np.ndarray, targets: np.ndarray) -> float:
        return float(np.square(targets - self.outputs(inputs)).sum())

    def moved(self, step: np.ndarray) -> "Weights":
        hidden, output = np.split(step, [self.hidden.size])
        return Weights(self.hidden + hidden.reshape(self.hidden.shape), self.output + output.reshape(self.output.shape))

    def normal_equations(self, inputs: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """JᵀJ and Jᵀe, where J is the Jacobian of every output for every row of `inputs`, and e their errors."""
        activations = self.activations(inputs)
        errors = targets - activations @ self.output.T
        # An output's derivative by a hidden weight is that weight's `slopes` column times the output's `gains` column.
        slopes = ((1 - activations[:, :-1, None] ** 2) * inputs[:, None]).reshape(len(inputs), -1)
        gains = np.repeat(self.output[:, :-1], inputs.shape[1], axis=1)
        hidden = (slopes.T @ slopes) * (gains.T @ gains)
        cross = (gains.T[:, :, None] * (slopes.T @ activations)[:, None]).reshape(self.hidden.size, -1)
        output = np.kron(np.eye(len(gains)), activations.T @ activations)
        gradient = np.concatenate([((errors.T @ slopes) * gains).sum(0), (errors.T @ activations).ravel()])
        return np.block([[hidden, cross], [cross.T, output]]), gradient


@dataclass(frozen=True, eq=False)
class Network:
    """Takes features as they are: their scaling is folded into the hidden weights."""

    weights: Weights

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        return _softmax(self.weights.outputs(_with_bias(features)))

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return {"kind": "network"}, self.weights._asdict()


def restore_network(arrays: Mapping[str, np.ndarray]) -> Network:
    weights = Weights(arrays["hidden"], arrays["output"])
    if weights.hidden.ndim != 2 or weights.output.shape[1:] != (len(weights.hidden) + 1,):
        raise ValueError("the layers do not fit each other")
    return Network(weights)


def fit_network(features: np.ndarray, classes: np.ndarray, seed: int = 0) -> Network:
    """Least squares on one-hot targets. The last rows of each class, not a random few, decide when to stop."""
    if features.shape[1] > MAX_FEATURES:
        raise InputError(
            f"The lm network takes up to {MAX_FEATURES} feature values and these make {features.shape[1]}; "
            "choose fewer features or another classifier."
        )
    mean, spread = features.mean(0), features.std(0)
    spread[spread <= 1e-9 * np.abs(mean)] = np.inf  # a constant feature is ignored
    inputs, targets = _with_bias((features - mean) / spread), np.eye(classes.max() + 1)[classes]
    held = np.zeros(len(classes), bool)
    for column in targets.T:
        rows = np.flatnonzero(column)
        held[rows[len(rows) - round(len(rows) * _VALIDATION_SHARE) :]] = True
    checked = held if held.any() else ~held

    random = np.random.default_rng(seed)
    start = Weights(
        random.normal(0, inputs.shape[1] ** -0.5, (HIDDEN_UNITS, inputs.shape[1])),
        random.normal(0, 0.1, (targets.shape[1], HIDDEN_UNITS + 1)),
    )
    best = _descend(start, (inputs[~held], targets[~held]), (inputs[checked], targets[checked]))

    # Least-squares outputs are not probabilities: a softmax makes them so, as sharp as suits the validation rows.
    outputs, truth = best.outputs(inputs[checked]), targets[checked] > 0
    sharpness = max(_SHARPNESSES, key=lambda value: np.log(_softmax(value * outputs)[truth] + 1e-12).sum())
    scaled = best.hidden[:, :-1] / spread
    return Network(Weights(np.column_stack([scaled, best.hidden[:, -1] - scaled @ mean]), sharpness * best.output))


def _descend(
    weights: Weights, training: tuple[np.ndarray, np.ndarray], validation: tuple[np.ndarray, np.ndarray]
) -> Weights:
    """The weights with the least validation error along the way."""
    damping, error = _FIRST_DAMPING, weights.error(*training)
    best, least, failures = weights, weights.error(*validation), 0
    for _ in range(_MAX_EPOCHS):
        curvature, gradient = weights.normal_equations(*training)
        while True:
            trial = weights.moved(np.linalg.solve(curvature + damping * np.eye(len(gradient)), gradient))
            if (trial_error := trial.error(*training)) < error:
                break
            if (damping := damping * 10) > _MAX_DAMPING:
                return best
        weights, error, damping = trial, trial_error, max(damping / 10, 1e-6)
        if (checked := weights.error(*validation)) < least:
            best, least, failures = weights, checked, 0
        elif (failures := failures + 1) == _PATIENCE:
            break
    return best
