"""Classifiers other than the built-in LDA and kNN. scikit-learn is imported only when one of its own is chosen."""

import warnings
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from myolive.errors import InputError
from myolive.recognition.estimators.as_json import read_recipe, write_recipe
from myolive.recognition.estimators.network import Network, fit_network, restore_network

_NEIGHBOUR_POWERS = {"knn:euclidean": 2, "knn:manhattan": 1, "knn:minkowski": 3}
NAMES = (*_NEIGHBOUR_POWERS, "svm", "svm:linear", "nb", "lm")
# The time to fit an SVM grows faster than the square of this, so the named classifiers thin longer training sets.
MAX_ROWS = 20_000
_NEIGHBOURS = 5
_CALIBRATION_FOLDS = 3


class Estimator(Protocol):
    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """(features,) -> (classes,), for classes numbered from 0; or a row of each for many windows."""

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """JSON and plain arrays from which `restore_estimator` rebuilds it."""


def check_classifier(classifier: Any) -> None:
    """Refuse, before any work is done, what `fit_estimator` could not fit."""
    if isinstance(classifier, str):
        if classifier not in ("lda", "knn", *NAMES):
            raise InputError(f"There is no classifier named {classifier!r}; use lda, knn, {', '.join(NAMES)}.")
    elif not isinstance(classifier, Network | _Fitted):
        from sklearn.base import is_classifier

        if isinstance(classifier, type) or not (hasattr(classifier, "__sklearn_tags__") and is_classifier(classifier)):
            raise InputError(
                f"{classifier!r:.60} is not a classifier; give a name, or a scikit-learn classifier such as SVC()."
            )


def fit_estimator(classifier: Any, features: np.ndarray, classes: np.ndarray) -> Estimator:
    """`classifier` is a name, a scikit-learn classifier, or an Estimator to fit again with the same options."""
    check_classifier(classifier)
    if isinstance(classifier, Network):
        classifier = "lm"
    if isinstance(classifier, _Fitted):
        classifier = classifier.name or classifier.unfitted
    features = np.asarray(features, dtype=float)
    if not isinstance(classifier, str):
        return _Fitted(classifier, features, classes)
    kept = _thinned(classes)
    if classifier == "lm":
        return fit_network(features[kept], classes[kept])
    return _Fitted(named_classifier(classifier, len(kept)), features[kept], classes[kept], classifier)


def restore_estimator(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Estimator:
    try:
        if header["kind"] == "network":
            return restore_network(arrays)
        if header["kind"] == "scikit-learn":
            features, classes = arrays["features"], arrays["classes"]
            if features.ndim != 2 or classes.dtype.kind != "i" or not 0 <= classes.min() <= classes.max() < 2**16:
                raise ValueError("not a training set")
            check_classifier(classifier := read_recipe(dict(header["recipe"])))
            return _Fitted(classifier, features, classes, header["name"] if header["name"] in NAMES else None)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, AttributeError):
        raise InputError("The model's classifier is damaged; copy the model again or train a new one.") from None
    raise InputError("The model's classifier is of a kind this myolive does not know; upgrade myolive.")


def named_classifier(name: str, rows: int = _NEIGHBOURS) -> Any:
    """The unfitted scikit-learn pipeline for "lda" or any of `NAMES` but "lm", to be fitted on `rows` windows."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.naive_bayes import GaussianNB
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    if name in _NEIGHBOUR_POWERS:
        # The brute-force search would wake a pool of threads for every single window.
        classifier = KNeighborsClassifier(min(_NEIGHBOURS, rows), algorithm="kd_tree", p=_NEIGHBOUR_POWERS[name])
    else:
        classifier = {
            # Next to no shrinkage: only enough that a constant or repeated feature does no harm.
            "lda": LinearDiscriminantAnalysis(solver="lsqr", shrinkage=1e-4),
            "svm": SVC(),
            "svm:linear": SVC(kernel="linear"),
            "nb": GaussianNB(var_smoothing=1e-4),
        }[name]
    return make_pipeline(StandardScaler(), classifier)


def _thinned(classes: np.ndarray) -> np.ndarray:
    """About `MAX_ROWS` rows at most, evenly spaced within each class."""
    every = -(-len(classes) // MAX_ROWS)
    return np.sort(np.concatenate([np.flatnonzero(classes == value)[::every] for value in np.unique(classes)]))


class _Fitted:
    """A seeded copy of a scikit-learn classifier, fitted. Without probabilities of its own, it gets Platt's."""

    def __init__(self, classifier: Any, features: np.ndarray, classes: np.ndarray, name: str | None = None) -> None:
        from sklearn.base import clone
        from sklearn.calibration import CalibratedClassifierCV

        self.name, self._features, self._classes = name, features, classes.astype(np.int32)
        self._count = int(classes.max()) + 1
        try:
            self.unfitted = clone(classifier)
            parameters = self.unfitted.get_params().items()
            self.unfitted.set_params(**{k: 0 for k, v in parameters if k.endswith("random_state") and v is None})
            self._fitted = clone(self.unfitted)
            folds = min(_CALIBRATION_FOLDS, np.unique_counts(classes).counts.min())
            if not hasattr(classifier, "predict_proba") and hasattr(classifier, "decision_function") and folds > 1:
                self._fitted = CalibratedClassifierCV(self._fitted, cv=int(folds), ensemble=False)
            self._fitted.fit(features, classes)
            with warnings.catch_warnings(action="ignore"):
                self.probabilities(features[0])  # some settings fail only when used
        except (ValueError, TypeError, np.linalg.LinAlgError) as error:
            reason = str(error).strip().partition("\n")[0].rstrip(".")
            raise InputError(
                f"{type(classifier).__name__} cannot be fitted ({reason}); change its parameters or the features."
            ) from error

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        rows = np.atleast_2d(features)
        shares = np.zeros((len(rows), self._count))
        if hasattr(self._fitted, "predict_proba"):
            shares[:, self._fitted.classes_] = self._fitted.predict_proba(rows)
        else:
            shares[np.arange(len(rows)), self._fitted.predict(rows)] = 1
        return shares if features.ndim == 2 else shares[0]

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {"kind": "scikit-learn", "name": self.name, "recipe": write_recipe(self.unfitted)}
        return header, {"features": self._features, "classes": self._classes}
