"""Bringing EMG to the Myo's units, -128 to 127, so that a model trained on one form works on another."""

import numpy as np

from myolive.recording import MYO_CHANNELS
from myolive.storage.readers.meaning.columns import fits_int8
from myolive.storage.readers.tables.table import narrow, sample_rows

UNITS_A_VOLT = 1e5  # as the UCI recordings have it; Thalmic never published a figure
LARGEST_ENVELOPE = 4096
_MIDPOINTS = (128, 512, 2048, 8192, 32768)
_LOUDEST_VOLTS = 2e-3
_ROWS_AT_ONCE = 100_000


def centre(emg: np.ndarray) -> tuple[np.ndarray, str | None]:
    """Signed EMG that was stored without a sign, and a note on it."""
    sample = emg[sample_rows(len(emg))]
    if emg.min() < 0 or len(sample) < 20:
        return emg, None
    if emg.dtype.kind == "f":
        if emg.max() > 1 or (np.abs(sample.mean(axis=0) - 0.5) > 0.04).any():
            return emg, None
        half = 128 / 255 if _is_whole(sample * 255.0) else 0.5
        centred = np.where(np.abs(emg - half) < 0.1 / 255, 0, emg - half)  # the file's rounding must not hide zero
        return centred, f"The values centre on {half:.3g}, which was subtracted."
    if emg.max() <= 255 and min(np.mean(sample >= 240), np.mean(sample < 16)) > 0.08:
        return emg.astype(np.int8).astype(np.int16), "Values above 127 were read as negative bytes."
    for midpoint in _MIDPOINTS:
        if emg.max() < 2 * midpoint and (np.abs(sample.mean(axis=0) / midpoint - 1) < 0.08).all():
            return narrow(emg.astype(np.int32) - midpoint), f"The values centre on {midpoint}, which was subtracted."
    return emg, None


def to_myo_units(emg: np.ndarray, given: float | None, rectified: bool) -> tuple[np.ndarray, float, str]:
    """The scaled EMG, the factor used and a note on it."""
    sample = emg[sample_rows(len(emg))].astype(float)
    armband = emg.shape[1] % MYO_CHANNELS == 0
    if given is not None:
        factor, reason = given, "as given"
    elif fits_int8(sample) or (rectified and emg.dtype.kind != "f"):
        return emg, 1, "Scale: unchanged" + (", already the Myo's units." if armband else ".")
    elif armband and (step := _myo_step(sample, rectified)):
        factor, reason = step, "which gives the Myo's whole numbers"
    elif np.sqrt(np.mean(sample**2)) < _LOUDEST_VOLTS:
        factor, reason = UNITS_A_VOLT, "taking them for volts (--scale)"
    elif armband and np.abs(sample).max() <= 1:
        factor, reason = 128, "taking them for fractions of full scale (--scale)"
    else:
        return emg, 1, "Scale: unchanged, as the unit is unknown (--scale)."
    whole = _is_whole(sample * factor)
    parts = (emg[at : at + _ROWS_AT_ONCE] * float(factor) for at in range(0, len(emg), _ROWS_AT_ONCE))
    scaled = np.concatenate([narrow(np.rint(part)) if whole else part for part in parts])
    return scaled, factor, f"Scale: values multiplied by {factor:g}, {reason}."


def _myo_step(sample: np.ndarray, rectified: bool) -> float | None:
    sizes = np.abs(sample[sample != 0])
    if not len(sizes):
        return None
    # The smallest value is one step, if rounding in the file has not blurred it.
    guesses = [128, 127, UNITS_A_VOLT] if rectified else [128, 127, UNITS_A_VOLT, float(f"{1 / sizes.min():.6g}")]
    fitting = [
        factor
        for factor in guesses
        if _is_whole(sample * factor)
        and (sizes.max() * factor < LARGEST_ENVELOPE if rectified else fits_int8(np.rint(sample * factor)))
    ]
    # Of 127 and 128, both fit small values roughly; the right one fits better.
    return min(fitting, key=lambda factor: round(_error(sample * factor), 6), default=None)


def _is_whole(values: np.ndarray) -> bool:
    return _error(values) < 0.1 and bool(np.abs(values[values != 0]).min(initial=1) > 0.5)


def _error(values: np.ndarray) -> float:
    return float(np.quantile(np.abs(values - np.rint(values)), 0.999))
