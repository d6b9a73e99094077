"""Each prompt of a wearing with the contraction that answered it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from myolive.quality.metrics import RECORD_AGAIN_DB, active_snr, grade
from myolive.quality.onsets import BLOCK_SECONDS, Contraction, block_length, decibels, find_contraction
from myolive.recognition.examples.folds import gesture_spans
from myolive.recognition.examples.locating import Located, locate_gestures
from myolive.recording import REST, UNLABELLED, Recording, Span

Kind = Literal["no_contraction", "late_start", "early_release", "active_rest", "wrong_gesture"]

# People react and let go within about this long.
REACTION_SECONDS = 1.0
SHORTEST_PROMPT_SECONDS = 0.3
_LOOSE_SECONDS = 0.5
_POSTURE_DB, _CLEAR_RISE_DB = 12.0, 6.0
# A hold goes on after its first effort if it stays this far above rest for this share of the time.
_STILL_HELD_DB, _STILL_HELD_SHARE = 4.5, 0.75


class Fault(NamedTuple):
    """Frames `start` up to `stop` of the recording numbered `recording`, which are labelled `label`."""

    kind: Kind
    recording: int
    start: int
    stop: int
    label: str
    message: str


@dataclass(eq=False)
class Repetition:
    """One prompt and what the muscles did. Without any rest to compare, `contraction` is None and `snr` NaN.

    brief: the gesture is meant to be made once and let go. burst: this repetition of it was.
    loose: like most of the wearing's clips, it is labelled whole though it has rest at an end.
    """

    recording: int
    prompt: Span
    contraction: Contraction | None
    pattern: np.ndarray
    snr: float
    brief: bool = False
    burst: bool = False
    loose: bool = False
    faults: list[Fault] = field(default_factory=list)

    @property
    def grade(self) -> str:
        return grade(self.snr)

    @property
    def made(self) -> Contraction | None:
        """The contraction, unless there was none to speak of."""
        return None if self.has("no_contraction") else self.contraction

    @property
    def problems(self) -> list[str]:
        """Why it should be made again, in plain words; empty if it is fine."""
        weak = self.snr < RECORD_AGAIN_DB and not self.has("no_contraction")
        advice = ["The gesture barely stands out from rest; make it firmer, and relax fully in between."]
        return [fault.message for fault in self.faults] + advice * weak

    def has(self, *kinds: Kind) -> bool:
        return any(fault.kind in kinds for fault in self.faults)

    def add(self, kind: Kind, message: str, start: int | None = None, stop: int | None = None) -> None:
        label, first, last = self.prompt
        span = first if start is None else start, last if stop is None else stop
        self.faults.append(Fault(kind, self.recording, *span, label, message))


def measure_repetitions(
    recordings: Sequence[Recording], powers: Sequence[np.ndarray], quiet: np.ndarray, brief: Collection[str] | None
) -> list[list[Repetition]]:
    """Those of each recording. `powers` are the recordings' blocks, and `quiet` are blocks of rest.

    Without the names of the `brief` gestures, they are those that training would take to be brief.
    """
    bursts = _bursts(recordings, alone=brief is not None)
    names = {burst.gesture for found in bursts for burst in found} if brief is None else brief
    measured = [list(_measure(i, r, powers[i], quiet, bursts[i], names)) for i, r in enumerate(recordings)]
    _mark_loose([repetition for some in measured for repetition in some], recordings)
    return measured


def _bursts(recordings: Sequence[Recording], alone: bool) -> list[list[Located]]:
    """A gesture's repetitions vote on whether it is brief, unless each recording is to answer for itself `alone`."""
    if recordings[0].rate * BLOCK_SECONDS < 1:
        return [[] for _ in recordings]  # too few frames to show a burst
    located = [locate_gestures([r])[0] for r in recordings] if alone else locate_gestures(recordings)
    return [[each for each in found if each.brief] for found in located]


def _mark_loose(repetitions: Sequence[Repetition], recordings: Sequence[Recording]) -> None:
    """One clip that ends in rest was let go early. When most do, their labels were never meant to time anything."""
    edges = [_edges(recording) for recording in recordings]
    clips = [r for r in repetitions if not r.brief and {r.prompt.start, r.prompt.stop} <= edges[r.recording]]
    margins = [max(c.onset - r.prompt.start, r.prompt.stop - c.release) for r in clips if (c := r.contraction)]
    if len(margins) > 1 and np.median(margins) > _LOOSE_SECONDS * recordings[0].rate:
        for clip in clips:
            clip.loose = True


def _edges(recording: Recording) -> set[int]:
    """Where its takes begin and end. One file can hold many, joined by gaps of unknown length."""
    return {0, len(recording.emg), *(at for at, lost in recording.gaps.items() if not lost)}


