"""Rows that each hold several frames: windows cut from a recording, or the Myo's packets of two."""

import math

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_CHANNELS, MYO_CHANNELS, MYO_RATE
from myolive.storage.readers.meaning import clock
from myolive.storage.readers.meaning.columns import Roles, counts_rows, fits_myo
from myolive.storage.readers.tables.headings import without_band
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import Table, is_text

_FEWEST_PACKED_FRAMES = 4
_UNEVEN = 0.2
_LONGEST_WINDOW = 64
_LEAST_OVERLAPPING_SHARE = 0.3


def unpack_windows(table: Table) -> bool:
    """Turn rows that each hold several frames of 8 channels, and perhaps a label, into a row a frame."""
    order = _window_order(table)
    if order is None:
        return False
    # A row's number, once repeated for each frame, would pass for a time.
    others = [
        at
        for at, column in enumerate(table.columns)
        if at not in order and (is_text(column) or len(table) == 1 or not counts_rows(table.sample(at, 2000)))
    ]
    packed = np.column_stack([table.columns[at] for at in order.flat]).reshape(-1, *order.shape)
    whole = ~np.isnan(packed).any(axis=(1, 2))
    table.garbled += table.lines[~whole].tolist()
    table.keep(whole)
    packed, frames = packed[whole], len(order)
    counts = fresh_frames(packed)
    note = f"Each line holds {frames} frames of {MYO_CHANNELS} channels; columns are counted once unpacked."
    table.notes.append(note)
    if counts is None:
        counts = np.full(len(table), frames)
        if frames > _LONGEST_WINDOW:  # each is a take
            table.breaks += table.lines.tolist()
    else:
        table.notes.append("The lines overlap, and each frame is counted once.")
        apart = np.flatnonzero(counts[:-1] == frames)
        if len(apart) < 0.1 * len(counts):  # if it is common, they may just as well follow on
            table.breaks += table.lines[apart + 1].tolist()
    emg = packed[np.arange(frames) < counts[:, None]]
    table.columns = [*emg.T, *(np.repeat(table.columns[at], counts) for at in others)]
    table.headings = [*(f"emg{at + 1}" for at in range(MYO_CHANNELS)), *(table.headings[at] for at in others)]
    table.lines = np.repeat(table.lines, counts)
    return True


def _window_order(table: Table) -> np.ndarray | None:
    """The column of each frame and channel of a row, if rows are windows."""
    count = len(table.columns)
    if count < _FEWEST_PACKED_FRAMES * MYO_CHANNELS or not len(table):
        return None
    samples = [np.zeros(len(one)) if is_text(one) else one for one in (table.sample(at, 2000) for at in range(count))]
    signed = list(map(fits_myo, samples))
    if not any(signed):
        return None
    frames = count // MYO_CHANNELS
    if count % MYO_CHANNELS > 2 or not any(signed[-MYO_CHANNELS:]):  # many other columns, such as one for each class
        frames = min(frames, math.ceil((np.ptp(np.flatnonzero(signed)) + 1) / MYO_CHANNELS))
    width = frames * MYO_CHANNELS
    first = max(range(count - width + 1), key=lambda start: sum(signed[start : start + width]))
    block = range(first, first + width)
    inside = sum(signed[first : first + width])
    if frames < _FEWEST_PACKED_FRAMES or inside < max(0.7 * width, sum(signed) - 2):
        return None
    if any(is_text(table.columns[at]) for at in block):
        return None
    # A channel is about as strong wherever it comes in the row, and that shows the order.
    sizes = np.array([np.abs(np.nan_to_num(samples[at], posinf=0)).mean() for at in block])
    strength = np.log(sizes + sizes.mean() / 100)
    orders = np.arange(width).reshape(frames, MYO_CHANNELS), np.arange(width).reshape(MYO_CHANNELS, frames).T
    order = min(orders, key=lambda places: strength[places].var(axis=0).mean())
    if len(table) > 100 and strength[order].var(axis=0).mean() > max(0.02, strength.var() / 2):
        return None
    if len(table) <= MAX_CHANNELS and not len(table) % MYO_CHANNELS and frames > 2 * MYO_CHANNELS:
        by_row = np.abs(np.nan_to_num([samples[at] for at in block], posinf=0)).mean(axis=0).reshape(-1, MYO_CHANNELS)
        if len(by_row) > 1 and _unevenness(by_row) > max(_UNEVEN, _unevenness(sizes[order])):
            raise InputError(f"its {len(table)} rows seem to be channels of several takes; save it with a row a frame.")
    return order + first


def _unevenness(sizes: np.ndarray) -> float:
    """How much the columns' mean sizes differ, as a share of their mean."""
    return float(sizes.mean(axis=0).std() / (sizes.mean() or 1))


