"""myolive's features for scikit-learn pipelines."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.features import DEFAULT_FEATURES, check_features, extract
from myolive.errors import InputError
from myolive.recognition.features.labelled_windows import window_context
from myolive.recording import MAX_RATE, MYO_RATE, check_frames


class FeatureTransformer(TransformerMixin, BaseEstimator):
    """(windows, frames, channels) -> (windows, features), by the same code as training and live recognition.

    features: names, such as ["mav", "zc", "ssc", "wl"]. rate: Hz.
    noise: noise power for the unbiased forms, one value or one a channel. By default `fit` measures it on the windows
    labelled "rest", or else on the quietest tenth.
    """

    def __init__(
        self, features: Sequence[str] = DEFAULT_FEATURES, rate: float = MYO_RATE, noise: ArrayLike | None = None
    ) -> None:
        self.features, self.rate, self.noise = features, rate, noise

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        self.features_ = check_features([self.features] if isinstance(self.features, str) else self.features)
        if not (isinstance(self.rate, Real) and 1 <= self.rate <= MAX_RATE):
            raise InputError(f"A rate of {self.rate!r} Hz cannot be used; give a number from 1 to {MAX_RATE}.")
        windows = _check_windows(X)
        if y is not None and np.shape(y)[:1] != windows.shape[:1]:
            raise InputError(f"There are {np.size(y)} labels for {len(windows)} windows; give one for each window.")
        labels = np.asarray(y)
        context = window_context(windows, labels if labels.ndim == 1 else None, self.rate)
        if self.noise is not None:
            noise = np.asarray(self.noise, dtype=float)
            if noise.shape not in ((), windows.shape[2:]) or not (np.isfinite(noise) & (noise >= 0)).all():
                raise InputError("The noise cannot be used; give one power of 0 or more, or one for each channel.")
            context = context._replace(noise=np.full(windows.shape[2], noise))
        self.context_: FeatureContext = context
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        return extract(_check_windows(X, len(self.context_.noise)), self.features_, self.context_)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Such as "mav_1" for a channel, and "logcov_1_2" for a pair."""
        check_is_fitted(self)
        channels = range(1, len(self.context_.noise) + 1)
        single = [f"{channel}" for channel in channels]
        pairs = [f"{first}_{second}" for first in channels for second in channels if first <= second]
        names = [f"{name}_{at}" for name in self.features_ for at in (pairs if name == "logcov" else single)]
        return np.array(names, dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags


def _check_windows(given: ArrayLike, channels: int | None = None) -> np.ndarray:
    windows = np.asarray(given)
    if windows.ndim != 3 or not windows.size or windows.shape[1] < 2:
        raise InputError(
            f"The windows have shape {windows.shape}; give (windows, frames, channels), with two or more frames each."
        )
    check_frames(windows.reshape(-1, windows.shape[2]), channels)
    return windows.astype(float)
