"""The tasks of scripts/accuracy.py: what is trained on, what is played, and how it is scored.

Each task takes one person's folder and a `Setup`, and returns that person's figures.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from generate.starters import pool, train_wearings

import myolive
from myolive import Model, Recognizer, Recording
from myolive.recognition.live.decision import Decision
from myolive.recording import MYO_RATE, REST, Span
from myolive.storage.reading import read_recordings

Figures = dict[str, float]
Task = Callable[[Path, "Setup"], Figures]
EXTENSION = 2


@dataclass(frozen=True)
class Setup:
    """`swapped` calibrates on each person's second wearing and tests on the first."""

    training: dict[str, Any] = field(default_factory=dict)
    caution: float = 0.5
    swapped: bool = False
    kind: type[Recognizer] = Recognizer

    def recognizer(self, recordings: list[Recording]) -> Recognizer:
        return self.kind(myolive.train(recordings, **self.training), caution=self.caution)


def frames(seconds: float) -> int:
    return int(seconds * MYO_RATE)


def on_clips(training: list[Recording], test: list[Recording], setup: Setup) -> Figures:
    """The test clips are played back to back. Windows that straddle two of them are not scored."""
    recognizer = setup.recognizer(training)
    right = []
    for clip in test:
        first = recognizer.sample + recognizer.model.window
        right += [d.label == clip.labels[0] for d in recognizer.push(clip.emg) if d.sample >= first]
    return {"accuracy": 100 * float(np.mean(right))}


def laval(person: Path, setup: Setup, clips: int) -> Figures:
    training = read_recordings([person / "training0"])[: 7 * clips]
    return on_clips(training, read_recordings([person / "Test0", person / "Test1"]), setup)


def shift(person: Path, setup: Setup) -> Figures:
    return on_clips(read_recordings([person / "training"]), read_recordings(sorted(person.glob("trial_*"))), setup)


class Cue(NamedTuple):
    """One repetition with the rest around it. The other fields are frames within `emg`."""

    gesture: str
    emg: np.ndarray
    prompted: int
    relaxed: int
    onset: int


@dataclass(frozen=True)
class Wearing:
    """File 0 is idle movement; each other file prompts one gesture six times."""

    files: list[Recording]

    def prompts(self, file: int) -> list[Span]:
        return [span for span in self.files[file].spans() if span.label != REST]

    def through(self, repetitions: int) -> list[Recording]:
        """The first repetitions of each gesture."""
        return [self.files[g].cut(0, self.prompts(g)[repetitions - 1].stop + frames(2.5)) for g in range(1, 8)]

    def calibration(self) -> list[Recording]:
        return [self.files[0].cut(0, frames(30)), *self.through(3)]

    def sync(self) -> Recording:
        return self.files[EXTENSION].cut(0, self.prompts(EXTENSION)[0].stop)

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "Wearing":
        return Wearing([replace(file, emg=change(file.emg)) for file in self.files])

    def cues(
        self, repetitions: range, random: np.random.Generator, lead: float = 2.5, hold: float = 9, tail: float = 2.5
    ) -> list[Cue]:
        """Shuffled, with `lead` and `tail` seconds of rest, and the hold cut short after `hold` seconds."""
        cues = []
        for file in range(1, 8):
            emg = self.files[file].emg
            level = np.abs(emg).mean(1)
            for name, start, stop in (self.prompts(file)[index] for index in repetitions):
                kept = min(stop, start + frames(hold))
                rows = np.r_[start - frames(lead) : kept, stop : min(len(emg), stop + frames(tail))]
                # The onset is where a 50 ms envelope first passes half way from rest to the hold.
                half = (np.median(level[start - frames(3) : start - frames(1)]) + level[start:stop].mean()) / 2
                above = np.convolve(level[rows], np.full(10, 0.1))[: len(rows)] > half
                earliest = max(0, frames(lead) - frames(1))
                onset = earliest + int(above[earliest:].argmax())
                cues.append(Cue(name, emg[rows], frames(lead), frames(lead) + kept - start, onset))
        return [cues[index] for index in random.permutation(len(cues))]


