"""The choices a model is trained with."""

from dataclasses import dataclass
from numbers import Real

from myolive.dsp.features import DEFAULT_FEATURES, check_features
from myolive.errors import InputError

_RANGES_MS = {"window_ms": (5, 2000), "step_ms": (5, 2000), "smoothing_ms": (0, 1000)}
_SWITCHES = ("unbiased", "clean_labels", "track_rotation", "adapt_noise", "track_drift")


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `train`.

    features: names from `dsp.features`. filters: names from `dsp.conditioning`.
    unbiased: subtract the noise power from the default features.
    smoothing_ms: σ of the causal Gaussian over successive feature vectors; 0 is off.
    clean_labels: treat labels as prompts and find the true onsets and releases.
    track_rotation: follow the band as it turns. adapt_noise: follow the noise and refit to it.
    track_drift: let the gestures' patterns follow the wearer a little, without labels.
    """

    classifier: str = "lda"
    features: tuple[str, ...] = DEFAULT_FEATURES
    filters: tuple[str, ...] = ()
    window_ms: float = 200
    step_ms: float = 100
    unbiased: bool = False
    smoothing_ms: float = 0
    clean_labels: bool = True
    track_rotation: bool = True
    adapt_noise: bool = True
    track_drift: bool = True

    def __post_init__(self) -> None:
        for field in ("features", "filters"):
            names = getattr(self, field)
            object.__setattr__(self, field, (names,) if isinstance(names, str) else tuple(names))
        check_features(self.features)
        for field in _SWITCHES:
            object.__setattr__(self, field, bool(getattr(self, field)))
        for field, (lowest, highest) in _RANGES_MS.items():
            value = getattr(self, field)
            if not (isinstance(value, Real) and lowest <= float(value) <= highest):
                raise InputError(f"A {field} of {value!r} cannot be used; give a number from {lowest} to {highest}.")
            object.__setattr__(self, field, float(value))
        if self.step_ms > self.window_ms:
            raise InputError("The step is longer than the window, which would skip signal; shorten the step.")