def holds_channels_in_turn(values: np.ndarray) -> bool:
    """Whether every eighth value is about as strong, and the eight differ, as in a Myo's frames run together."""
    frames = values[: len(values) // MYO_CHANNELS * MYO_CHANNELS].reshape(-1, MYO_CHANNELS)
    return len(frames) >= 16 and fits_myo(frames) and _unevenness(np.abs(frames)) > _UNEVEN + 1 / math.sqrt(len(frames))


def rows_are_takes(rows: list[list[str]]) -> bool:
    """Whether a few long rows each hold all the channels, and perhaps a label, rather than one channel."""
    try:
        inner = [np.array(row[1:-1], float) for row in rows[-3:]]
    except ValueError:
        return False
    labelled = len(rows) % MYO_CHANNELS > 2 and all(len(row) % MYO_CHANNELS == 1 for row in rows)
    last = [row[-1].strip() for row in rows]
    first = [row[0].strip() for row in rows]
    return all(map(holds_channels_in_turn, inner)) or (
        labelled and (_are_codes(last) or _are_codes(first)) and fits_myo(inner[-1])
    )


def _are_codes(cells: list[str]) -> bool:
    """Small numbers, too orderly or too many to be a frame that happens to have no negative value."""
    small = all(cell.isdecimal() and len(cell) < 3 for cell in cells)
    return small and len(cells) > 3 and (cells == sorted(cells) or (len(cells) > MYO_CHANNELS and len(set(cells)) > 1))


def fresh_frames(windows: np.ndarray) -> np.ndarray | None:
    """How many frames of each window come before the next window begins, or None if windows do not overlap."""
    count, frames, channels = windows.shape
    marks = np.nan_to_num(windows, posinf=0) @ np.sqrt(np.arange(channels) + math.pi)  # one number a frame
    hops = np.full(count, frames)
    for hop in range(frames - 1, -1, -1):
        (pairs,) = np.nonzero(np.abs(marks[:-1, hop] - marks[1:, 0]) < 1e-9)
        hops[pairs[(windows[pairs, hop:] == windows[pairs + 1, : frames - hop]).all(axis=(1, 2))]] = hop
    overlapping = (hops[:-1] > 0) & (hops[:-1] < frames)
    return hops if overlapping.sum() > _LEAST_OVERLAPPING_SHARE * np.count_nonzero(hops[:-1]) else None


def unpack_packets(table: Table, roles: Roles, overrides: Overrides) -> list[int]:
    """Turn 16 or 24 columns that are successive frames of one Myo into 8. Returns the columns that this empties."""
    frames, spare = divmod(len(roles.emg), MYO_CHANNELS)
    if spare or frames not in (2, 3) or not _are_packets(table, roles, overrides, frames):
        return []
    table.notes.append(
        f"Each line holds {frames} frames of one armband, not {len(roles.emg)} channels (--emg-columns)."
    )
    order = np.reshape(roles.emg, (frames, MYO_CHANNELS))
    emg = {int(group[0]): np.column_stack([table.columns[at] for at in group]).ravel() for group in order.T}
    table.keep(np.arange(len(table)).repeat(frames))
    for at, column in emg.items():
        table.columns[at] = column
    if roles.counter is not None:
        table.columns[roles.counter] = table.columns[roles.counter] * float(frames) + np.arange(len(table)) % frames
    roles.emg = order[0].tolist()
    return order[1:].ravel().tolist()


def _are_packets(table: Table, roles: Roles, overrides: Overrides, frames: int) -> bool:
    if {table.rate, overrides.rate} - {None, MYO_RATE} or all(without_band(table.headings[at]) for at in roles.emg):
        return False
    sample = np.column_stack(list(map(table.sample, roles.emg)))
    sample = sample[np.isfinite(sample).all(axis=1)]
    if len(sample) < 20 or not fits_myo(sample):
        return False
    packets = (sample - sample.mean(axis=0)).reshape(-1, frames, MYO_CHANNELS)
    # Two armbands differ in how strong each channel is, and two frames of one do not.
    strength = np.log(np.abs(packets).mean(axis=0) + np.abs(packets).mean() / 100)
    if np.abs(np.diff(strength, axis=0)).mean() > 0.05 + 2 / math.sqrt(len(packets)):
        return False
    if roles.time is not None and (
        found := clock.to_seconds(table.columns[roles.time], table.headings[roles.time], overrides.time_unit)
    ):
        return 0.8 < clock.measure_rate(found[0]) * frames / MYO_RATE < 1.1
    # Without a clock: a frame resembles the next just as much whether that is on the same line or the one below.
    signs = np.sign(packets)
    within, across = np.mean(signs[:, 0] * signs[:, 1]), np.mean(signs[:-1, -1] * signs[1:, 0])
    chance = 1 / math.sqrt(signs[:, 0].size)
    return bool(min(abs(within), abs(across)) > max(0.04, 4 * chance) and 0.5 < within / across < 2)
