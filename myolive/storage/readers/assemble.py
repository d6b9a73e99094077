"""From another program's table to a Recording, with a note on everything that was assumed."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from myolive.errors import InputError
from myolive.recording import MAX_RATE, MYO_CHANNELS, MYO_RATE, Recording
from myolive.storage.readers import labelling
from myolive.storage.readers.forms.arrays import NINAPRO
from myolive.storage.readers.forms.cells import restore_thousands
from myolive.storage.readers.labels import gesture_names, timed_labels
from myolive.storage.readers.meaning import clock, extras, repairs, units, windows
from myolive.storage.readers.meaning.columns import Roles, find_roles, fits_int8, is_smooth, possible_labels
from myolive.storage.readers.nested import sections
from myolive.storage.readers.nested.tree import ACTIVE
from myolive.storage.readers.plausibility import not_emg, repeats
from myolive.storage.readers.plausibility.doubts import doubts, left_unread
from myolive.storage.readers.tables.headings import imu_columns, names_copy, simplify
from myolive.storage.readers.tables.overrides import SECONDS, Overrides
from myolive.storage.readers.tables.table import DOUBT, Table, Unread, is_text, narrow, sample_rows, some_of

_LABORATORY_RATE = 1000
_LONGEST_HOLD_SECONDS = 0.25


@dataclass
class _Signal:
    """The frames, and in `rows` the table's row for each, once they differ. `times` has one for each row."""

    emg: np.ndarray
    gaps: dict[int, int]
    rectified: bool = False
    scale: float = 1
    rate: float = MYO_RATE
    rows: np.ndarray | slice = field(default_factory=lambda: slice(None))
    times: timed_labels.FrameTimes | None = None

    @property
    def from_myo(self) -> bool:
        sample = self.emg[sample_rows(len(self.emg))]
        return self.emg.shape[1] in (MYO_CHANNELS, 2 * MYO_CHANNELS) and (self.rectified or fits_int8(sample))

    def take(self, frames: np.ndarray) -> None:
        """Keep these frames, given in order; one may be given several times."""
        self.rows = np.arange(len(self.emg))[frames] if isinstance(self.rows, slice) else self.rows[frames]
        self.emg = self.emg[frames]
        self.gaps = {int(np.searchsorted(frames, at)): lost for at, lost in self.gaps.items()}

    def frame_times(self) -> timed_labels.FrameTimes:
        if self.times is None:
            return timed_labels.counted_times(len(self.emg), self.rate, self.gaps)
        return self.times._replace(seconds=timed_labels.stamped_times(self.times.seconds[self.rows], self.rate))


