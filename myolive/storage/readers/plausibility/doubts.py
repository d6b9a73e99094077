"""What is unlike one continuous muscle signal. A sure sign is a refusal, and any other a doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS, MYO_RATE, Recording
from myolive.storage.readers.meaning import columns
from myolive.storage.readers.plausibility import repeats
from myolive.storage.readers.plausibility.not_emg import FEATURES, SLOWEST_RAW_EMG_RATE
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import NotARecordingError, Unread, some_of

_SLOWEST_ENVELOPE_RATE, _FASTEST_RATE = 25, 10_240
_SHORTEST_TAKE_SECONDS = 0.2
_FEWEST_STRAY_CHANNELS = 6
_WIDEST_STEP_IN_LEVEL = 30  # more than from rest to the hardest grip


def doubts(recording: Recording, from_myo: bool, overrides: Overrides) -> Iterator[str]:
    """Each sentence names the flag that mends it, and that flag also silences it."""
    emg, rate = recording.emg[: repeats.FRAMES_JUDGED], recording.rate
    takes = np.split(emg, [at for at, lost in recording.gaps.items() if not lost and at < len(emg)])
    if not overrides.keep_repeats:
        yield from _repeats(emg, takes, rate)
    if overrides.emg_columns is None and (miscount := miscounted(takes)):
        yield miscount
    slowest = _SLOWEST_ENVELOPE_RATE if recording.rectified else SLOWEST_RAW_EMG_RATE
    if not overrides.rate and not slowest <= rate <= (1.3 * MYO_RATE if from_myo else _FASTEST_RATE):
        cause = "a logger may have kept only some frames, or averages" if rate < slowest else "its clock may be misread"
        yield f"no such device sends {rate:g} frames a second, so {cause}; check --time-unit, or give --rate."
    if overrides.scale is None and emg.dtype.kind == "f" and any(map(_is_standardised, (emg, takes[0]))):
        yield "its channels were scaled to one spread, unlike a band's; give the raw recording, or --scale."
    if odd := odd_one_out(takes):
        yield f"take {odd[0] + 1} of {len(takes)} {odd[1]}; give it a file of its own, with --scale or --signed."


def _repeats(emg: np.ndarray, takes: list[np.ndarray], rate: float) -> Iterator[str]:
    if repeats.overlap(takes):
        raise InputError("it holds overlapping windows; give the recording they were cut from, or pass --keep-repeats.")
    if len(takes) >= 5 and (usual := np.median(list(map(len, takes)))) < _SHORTEST_TAKE_SECONDS * rate:
        yield f"it is in pieces of about {usual:.0f} frames, too short to use; give it unbroken, or --keep-repeats."
    if (again := repeats.repeated(emg)).sum() > max(repeats.HARMLESS_SHARE * len(emg), rate / 2):
        yield f"{again.mean():.0%} of its frames repeat earlier stretches; remove the copies, or pass --keep-repeats."
    changes = np.flatnonzero(np.concatenate([[True], (emg[1:] != emg[:-1]).any(axis=1), [True]]))
    if emg.shape[1] >= MYO_CHANNELS and (still := np.diff(changes).max() / rate) > 1:
        yield f"it stands still for {still:.1f} s, as if the band were lost; cut that out, or pass --keep-repeats."


def miscounted(takes: Sequence[np.ndarray]) -> str | None:
    """A Myo has 8 channels. Takes or files of one channel each that keep step are the channels of one recording."""
    myo_like, channels = columns.fits_myo(takes[0][:20_000].astype(float)), takes[0].shape[1]
    if len(takes) > 1 and {take.shape for take in takes} == {(len(takes[0]), 1)}:
        doubt = f"its {len(takes)} parts seem to be channels, not takes; put them side by side, or give --emg-columns."
        if myo_like and len(takes) in (MYO_CHANNELS, 2 * MYO_CHANNELS):
            raise InputError(doubt)
        return doubt
    doubt = f"it has a Myo's values in {channels} channel(s), not 8, as if a column were lost; check --emg-columns."
    return doubt if myo_like and channels % MYO_CHANNELS else None


def left_unread(unread: list[Unread], channels: list[np.ndarray], recording: Recording) -> Iterator[str]:
    """Refuse a file with more columns that behave as its channels do, and doubt one of which most was not read."""
    lively = [at for at, part in enumerate(unread) if columns.is_signal(part.sample)]
    motion = columns.motion_columns([part.sample for part in unread], lively)
    parts = [unread[at] for at in lively if at not in motion]
    levels = [part for part in parts if part.place[-1].isdigit() and np.nanmin(part.sample) >= 0]
    if recording.rectified and len(levels) >= MYO_CHANNELS:
        raise NotARecordingError(FEATURES.format("the look of its values"))
    parts = [part for part in parts if not columns.is_copy(part.sample, channels)]
    alike = [part.place for part in parts if _behaves_like(part.sample[np.abs(part.sample) < 1e12], channels)]
    if len(alike) >= _FEWEST_STRAY_CHANNELS or 0 < len(alike) == -len(channels) % MYO_CHANNELS:
        raise InputError(f"there seems to be more EMG in {some_of(alike)}; split the file, or give --emg-columns.")
    empty = [part.place for part in unread if not part.values and part.place[-1].isdigit()]
    if empty and len(channels) % MYO_CHANNELS == MYO_CHANNELS - 1:
        raise InputError(f"{empty[-1]} is empty, and a channel is missing; choose the channels with --emg-columns.")
    if vital := some_of(part.place for part in unread if part.values == np.inf):
        raise InputError(f"{vital} cannot be read, and may hold EMG or labels; save it plainly, or give --emg-columns.")
    parts += [part for part in unread if not len(part.sample)]
    if sum(part.values for part in parts) >= recording.emg.size:
        yield f"most of its numbers were not read ({some_of(part.place for part in parts)}); check --emg-columns."


def _behaves_like(values: np.ndarray, channels: list[np.ndarray]) -> bool:
    if not columns.is_wave(values) or np.mean(np.diff(values) != 0) < np.mean(np.diff(channels) != 0) / 2:
        return False
    sizes, myo = np.std(channels, axis=1), columns.fits_int8(np.array(channels))
    return columns.fits_int8(values) if myo else sizes.min() / 3 < values.std() < 3 * sizes.max()


def _is_standardised(emg: np.ndarray) -> bool:
    """To a mean of 0 and a spread of 1, or to one range."""
    scored = np.allclose(emg.std(axis=0), 1, atol=0.05) and np.allclose(emg.mean(axis=0), 0, atol=0.05)
    ranged = not np.ptp(emg.min(axis=0)) and not np.ptp(emg.max(axis=0))
    return emg.shape[1] > 1 and len(emg) > 10 and bool(scored or ranged)


def odd_one_out(takes: Sequence[np.ndarray]) -> tuple[int, str] | None:
    """The place of a take or file that is unlike the others, and how."""
    judged = {at: take[:2000].astype(float) for at, take in enumerate(takes) if len(take) >= 20 and np.ptp(take[:2000])}
    if len(judged) < 2:
        return None
    kinds = {at: _describe(take) for at, take in judged.items()}
    usual = Counter(kinds.values()).most_common(1)[0][0]
    if odd := next(((at, kind) for at, kind in kinds.items() if kind != usual), None):
        return odd[0], f"holds {odd[1]}, and the others {usual}"
    levels, places = zip(*sorted((float(np.abs(take).mean()), at) for at, take in judged.items()), strict=True)
    steps = np.array(levels[1:]) / levels[:-1]
    weak = 2 * (split := int(steps.argmax()) + 1) <= len(levels)
    found = places[0 if weak else split], f"is {steps.max():.0f} times {'weaker' if weak else 'stronger'} than the rest"
    return found if steps.max() > _WIDEST_STEP_IN_LEVEL else None


def _describe(take: np.ndarray) -> str:
    shape = "positive" if take.min() >= 0 else "slowly drifting" if columns.is_smooth(take, 0.98) else "signed"
    return f"{shape} {'whole numbers' if np.array_equal(take, np.rint(take)) else 'fractions'}"