def resting_blocks(powers: np.ndarray, spans: Sequence[Span], rate: float) -> np.ndarray:
    """The blocks labelled rest, less the start of each rest, where the last gesture is still fading."""
    block = block_length(rate)
    parts = [powers[-(-start // block) : stop // block] for label, start, stop in spans if label == REST]
    fading = round(REACTION_SECONDS * rate / block)
    return np.vstack([powers[:0], *(part[min(fading, len(part) // 2) :] for part in parts)])


def _measure(
    index: int,
    recording: Recording,
    powers: np.ndarray,
    quiet: np.ndarray,
    bursts: Sequence[Located],
    brief: Collection[str],
) -> Iterator[Repetition]:
    rate, block, spans = recording.rate, block_length(recording.rate), recording.spans()
    edges = _edges(recording)
    ending = {span.stop: span for span in spans if span.stop not in edges}
    beginning = {span.start: span for span in spans if span.start not in edges}
    for prompt in gesture_spans(recording):
        label, start, stop = prompt
        burst = next((b for b in bursts if b.gesture == label and b.start < stop and b.stop > start), None)
        if stop - start < max(0 if burst else SHORTEST_PROMPT_SECONDS * rate, 2 * block):
            continue
        if not len(quiet):
            effort = powers[_blocks(*((burst.onset, burst.release) if burst else (start, stop)), block, len(powers))]
            pattern = np.median(decibels(effort, effort / 100), axis=0)
            yield Repetition(index, prompt, None, pattern, np.nan, label in brief, bool(burst))
            continue
        before, after = ending.get(start, prompt), beginning.get(stop, prompt)
        rest = _reference(powers, prompt, before, after, quiet, rate)
        if burst and label not in brief and _outlasts(burst, prompt, powers, rest, rate):
            burst = None
        if burst:
            levels = decibels(powers[_blocks(burst.onset, burst.release, block, len(powers))], rest)
            found = Contraction(
                burst.onset, burst.release, np.median(levels, axis=0), np.median(decibels(rest, rest), axis=0)
            )
        else:
            found = _hold(powers, prompt, start - _reach(before, rate), stop + _reach(after, rate), rest, block)
        effort = powers[_blocks(found.onset, found.release, block, len(powers))]
        snr = active_snr(effort.mean(0), np.median(rest, axis=0))
        yield Repetition(index, prompt, found, found.level, snr, label in brief, bool(burst))


def _outlasts(burst: Located, prompt: Span, powers: np.ndarray, rest: np.ndarray, rate: float) -> bool:
    """Whether the muscles that made the burst go on working through the remainder of the prompt.

    Getting into a pose can take 15 dB more than staying there, so by loudness alone many holds look like a burst.
    """
    block = block_length(rate)
    rises = decibels(powers, rest) - np.median(decibels(rest, rest), axis=0)
    during = _blocks(burst.onset, burst.release, block, len(powers))
    working = np.argsort(np.median(rises[during], axis=0))[-max(1, powers.shape[1] // 4) :]
    due = (prompt.start + round(REACTION_SECONDS * rate)) // block
    others = np.r_[due : during.start, during.stop : prompt.stop // block]
    if len(others) * block < SHORTEST_PROMPT_SECONDS * rate:
        return False
    return bool(np.quantile(rises[others][:, working].mean(1), 1 - _STILL_HELD_SHARE) > _STILL_HELD_DB)


def _blocks(start: int, stop: int, block: int, count: int) -> slice:
    """At least one of the `count` blocks."""
    first = min(start // block, count - 1)
    return slice(first, max(stop // block, first + 1))


def _reference(
    powers: np.ndarray, prompt: Span, before: Span, after: Span, quiet: np.ndarray, rate: float
) -> np.ndarray:
    """The blocks of rest to compare a prompt with.

    The resting posture changes, so the rest on either side is the best, unless the gesture was held through it. Rest
    that is far above the usual is a raised arm if the prompt rises clearly above it in turn.
    """
    block, near = block_length(rate), resting_blocks(powers, [before, after], rate)
    if len(near) * block < rate:
        return quiet
    level, top = np.median(near.sum(1)), np.quantile(powers[prompt.start // block : prompt.stop // block].sum(1), 0.8)
    relaxed = level < np.median(quiet.sum(1)) * 10 ** (_POSTURE_DB / 10)
    return near if relaxed or top > np.quantile(near.sum(1), 0.75) * 10 ** (_CLEAR_RISE_DB / 10) else quiet


def _hold(powers: np.ndarray, prompt: Span, earliest: int, latest: int, rest: np.ndarray, block: int) -> Contraction:
    (_, start, stop), low, high = prompt, -(-earliest // block), latest // block
    found = find_contraction(powers[low:high], max(0, start - low * block), stop - low * block, rest, block)
    onset, release = found.onset + low * block, found.release + low * block
    # Blocks are coarser than frames: a contraction that fills the search reaches the prompt's own edge.
    return found._replace(
        onset=min(onset, start) if onset == low * block else onset,
        release=max(release, stop) if release == high * block else release,
    )


def _reach(neighbour: Span, rate: float) -> int:
    """How far into the next or last stretch a contraction may run."""
    if neighbour.label not in (REST, UNLABELLED):
        return 0
    return min((neighbour.stop - neighbour.start) // 2, round(2 * REACTION_SECONDS * rate))
