"""Which columns are channels, time and labels: by heading where there is one, else by how the values behave."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS, MYO_CHANNELS, runs
from myolive.storage.readers.labels.one_hot import find_one_hot
from myolive.storage.readers.tables import headings as known
from myolive.storage.readers.tables.headings import imu_columns, names_copy, simplify, without_band
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, Table, is_text, sample_rows

_NO_LABEL = re.compile(r"emg|\d[-/.:]\d+[-/.:]\d", re.I)  # a tag, date, time or address
_OTHER_FACTS = known.PERSON_HEADING, known.STATE_HEADING, re.compile("(session|day|wearing)(id|name)?")

Kind = Literal["text", "sparse", "flat", "steady", "rising", "wave", "envelope", "drift"]


@dataclass
class Roles:
    """`counter` numbers the frames, and is of no use beyond that. `one_hot` is labels as a column a gesture."""

    emg: list[int]
    time: int | None = None
    label: int | None = None
    counter: int | None = None
    one_hot: list[int] = field(default_factory=list)


def fits_int8(values: np.ndarray) -> bool:
    """Whole numbers that a Myo could have sent, bar the odd garbled one."""
    return bool(np.mean((values == np.rint(values)) & (values >= -128) & (values <= 127)) >= 0.995)


def fits_myo(values: np.ndarray) -> bool:
    """Signed values that a Myo could have sent, as they are or as fractions of full scale."""
    values = values[np.isfinite(values)]
    return bool((values < 0).any()) and (fits_int8(values) or fits_int8(np.round(values * 128, 1)))


def find_roles(table: Table, overrides: Overrides) -> Roles:
    samples = list(map(table.sample, range(len(table.columns))))
    kinds = list(map(_kind, samples))
    names = [simplify(heading) for heading in table.headings[: len(samples)]]
    free = list(range(len(samples)))

    def claim(found: Sequence[int]) -> int | None:
        if found and found[0] in free:
            free.remove(found[0])
        return found[0] if found else None

    emg = choose(table, overrides.emg_columns, "--emg-columns")
    time = choose(table, overrides.time_column, "--time-column")
    label = choose(table, overrides.label_column, "--label-column")
    if len({*emg, *time, *label}) < len(emg) + len(time) + len(label):
        raise InputError("one column was given two roles; keep --emg-columns, --time-column and --label-column apart.")
    for at in (*emg, *time, *label):
        claim([at])
    if overrides.time_column is None:
        time = [at for at in free if known.TIME_HEADING.fullmatch(names[at]) and kinds[at] not in ("text", "sparse")]
        time.sort(key=lambda at: kinds[at] != "rising")
    if overrides.label_column is None:
        label = _named_labels(samples, names, free)
    roles = Roles(emg, claim(time), claim(label))
    roles.counter = claim([at for at in free if known.INDEX_HEADING.fullmatch(names[at]) and kinds[at] == "rising"])
    if roles.counter is None:
        roles.counter = claim([at for at in free if kinds[at] == "rising" and counts_rows(samples[at])])
    imu = imu_columns(table.headings[: len(samples)])
    roles.emg = emg or _in_order(
        _named_channels(table.headings, samples, kinds, free) or _likely_channels(samples, names, kinds, free, imu),
        table.headings,
    )
    if not 1 <= len(roles.emg) <= MAX_CHANNELS:
        raise InputError(f"it seems to have {len(roles.emg)} channels; choose 1 to {MAX_CHANNELS} with --emg-columns.")
    for at in (*roles.emg, *([] if roles.time is None else [roles.time])):
        if kinds[at] == "text":
            raise InputError(f"{table.describe([at])} holds text, not numbers; check --decimal or choose another.")
    free = [at for at in free if at not in roles.emg]
    if roles.time is None and overrides.time_column is None:
        # A game's score or position may rise too, but a clock reads highest.
        rising = [at for at in free if kinds[at] == "rising" and not names[at]]
        roles.time = claim(sorted(rising, key=lambda at: -np.median(_finite(samples, [at]))))
    if roles.label is None and overrides.label_column is None:
        free = [at for at in free if at not in imu or (names[at] == "y" and "x" not in names)]
        roles.one_hot = find_one_hot(table, free)
        if not roles.one_hot:
            roles.label = _likely_label(table, samples, kinds, free, needed=overrides.label is None)
    return roles


def choose(table: Table, wanted: int | str | Sequence[int | str] | None, flag: str) -> list[int]:
    """The columns that a user named by heading, number or range."""
    if wanted is None or wanted == "none":
        return []
    headings = [heading.casefold() for heading in table.headings]
    chosen: list[int] = []
    for part in wanted.split(",") if isinstance(wanted, str) else [wanted] if isinstance(wanted, int) else wanted:
        part = str(part).strip()
        if span := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part):
            found: Sequence[int] = range(int(span[1]) - 1, int(span[2] or span[1]))
        else:
            found = [at for at, heading in enumerate(headings) if part.casefold() in (heading, heading.split("[")[0])]
        if not found or found[0] < 0 or found[-1] >= len(table.columns):
            raise InputError(
                f"it has no column {part!r}; give {flag} a heading or a number from 1 to {len(table.columns)}."
            )
        chosen += found
    return list(dict.fromkeys(chosen))


def _kind(sample: np.ndarray) -> Kind:
    if is_text(sample):
        return "text"
    values = sample[np.abs(sample) < 1e30]
    if 2 * np.count_nonzero(np.isnan(sample)) > len(sample):
        return "sparse"
    steps = values[1:] - values[:-1]
    moves = steps[steps != 0]
    if not len(moves):
        return "flat"
    share = len(moves) / len(steps)
    ups = np.count_nonzero(moves > 0)
    forward = len(moves) >= min(8, len(steps)) and ups / len(moves) > 0.97
    if forward or (len(moves) > 50 and (len(moves) - ups) / len(moves) > 0.97):
        # Classes recorded in order rise too, but seldom and from near 0.
        return "rising" if share > 0.05 or np.abs(values).max() > 100 else "steady"
    if share < 0.03 or (share < 0.1 and values.min() >= 0 and len(np.unique(values)) <= 8):
        return "steady"
    if values.min() >= 0:
        return "envelope"
    return "wave" if len(moves) < 20 or _crossings(values) > 0.1 else "drift"


def is_wave(sample: np.ndarray) -> bool:
    """Whether the values, blanks apart, swing to both sides of zero as raw EMG does."""
    values = sample[np.abs(sample) < 1e30]
    return len(values) >= 20 and _kind(values) == "wave" and _crossings(values) > 0.25


def is_signal(sample: np.ndarray) -> bool:
    """Whether the values go up and down as raw EMG or its envelope does."""
    steps = np.diff(sample)
    restless = bool(min(np.sum(steps > 0), np.sum(steps < 0)) > len(steps) / 4)
    return is_wave(sample) or (restless and _kind(sample) == "envelope")


def is_copy(sample: np.ndarray, originals: Sequence[np.ndarray]) -> bool:
    """Whether the values follow one of the originals as closely as a scaled or filtered copy would."""
    rows = min(2000, *map(len, [sample, *originals]))
    values = np.nan_to_num([column[:rows] for column in (sample, *originals)], posinf=0, neginf=0)
    with np.errstate(all="ignore"):
        return len(originals) > 0 and len(sample) >= 20 and bool((np.abs(np.corrcoef(values)[0, 1:]) > 0.8).any())


def _crossings(sample: np.ndarray) -> float:
    """The share of moves that cross the middle."""
    values = sample[np.abs(sample) < 1e30]
    moved = values[1:][values[1:] != values[:-1]]
    if len(moved) < 2:
        return 1
    ordered = np.sort(values)  # np.median takes several times as long on a short file
    signs = np.sign(moved - (ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2)
    return int(np.count_nonzero(signs[1:] != signs[:-1])) / (len(signs) - 1)


def _are_codes(values: np.ndarray) -> bool:
    return bool(np.isin(values[np.isfinite(values)], np.arange(-1, 100)).all())


def counts_rows(values: np.ndarray) -> bool:
    return bool(np.mean(np.diff(values[np.isfinite(values)]) == 1) > 0.9)


def _named_labels(samples: list[np.ndarray], names: list[str], free: list[int]) -> list[int]:
    """Best first. One that never changes or only counts up, such as a subject's number headed "label", comes last."""

    def rank(at: int) -> tuple[bool, bool, int]:
        values = [str(samples[at][start]).strip().removesuffix(".0") for start, _ in runs(samples[at])]
        numbers = [int(value) for value in values if value.isdecimal() and len(value) < 10]
        counts_up = len(numbers) == len(values) and all(low < high for low, high in pairwise([0, *numbers]))
        # A pose is the armband's own guess, which any other labels outrank.
        return len(set(values)) == 1, counts_up or names[at] == "pose", known.LABEL_HEADINGS.index(names[at])

    return sorted((at for at in free if names[at] in known.LABEL_HEADINGS), key=rank)