def assemble(table: Table, path: Path, overrides: Overrides) -> Recording:
    notes = table.notes
    notes.insert(0, f"Read as {table.form}.")
    sections.find_titled_takes(table)
    if table.takes:
        notes.insert(1, f"{len(table.takes)} takes, joined with a gap between them.")
    guessing = overrides.emg_columns is None and table.form != NINAPRO
    restore_thousands(table)
    repairs.drop_other_sensors(table)
    packed = guessing and windows.unpack_windows(table)
    repairs.check_not_empty(table)
    roles = find_roles(table, overrides)
    notes.append(f"Channels: {table.describe(roles.emg)}.")
    emptied = windows.unpack_packets(table, roles, overrides) if guessing else []
    gaps = repairs.drop_damaged(table, roles.emg, str(path), overrides.skip_damaged, myo_range=not packed)
    sections.break_between_takes(table, roles.time is not None)
    others = [at for at in range(len(table.columns)) if at not in (*roles.emg, *emptied, roles.time, roles.counter)]
    if guessing and not overrides.rate:
        not_emg.check_one_armband(table, others)
    channels, named = list(map(table.sample, roles.emg)), {roles.label, *imu_columns(table.headings)}
    spare = [at for at in others if at not in named and not names_copy(table.headings[at])]
    for at in (at for at in spare if not is_text(table.columns[at])):
        table.unread.append(Unread(table.describe([at]), np.isfinite(table.columns[at]).sum(), table.sample(at)))
    staggered = not table.takes and extras.stretch_slower(table, others)
    if staggered and table.rate is None and roles.time is None and len(roles.emg) < MYO_CHANNELS:
        table.rate = _LABORATORY_RATE
        notes.append(f"Columns of different rates suggest a laboratory logger; {_LABORATORY_RATE} Hz is assumed.")
    signal = _signal(table, roles, gaps, overrides)
    whole = not (overrides.keep_repeats or table.takes or table.breaks)
    if whole and (new := repeats.new_in_dumps(signal.emg)) is not None:
        notes.append(f"{DOUBT}a buffer of frames was written again and again, so each counts once (--keep-repeats).")
        signal.take(new)
    _set_timing(signal, table, roles, overrides)
    if breaks := table.breaks + [take.offset + 1 for take in table.takes[1:]]:
        signal.gaps |= dict.fromkeys(np.searchsorted(table.lines[signal.rows], breaks).tolist(), 0)
    in_volts = signal.scale == units.UNITS_A_VOLT and signal.from_myo
    frames = labelling.Frames(signal.rows, len(signal.emg), signal.rate, signal.frame_times, packed, in_volts)
    names = labelling.label_frames(table, roles, frames, path, overrides)
    kept = [at for at in others if at != roles.label or table.form == NINAPRO]
    kept = [at for at in kept if not (table.takes and table.headings[at] == ACTIVE)]
    if names is None and (possible := possible_labels(table, spare)):
        notes.append(f"{gesture_names.POSSIBLE}{some_of(table.describe([at]) for at in possible)}.")
    recording = Recording(
        signal.emg,
        names,
        signal.rate,
        gaps=signal.gaps,
        rectified=signal.rectified,
        origin=str(path),
        extras=extras.gather(
            (table.headings[at].lower() or f"column{at + 1}", table.release(at)[signal.rows]) for at in kept
        ),
        notes=notes,
    )
    found = list(doubts(recording, signal.from_myo, overrides))
    if guessing:
        timed = bool(signal.times or table.rate or overrides.rate or overrides.rectified)
        not_emg.check_kind(recording, [table.headings[at] for at in roles.emg], signal.from_myo, signal.scale, timed)
        found += left_unread(table.unread, channels, recording)
    recording.notes += tuple(DOUBT + doubt for doubt in found)
    return recording


def _signal(table: Table, roles: Roles, gaps: dict[int, int], overrides: Overrides) -> _Signal:
    emg = np.column_stack([narrow(table.release(at)) for at in roles.emg])
    if flat := np.flatnonzero(np.ptp(emg[sample_rows(len(emg))], axis=0) == 0).tolist():
        table.notes.append(f"Flat, but taken for EMG: {table.describe([roles.emg[at] for at in flat])}.")
    if not overrides.rectified:
        emg, note = units.centre(emg)
        table.notes += [note] if note else []
    rectified = bool(emg.min() >= 0 and emg.max() > 0) if overrides.rectified is None else overrides.rectified
    if rectified and overrides.rectified is None:
        table.notes.append("Rectified: no value is negative, as in the Myo's 50 Hz mode (--signed).")
    emg, scale, note = units.to_myo_units(emg, overrides.scale, rectified)
    table.notes.append(note)
    return _Signal(emg, gaps, rectified, scale)


