"""Classifiers other than the built-in LDA and kNN."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from myolive.errors import InputError


class Estimator(Protocol):
    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """(features,) -> (classes,), for classes numbered from 0."""

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """JSON and plain arrays from which `restore_estimator` rebuilds it."""


def fit_estimator(classifier: Any, features: np.ndarray, classes: np.ndarray) -> Estimator:
    """`classifier` is a name, a scikit-learn classifier, or an Estimator to fit again with the same options."""
    raise InputError(f"There is no classifier named {classifier!r}; use lda or knn.")


def restore_estimator(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Estimator:
    raise InputError("This model needs a newer myolive.")