def _named_channels(headings: list[str], samples: list[np.ndarray], kinds: list[Kind], free: list[int]) -> list[int]:
    families = defaultdict(list)
    for at in free:
        if known.EMG_HEADING.fullmatch(name := simplify(headings[at])):
            families[re.sub(r"\d+", "", name)].append(at)
    if len(families) > 1 and all(len(family) == 1 for family in families.values()):
        return [at for (at,) in families.values()]  # named after muscles
    if not families:
        return []

    def rank(family: list[int]) -> tuple[bool, int, bool]:
        """Of the raw signal and something made from it, the raw one."""
        raw = not names_copy(headings[family[0]]) and kinds[family[0]] != "text"
        return raw and len(family) > 1, len(family), 2 * sum(kinds[at] == "wave" for at in family) > len(family)

    best = max(families.values(), key=rank)
    originals = [samples[at] for at in best if kinds[at] != "text"]

    def is_another_band(family: list[int]) -> bool:
        if rank(family) != rank(best) or any(kinds[at] == "text" for at in family):
            return False
        if all(without_band(headings[at]) is not None for at in family):
            return True
        return 2 * sum(is_copy(samples[at], originals) for at in family) < len(family)

    return [at for family in families.values() if family is best or is_another_band(family) for at in family]


def _in_order(channels: list[int], headings: list[str]) -> list[int]:
    """By the number in their headings, one armband after the other."""
    stems = [re.sub(r"\d+", "", simplify(headings[at])) for at in channels]
    numbers = [re.findall(r"\d{1,9}", headings[at]) for at in channels]
    if any(len(found) != 1 for found in numbers):
        return channels
    sided = all(without_band(headings[at]) is not None for at in channels)
    families = sorted(set(stems)) if sided else stems  # left before right, wherever their columns are
    bands = [families.index(stem) if stems.count(stem) > 2 else 0 for stem in stems]
    places = [(band, int(number)) for band, (number,) in zip(bands, numbers, strict=True)]
    return [at for _, at in sorted(zip(places, channels, strict=True))] if len(set(places)) == len(places) else channels


