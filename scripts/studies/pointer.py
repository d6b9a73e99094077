"""The pointer's jitter, lag and click displacement, on real IMU recordings.

    python scripts/studies/pointer.py [DATA_FOLDER]

It reads formats/imu_during_fist.csv (github.com/michidk/myo-dataset) and formats/signs
(github.com/noemiko/myo-sign-language). Nothing is timed, so the figures are the same on every machine.
"""

import argparse
import os
from collections.abc import Callable, Iterable
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from myolive.acquisition.source import Imu
from myolive.actions.orders import Order
from myolive.actions.performing.pointer import READING_SECONDS, Pointer
from myolive.actions.sets.action_set import USUAL_SPEED
from myolive.engine.live.orientation import Orienter

# The reading at which the fist's muscles begin, 0.5 s into the EMG that was recorded with it, and one after its jolt.
FIST_ONSET, FIST_SETTLED = 24, 45
# In readings: from a gesture's onset to its event, and how long the arm waits on the target before the gesture.
DELAYS, DWELLS = range(12, 36, 2), (5, 10, 15, 24)
FIXED_REWIND = 25
_MOVING_DEGREES = 0.1


def turns_in(quaternions: np.ndarray) -> np.ndarray:
    """Degrees turned in each reading, as right + down * 1j."""
    orienter = Orienter("toward_wrist")
    angles = np.array([orienter.angles(Imu(tuple(each), (0, 0, 1), (0, 0, 0))) for each in quaternions.tolist()])
    _, pitch, yaw = ((np.diff(angles, axis=0) + 180) % 360 - 180).T
    return yaw * np.cos(np.radians(angles[1:, 1])) - 1j * pitch


def read_turns(data: Path) -> tuple[np.ndarray, list[np.ndarray]]:
    """The fist's, and each sign's. A sign's file repeats each reading beside four frames of EMG."""
    fist = np.loadtxt(data / "formats/imu_during_fist.csv", delimiter=",", skiprows=1, usecols=(5, 2, 3, 4))
    signs = []
    for path in sorted((data / "formats/signs").glob("*.csv")):
        rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 11), quotechar='"')
        signs.append(turns_in(rows[np.r_[True, np.diff(rows, axis=0).any(axis=1)], 6:]))
    return turns_in(fist), signs


class Screen:
    """The pointer's place after each reading, on a screen without edges."""

    def __init__(self, turns: Iterable[complex]) -> None:
        self.pointer = Pointer(USUAL_SPEED)
        self._trail = [0j]
        self.places = np.array([self.obey(self.pointer.follow(turn)) for turn in turns])

    def obey(self, orders: list[Order]) -> complex:
        for order in orders:
            if order.kind == "move":
                self._trail.append(self._trail[-1] + complex(*order.target))
            else:
                del self._trail[-order.target :]
        return self._trail[-1]


def filtered(turns: np.ndarray) -> np.ndarray:
    return Screen(turns).places


def unfiltered(turns: np.ndarray) -> np.ndarray:
    return np.round(np.cumsum(turns) * USUAL_SPEED)


def jitter(stills: list[np.ndarray], follow: Callable[[np.ndarray], np.ndarray]) -> float:
    """Root mean square distance from the straight line of the arm's slow drift, in pixels."""
    misses = []
    for places in map(follow, stills):
        at = np.arange(len(places))
        misses.append(np.abs(places - np.polyval(np.polyfit(at, places, 1), at)))
    return float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))


def lag_seconds(turns: np.ndarray) -> float:
    """The shift at which the pointer's velocity is most like the arm's."""
    at, velocity = np.arange(len(turns)), np.diff(filtered(turns), prepend=0)
    shifts = np.arange(-2, 8, 0.05)
    shifted = [np.interp(at - shift, at, turns) for shift in shifts]
    likeness = [np.vdot(arm, velocity).real / np.linalg.norm(arm) for arm in shifted]
    return float(shifts[np.argmax(likeness)] * READING_SECONDS)


def click_misses(fist: np.ndarray, signs: list[np.ndarray], jolt: float = 1) -> dict[str, list[float]]:
    """Pixels from the pointer's place at the fist's onset to the click, for each way of placing it.

    Each trial is one sign's first movement, then the real fist with a wait before it and a delay after it.
    """
    misses: dict[str, list[float]] = {"no rewind": [], "fixed rewind of 0.5 s": [], "myolive": []}
    for sign, dwell, delay in product(signs, DWELLS, DELAYS):
        reach = first_movement(sign)
        screen = Screen([*reach, *fist[FIST_ONSET - dwell : FIST_ONSET], *jolt * fist[FIST_ONSET:][:delay]])
        places = screen.places
        clicks = places[-1], places[-1 - FIXED_REWIND], screen.obey(screen.pointer.rewind(pin=True))
        for own, click in zip(misses.values(), clicks, strict=True):
            own.append(abs(click - places[-1 - delay]))
    return misses


def first_movement(sign: np.ndarray) -> np.ndarray:
    """Up to the first moment at which the arm, having sped up, is slowest."""
    speeds = np.abs(sign)
    peak = int(np.argmax(speeds > speeds.max() / 2))
    slowing = (at for at, (now, then) in enumerate(pairwise(speeds)) if at > peak and now < min(then, speeds.max() / 4))
    return sign[: next(slowing, len(sign)) + 1]


def main(data: Path) -> None:
    fist, signs = read_turns(data)
    resting = [sign[: max(0, int(np.argmax(np.abs(sign) > _MOVING_DEGREES)) - 3)] for sign in signs]
    stills = {"arm at rest": [turns for turns in resting if len(turns) > 15], "fist held": [fist[FIST_SETTLED:]]}
    print(f"At {USUAL_SPEED} pixels a degree.")
    for name, stretches in stills.items():
        ours, raw = jitter(stretches, filtered), jitter(stretches, unfiltered)
        print(f"Jitter, {name} ({len(stretches)} stretches): {ours:.1f} px; unfiltered {raw:.1f} px")
    for name, scale in (("as recorded", 1), ("scaled to a tenth", 0.1)):
        lags = [1000 * lag_seconds(scale * sign) for sign in signs]
        print(f"Lag, {len(signs)} signs {name}: median {np.median(lags):.0f} ms, worst {max(lags):.0f} ms")
    for name, jolt in (("as recorded", 1), ("doubled", 2), ("a tenth", 0.1)):
        for way, misses in click_misses(fist, signs, jolt).items():
            median, high = np.percentile(misses, [50, 95])
            print(f"Click, jolt {name}, {way} ({len(misses)} trials): median {median:.0f} px, p95 {high:.0f} px")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?", default=os.environ.get("MYOLIVE_DATA", "data"))
    main(parser.parse_args().data)
