"""The six signal quality metrics of Chang, Phinyomark and Scheme,
"Assessment of EMG Benchmark Data for Gesture Recognition Using the NinaPro Database".
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from myolive.dsp.windows import take_windows, window_starts
from myolive.quality.contact import MAINS, MOTION_HZ

METRICS = ("snr", "smr", "spr", "ohm", "shr", "dpr")
RECORD_AGAIN_DB = 1.8
GRADES = {
    "record again": RECORD_AGAIN_DB,
    "usable": 10,
    "good": 18,
    "excellent": 50,
    "implausible": np.inf,
}
_ACCEPTABLE = {
    "snr": (RECORD_AGAIN_DB, np.inf),
    "smr": (12, np.inf),
    "ohm": (0, 1.4),
    "shr": (15, np.inf),
    "dpr": (30, np.inf),
}
_DPR_BINS = 13
_WINDOW_SECONDS = 2
_WINDOWS_AT_ONCE = 16


class Spectrum(NamedTuple):
    """Power in each frequency bin as (bins, channels), averaged over this many `frames`."""

    hertz: np.ndarray
    power: np.ndarray
    frames: int


def grade(snr: float) -> str:
    """The published grade of an SNR in dB; "" if it is unknown."""
    return next((name for name, limit in GRADES.items() if snr < limit), "")


def acceptable(metric: str, value: float) -> bool:
    """False if the value is known and outside the published limit."""
    low, high = _ACCEPTABLE.get(metric, (-np.inf, np.inf))
    return not (value < low or value > high)


def ratio_db(numerator: np.ndarray | float, denominator: np.ndarray | float) -> np.ndarray:
    """NaN where either power is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = 10 * np.log10(np.divide(numerator, denominator))
    return np.where(np.isfinite(ratio), ratio, np.nan)


def spectrum(pieces: Iterable[np.ndarray], rate: float) -> Spectrum:
    """Welch's estimate, from half-overlapping Hann windows of two seconds inside each piece. Bins are 0.5 Hz wide."""
    size = max(4, round(_WINDOW_SECONDS * rate))
    total, frames = np.zeros((size // 2 + 1, 1)), 0
    for piece in pieces:
        length = min(size, len(piece))
        taper = np.hanning(length + 1)[:-1, None]
        starts = window_starts(len(piece), length, length // 2)
        weight = len(piece) / (len(starts) * size * (taper**2).sum())
        for at in range(0, len(starts), _WINDOWS_AT_ONCE):
            windows = take_windows(piece, starts[at : at + _WINDOWS_AT_ONCE], length)
            bins = np.fft.rfft((windows - windows.mean(1, keepdims=True)) * taper, size, axis=1)
            total = total + weight * (bins.real**2 + bins.imag**2).sum(0)
        frames += len(piece)
    total[1 : (size + 1) // 2] *= 2
    return Spectrum(np.fft.rfftfreq(size, 1 / rate), total / frames, frames)


def pool(spectra: Iterable[Spectrum]) -> Spectrum:
    parts = list(spectra)
    counts = [part.frames for part in parts]
    return Spectrum(parts[0].hertz, np.average([part.power for part in parts], axis=0, weights=counts), sum(counts))


def _near(hertz: np.ndarray, mains: float) -> np.ndarray:
    """Bins within 1 Hz of mains or a harmonic, which hold all of a steady tone under the Hann window."""
    harmonic = np.maximum(1, np.round(hertz / mains)) * mains
    return (np.abs(hertz - harmonic) <= 1.001) & (harmonic < hertz[-1])


def likely_mains(measured: Spectrum) -> int:
    """50 or 60: the one that stands out more from the bins around it, as hum or as the notch of a mains filter."""

    def prominence(mains: int) -> float:
        apart = np.abs(measured.hertz - mains)
        at, around = measured.power[apart <= 1], measured.power[(apart > 3) & (apart < 7)]
        if not (len(at) and len(around)):
            return 0
        return float(np.nansum(np.abs(ratio_db(at.mean(0), around.mean(0)))))

    return max(MAINS, key=prominence)


def spectral_metrics(measured: Spectrum, mains: float) -> dict[str, np.ndarray]:
    """Each channel's metrics, in dB except OHM. P is total power and Mn the nth spectral moment.

    SMR = P / power below 20 Hz. SPR = P / power at mains and its harmonics. OHM = sqrt(M2/M0) / (M1/M0).
    SHR = P / power in the top fifth of the band. DPR = highest / lowest mean density over 13 adjacent bins.
    """
    hertz, power, _ = measured
    total = power.sum(0)
    smoothed = np.lib.stride_tricks.sliding_window_view(power, min(_DPR_BINS, len(power)), axis=0).mean(-1)
    with np.errstate(invalid="ignore"):
        ohm = np.sqrt(hertz**2 @ power * total) / (hertz @ power)
    return {
        "smr": ratio_db(total, power[hertz < MOTION_HZ].sum(0)),
        "spr": ratio_db(total, power[_near(hertz, mains)].sum(0)),
        "ohm": ohm,
        "shr": ratio_db(total, power[hertz > 0.8 * hertz[-1]].sum(0)),
        "dpr": ratio_db(smoothed.max(0), smoothed.min(0)),
    }


def active_snr(power: np.ndarray, rest: np.ndarray) -> float:
    """The mean SNR in dB of the best five channels in eight: a gesture leaves some muscles at rest."""
    ratios = ratio_db(power, rest)
    known = np.sort(ratios[~np.isnan(ratios)])
    return float(known[-min(5, -(-5 * len(known) // 8)) :].mean()) if len(known) else np.nan