def _likely_channels(
    samples: list[np.ndarray], names: list[str], kinds: list[Kind], free: list[int], imu: set[int]
) -> list[int]:
    if len(samples[0]) == 1:
        raise NotARecordingError("one row does not show which columns are EMG; choose them with --emg-columns.")
    moving = [at for at in free if kinds[at] in ("wave", "envelope", "drift")]
    motion = imu.intersection(moving) or motion_columns(samples, moving)
    envelopes = [at for at in moving if kinds[at] == "envelope" and at not in motion]
    # Sampled at 2 kHz, EMG crosses zero a tenth as often as a Myo's, so judge each column against the others.
    crossings = {at: _crossings(samples[at]) for at in moving if at not in motion and at not in envelopes}
    least = max(0.03, float(np.median([*crossings.values()] or 0)) / 3)
    waves = [at for at, share in crossings.items() if kinds[at] == "wave" or share > least]
    group = waves if len(waves) >= min(MYO_CHANNELS, len(envelopes)) else envelopes
    whole = [at for at in group if np.mean(samples[at] == np.rint(samples[at])) > 0.9]
    narrow = [at for at in whole if group is envelopes or fits_int8(samples[at])]
    if motion and len(group) < MYO_CHANNELS - 2:
        raise NotARecordingError("it holds IMU readings, not EMG; give the EMG file, or choose with --emg-columns.")
    fractions = [at for at in group if motion and np.nanmax(np.abs(samples[at])) <= 1]
    group = next((found for found in (narrow, fractions) if len(found) in (MYO_CHANNELS, 2 * MYO_CHANNELS)), group)
    still = [at for at in free if kinds[at] in ("flat", "steady")]
    if not group and len(still) < MYO_CHANNELS:
        raise NotARecordingError("no column looks like EMG (is it an IMU's file?); choose some with --emg-columns.")
    dead = [at for at in still if not (_are_codes(samples[at]) and np.nanmax(samples[at], initial=0) > 0)]
    group = _with_dead_channels(group or still[:1], still, dead)
    # Any other positive number, such as a game's, looks like a ninth envelope.
    if len(group) == MYO_CHANNELS + 1 and set(group) <= set(envelopes) and not any(names[at] for at in group):
        roughness = np.log(
            [np.nanmean(np.diff(v) ** 2) / (np.nanvar(v) + 1e-300) + 1e-9 for v in _finite(samples, group)]
        )
        oddness = np.abs(roughness - np.median(roughness))
        return group[1:] if oddness[0] > 2 * oddness[1:].max() else group[:-1]
    return group


