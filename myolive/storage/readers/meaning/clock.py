"""Rate and gaps from timestamps, which Bluetooth delivers in bursts."""

import re

import numpy as np

from myolive.errors import InputError
from myolive.recording import MYO_RATE
from myolive.storage.readers.tables.overrides import SECONDS

ENVELOPE_RATE = 50
_SLOWEST_RATE, _SLOWEST_POLLING = 20, 3  # up to 1000 times that, so that only one unit fits
USUAL_RATES = (50, 100, 125, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048, 4000)
_UNITS_IN_HEADINGS = {
    "ns": r"\b(ns|nano\w*)\b",
    "us": r"\b([uµμ]s|usec|micro\w*)\b",
    "ms": r"\b(ms|msec|milli\w*)\b",
    "s": r"\b(s|secs?|seconds?)\b",
}
_CHUNK_FRAMES = 200
_FRAMES_SAMPLED = 20_000
_CATCH_UP_SECONDS = 2.0
_SHORTEST_BURSTY_GAP_SECONDS = 0.03
_UNSETTLED_END_SECONDS = 0.25
_SHORTEST_TAKE_SECONDS = 0.2


def to_seconds(stamps: np.ndarray, heading: str, unit: str | None, slow: bool = True) -> tuple[np.ndarray, str] | None:
    """Seconds from the start and the stamps' unit, or None if they do not tell the time. `slow`: as a Myo is."""
    known = np.abs(stamps) < 1e30
    if known.sum() < 2:
        return None
    times = stamps.astype(float)
    if not known.all():
        times = np.interp(np.arange(len(times)), np.flatnonzero(known), times[known])
    # A stamp that is out of line with both its neighbours is garbled.
    lone = 1 + np.flatnonzero((times[2:] >= times[:-2]) & ((times[1:-1] < times[:-2]) | (times[1:-1] > times[2:])))
    times[lone] = times[lone - 1]
    steps = np.diff(times)
    forward, backward = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if backward > 10 * forward and backward > 3:
        raise InputError("its time runs backwards; sort the rows by time, or pass --time-column none.")
    if forward < min(4, len(steps)) or backward > forward / 4 or not (step := _usual_step(times)) > 0:
        return None
    words = re.sub(r"[\W_]", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)).lower()
    named = [name for name, pattern in _UNITS_IN_HEADINGS.items() if re.search(pattern, words)]
    # A computer's uptime in a small unit can look like a date in a larger one, but then the frames are far apart.
    since_1970 = [name for name, size in SECONDS.items() if 1.3e9 < times[0] * size < 4e9 and step * size < 0.5]
    units = {**SECONDS, "100 ns": 1e-7} if 6.3e17 < times[0] < 6.7e17 else SECONDS  # as .NET counts from the year 1
    if not (unit := unit or next(iter(named + since_1970), None) or _fitting_unit(times, step, units, slow)):
        return None
    times -= times[0]
    times *= units[unit]
    return times, unit


def _fitting_unit(times: np.ndarray, step: float, units: dict[str, float], slow: bool) -> str | None:
    """The one that gives a rate of EMG. Long pauses can make two fit; then the nearer to a Myo's."""
    steps = [(step * size, name) for name, size in units.items()]
    for name, size in units.items():
        head = (times[:_FRAMES_SAMPLED] - times[0]) * size
        if (closed := _without_pauses(head)) is not head:
            steps.append((_usual_step(closed), name))
    slowest = _SLOWEST_POLLING if slow else _SLOWEST_RATE
    fitting = [(seconds, name) for seconds, name in steps if 1e-3 < seconds * slowest <= 1]
    return min(fitting, key=lambda found: abs(np.log(found[0] * MYO_RATE)))[1] if fitting else None


def measure_rate(times: np.ndarray) -> float:
    """Frames a second while none were being lost."""
    times = _without_pauses(times)
    rough = 1 / _usual_step(times)
    steps = np.diff(times)
    if _is_regular(steps, rough):
        return float(1 / steps[(steps > 0.4 / rough) & (steps < 1.6 / rough)].mean())
    return rough


