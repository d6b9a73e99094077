"""Getting a table to one sound row a frame."""

import logging

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS
from myolive.storage.readers.meaning.columns import fits_int8
from myolive.storage.readers.tables.headings import names_imu
from myolive.storage.readers.tables.table import Table, is_text

_FEW_LINES, _FEW_SHARE = 5, 0.02
log = logging.getLogger(__name__)


def drop_other_sensors(table: Table) -> None:
    """In a log whose rows each say which sensor they are from, keep the EMG's."""
    for at, column in enumerate(table.columns):
        tags = set(column[:1000]) if is_text(column) else set()
        ours = [tag for tag in tags if "emg" in tag.lower()]
        if ours and any(map(names_imu, tags)):
            kept = np.isin(column, ours)
            table.notes.append(
                f"{np.sum(~kept)} rows that {table.describe([at])} gives to other sensors were passed over."
            )
            table.keep(kept)


def check_not_empty(table: Table) -> None:
    if not len(table):
        raise InputError("it has no whole frame; give a recording with a number for each channel.")


def drop_damaged(table: Table, channels: list[int], origin: str, skip_all: bool, myo_range: bool) -> dict[int, int]:
    """Remove rows without a usable value for each channel, report them, and return the gaps they leave."""
    blank, written = np.zeros(len(table), int), np.zeros(len(table), bool)
    for at in channels:
        if table.columns[at].dtype.kind == "f":
            if len(table) and np.isnan(table.columns[at]).all():
                raise InputError(f"{table.describe([at])} is empty; choose the channels with --emg-columns.")
            blank += np.isnan(table.columns[at])
            written |= np.abs(table.columns[at]) >= 1e12
    if written.any() and not skip_all:
        raise InputError(
            f"{table.describe_lines(table.lines[written][:1])} has NaN or an infinite value in a channel; "
            "remove or fill such lines, or pass --skip-damaged."
        )
    # A row with no EMG at all is another sensor's, in a log of several.
    foreign = (blank == len(channels)) & (len(channels) > 1)
    if foreign.any():
        others = [column[foreign] for at, column in enumerate(table.columns) if at not in channels]
        foreign[foreign] = np.any([column != "" if is_text(column) else ~np.isnan(column) for column in others], axis=0)
    if foreign.sum() > max(_FEW_LINES, _FEW_SHARE * len(table)):
        table.notes.append(f"{foreign.sum()} rows without EMG were passed over.")
    else:
        foreign[:] = False
    bad = (written | (blank > 0)) & ~foreign
    if myo_range:
        bad |= _out_of_range(table, channels)
    lines = np.unique(np.concatenate([np.array(table.garbled, np.int32), table.lines[bad]]))
    rows_a_line = round(len(table) / (1 + np.count_nonzero(np.diff(table.lines))))
    if bad.any() or foreign.any():
        table.keep(~bad & ~foreign)
    check_not_empty(table)
    if table.takes and (lost := set(range(len(table.takes))) - set(np.unique(table.takes_of(table.lines)).tolist())):
        if not skip_all:
            raise InputError(
                f"take {min(lost) + 1} lacks the other takes' channels; remove it, or pass --skip-damaged."
            )
        table.notes.append(f"{len(lost)} take(s) without a whole frame were skipped.")
    if not len(lines):
        return {}
    listed = table.describe_lines(lines)
    if len(lines) > max(_FEW_LINES, _FEW_SHARE * len(table) / rows_a_line) and not skip_all:
        raise InputError(
            f"{len(lines)} lines are garbled or lack a value ({listed}); "
            "check --separator and --decimal, or pass --skip-damaged."
        )
    table.notes.append(f"Skipped {listed}: garbled, incomplete or cut off.")
    log.warning("%s: skipped %s: garbled, incomplete or cut off.", origin, listed)
    places, counts = np.unique(np.searchsorted(table.lines, lines), return_counts=True)
    return {int(at): int(count) * rows_a_line for at, count in zip(places, counts, strict=True) if 0 < at < len(table)}


def _out_of_range(table: Table, channels: list[int]) -> np.ndarray:
    """A rare value that no Myo sends, as when two numbers run together."""
    outside = np.zeros(len(table), bool)
    sample = np.column_stack(list(map(table.sample, channels)))
    if len(channels) == MYO_CHANNELS and np.mean(sample < 0) > 0.1 and fits_int8(sample[np.isfinite(sample)]):
        for at in channels:
            outside |= np.abs(table.columns[at].astype(float)) > 128
    alone = not (outside[1:] & outside[:-1]).any() and outside.sum() <= max(2, 1e-4 * len(table))
    return outside & alone


def fresh_rows(emg: np.ndarray) -> np.ndarray | None:
    """Where a new frame begins, if the logger wrote each on several rows. Real frames hardly ever repeat."""
    starts = np.flatnonzero(np.concatenate([[True], (emg[1:] != emg[:-1]).any(axis=1)]))
    least = 0.15 if emg.shape[1] >= MYO_CHANNELS else 0.9
    return starts if len(starts) >= 10 and np.mean(np.diff(starts) > 1) > least else None
