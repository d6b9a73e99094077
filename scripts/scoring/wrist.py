"""Tasks on the `wrist` recordings: seven poses, each prompted six times for 5 s, in two wearings of the band."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from scoring import faults
from scoring.activity import Activity, people_in
from scoring.contestant import Setup, Tested, Watched
from scoring.streams import Burst, Change, Figures, Performance, Piece, frames, joined, paired, perform, perform_pairs

from myolive import Recording
from myolive.recognition.scoring.events import Cue
from myolive.recording import REST, Span
from myolive.storage.reading import read_recordings

PEOPLE = "wrist/*-1"
_GESTURE_FILES, _EXTENSION = range(1, 8), 2
_LATER = range(3, 5)


@dataclass(frozen=True)
class Wearing:
    """File 0 is idle movement; each other file prompts one gesture six times."""

    files: list[Recording]

    def prompts(self, file: int) -> list[Span]:
        return [span for span in self.files[file].spans() if span.label != REST]

    def through(self, repetitions: int) -> list[Recording]:
        """The first repetitions of each gesture."""
        return [self.files[g].cut(0, self.prompts(g)[repetitions - 1].stop + frames(2.5)) for g in _GESTURE_FILES]

    def calibration(self) -> list[Recording]:
        return [self.files[0].cut(0, frames(30)), *self.through(3)]

    def sync(self) -> Recording:
        return self.files[_EXTENSION].cut(0, self.prompts(_EXTENSION)[0].stop)

    def changed(self, change: Change) -> "Wearing":
        return Wearing([replace(file, emg=change(file.emg)) for file in self.files])

    def hold(self, file: int, repetition: int, lead: float = 2.5, hold: float = 9, tail: float = 2.5) -> Piece:
        """One repetition with `lead` and `tail` seconds of rest, and the hold cut short after `hold` seconds."""
        whole, (name, start, stop) = self.files[file].emg, self.prompts(file)[repetition]
        kept = min(stop, start + frames(hold))
        emg = np.vstack([whole[start - frames(lead) : kept], whole[stop : stop + frames(tail)]])
        prompted, relaxed = frames(lead), frames(lead) + kept - start
        earliest = max(0, prompted - frames(1))
        onset = earliest + int(self._tense(file, repetition, emg)[earliest:].argmax())
        holding, resting = range(prompted + frames(1.2), relaxed), range(relaxed + frames(1.1), len(emg))
        return Piece(emg, Cue(name, 0, len(emg), onset, holding, resting))

    def flick(self, file: int, repetition: int) -> Burst:
        """The first 0.4 s of a hold's effort, spliced to its last 0.1 s and its release."""
        emg, cue = self.hold(file, repetition)
        assert cue
        onset, release = _posed(emg, frames(2.5), cue.holding.stop)
        spliced = np.vstack([emg[: onset + frames(0.4)], emg[release - frames(0.1) :]])
        return Burst(cue.gesture, spliced, onset, onset + frames(0.5))

    def _tense(self, file: int, repetition: int, emg: np.ndarray) -> np.ndarray:
        """Where a 50 ms envelope of `emg` is over half way from this repetition's rest to its hold."""
        level, (_, start, stop) = np.abs(self.files[file].emg).mean(1), self.prompts(file)[repetition]
        half = (np.median(level[start - frames(3) : start - frames(1)]) + level[start:stop].mean()) / 2
        return np.convolve(np.abs(emg).mean(1), np.full(10, 0.1))[: len(emg)] > half


def _posed(emg: np.ndarray, prompt: int, stop: int) -> tuple[int, int]:
    """Where the pods' pattern moves from that of rest to that of the hold, and back. Loudness alone misleads."""
    pattern = np.log1p([np.convolve(np.abs(pod, dtype=float), np.ones(20) / 20, "same") for pod in emg.T]).T
    hold, second = pattern[prompt + frames(1.5) : stop - frames(0.5)].mean(0), frames(1)
    rising, falling = (
        np.cumsum((np.square(pattern - rest.mean(0)) - np.square(pattern - hold)).sum(1))
        for rest in (pattern[:prompt], pattern[-second:])
    )
    return int(rising[: prompt + 2 * second].argmin()), stop - second + int(falling[stop - second :].argmax())


@lru_cache(4)
def _wearing(folder: Path) -> Wearing:
    # Without their paths, so that training takes them and any activity for one wearing.
    return Wearing([replace(file, origin="") for file in read_recordings([folder])])


class Person:
    """`path` is the folder of the first wearing."""

    def __init__(self, path: Path, setup: Setup) -> None:
        name = path.name.split("-")[0]
        self.first, self.second = (_wearing(path.with_name(f"{name}-{n}")) for n in ("21" if setup.swapped else "12"))
        self.random = np.random.default_rng(int(name))
        self.idle = Piece(self.first.files[0].emg[frames(30) :])
        self.tested, self._path, self._setup = Tested(path.parents[1], frozenset({name})), path, setup

    def recognizer(self, activity: Activity | None = None) -> Watched:
        if not activity:
            return self._setup.calibrated(self.first.calibration(), self.tested)
        tested = self.tested._replace(people=self.tested.people | {activity.name})
        return self._setup.calibrated(self.first.calibration() + activity.calibration(), tested)

    def shuffled(self, repetitions: range = _LATER) -> list[tuple[int, int]]:
        """(file, repetition) for each gesture."""
        every = [(file, repetition) for file in _GESTURE_FILES for repetition in repetitions]
        return [every[index] for index in self.random.permutation(len(every))]

    def later_holds(self, **timing: float) -> list[Piece]:
        return [self.first.hold(file, repetition, **timing) for file, repetition in self.shuffled()]

    def activity(self) -> Activity:
        """These people recorded no everyday activity, so the other people's is dealt out to them in turn."""
        others = people_in(self.tested.data)
        return Activity(others[sorted(self.tested.data.glob(PEOPLE)).index(self._path) % len(others)])


