"""The classic features, one value a channel, after Hudgins et al. (1993) and Phinyomark et al. (2012).

Each takes (windows, frames, channels) floats. In the formulas x is one channel of one window of N frames, and d[n] is
x[n] − x[n−1]. Thresholds are in the Myo's integer steps, and scale with the unit of any other signal.
"""

import math
from functools import cache, partial

import numpy as np

from myolive.dsp.feature_context import ChannelFeature, FeatureContext
from myolive.errors import InputError


def _unit(context: FeatureContext) -> float:
    return math.sqrt(context.floor)


def _differences(windows: np.ndarray) -> np.ndarray:
    return windows[:, 1:] - windows[:, :-1]


def mean_absolute_value(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """mean |x|"""
    return np.abs(windows).mean(1)


def integrated_emg(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """Σ |x|"""
    return np.abs(windows).sum(1)


def last_frame(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """|x[N]|: after the Gaussian filter, the envelope at the moment of the decision."""
    return np.abs(windows[:, -1])


def power(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """mean x²"""
    return np.square(windows).mean(1)


def variance(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """mean (x − mean x)²"""
    return windows.var(1)


def difference_power(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """mean d²"""
    return np.square(_differences(windows)).mean(1)


def waveform_length(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """Σ |d|"""
    return np.abs(_differences(windows)).sum(1)


def average_amplitude_change(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """Σ |d| / N"""
    return waveform_length(windows, context) / windows.shape[1]


def log_detector(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """exp(mean log(|x| + 1)). Without the 1, a single zero frame, which a Myo sends often, would give 0."""
    return np.exp(np.log(np.abs(windows) + _unit(context)).mean(1))


def zero_crossings(windows: np.ndarray, context: FeatureContext, threshold: float = 3) -> np.ndarray:
    """The number of n with x[n] x[n−1] < 0 and |d[n]| ≥ threshold."""
    crosses = windows[:, 1:] * windows[:, :-1] < 0
    return (crosses & (np.abs(_differences(windows)) >= threshold * _unit(context))).sum(1, dtype=float)


def slope_sign_changes(windows: np.ndarray, context: FeatureContext, threshold: float = 3) -> np.ndarray:
    """The number of n with (x[n] − x[n−1]) (x[n] − x[n+1]) ≥ threshold²."""
    slopes = _differences(windows)
    return (-slopes[:, 1:] * slopes[:, :-1] >= threshold**2 * context.floor).sum(1, dtype=float)


def willison_amplitude(windows: np.ndarray, context: FeatureContext, threshold: float = 5) -> np.ndarray:
    """The number of n with |d[n]| > threshold."""
    return (np.abs(_differences(windows)) > threshold * _unit(context)).sum(1, dtype=float)


def myopulse_rate(windows: np.ndarray, context: FeatureContext, threshold: float = 5) -> np.ndarray:
    """The share of frames with |x| ≥ threshold."""
    return (np.abs(windows) >= threshold * _unit(context)).mean(1)


def adaptive_myopulse_rate(windows: np.ndarray, context: FeatureContext, threshold: float = 0.7) -> np.ndarray:
    """The share of frames with |x| ≥ threshold × the RMS of earlier movement (`context.reference`)."""
    return (np.abs(windows) >= threshold * context.reference).mean(1)


def _spectrum(windows: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies from 0 to just below Nyquist, and the periodogram at each."""
    bins = (windows.shape[1] + 1) // 2
    return np.arange(bins) * rate / windows.shape[1], np.square(np.abs(np.fft.rfft(windows, axis=1)[:, :bins]))


def mean_frequency(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """Σ f P(f) / Σ P(f) in Hz; 0 for a silent channel."""
    frequencies, density = _spectrum(windows, context.rate)
    return (frequencies[:, None] * density).sum(1) / np.maximum(density.sum(1), np.finfo(float).tiny)


def median_frequency(windows: np.ndarray, context: FeatureContext) -> np.ndarray:
    """The lowest frequency, in Hz, up to which lies more than half the power; 0 for a silent channel."""
    frequencies, density = _spectrum(windows, context.rate)
    cumulative = density.cumsum(1)
    return frequencies[(cumulative > cumulative[:, -1:] / 2).argmax(1)]


def _unbiased(feature: ChannelFeature, noise_gain: int) -> ChannelFeature:
    """White noise of power σ² adds `noise_gain` σ² to the feature. Clipping the result at 0 would bias it again."""
    return lambda windows, context: feature(windows, context) - noise_gain * context.noise


def _root(feature: ChannelFeature) -> ChannelFeature:
    return lambda windows, context: np.sqrt(np.maximum(feature(windows, context), 0))


_THRESHOLDED = {
    "zc": zero_crossings,
    "ssc": slope_sign_changes,
    "wamp": willison_amplitude,
    "myop": myopulse_rate,
    "myopm": adaptive_myopulse_rate,
}

CLASSIC: dict[str, ChannelFeature] = {
    "mav": mean_absolute_value,
    "iemg": integrated_emg,
    "power": power,
    "rms": _root(power),
    "var": variance,
    "sd": _root(variance),
    "dp": difference_power,
    "dasdv": _root(difference_power),
    "wl": waveform_length,
    "aac": average_amplitude_change,
    "log": log_detector,
    **_THRESHOLDED,
    "mnf": mean_frequency,
    "mdf": median_frequency,
    "last": last_frame,
    "upower": _unbiased(power, 1),
    "urms": _root(_unbiased(power, 1)),
    "uvar": _unbiased(variance, 1),
    "usd": _root(_unbiased(variance, 1)),
    "udp": _unbiased(difference_power, 2),
    "udasdv": _root(_unbiased(difference_power, 2)),
}


@cache
def classic_feature(name: str) -> ChannelFeature:
    """A feature of `CLASSIC`, with its threshold if the name gives one, as in "zc:0" or "myopm:0.6"."""
    base, colon, text = name.partition(":")
    if not colon:
        return CLASSIC[name]
    if base not in _THRESHOLDED:
        raise InputError(f"The feature {base!r} takes no threshold; only {', '.join(_THRESHOLDED)} do.")
    try:
        threshold = float(text)
    except ValueError:
        threshold = math.nan
    if not 0 <= threshold <= 1e6:
        raise InputError(f"The threshold in {name!r} cannot be used; give a number from 0 to 1e6, as in '{base}:1'.")
    return partial(_THRESHOLDED[base], threshold=threshold)
