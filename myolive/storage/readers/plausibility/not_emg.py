"""Refusing channels that are something else: an IMU's readings, features, or several armbands' or pods' in turn."""

import re
from pathlib import Path

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS, MYO_RATE, Recording
from myolive.storage.readers.meaning.columns import fits_myo, is_smooth, is_wave, motion_columns
from myolive.storage.readers.meaning.windows import holds_channels_in_turn
from myolive.storage.readers.tables.headings import is_channel, names_feature, names_imu, simplify, without_band
from myolive.storage.readers.tables.table import NotARecordingError, Table, sample_rows

SLOWEST_RAW_EMG_RATE = 90
FEATURES = "it holds features worked out from EMG, by {}, not the signal; give the raw recording, or use --emg-columns."
_BAND_HEADING = re.compile(r"(myo|band|armband|device|arm|hand|side)(id|no|number|index|name)?|mac|address")


def check_one_armband(table: Table, others: list[int]) -> None:
    for at in others:
        sample = table.columns[at][:2000]
        sample = sample[sample == sample]
        values = set(sample.tolist())
        if not 2 <= len(values) <= 4 or np.mean(sample[1:] != sample[:-1]) < 0.1:
            continue
        named = all(without_band(str(value)) is not None or is_channel(str(value)) for value in values)
        if named or _BAND_HEADING.fullmatch(simplify(table.headings[at])):
            raise InputError(f"{table.describe([at])} shows that two armbands' rows are mixed; give each its own file.")


def check_kind(recording: Recording, headings: list[str], from_myo: bool, scale: float, timed: bool) -> None:
    """`timed`: the rate is more than a guess."""
    emg, rectified, channels = recording.emg, recording.rectified, recording.channels
    sample = emg[sample_rows(len(emg))].astype(float)
    if 2 * len(named := list(filter(names_feature, headings))) > channels and not fits_myo(sample):
        raise NotARecordingError(FEATURES.format(f"headings such as {named[0][:40]!r}"))
    if from_myo and (not rectified or emg.dtype.kind != "f"):
        return
    imu_named = names_imu(Path(recording.origin).stem) and channels % MYO_CHANNELS
    if imu_named or (not rectified and _moves_like_an_arm(sample, recording.rate)):
        raise NotARecordingError("it seems to hold an IMU's readings, not EMG; give the EMG file, or --emg-columns.")
    if channels >= MYO_CHANNELS and len(sample) >= 20 and _are_features(sample, rectified, scale, timed):
        raise NotARecordingError(FEATURES.format("the look of its values"))
    if channels == 1 and holds_channels_in_turn(emg[:20_000, 0]):
        raise InputError("its one column seems to hold 8 channels in turn; save it with 8 values a row.")


def _moves_like_an_arm(sample: np.ndarray, rate: float) -> bool:
    if rate < SLOWEST_RAW_EMG_RATE or rate > MYO_RATE or sample.shape[1] < 3:
        return rate < SLOWEST_RAW_EMG_RATE
    waves = all(map(is_wave, sample.T))
    return is_smooth(sample, 0.9) or bool(not waves and motion_columns(list(sample.T), range(sample.shape[1])))


def _are_features(sample: np.ndarray, rectified: bool, scale: float, timed: bool) -> bool:
    if not rectified:  # raw EMG swings as far one way as the other
        return bool(np.median(np.mean(sample > sample.mean(axis=0), axis=0)) < 0.38 and sample.std(axis=0).min() > 0)
    sizes = np.median(sample, axis=0)
    whole = np.all(sample == np.rint(sample), axis=0) & (sizes > 0)
    if sample.shape[1] > MYO_CHANNELS and (
        0 < whole.sum() < np.sum(sizes > 0) or np.quantile(sizes, 0.85) > 50 * np.quantile(sizes, 0.15) > 0
    ):
        return True
    # A Myo's envelope is whole numbers, perhaps scaled, and an average over a window is not.
    scaled = scale != 1 and len(np.unique(sample)) < sample.size / 2
    hundredths = sample * 100
    return not (timed or scaled) and bool(np.mean(np.abs(hundredths - np.rint(hundredths)) > 1e-6) > 0.5)
