"""When a prompted hold really began and ended, by a generalised likelihood ratio test.

Training has a finder of its own, which gives a sagging hold the benefit of the doubt so as to learn from it. Tried
here in scripts/studies/planted_faults.py, it named 85% of early releases where this test names 95%, and its releases
lay 0.17 s from NinaPro's where these lie 0.07 s. So it only finds brief gestures for the checks.
"""

from typing import NamedTuple

import numpy as np

BLOCK_SECONDS = 0.05
_MAX_ROUNDS = 8


class Contraction(NamedTuple):
    """Frames `onset` up to `release`. `level` and `rest` are each channel's median power in dB, in it and at rest."""

    onset: int
    release: int
    level: np.ndarray
    rest: np.ndarray

    @property
    def rise(self) -> float:
        """dB above rest on the most active quarter of the channels. A skipped prompt gives a few dB at most."""
        return float(strongest(self.level - self.rest))


def strongest(rises: np.ndarray) -> np.ndarray:
    """The mean of the highest quarter along the last axis."""
    return np.sort(rises, axis=-1)[..., -max(1, rises.shape[-1] // 4) :].mean(-1)


def block_length(rate: float) -> int:
    return max(1, round(BLOCK_SECONDS * rate))


def block_powers(emg: np.ndarray, rate: float, rectified: bool = False) -> np.ndarray:
    """(blocks, channels) mean squares of each whole block, without the offset of a signed signal."""
    block = block_length(rate)
    signal = np.asarray(emg[: len(emg) // block * block], dtype=float)
    if len(signal) and not rectified:
        signal = signal - signal.mean(0)
    return np.square(signal).reshape(-1, block, emg.shape[1]).mean(1)


def decibels(powers: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """Powers in dB, with a floor well under the resting powers so that silence stays finite."""
    return 10 * np.log10(powers + 0.01 * rest.mean() + 1e-30)


def find_contraction(powers: np.ndarray, start: int, stop: int, rest: np.ndarray, block: int) -> Contraction:
    """The likeliest contraction in `powers` for a prompt over frames `start` up to `stop`.

    `powers` and `rest` come from `block_powers`, with `block` frames a row. Log power is taken as Gaussian, with
    one mean at rest and another, unknown, in the contraction. The test alternates between estimating that mean and
    taking the stretch with the greatest summed log-likelihood ratio. There is always such a stretch, even in a
    skipped repetition: look at its `rise`.
    """
    levels, quiet = decibels(powers, rest), np.median(decibels(rest, rest), axis=0)
    first = min(start // block, len(levels) - 1)
    prompt = span = first, min(max(stop // block, first + 1), len(levels))
    for _ in range(_MAX_ROUNDS):
        change = levels[slice(*span)].mean(0) - quiet
        # Channels that fall count for less: relaxing further is not a gesture.
        direction = np.where(change > 0, change, 0.3 * change)
        share = (levels - quiet) @ direction / max(change @ direction, 1e-9)
        # Clipped, so that a release burst cannot outweigh the quiet before it.
        span, before = _likeliest_stretch(np.clip(share - 0.5, -0.5, 0.5), *prompt), span
        if span == before:
            break
    return Contraction(span[0] * block, span[1] * block, np.median(levels[slice(*span)], axis=0), quiet)


def _likeliest_stretch(ratios: np.ndarray, first: int, last: int) -> tuple[int, int]:
    """The stretch with the greatest sum among those that overlap `first` up to `last`."""
    total = np.concatenate([[0], np.cumsum(ratios)])
    lowest = np.minimum.accumulate(total[:last])
    ends = np.arange(first + 1, len(total))
    end = int(ends[np.argmax(total[ends] - lowest[np.minimum(ends, last) - 1])])
    return int(np.argmin(total[: min(end, last)])), end
