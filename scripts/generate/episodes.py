"""What the start rule is fitted to: the benchmark tasks, played to a decoder that never starts anything."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from generate.simulated import simulated
from joblib import Parallel, delayed
from scoring.contestant import Setup, Watched
from scoring.shipped import as_installed, fitted_without
from scoring.streams import Figures, Performance
from scoring.tasks import TASKS

from myolive.recognition.decoding.candidate import Signs
from myolive.recognition.decoding.decoder import Decoder
from myolive.recognition.decoding.events import GestureEvent
from myolive.recognition.live.activity import Attempt, Health
from myolive.recognition.scoring.events import Cue

# What each task counts for.
PLAYED = {
    **dict.fromkeys(("brief", "brief-day2", "brief-postures", "brief9-day2", "brief-stranger"), 1.0),
    **dict.fromkeys(("everyday-day2", "everyday-stranger", "everyday-held"), 1.0),
    **dict.fromkeys(("events", "quick", "flick", "noisy", "reworn", "stranger", "halved", "halved-stranger"), 1.0),
    **dict.fromkeys(("short", "subtle", "laval-changes"), 1.0),
    **dict.fromkeys(("subtle-year", "shift-events", "brief-two", "brief-pairs"), 0.5),
    **dict.fromkeys(("everyday", "subtle-gripping", "gentle-stranger", "left-stranger", "eating-stranger"), 0.5),
    "unknown": 6.0,  # only a seventh of its poses are untaught
    **dict.fromkeys(("brief-day2+htd", "everyday-day2+htd", "events+htd", "reworn+htd"), 0.4),
    "signs-emg": 1.5,
    "flick-pairs": 0.25,
    "simulated": 2.0,
}
# The rule must also serve features for which people's statistics are unknown, such as Hudgins's.
_TRAINING = {"": {}, "htd": {"features": ("mav", "zc", "ssc", "wl")}}
Kind = Literal["taught", "untaught", "again", "work"]


class Episode(NamedTuple):
    """Cases in order of time. The first that the rule passes ends the episode.

    kind: what was going on; "again" is what followed a start. weight: one over the run's prompts, or its idle hours.
    right: whether each case is for the gesture asked for. late: its seconds since the first that was.
    """

    kind: Kind
    weight: float
    cases: np.ndarray
    right: np.ndarray
    late: np.ndarray


@dataclass
class Stream:
    """Each entry of `asked` and `again` is a frame, a gesture and its case. `judged` is what `Health` was told."""

    cues: Sequence[Cue]
    gestures: tuple[str, ...]
    asked: list[tuple[int, str, np.ndarray]] = field(default_factory=list)
    again: list[tuple[int, str, np.ndarray]] = field(default_factory=list)
    starts: list[tuple[int, str]] = field(default_factory=list)
    judged: list[Attempt] = field(default_factory=list)

    def answers(self, cue: Cue) -> list[tuple[int, str]]:
        return [start for start in self.starts if cue.start < start[0] <= cue.stop]

    def fared(self) -> "Fared":
        taught = [(cue.gesture, self.answers(cue)) for cue in self.cues if cue.gesture in self.gestures]
        clean = [[name for _, name in answers] == [wanted] for wanted, answers in taught]
        return Fared(float(np.mean(clean or [True])), np.reshape(self.judged, (-1, len(Attempt._fields))))


class Fared(NamedTuple):
    """A stream's share of clean answers, and its `judged`."""

    clean: float
    judged: np.ndarray


class Run(NamedTuple):
    """One person at one task."""

    task: str
    people: frozenset[str]
    episodes: list[Episode]
    fared: list[Fared]

    @property
    def usual(self) -> bool:
        """Whether it was a real arm in the default features."""
        return bool(self.people) and "+" not in self.task


class Noting(Health):
    judged: list[Attempt]

    def judge(self, attempt: Attempt) -> None:
        self.judged.append(attempt)
        super().judge(attempt)


