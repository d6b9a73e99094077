"""Filters applied before features, each named as "kind" or "kind:argument".

bandpass[:LOW-HIGH]  Butterworth of order 4, 20 to 500 Hz, the upper edge kept below Nyquist.
notch[:HZ]           50 Hz, or 60, and its harmonics below Nyquist.
gaussian[:MS]        Rectify, then smooth with the past half of a Gaussian; σ is 10 ms.
wavelet[:NOISE]      Shrink each window's db2 details at four levels, for noise of this RMS.

scipy and PyWavelets are imported only by the filters that use them.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from myolive.dsp.smoothing import causal_gaussian
from myolive.errors import InputError

MAX_FILTERS = 8
MAX_SIGMA_MS = 500
_HIGHEST_EDGE = 0.95  # of Nyquist
_NOTCH_WIDTH_HZ = 2
_NOTCH_HARMONICS = 10
_WAVELET_LEVELS = 4
_MAD_OF_UNIT_GAUSSIAN = 0.6745

Stage = Callable[[np.ndarray], np.ndarray]


class Conditioner:
    """The named filters for one stream. Its output does not depend on how the frames are chunked."""

    def __init__(self, filters: Sequence[str], rate: float, channels: int) -> None:
        if len(filters) > MAX_FILTERS:
            raise InputError(f"There are {len(filters)} filters; give a list of up to {MAX_FILTERS} names.")
        self._stream: list[Stage] = []
        self._windows: list[Stage] = []
        for name in filters:
            kind, _, argument = str(name).partition(":")
            if kind == "bandpass":
                self._stream.append(_Sections(_bandpass(argument or "20-500", rate)))
            elif kind == "notch":
                self._stream.append(_Sections(_notch(filter_number(name, argument or "50", 10, 1000), rate)))
            elif kind == "gaussian":
                sigma_ms = filter_number(name, argument or "10", 0, MAX_SIGMA_MS)
                self._stream.append(_Envelope(causal_gaussian(sigma_ms * rate / 1000), channels))
            elif kind == "wavelet":
                noise = filter_number(name, argument, 0, 1e12) if argument else None
                self._windows.append(partial(wavelet_denoise, noise=noise))
            else:
                raise InputError(f"There is no filter named {name!r}; use bandpass, notch, gaussian or wavelet.")

    def stream(self, frames: np.ndarray) -> np.ndarray:
        """The causal filters, which keep state between calls: (frames, channels) in and out."""
        for stage in self._stream if len(frames) else ():
            frames = stage(np.asarray(frames, dtype=float))
        return frames

    def windows(self, windows: np.ndarray) -> np.ndarray:
        """The filters that need a whole window: (windows, frames, channels) in and out."""
        for stage in self._windows if len(windows) else ():
            windows = stage(windows)
        return windows


def filter_number(name: str, text: str, lowest: float, highest: float) -> float:
    """The number in a filter's name."""
    try:
        if lowest <= float(text) <= highest:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"The filter {name!r} cannot use {text!r}; give a number from {lowest:g} to {highest:g}.")


@cache
def _bandpass(band: str, rate: float) -> np.ndarray:
    from scipy.signal import butter

    low_text, _, high_text = band.partition("-")
    low, high = (filter_number(f"bandpass:{band}", text, 0.1, 1e6) for text in (low_text, high_text or "500"))
    high = min(high, _HIGHEST_EDGE * rate / 2)
    if low >= high:
        raise InputError(f"The band {band} Hz is empty at a rate of {rate:g} Hz; give a lower edge below {high:g} Hz.")
    return butter(4, (low, high), "bandpass", fs=rate, output="sos")


@cache
def _notch(mains: float, rate: float) -> np.ndarray:
    from scipy.signal import iirnotch

    harmonics = [mains * n for n in range(1, _NOTCH_HARMONICS + 1) if mains * n < rate / 2]
    if not harmonics:
        raise InputError(f"A signal at {rate:g} Hz holds nothing at {mains:g} Hz; leave out the notch filter.")
    return np.array([np.concatenate(iirnotch(hz, hz / _NOTCH_WIDTH_HZ, fs=rate)) for hz in harmonics])


class _Sections:
    """A recursive filter. It starts as if the first frame had always been there, so an offset does not ring."""

    def __init__(self, sections: np.ndarray) -> None:
        from scipy.signal import sosfilt, sosfilt_zi

        self._filter = partial(sosfilt, sections, axis=0)
        self._steady = sosfilt_zi(sections)[:, :, None]
        self._state: np.ndarray | None = None

    def __call__(self, frames: np.ndarray) -> np.ndarray:
        filtered, self._state = self._filter(
            frames, zi=self._steady * frames[0] if self._state is None else self._state
        )
        return filtered


class _Envelope:
    def __init__(self, weights: np.ndarray, channels: int) -> None:
        self._weights = weights
        self._past = np.zeros((len(weights) - 1, channels))

    def __call__(self, frames: np.ndarray) -> np.ndarray:
        rectified = np.vstack([self._past, np.abs(frames)])
        self._past = rectified[len(frames) :]
        # Tap by tap, because a convolution's rounding would depend on the chunk's length.
        smoothed = np.zeros(frames.shape)
        for age, weight in enumerate(self._weights):
            smoothed += weight * rectified[age : age + len(frames)]
        return smoothed


def gaussian_delay_ms(sigma_ms: float, rate: float) -> float:
    """How late the Gaussian filter makes a slow change: the mean age of its weights."""
    weights = causal_gaussian(sigma_ms * rate / 1000)
    return float(weights[::-1] @ np.arange(len(weights))) * 1000 / rate


def wavelet_denoise(windows: np.ndarray, noise: float | np.ndarray | None = None) -> np.ndarray:
    """Soft-threshold the db2 details at σ √(2 ln N), after Donoho and Johnstone (1994).

    σ is `noise`, or else comes from the median size of each window's finest details. That supposes the finest details
    hold only noise, which is false for a Myo: at 200 Hz they hold much of the EMG.
    """
    import pywt

    approximation, levels = windows, []
    for _ in range(_WAVELET_LEVELS):
        length = approximation.shape[1]
        approximation, details = pywt.dwt(approximation, "db2", "periodization", axis=1)
        levels.append((length, details))
    sigma = np.median(np.abs(levels[0][1]), axis=1, keepdims=True) / _MAD_OF_UNIT_GAUSSIAN if noise is None else noise
    threshold = sigma * math.sqrt(2 * math.log(windows.shape[1]))
    for length, details in reversed(levels):
        shrunk = np.sign(details) * np.maximum(np.abs(details) - threshold, 0)
        approximation = pywt.idwt(approximation, shrunk, "db2", "periodization", axis=1)[:, :length]
    return approximation