def _set_timing(signal: _Signal, table: Table, roles: Roles, overrides: Overrides) -> None:
    fresh = None if overrides.keep_repeats or table.form == NINAPRO else repairs.fresh_rows(signal.emg)
    if fresh is not None and overrides.time_column is None and roles.time is None and _is_clock(table, roles.counter):
        roles.time, roles.counter = roles.counter, None
    times = _times(signal, table, roles, overrides)
    stated = table.rate and table.rate * (1 if fresh is None else len(fresh) / len(signal.emg))
    if fresh is not None:
        table.notes.append(f"Values are held over several rows: {len(fresh)} of {len(table)} are new (--keep-repeats).")
        signal.take(fresh)
    if times is None:
        if stated:
            signal.rate, source = float(f"{stated:.5g}"), "stated or implied by the file (--rate)"
        else:
            slow = signal.rectified and signal.from_myo and (signal.emg.min() > 0 or is_smooth(signal.emg, 0.5))
            signal.rate, source = clock.ENVELOPE_RATE if slow else MYO_RATE, "assumed, for lack of timestamps (--rate)"
        if roles.counter is not None and isinstance(signal.rows, slice):
            steps = np.diff(np.nan_to_num(table.columns[roles.counter], posinf=0).astype(float))
            signal.gaps |= {int(at) + 1: int(min(steps[at], 1e12)) - 1 for at in np.flatnonzero(steps >= 2)}
    else:
        times = times[signal.rows]
        measured = clock.measure_rate(times)
        signal.rate = clock.settle_rate(measured, times, signal.from_myo, signal.rectified)
        if fresh is not None and signal.from_myo and not signal.rectified and 0.3 < measured / MYO_RATE < 1.25:
            signal.rate = MYO_RATE
        source = f"from timestamps that show {measured:.4g} frames a second"
        if fresh is not None and measured < 0.9 * signal.rate:
            _keep_time(signal, times, table.notes)
        else:
            # Where frames are lost all through, only the longer pauses count as gaps.
            signal.gaps |= clock.find_gaps(times, signal.rate if measured > 0.9 * signal.rate else measured)
            missing = 1 - len(times) / (times[-1] * signal.rate + 1) if times[-1] > 0 else 0
            if missing > 0.02 and not table.takes:
                table.notes.append(
                    f"The timestamps span {times[-1]:.1f} s, so {missing:.0%} of the frames are missing."
                )
    if overrides.rate:
        signal.rate, source = overrides.rate, "as given"
    elif times is not None and signal.from_myo and abs(signal.rate / MYO_RATE - 2) < 0.1:
        raise InputError("it has twice a Myo's rate, as if two armbands' rows were mixed; split it, or pass --rate.")
    if not 1 <= signal.rate <= MAX_RATE:
        raise InputError(f"its rate comes out as {signal.rate:g} Hz; give the right --rate or --time-unit.")
    table.notes.append(f"Rate: {signal.rate:g} Hz, {source}.")


def _is_clock(table: Table, counter: int | None) -> bool:
    """A logger that polls each millisecond misses some all through, which a row's number never does."""
    if counter is None or table.headings[counter]:
        return False
    return bool(np.mean(np.diff(table.columns[counter].astype(float)) > 1) > 0.01)


def _times(signal: _Signal, table: Table, roles: Roles, overrides: Overrides) -> np.ndarray | None:
    if roles.time is None:
        return None
    stamps, place = table.columns[roles.time], table.describe([roles.time])
    slow = signal.from_myo or signal.rectified
    found = clock.to_seconds(stamps, table.headings[roles.time], overrides.time_unit, slow)
    if found and not overrides.time_unit and signal.from_myo and repairs.fresh_rows(signal.emg[:1000]) is None:
        counts = found[1] == "ms" and np.allclose(np.diff(found[0][:1000]), 1e-3)  # no Myo sends 1000 a second
        found = None if counts and not simplify(table.headings[roles.time]).endswith("ms") else found
    table.notes.append(f"Time: {place}" + (f", in {found[1]}." if found else " does not tell it, and was ignored."))
    if not found:
        return None
    signal.times = timed_labels.FrameTimes(found[0], float(stamps[0]), SECONDS.get(found[1], 1))
    return found[0]


def _keep_time(signal: _Signal, times: np.ndarray, notes: list[str]) -> None:
    """A logger that polls misses frames all through. Hold the others that much longer, so that times stay true."""
    steps = np.diff(times)
    pauses = np.flatnonzero((steps > _LONGEST_HOLD_SECONDS) | (steps < 0))
    signal.gaps |= {int(at) + 1: max(0, round(min(steps[at] * signal.rate, 1e12)) - 1) for at in pauses}
    counts = clock.fill_slots(times, signal.rate, {at: lost for at, lost in signal.gaps.items() if at < len(times)})
    signal.take(np.repeat(np.arange(len(times)), counts))
    notes.append(
        f"The logger missed {1 - len(times) / counts.sum():.0%} of the frames; each is filled by the one before."
    )