@lru_cache(4)
def _wearing(folder: Path) -> Wearing:
    return Wearing(read_recordings([folder]))


class Person:
    """`path` is the folder of the first wearing."""

    def __init__(self, path: Path, setup: Setup) -> None:
        self.name = path.name.split("-")[0]
        self.first, self.second = (
            _wearing(path.with_name(f"{self.name}-{n}")) for n in ("21" if setup.swapped else "12")
        )
        self.random = np.random.default_rng(int(self.name))
        self.idle = self.first.files[0].emg[frames(30) :]

    def later_cues(self, **timing: float) -> list[Cue]:
        return self.first.cues(range(3, 5), self.random, **timing)

    def noise(self) -> Callable[[np.ndarray], np.ndarray]:
        """Adds white noise 5 dB below the mean power of the gestures."""
        held = np.vstack([file.emg[file.labels != REST] for file in self.first.files[1:]])
        sigma = np.sqrt(np.square(held, dtype=float).mean() / 10**0.5)
        return lambda emg: np.clip(np.round(emg + self.random.normal(0, sigma, emg.shape)), -128, 127)


def play(
    recognizer: Recognizer, cues: list[Cue], idle: np.ndarray, change: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> Figures:
    """The cues and then idle movement, as one stream."""
    before = recognizer.sample
    decisions = recognizer.push(change(np.vstack([*(cue.emg for cue in cues), idle])))
    return _score([d._replace(sample=d.sample - before) for d in decisions], cues, len(idle))


def _score(decisions: list[Decision], cues: list[Cue], idle: int) -> Figures:
    bounds = np.cumsum([0, *(len(cue.emg) for cue in cues)])
    latest = np.searchsorted([d.sample for d in decisions], np.arange(bounds[-1]), side="right")
    state = np.array([REST, *(d.gesture or REST for d in decisions)])[latest]
    starts: list[list[tuple[int, str]]] = [[] for _ in bounds]
    for decision in decisions:
        index = int(np.searchsorted(bounds, decision.sample)) - 1
        starts[index] += [(decision.sample - bounds[index], e.gesture) for e in decision.events if e.type == "start"]

    clean, silent, held, released, delays = [], [], [], [], []
    for cue, mine, during in zip(cues, starts, np.split(state, bounds[1:-1]), strict=False):
        right = [at for at, gesture in mine if gesture == cue.gesture]
        clean.append(len(mine) == len(right) == 1)
        silent.append(not mine)
        held += (during[cue.prompted + frames(1.2) : cue.relaxed] == cue.gesture).mean(keepdims=True).tolist()
        released += (during[cue.relaxed + frames(1.1) :] == REST).mean(keepdims=True).tolist()
        delays += [1000 * (at - cue.onset) / MYO_RATE for at in right[:1]]
    shares = {"clean": clean, "held": held, "released": released, "silent": silent}
    return {name: 100 * float(np.mean(values)) for name, values in shares.items()} | {
        "false_per_min": len(starts[-1]) / (idle / frames(60)),
        "delay_ms": float(np.median(delays)) if delays else np.nan,
    }


def same_wearing(path: Path, setup: Setup, **timing: float) -> Figures:
    person = Person(path, setup)
    return play(setup.recognizer(person.first.calibration()), person.later_cues(**timing), person.idle)


def noisy(path: Path, setup: Setup, announced: bool) -> Figures:
    person = Person(path, setup)
    recognizer, cues, add_noise = setup.recognizer(person.first.calibration()), person.later_cues(), person.noise()
    if announced:
        recognizer.calibrate_rest(add_noise(person.first.files[1].emg[frames(0.5) : frames(4)]))
    return play(recognizer, cues, person.idle, add_noise)


def second_wearing(path: Path, setup: Setup, turn: bool = False, flip: bool = False, aid: str = "") -> Figures:
    person = Person(path, setup)
    today = person.second
    if turn:
        pods = person.random.integers(1, 8)
        today = today.mapped(lambda emg: np.roll(emg[:, ::-1] if flip else emg, pods, axis=1))
    if aid == "starter":
        others = [model for name, model in _wearings(path.parent).items() if name.split("-")[0] != person.name]
        recognizer = Recognizer(pool(others), caution=setup.caution)
    else:
        recognizer = setup.recognizer(person.first.calibration())
    if aid == "learn":
        recognizer.learn(today.through(1))
    elif aid:
        recognizer.resync(today.sync())
    return play(recognizer, today.cues(range(1, 4), person.random), today.files[0].emg)


@lru_cache(1)
def _wearings(folder: Path) -> dict[str, Model]:
    return train_wearings(folder)


def slipped(path: Path, setup: Setup) -> Figures:
    """After 14 gestures the band is turned by 1 to 7 pods, and nobody says so."""
    person = Person(path, setup)
    recognizer = setup.recognizer(person.first.calibration())
    play(recognizer, person.later_cues(), person.idle)
    return play(
        recognizer, person.later_cues(), person.idle, partial(np.roll, shift=person.random.integers(1, 8), axis=1)
    )


def bad_pod(path: Path, setup: Setup, saturated: bool) -> Figures:
    person = Person(path, setup)
    pod = np.arange(8) == person.random.integers(8)

    def spoil(emg: np.ndarray) -> np.ndarray:
        return np.where(pod, person.random.choice([-128, 127], (len(emg), 1)) * saturated, emg)

    return play(setup.recognizer(person.first.calibration()), person.later_cues(), person.idle, spoil)


def unknown(path: Path, setup: Setup) -> Figures:
    """Each gesture in turn is left out of training, and then made among the others."""
    person = Person(path, setup)
    calibration, rows = person.first.calibration(), []
    for file in range(1, 8):
        recognizer, cues = setup.recognizer(calibration[:file] + calibration[file + 1 :]), person.later_cues()
        for cue in cues:
            figures = play(recognizer, [cue], cue.emg[-1:])
            rows.append((cue.gesture in recognizer.model.gestures, figures["clean"], figures["silent"]))
    known, clean, silent = np.array(rows).T
    return {"clean": clean[known > 0].mean(), "rejected": silent[known == 0].mean()}


def from_clips(path: Path, setup: Setup) -> Figures:
    """Trained on the middles of holds and rests, so no onset or release is ever seen."""
    person = Person(path, setup)
    spans = [(part, span) for part in person.first.calibration() for span in part.spans()]
    clips = [part.cut(span.start + frames(1.2), span.stop - frames(0.5)) for part, span in spans]
    return play(setup.recognizer(clips), person.later_cues(), person.idle)


class Entry(NamedTuple):
    people: str
    run: Task
    shown: tuple[str, ...]


_EVENTS = ("clean", "held", "released", "false_per_min", "delay_ms")
_wrist = partial(Entry, "wrist/*-1", shown=_EVENTS)
MAIN = {
    "laval4": Entry("laval/*", partial(laval, clips=4), ("accuracy",)),
    "laval1": Entry("laval/*", partial(laval, clips=1), ("accuracy",)),
    "shift": Entry("shift/*", shift, ("accuracy",)),
    "events": _wrist(same_wearing),
    "quick": _wrist(partial(same_wearing, lead=0.5, hold=1.5, tail=1.2)),
    "noisy": _wrist(partial(noisy, announced=True)),
    "reworn": _wrist(second_wearing),
    "turned": _wrist(partial(second_wearing, turn=True, aid="resync")),
    "touchup": _wrist(partial(second_wearing, aid="learn")),
}
STRESS = {
    "stranger": _wrist(partial(second_wearing, aid="starter")),
    "flipped": _wrist(partial(second_wearing, turn=True, flip=True, aid="resync")),
    "unsynced": _wrist(partial(second_wearing, turn=True)),
    "slipped": _wrist(slipped),
    "sudden-noise": _wrist(partial(noisy, announced=False)),
    "flat-pod": _wrist(partial(bad_pod, saturated=False)),
    "saturated-pod": _wrist(partial(bad_pod, saturated=True)),
    "from-clips": _wrist(from_clips),
    "unknown": _wrist(unknown, shown=("clean", "rejected")),
}
TASKS = MAIN | STRESS
