"""Refusing a table whose channels are not EMG, or that holds more EMG than its channels."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS, MYO_RATE
from myolive.storage.readers.meaning.columns import (
    Roles,
    fits_int8,
    fits_myo,
    is_copy,
    is_signal,
    is_wave,
    motion_columns,
    sample_rows,
)
from myolive.storage.readers.meaning.windows import holds_channels_in_turn
from myolive.storage.readers.tables.headings import (
    imu_columns,
    is_channel,
    names_copy,
    names_feature,
    names_imu,
    simplify,
    without_band,
)
from myolive.storage.readers.tables.table import NotARecordingError, Table, is_text

_SLOWEST_RAW_EMG_RATE = 90
_FEWEST_STRAY_CHANNELS = 6
_BAND_HEADING = re.compile(r"(myo|band|armband|device|arm|hand|side)(id|no|number|index|name)?|mac|address")
_NUMBERED_CHANNEL = re.compile(r"(?<![a-z])(ch|chan|channel|pod|sensor|electrode|canal|kanal|emg)[ _-]?\d+", re.I)
_FEATURES = "it holds features worked out from EMG{}, not the signal; give the raw recording, or use --emg-columns."


def check_columns(table: Table, roles: Roles) -> None:
    """Before the channels are taken from the table."""
    rows = sample_rows(len(table))
    samples = [column[rows] if is_text(column) else column[rows].astype(float) for column in table.columns]
    named = [table.headings[at] for at in roles.emg if names_feature(table.headings[at])]
    if 2 * len(named) > len(roles.emg) and not all(fits_myo(samples[at]) for at in roles.emg if samples[at].any()):
        raise NotARecordingError(_FEATURES.format(f" (such as {named[0][:40]!r})"))
    others = [at for at in range(len(samples)) if at not in (*roles.emg, roles.time, roles.label, roles.counter)]
    unnamed = [at for at in others if not table.headings[at] and not is_text(samples[at])]
    levels = [at for at in (*roles.emg, *unnamed) if np.nanmin(samples[at], initial=0) >= 0 and is_signal(samples[at])]
    if set(roles.emg) <= set(levels) and len(levels) >= len(roles.emg) + MYO_CHANNELS:
        raise NotARecordingError(_FEATURES.format(", by the look of its values"))
    for at in others:
        beside = min(roles.emg) - 1 <= at <= max(roles.emg) + 1 and len(roles.emg) % MYO_CHANNELS == MYO_CHANNELS - 1
        if beside and at in unnamed and at and np.isnan(samples[at]).all():
            raise InputError(f"{table.describe([at])} is empty; choose the channels with --emg-columns.")
    last = roles.emg[-1]
    one_short = len(roles.emg) % MYO_CHANNELS == MYO_CHANNELS - 1 and last == len(samples) - 1
    if one_short and table.open_ended and not table.headings[last]:
        raise InputError(
            f"it has {len(roles.emg)} channels and column {last + 2} is empty, as if the last were lost; "
            "choose the channels with --emg-columns."
        )
    if len(roles.emg) == 1 and table.takes:
        names = ["/".join(take.names) for take in table.takes]
        if found := channels_apart(names, np.bincount(table.takes_of(table.lines), minlength=len(names)).tolist()):
            raise InputError(
                f"{found[0]!r} to {found[-1]!r} seem to be channels rather than takes; "
                "put them side by side, or pass --emg-columns if each is a take."
            )
    stray = _stray_channels(table, samples, roles.emg, others)
    completes = len(roles.emg) % MYO_CHANNELS and not (len(roles.emg) + len(stray)) % MYO_CHANNELS
    if completes or len(stray) >= _FEWEST_STRAY_CHANNELS:
        raise InputError(
            f"besides {table.describe(roles.emg)}, there seems to be EMG in {table.describe(stray)}; "
            "choose the channels with --emg-columns."
        )


def channels_apart(names: Sequence[str], lengths: Sequence[int]) -> list[str]:
    """Of the names of signals with one channel each, some that differ only in the number of a channel."""
    groups = defaultdict(list)
    for name, length in zip(names, lengths, strict=True):
        for found in _NUMBERED_CHANNEL.finditer(name):
            groups[name[: found.start()], found[1].lower(), name[found.end() :]].append((name, length))
    for (_, word, _), group in groups.items():
        # emg1, emg2 and so on may as well count takes, unless there is one for each pod and they keep step.
        in_step = len(group) in (MYO_CHANNELS, 2 * MYO_CHANNELS) and len({length for _, length in group}) == 1
        if in_step if word == "emg" else len(group) > 1:
            return [name for name, _ in group]
    return []


def _stray_channels(table: Table, samples: list[np.ndarray], channels: list[int], others: list[int]) -> list[int]:
    """The other columns that behave just as the channels do, and are not copies of them."""
    waves = [at for at in others if not is_text(samples[at]) and is_wave(samples[at])]
    motion = imu_columns(table.headings) | motion_columns(samples, waves)
    waves = [at for at in waves if at not in motion and not names_copy(table.headings[at])]
    if not waves:
        return []
    known = {at: samples[at][np.abs(samples[at]) < 1e12] for at in (*channels, *waves)}
    live = [known[at] for at in channels if len(known[at]) > 1]
    if not live:
        return []
    whole, sizes = fits_int8(np.concatenate(live)), [values.std() for values in live]
    changing = np.median([np.mean(np.diff(values) != 0) for values in live])
    return [
        at
        for at in waves
        if (fits_int8(known[at]) if whole else min(sizes) / 3 < known[at].std() < 3 * max(sizes))
        and np.mean(np.diff(known[at]) != 0) > changing / 2
        and not is_copy(samples[at], [samples[channel] for channel in channels])
    ]


def check_one_armband(table: Table, roles: Roles) -> None:
    """Refuse a log in which the rows of two armbands take turns."""
    for at, column in enumerate(table.columns):
        if at in roles.emg:
            continue
        sample = column[:2000]
        sample = sample[sample == sample]
        values = sorted(set(sample.tolist()))
        if not 2 <= len(values) <= 4 or np.mean(sample[1:] != sample[:-1]) < 0.1:
            continue
        if _BAND_HEADING.fullmatch(simplify(table.headings[at])) or all(
            without_band(str(value)) is not None or is_channel(str(value)) for value in values
        ):
            raise InputError(
                f"{table.describe([at])} shows that the rows of two armbands are mixed; "
                "save each one's rows in a file of their own."
            )


def check_signal(
    emg: np.ndarray, rate: float, rectified: bool, from_myo: bool, scale: float, timed: bool, path: Path
) -> None:
    """Refuse channels that behave like an IMU's readings or like features. `timed`: the rate is more than a guess."""
    sample = emg[sample_rows(len(emg))].astype(float)
    channels = emg.shape[1]
    if from_myo and (not rectified or emg.dtype.kind != "f"):
        return
    if (names_imu(path.stem) and channels % MYO_CHANNELS) or (not rectified and _moves_like_an_arm(sample, rate)):
        raise NotARecordingError(
            "it seems to hold an IMU's readings, not EMG; give the EMG file, or choose with --emg-columns."
        )
    if channels >= MYO_CHANNELS and len(sample) >= 20 and _are_features(sample, rectified, scale, timed):
        raise NotARecordingError(_FEATURES.format(", by the look of its values"))
    if channels == 1 and holds_channels_in_turn(emg[:20_000, 0]):
        raise InputError("its one column seems to hold 8 channels in turn; save it with 8 values a row.")


def _moves_like_an_arm(sample: np.ndarray, rate: float) -> bool:
    if rate < _SLOWEST_RAW_EMG_RATE:
        return True
    if rate > MYO_RATE or sample.shape[1] < 3:
        return False
    waves = sum(map(is_wave, sample.T))
    return is_smooth(sample, 0.9) or (
        waves < sample.shape[1] and bool(motion_columns(list(sample.T), list(range(sample.shape[1]))))
    )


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


def is_smooth(emg: np.ndarray, correlation: float) -> bool:
    """Whether, in most channels, a value is at least so correlated with the next. Sign apart, raw EMG is not."""
    stretches = np.array_split(emg[sample_rows(len(emg))].astype(float), max(1, min(len(emg), 20_000) // 200))
    with np.errstate(invalid="ignore", divide="ignore"):
        rough = [np.sum(np.diff(part, axis=0) ** 2, axis=0) / (2 * len(part) * part.var(axis=0)) for part in stretches]
    return bool(np.median(np.nan_to_num(rough, nan=1)) < 1 - correlation)
