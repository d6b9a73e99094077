"""Files that are read together, each judged against the others."""

import logging
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS, Recording
from myolive.storage.readers.meaning.clock import USUAL_RATES
from myolive.storage.readers.plausibility.doubts import miscounted, odd_one_out
from myolive.storage.readers.plausibility.repeats import FRAMES_JUDGED, HARMLESS_SHARE, repeated
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import DOUBT, some_of

_WIDEST_DRIFT = 1.25
log = logging.getLogger(__name__)


def strays(recordings: list[Recording]) -> list[Recording]:
    """Beside an armband's files, a few columns of positive numbers are lengths, times or counts."""
    banded = sum(one.emg.size for one in recordings if one.channels >= MYO_CHANNELS)
    narrow = [one for one in recordings if one.rectified and one.channels <= MYO_CHANNELS / 2]
    return narrow if sum(one.emg.size for one in narrow) < banded / 2 else []


def check_channels(recordings: list[Recording], folder: Path) -> None:
    """Refuse, or warn of, a folder with a file for each channel."""
    signals = [one.emg for one in recordings]
    try:
        if len(signals) > 1 and {emg.shape for emg in signals} == {(len(signals[0]), 1)}:
            log.warning("%s: %s", folder, miscounted(signals))
    except InputError as error:
        raise InputError(f"Cannot read {folder}: {error}") from None


def share_a_rate(recordings: list[Recording]) -> None:
    """A logger that polls runs at a slightly different pace each time, and a model needs one rate."""
    rates = {one.rate for one in recordings}
    usual = rates.intersection(USUAL_RATES)
    measured = all(any("from timestamps" in note for note in one.notes) for one in recordings if one.rate not in usual)
    if len(rates) > 1 >= len(usual) and measured and max(rates) < _WIDEST_DRIFT * min(rates):
        rate = usual.pop() if usual else round(float(np.median([one.rate for one in recordings])), 2)
        log.warning(
            "The files' rates run from %g to %g Hz; all are taken as %g (--rate).", min(rates), max(rates), rate
        )
        for one in recordings:
            one.rate = rate


def warn_of_doubts(recordings: list[Recording], overrides: Overrides) -> None:
    """Each kind once, however many files it is about."""
    doubted = defaultdict(list)
    for one in recordings:
        for note in (note for note in one.notes if note.startswith(DOUBT)):
            doubted[re.sub(r"[\d.]+", "", note)].append((one.origin, note.removeprefix(DOUBT)))
    for (origin, doubt), *others in doubted.values():
        log.warning("%s: %s%s", origin, doubt, f" Likewise {some_of(name for name, _ in others)}." if others else "")
    if not (doubted or overrides.keep_repeats) and (copies := _copies(recordings)):
        log.warning(
            "The signal in %s is also in other files, which flatters a test; remove it, or pass --keep-repeats.",
            some_of(copies),
        )
    if overrides.scale is None and (odd := odd_one_out([one.emg for one in recordings])):
        log.warning("%s %s; read it by itself, with --scale or --signed.", recordings[odd[0]].origin, odd[1])


def _copies(recordings: list[Recording]) -> list[str]:
    """Among the first files, those that mostly repeat the ones before them."""
    real = [one for one in recordings if not one.simulated and one.channels == recordings[0].channels]
    ends = np.cumsum([len(one.emg) for one in real])
    if len(real := real[: np.searchsorted(ends, FRAMES_JUDGED)]) < 2:
        return []
    if (again := repeated(np.concatenate([one.emg for one in real]))).mean() <= HARMLESS_SHARE:
        return []
    parts = np.split(again, ends[: len(real) - 1])
    return [one.origin for one, frames in zip(real, parts, strict=True) if frames.mean() > 0.5]