class Shadowed(Watched):
    """Keeps what the start rule is asked. At each edge of a cue the decoder is copied, and the copy never starts."""

    streams: ClassVar[list[Stream]] = []

    def expect(self, cues: Sequence[Cue]) -> None:
        self._first, self._edges = self.sample, sorted({edge for cue in cues for edge in (cue.start, cue.stop)})
        self._real: Decoder | None = None
        self.streams.append(Stream(cues, ("", *self.model.gestures)))
        self._health = health = Noting(self.model)
        health.judged = self.streams[-1].judged

    def _advance(
        self, decoder: Decoder, likelihoods: np.ndarray, signs: Signs, sample: int
    ) -> tuple[GestureEvent, ...]:
        stream, at = self.streams[-1], sample - self._first
        if decoder is not self._real or (self._edges and self._edges[0] < at):
            self._edges, self._real, self._shadow = [edge for edge in self._edges if edge >= at], decoder, copy(decoder)
            self._shadow.candidate = copy(decoder.candidate)
            self._shadow.set_caution(np.inf)
        self._shadow.advance(likelihoods, signs, sample)
        events = decoder.advance(likelihoods, signs, sample)
        for each, kept in ((self._shadow, stream.asked), (decoder, stream.again)):
            if each.case is not None:
                kept.append((at, stream.gestures[each.candidate.gesture or each.gesture], each.case))
        if events and events[-1].type == "start":
            stream.starts.append((at, events[-1].gesture))
        return events


def played(task: str, path: Path | int) -> Run | None:
    people: set[str] = set()

    def noting(data: Path, tested: frozenset[str]) -> None:
        people.update(tested)
        fitted_without(data, tested)

    Shadowed.streams.clear()
    if isinstance(path, int):
        as_installed(Path(), frozenset())
        result: Performance | Figures | None = simulated(path, Shadowed)
    else:
        name, _, training = task.partition("+")
        result = TASKS[name].task(path, Setup(dict(_TRAINING[training]), kind=Shadowed, shipped=noting))
    if not result:
        return None
    found, fared = [], []
    cues = max(1, sum(len(stream.cues) for stream in Shadowed.streams))
    # A few minutes of idling do not count as much as an hour's work would.
    hours = max(getattr(result, "idle", 0) / 200 / 3600, 0.15)

    def add(kind: Kind, rows: Sequence[tuple[int, str, np.ndarray]], wanted: str = "") -> None:
        if rows:
            frames, names, cases = map(np.array, zip(*rows, strict=True))
            right, weight = names == wanted, 1 / (hours if kind == "work" else cues)
            late = np.clip((frames - frames[right.argmax()]) / 200, 0, 3)
            found.append(Episode(kind, weight, cases.astype(np.float32), right, late))

    for stream in Shadowed.streams:
        frames = np.array([at for at, _, _ in stream.asked])
        unasked = np.ones(len(frames), bool)
        for cue in stream.cues:
            inside = (cue.start < frames) & (frames <= cue.stop)
            unasked &= ~inside
            rows = [stream.asked[at] for at in np.flatnonzero(inside)]
            add("taught" if cue.gesture in stream.gestures else "untaught", rows, cue.gesture)
            first = next((at for at, _ in stream.answers(cue)), cue.stop)
            add("again", [row for row in stream.again if first < row[0] <= cue.stop])
        idle = np.flatnonzero(unasked)
        for run in np.split(idle, np.flatnonzero(np.diff(frames[idle]) > 40) + 1):
            add("work", [stream.asked[at] for at in run])
        fared.append(stream.fared())
    return Run(task, frozenset(people), found, fared)


def players(data: Path, task: str) -> Sequence[Path | int]:
    """People's folders, or the simulator's seeds."""
    return range(60) if task == "simulated" else sorted(data.glob(TASKS[task.partition("+")[0]].people))


def gather(data: Path) -> list[Run]:
    jobs = (delayed(played)(task, path) for task in PLAYED for path in players(data, task))
    return [run for run in Parallel(-1)(jobs) if run]
