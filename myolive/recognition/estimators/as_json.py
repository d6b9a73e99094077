"""A scikit-learn classifier as JSON: class names from a fixed list, and plain parameters.

A model file holds this recipe and the training features, and the classifier is fitted again when the file is loaded.
Unlike a pickle, that runs nothing of the file's choosing, and does not depend on scikit-learn's private attributes.
"""

import math
from importlib import import_module
from inspect import signature
from typing import Any

import numpy as np

from myolive.errors import InputError

_ALLOWED = {
    "calibration": ("CalibratedClassifierCV",),
    "decomposition": ("PCA",),
    "discriminant_analysis": ("LinearDiscriminantAnalysis", "QuadraticDiscriminantAnalysis"),
    "ensemble": (
        *("AdaBoostClassifier", "BaggingClassifier", "ExtraTreesClassifier", "GradientBoostingClassifier"),
        *("HistGradientBoostingClassifier", "RandomForestClassifier", "VotingClassifier"),
    ),
    "linear_model": ("LogisticRegression", "Perceptron", "RidgeClassifier", "SGDClassifier"),
    "multiclass": ("OneVsOneClassifier", "OneVsRestClassifier"),
    "naive_bayes": ("BernoulliNB", "GaussianNB"),
    "neighbors": ("KNeighborsClassifier", "NearestCentroid"),
    "neural_network": ("MLPClassifier",),
    "pipeline": ("Pipeline",),
    "preprocessing": ("MaxAbsScaler", "MinMaxScaler", "Normalizer", "RobustScaler", "StandardScaler"),
    "svm": ("SVC", "LinearSVC", "NuSVC"),
    "tree": ("DecisionTreeClassifier", "ExtraTreeClassifier"),
}
STORABLE = {name: f"sklearn.{module}" for module, names in _ALLOWED.items() for name in names}
# These leave the result alone but start processes, print, or read pickles from a folder: never stored, never accepted.
_MACHINE_PARAMETERS = frozenset({"n_jobs", "verbose", "memory", "cache_size"})
_LIMITS = {"n_estimators": 5000, "max_iter": 1_000_000, "hidden_layer_sizes": 4096, "cv": 100}
_MAX_DEPTH = 12


def _allowed_class(name: str) -> Any:
    return getattr(import_module(STORABLE[name]), name)


def _too_large(parameter: str, value: Any) -> bool:
    sizes = value if isinstance(value, list | tuple) else [value]
    return parameter in _LIMITS and sum(abs(n) for n in sizes if isinstance(n, int | float)) > _LIMITS[parameter]


def _unstorable(what: str) -> InputError:
    return InputError(
        f"A model file cannot hold {what} without pickle; use this model without saving it, "
        "or train with one of the storable classifiers listed in docs/reference/methods.md."
    )


def write_recipe(value: Any, depth: int = 0) -> Any:
    """An unfitted classifier, or one of its parameters, as JSON. Defaults are left out."""
    if depth > _MAX_DEPTH:
        raise _unstorable("classifiers nested so deeply")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, list):
        return [write_recipe(item, depth + 1) for item in value]
    if isinstance(value, tuple):
        return {"tuple": write_recipe(list(value), depth)}
    if isinstance(value, dict):
        return {"dict": write_recipe([list(pair) for pair in value.items()], depth)}
    name = type(value).__name__
    if name not in STORABLE or type(value) is not _allowed_class(name):
        raise _unstorable(f"a {name}")
    defaults = {key: parameter.default for key, parameter in signature(type(value)).parameters.items()}
    parameters = {}
    for key, given in value.get_params(deep=False).items():
        if _too_large(key, given):
            raise _unstorable(f"a {name} with {key} over {_LIMITS[key]}")
        if key not in _MACHINE_PARAMETERS and repr(given) != repr(defaults[key]):
            parameters[key] = write_recipe(given, depth + 1)
    return {"class": name, "parameters": parameters}


def read_recipe(recipe: Any, depth: int = 0) -> Any:
    """The reverse of `write_recipe`. What that would never have written raises ValueError, KeyError or TypeError."""
    if depth > _MAX_DEPTH:
        raise ValueError("nested too deeply")
    if isinstance(recipe, list):
        return [read_recipe(item, depth + 1) for item in recipe]
    if not isinstance(recipe, dict):
        return recipe
    for kind in (tuple, dict):
        if kind.__name__ in recipe:
            return kind(read_recipe(list(recipe[kind.__name__]), depth))
    if recipe["class"] not in STORABLE:
        raise InputError(
            f"The model asks for {str(recipe['class'])[:60]!r}, which is not a classifier this myolive loads; "
            "upgrade myolive or train the model again."
        )
    parameters = {key: read_recipe(value, depth + 1) for key, value in dict(recipe["parameters"]).items()}
    if any(key in _MACHINE_PARAMETERS or _too_large(key, value) for key, value in parameters.items()):
        raise ValueError("a parameter that is never stored")
    return _allowed_class(recipe["class"])(**parameters)
