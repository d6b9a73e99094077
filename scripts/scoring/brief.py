"""Tasks on the `brief` recordings: 2 s clips of one short gesture each, labelled whole though most of each is rest."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scoring import faults
from scoring.activity import Activity
from scoring.contestant import Setup, Tested, Watched
from scoring.streams import Burst, Figures, Performance, Piece, frames, paired, perform, perform_pairs

from myolive import Recording
from myolive.recording import REST

# In the order of the files' class numbers.
NINE = ("double tap", "extension", "finger gun", "flexion", "fist", "open", "point", "snap", "thumbs up")
FIVE = ("double tap", "extension", "flexion", "fist", "open")

# A folder and a repetition, which has one clip of each gesture and one of rest.
Take = tuple[str, int]
CALIBRATION = [("day1", repetition) for repetition in range(5)]
LATER = [("day1", repetition) for repetition in range(5, 20)]
NEXT_DAY = [("day2", repetition) for repetition in range(20)]
POSTURES = [(f"positions/{position}", repetition) for position in range(1, 5) for repetition in range(5)]
_TAKES_AMID_ACTIVITY = 5


class Person:
    def __init__(self, path: Path, setup: Setup, gestures: Sequence[str] = FIVE, prefix: str = "") -> None:
        self._path, self._setup, self.gestures, self._prefix = path, setup, gestures, prefix
        self.activity = Activity(path.parents[1] / "everyday" / path.name)
        self.random = np.random.default_rng(int(path.name[1:]))

    def recognizer(self, starter: bool = False) -> Watched:
        tested = Tested(self._path.parents[1], frozenset({self._path.name}))
        if starter:
            return self._setup.starter("classic", tested)
        clips = [clip for take in CALIBRATION for clip in self.clips(take)]
        return self._setup.calibrated(clips + self.activity.calibration(), tested)

    def emg(self, take: Take, name: str) -> np.ndarray:
        folder, repetition = take
        return np.loadtxt(self._path / folder / f"R_{repetition}_C_{(*NINE, REST).index(name)}_EMG.csv", delimiter=",")

    def clips(self, take: Take) -> list[Recording]:
        gestures = [Recording(self.emg(take, name), self._prefix + name) for name in self.gestures]
        return [*gestures, Recording(self.emg(take, REST), REST)]

    def burst(self, take: Take, name: str) -> Burst:
        """The clip, after 0.5 s of the take's rest and before 0.7 s of it."""
        emg, rest, lead = self.emg(take, name), self.emg(take, REST), frames(0.5)
        # The effort is where a 75 ms envelope is over 40% of the way from its floor to its top.
        envelope = np.convolve(np.abs(emg).mean(1), np.ones(15) / 15, "same")
        floor, top = np.percentile(envelope, [5, 95])
        effort = lead + np.flatnonzero(envelope > floor + 0.4 * (top - floor))
        whole = np.vstack([rest[-lead:], emg, rest[: frames(0.7)]])
        return Burst(self._prefix + name, whole, int(effort[0]), int(effort[-1]) + 1)

    def pieces(self, takes: Sequence[Take]) -> list[Piece]:
        """Each take's gestures, shuffled."""
        order = [(take, index) for take in takes for index in self.random.permutation(len(self.gestures))]
        return [self.burst(take, self.gestures[index]).piece() for take, index in order]


def unaided(
    path: Path, setup: Setup, takes: Sequence[Take], gestures: Sequence[str] = FIVE, starter: bool = False
) -> Performance:
    person = Person(path, setup, gestures)
    return perform(person.recognizer(starter), person.pieces(takes))


def gentle(path: Path, setup: Setup) -> Performance:
    """`classic`, for a simulated gentler wearer: the real signal at half its size."""
    person = Person(path, setup)
    return perform(person.recognizer(starter=True), person.pieces(NEXT_DAY[:10]), lambda emg: np.round(emg / 2))


def own_names(path: Path, setup: Setup) -> Performance:
    """The next day, with the five taught under names that no starter knows."""
    person = Person(path, setup, prefix="my ")
    return perform(person.recognizer(), person.pieces(NEXT_DAY))


def two_of_five(path: Path, setup: Setup) -> Performance:
    """The next day only two of the five are ever made, as when turning slides."""
    person = Person(path, setup)
    recognizer = person.recognizer()
    person.gestures = person.random.choice(FIVE, 2, replace=False).tolist()
    return perform(recognizer, person.pieces(NEXT_DAY))


def everyday(path: Path, setup: Setup, takes: Sequence[Take], starter: bool = False) -> Performance:
    person = Person(path, setup)
    return person.activity.perform(person.recognizer(starter), person.pieces(takes[:_TAKES_AMID_ACTIVITY]))


def ignoring(path: Path, setup: Setup) -> Figures:
    person = Person(path, setup)
    pieces = person.pieces(LATER[:_TAKES_AMID_ACTIVITY])
    return person.activity.gain_from_ignoring(person.recognizer(), person.recognizer(), pieces)


def turned(path: Path, setup: Setup, takes: Sequence[Take], resync: bool, starter: bool = False) -> Performance:
    """The first take gives the extension to resync on, and is not tested."""
    person = Person(path, setup)
    recognizer, pieces, turn = person.recognizer(starter), person.pieces(takes[1:]), faults.turning(person.random)
    if resync:
        rest, extension = (person.emg(takes[0], name) for name in (REST, "extension"))
        labels = [REST] * len(rest) + ["extension"] * len(extension)
        recognizer.resync(Recording(turn(np.vstack([rest, extension])), labels))
    return perform(recognizer, pieces, turn)


def touched_up(path: Path, setup: Setup) -> Performance:
    """The next day's first take is learned, and the others are tested."""
    person = Person(path, setup)
    recognizer = person.recognizer()
    recognizer.learn(person.clips(NEXT_DAY[0]))
    return perform(recognizer, person.pieces(NEXT_DAY[1:]))


def noisy(path: Path, setup: Setup) -> Performance:
    person = Person(path, setup)
    recognizer, pieces = person.recognizer(), person.pieces(LATER)
    bursts = [person.burst(take, name) for take in CALIBRATION for name in FIVE]
    add_noise = faults.noise(np.vstack([b.emg[b.onset : b.release] for b in bursts]), person.random)
    recognizer.calibrate_rest(add_noise(np.vstack([person.emg(take, REST) for take in CALIBRATION[:2]])))
    return perform(recognizer, pieces, add_noise)


def flat_pod(path: Path, setup: Setup) -> Performance:
    person = Person(path, setup)
    return perform(person.recognizer(), person.pieces(LATER), faults.bad_pod(person.random, saturated=False))


def pairs(path: Path, setup: Setup, pause: float) -> Figures:
    person = Person(path, setup)
    rounds = [[person.burst(take, name) for name in FIVE] for take in LATER]
    chosen = [pair for two in zip(rounds[::2], rounds[1::2], strict=False) for pair in paired(*two, person.random)]
    return perform_pairs(person.recognizer(), chosen, pause)