def settle_rate(measured: float, times: np.ndarray, myo: bool, rectified: bool) -> float:
    """The rate that the device was set to. A Myo's is known, so from one a shortfall means lost frames."""
    regular = _is_regular(np.diff(times), measured)
    if myo:
        nominal = ENVELOPE_RATE if rectified and measured < 2 * ENVELOPE_RATE else MYO_RATE
        low, high = (0.95, 1.05) if regular else (0.4, 1.25)
        # A short stretch may be a single burst, such as the backlog from connecting.
        if low <= measured / nominal <= high or (not regular and len(times) < _CATCH_UP_SECONDS * nominal):
            return nominal
    nearest = min(USUAL_RATES, key=lambda usual: abs(usual - measured))
    return nearest if abs(nearest / measured - 1) < (0.002 if regular else 0.03) else float(f"{measured:.5g}")


def find_gaps(times: np.ndarray, rate: float) -> dict[int, int]:
    """Late frames catch up; after lost ones, every later frame stays late. A gap is a lasting rise in lateness."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return {}
    regular = _is_regular(steps, rate)
    tick = float(np.median(steps[steps > 0]))
    least = 0.6 / rate if regular else max(_SHORTEST_BURSTY_GAP_SECONDS, 1.5 / rate, tick)
    restarts = np.flatnonzero(steps < -max(least, _UNSETTLED_END_SECONDS))
    steps[restarts] = 1 / rate
    steps -= 1 / rate
    lateness = np.concatenate([[0], np.cumsum(steps)])
    reach = 1
    while not regular and reach < _CATCH_UP_SECONDS * rate:  # the least lateness over the frames ahead
        lateness[:-reach] = np.minimum(lateness[:-reach], lateness[reach:])
        reach *= 2
    rises = np.diff(lateness)
    if not regular:  # the last frames had no time to catch up
        end = rises[-round(max(_UNSETTLED_END_SECONDS, tick) * rate + 1) :]
        end[end < max(_UNSETTLED_END_SECONDS, 2 * tick)] = 0
    gaps = {int(at) + 1: round(min(rises[at] * rate, 1e12)) for at in np.flatnonzero(rises >= least)}
    return gaps | {int(at) + 1: 0 for at in restarts}


def fill_slots(times: np.ndarray, rate: float, gaps: dict[int, int]) -> np.ndarray:
    """How many frames each value must last for all of them to keep their place in time."""
    steps = np.diff(times, prepend=times[0])
    steps[list(gaps)] = 1 / rate
    order = np.arange(len(times))
    slots = np.maximum.accumulate(np.rint(np.cumsum(steps) * rate).astype(int) - order) + order
    return np.diff(slots, append=slots[-1] + 1)


def _without_pauses(times: np.ndarray) -> np.ndarray:
    """With the waits or restarts between short takes closed up: they would fall in most chunks."""
    steps = np.diff(times)
    pauses = np.flatnonzero(np.abs(steps) > _SHORTEST_TAKE_SECONDS)
    if not len(pauses) or len(times) > 4 * _CHUNK_FRAMES * len(pauses):
        return times
    takes = times[np.append(pauses, len(steps))] - times[np.append(0, pauses + 1)]
    if min(np.median(takes), takes.mean()) < _SHORTEST_TAKE_SECONDS:  # bursts, or a coarse clock
        return times
    steps[pauses] = takes.sum() / (len(steps) - len(pauses))
    return np.append(0, np.cumsum(steps))


def _usual_step(times: np.ndarray) -> float:
    """The mean time between frames, in the median chunk: pauses and restarts do not move it."""
    changes = np.flatnonzero(np.diff(times, prepend=-np.inf))
    chunk = max(1, min(_CHUNK_FRAMES, len(times) // 4))
    edges = np.unique(changes[np.searchsorted(changes, np.arange(0, changes[-1] + 1, chunk))])
    if len(edges) < 2:
        edges = changes[[0, -1]]
    return float(np.median(np.diff(times[edges]) / np.maximum(1, np.diff(edges))))


def _is_regular(steps: np.ndarray, rate: float) -> bool:
    return bool(np.mean(np.abs(steps * rate - 1) < 0.25) > 0.9)