def same_wearing(path: Path, setup: Setup, **timing: float) -> Performance:
    person = Person(path, setup)
    return perform(person.recognizer(), [*person.later_holds(**timing), person.idle])


def noisy(path: Path, setup: Setup, announced: bool) -> Performance:
    person = Person(path, setup)
    recognizer, holds, files = person.recognizer(), person.later_holds(), person.first.files
    add_noise = faults.noise(np.vstack([file.emg[file.labels != REST] for file in files[1:]]), person.random)
    if announced:
        recognizer.calibrate_rest(add_noise(files[1].emg[frames(0.5) : frames(4)]))
    return perform(recognizer, [*holds, person.idle], add_noise)


def second_wearing(path: Path, setup: Setup, turn: bool = False, flip: bool = False, aid: str = "") -> Performance:
    person = Person(path, setup)
    today = person.second.changed(np.fliplr) if flip else person.second
    if turn:
        today = today.changed(faults.turning(person.random))
    recognizer = setup.starter("default", person.tested) if aid == "starter" else person.recognizer()
    if aid == "learn":
        recognizer.learn(today.through(1))
    elif aid:
        recognizer.resync(today.sync())
    holds = [today.hold(*which) for which in person.shuffled(range(1, 4))]
    return perform(recognizer, [*holds, Piece(today.files[0].emg)])


def slipped(path: Path, setup: Setup) -> Performance:
    """After 14 gestures the band is turned by 1 to 7 pods, and nobody says so."""
    person = Person(path, setup)
    recognizer = person.recognizer()
    perform(recognizer, [*person.later_holds(), person.idle])
    return perform(recognizer, [*person.later_holds(), person.idle], faults.turning(person.random))


def bad_pod(path: Path, setup: Setup, saturated: bool) -> Performance:
    person = Person(path, setup)
    spoil = faults.bad_pod(person.random, saturated)
    return perform(person.recognizer(), [*person.later_holds(), person.idle], spoil)


def untaught(path: Path, setup: Setup) -> Performance:
    """Each gesture in turn is left out of training, and then made among the others."""
    person = Person(path, setup)
    calibration = person.first.calibration()
    without = (setup.calibrated(calibration[:file] + calibration[file + 1 :], person.tested) for file in _GESTURE_FILES)
    return joined([perform(recognizer, person.later_holds()) for recognizer in without])


def left_arm(path: Path, setup: Setup) -> Performance:
    """`classic` on the three of its poses that these recordings have, after a resync on one."""
    wearing = _wearing(path)
    recognizer = setup.starter("classic", Tested(path.parents[1], frozenset({path.name.split("-")[0]})))
    recognizer.resync(wearing.sync())
    return perform(recognizer, [wearing.hold(file, repetition) for repetition in range(1, 5) for file in (1, 7, 2)])


def few(path: Path, setup: Setup, gestures: int) -> Performance:
    """Only some of the gestures are trained, and they are tested in the second wearing."""
    person = Person(path, setup)
    calibration, files = person.first.calibration(), person.random.permutation(_GESTURE_FILES)[:gestures]
    recognizer = setup.calibrated([calibration[file] for file in (0, *files)], person.tested)
    return perform(recognizer, [person.second.hold(*at) for at in person.shuffled(range(1, 5)) if at[0] in files])


def from_clips(path: Path, setup: Setup) -> Performance:
    """Trained on the middles of holds and rests, so no onset or release is ever seen."""
    person = Person(path, setup)
    spans = [(part, span) for part in person.first.calibration() for span in part.spans()]
    clips = [part.cut(span.start + frames(1.2), span.stop - frames(0.5)) for part, span in spans]
    return perform(setup.calibrated(clips, person.tested), [*person.later_holds(), person.idle])


def flicks(path: Path, setup: Setup) -> Performance:
    person = Person(path, setup)
    return perform(person.recognizer(), [person.first.flick(*which).piece() for which in person.shuffled()])


def flick_pairs(path: Path, setup: Setup, pause: float) -> Figures:
    person = Person(path, setup)
    firsts, seconds = ([person.first.flick(file, repetition) for file in _GESTURE_FILES] for repetition in _LATER)
    return perform_pairs(person.recognizer(), paired(firsts, seconds, person.random), pause)


def everyday(path: Path, setup: Setup) -> Performance:
    person = Person(path, setup)
    activity = person.activity()
    return activity.perform(person.recognizer(activity), person.later_holds())


def ignoring(path: Path, setup: Setup) -> Figures:
    person = Person(path, setup)
    activity = person.activity()
    return activity.gain_from_ignoring(person.recognizer(activity), person.recognizer(activity), person.later_holds())