def _finite(samples: list[np.ndarray], columns: Sequence[int]) -> list[np.ndarray]:
    return [np.where(np.abs(samples[at]) < 1e30, samples[at], 0) for at in columns]


def _with_dead_channels(group: list[int], still: list[int], dead: list[int]) -> list[int]:
    """A dead pod's column does not move. Take those between live ones, and those beside that make up a Myo."""
    span = [at for at in range(group[0], group[-1] + 1) if at in group or at in still]
    if len(group) % MYO_CHANNELS == 0 and len(span) % MYO_CHANNELS:
        return group
    missing = -len(span) % MYO_CHANNELS
    for before in range(missing, -1, -1):  # labels usually come last, so look before the live ones first
        wider = [*range(span[0] - before, span[0]), *span, *range(span[-1] + 1, span[-1] + 1 + missing - before)]
        if all(at in span or at in dead for at in wider):
            return wider
    return span


def motion_columns(samples: list[np.ndarray], moving: Sequence[int]) -> set[int]:
    """An orientation is four columns of constant length, and gravity three of nearly constant length."""
    found: set[int] = set()
    for width, tolerance in ((4, 0.01), (3, 0.25)):
        for first in moving:
            span = range(first, first + width)
            if span[-1] >= len(samples) or found & set(span) or any(is_text(samples[at]) for at in span):
                continue
            values = np.array([column[: min(len(samples[at]) for at in span)] for column in _finite(samples, span)])
            length = np.linalg.norm(values, axis=0)
            usual = np.median(length)
            unit_long = any(abs(usual / unit - 1) < 0.1 for unit in ((1, 16384) if width == 4 else (1, 9.81, 2048)))
            if unit_long and np.mean(np.abs(length / usual - 1) < tolerance) > 0.7:
                found.update(span)
    return found


def possible_labels(table: Table, others: Sequence[int]) -> list[int]:
    """Columns of a few words or whole numbers that seldom change; those that change at all come first."""
    changes = {}
    for at in others:
        sample = table.sample(at)
        sample = sample[sample != ""] if is_text(sample) else sample[np.isfinite(sample)]
        count = np.count_nonzero(sample[1:] != sample[:-1])
        if len(sample) and count <= len(table) / 10 and (is_text(sample) or np.array_equal(sample, np.rint(sample))):
            changes[at] = count
    return sorted(changes, key=lambda at: not changes[at])


def _likely_label(
    table: Table, samples: list[np.ndarray], kinds: list[Kind], free: list[int], needed: bool
) -> int | None:
    texts = [
        at
        for at in free
        if kinds[at] == "text"
        and len(list(runs(samples[at]))) <= 1 + len(samples[at]) / 5
        and not _NO_LABEL.search(samples[at][0])
        and not any(kind.fullmatch(simplify(table.headings[at])) for kind in _OTHER_FACTS)
        and samples[at][0].strip().lower() not in ("true", "false")
    ]
    codes = [
        at
        for at in free
        if kinds[at] in ("flat", "steady")
        and simplify(table.headings[at]).strip("0123456789") in ("", "y", "output")
        and _are_codes(samples[at])
    ]
    changing = [at for at in texts if len(set(samples[at])) > 1] or [at for at in codes if kinds[at] == "steady"]
    found = changing or [at for at in texts if not table.headings[at]] or codes
    if len(changing) > 1 and needed:
        raise InputError(f"{table.describe(found)} could each be the labels; choose with --label-column, or 'none'.")
    return found[-1] if found else None


def is_smooth(emg: np.ndarray, correlation: float) -> bool:
    """Whether, in most channels, a value is at least so correlated with the next. Sign apart, raw EMG is not."""
    stretches = np.array_split(emg[sample_rows(len(emg))].astype(float), max(1, min(len(emg), 20_000) // 200))
    with np.errstate(invalid="ignore", divide="ignore"):
        rough = [np.sum(np.diff(part, axis=0) ** 2, axis=0) / (2 * len(part) * part.var(axis=0)) for part in stretches]
    return bool(np.median(np.nan_to_num(rough, nan=1)) < 1 - correlation)
