"""The choices a model is trained with."""

from dataclasses import dataclass

from myolive.dsp.features import DEFAULT_FEATURES


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `train`.

    features: names from `dsp.features`. filters: names from `dsp.conditioning`.
    unbiased: subtract the noise power from the default features.
    smoothing_ms: σ of the causal Gaussian over successive feature vectors; 0 is off.
    clean_labels: treat labels as prompts and find the true onsets and releases.
    track_rotation: follow the band as it turns. adapt_noise: follow the noise and refit to it.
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
