"""Which pods touch the skin badly, from a second or two of signal."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

MAINS = (50, 60)
MOTION_HZ = 20
SHORTEST_SECONDS = 0.5

Kind = Literal["flat", "saturated", "humming", "loose"]
_MESSAGES: dict[Kind, str] = {
    "flat": "gives no signal; check that it touches bare skin",
    "saturated": "is at the limit of its range; press it flat on the skin, and use less force",
    "humming": "picks up mains hum; press it on the skin and move away from chargers and cables",
    "loose": "seems loose; slide the band up the forearm or tighten it",
}
_MYO_LIMIT = 127
# In the Myo's units. Hum or sway weaker than this is lost in any gesture.
_NOTICEABLE_RMS = 3


class PodFault(NamedTuple):
    """`channel` counts from 0; the message counts pods from 1."""

    channel: int
    kind: Kind

    @property
    def message(self) -> str:
        return f"Pod {self.channel + 1} {_MESSAGES[self.kind]}."


def check_contact(frames: np.ndarray, rate: float, *, rectified: bool = False, at_rest: bool = False) -> list[PodFault]:
    """At most one fault a pod, and none from under half a second of signal.

    `at_rest` says that the arm is relaxed, which allows stricter limits: a hard gesture clips a healthy pod too.
    An envelope has no spectrum or known range, so a rectified signal can only be found flat.
    """
    if len(frames) < max(8, SHORTEST_SECONDS * rate):
        return []
    signal = np.asarray(frames, dtype=float)
    flat = (signal[1:] != signal[:-1]).mean(0) < 0.05
    found: dict[Kind, np.ndarray] = {"flat": flat}
    if not rectified:
        whole_numbers = bool((signal == np.round(signal)).all())
        size = np.abs(signal)
        peak = size.max(0)
        clipped = (size >= 0.99 * peak).mean(0) * (peak >= _MYO_LIMIT if whole_numbers else ~flat)
        hum, sway, power = _band_powers(signal, rate)
        noticeable = _NOTICEABLE_RMS**2 if whole_numbers else 0
        saturated = clipped > (0.1 if at_rest else 0.4)
        humming = (hum > 0.6 * power) & (hum > noticeable)
        swaying = (sway > 0.7 * power) & (sway > noticeable)
        unlike = _unlike_neighbours(np.where(saturated | flat | humming | swaying, np.nan, power), at_rest)
        found = {"saturated": saturated, "flat": flat, "humming": humming, "loose": swaying | unlike}
    kinds = list(found)
    table = np.array(list(found.values()))
    return [PodFault(int(pod), kinds[table[:, pod].argmax()]) for pod in np.flatnonzero(table.any(0))]


def lasting_faults(checks: Sequence[Sequence[PodFault]]) -> list[PodFault]:
    """Those that every check found: one check alone names a healthy pod now and then."""
    return [fault for fault in checks[-1] if all(fault in check for check in checks)]


def _band_powers(signal: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each channel's power at the stronger mains frequency, below `MOTION_HZ`, and in all."""
    spectrum = 2 * np.abs(np.fft.rfft(signal - signal.mean(0), axis=0) / len(signal)) ** 2
    hertz = np.fft.rfftfreq(len(signal), 1 / rate)
    width = max(1.5, 1.5 * hertz[1])
    hum = np.max([spectrum[np.abs(hertz - mains) <= width].sum(0) for mains in MAINS], axis=0)
    sway = spectrum[hertz < MOTION_HZ].sum(0) * (rate >= 6 * MOTION_HZ)
    return hum, sway, spectrum.sum(0)


def _unlike_neighbours(power: np.ndarray, at_rest: bool) -> np.ndarray:
    """Muscle reaches the pods on either side too, so a pod far louder or quieter than both is not reading muscle."""
    if len(power) % 8:
        return np.zeros(len(power), dtype=bool)
    rings = power.reshape(-1, 8)
    left, right = np.roll(rings, 1, axis=1), np.roll(rings, -1, axis=1)
    louder = rings > (7 if at_rest else 12) ** 2 * np.maximum(left, right)
    quieter = rings * 8**2 < np.minimum(left, right)
    return (louder | quieter).ravel()
