"""Where each labelled gesture really lies, and whether it is held or brief."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from myolive.dsp.feature_context import floor_for
from myolive.dsp.windows import take_windows
from myolive.recognition.examples.bursts import Burst, find_burst
from myolive.recognition.examples.prompts import Repetition, find_repetitions, reach_of
from myolive.recognition.features.gaps import bridged_stretches, paced_starts
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.features.settings import Settings
from myolive.recording import REST, UNLABELLED, Recording, runs

# A repetition was skipped if its rise is below this many nepers, or this share of its gesture's median.
_LEAST_RISE, _LEAST_RISE_SHARE = 0.25, 0.25
# Without rest beside it, a clip must rise by this many nepers to show a burst rather than a wavering hold.
_LEAST_BURST = 1.2
# The ends of a held clip are rest if they stay under this share of the way from rest to the hold, for this long.
_QUIET_SHARE, _QUIET_SECONDS = 0.3, 0.4
# An arm that waits for its cue is often tenser than one at rest. It is waiting if it stays level for this long, and
# then steps up by this many nepers and by this share of the hold's height over rest.
_WAITING_SECONDS, _LEAST_STEP, _STEP_SHARE = 0.8, 0.6, 0.35
# A clip this long may hold several repetitions, with such quiet for this long between them.
_LONG_CLIP_SECONDS, _PAUSE_SECONDS = 6.0, 0.6


@dataclass
class Stretch:
    """The windows of one part of a recording that has no long gap. `energy` is each one's log power by channel."""

    recording: int
    first_frame: int
    signal: np.ndarray
    starts: np.ndarray
    labels: np.ndarray
    energy: np.ndarray
    repetitions: list[Repetition] = field(default_factory=list)

    @property
    def loudness(self) -> np.ndarray:
        return np.log(np.exp(self.energy).mean(1))

    def prompts(self) -> Iterator[tuple[int, int]]:
        return (span for span in runs(self.labels) if self.labels[span[0]] not in (REST, UNLABELLED))


class Located(NamedTuple):
    """Frames `start` up to `stop` were labelled with the gesture, and it lasted from `onset` up to `release`."""

    gesture: str
    start: int
    stop: int
    onset: int
    release: int
    brief: bool
    skipped: bool


def cut_stretches(recordings: Sequence[Recording], pipeline: Pipeline, floor: float) -> list[Stretch]:
    stretches = []
    for index, recording in enumerate(recordings):
        for start, stop, clock in bridged_stretches(recording):
            if len(starts := paced_starts(clock, pipeline.window, pipeline.step)):
                signal = pipeline.conditioner().stream(recording.emg[start:stop])
                batches = np.array_split(starts, 1 + len(starts) * pipeline.window // 2**15)
                power = np.vstack([np.square(take_windows(signal, b, pipeline.window)).mean(1) for b in batches])
                labels = recording.labels[start + starts + pipeline.window // 2]
                stretches.append(Stretch(index, start, signal, starts, labels, np.log1p(power / floor)))
    return stretches


def locate(stretches: Sequence[Stretch], pipeline: Pipeline, known_rest: float | None = None) -> list[Stretch]:
    """The stretches with their repetitions found. `known_rest` is the loudness of rest, should they hold none."""
    resting = np.concatenate([[], *(stretch.loudness[stretch.labels == REST] for stretch in stretches)])
    # Rest may include everyday movement, so its quieter part stands for a relaxed arm.
    rest = float(np.quantile(resting, 0.25)) if len(resting) else known_rest
    stretches = [replace(stretch, labels=_with_pauses_as_rest(stretch, rest, pipeline)) for stretch in stretches]
    bursts = [_bursts(stretch, pipeline, rest) for stretch in stretches]
    votes = defaultdict(list)
    for stretch, found in zip(stretches, bursts, strict=True):
        for (start, _), burst in found.items():
            votes[stretch.labels[start]].append(burst.brief and burst.top > _LEAST_BURST)
    brief = {name for name, said in votes.items() if np.mean(said) > 0.5}

    located = []
    for stretch, found in zip(stretches, bursts, strict=True):
        labels = _without_quiet_ends(stretch, brief, rest, pipeline)
        repetitions = [r for r in find_repetitions(stretch.energy, labels, pipeline) if r.gesture not in brief]
        repetitions += [
            Repetition(labels[start], start, stop, burst.onset, burst.release, False, False, burst.top, brief=True)
            for (start, stop), burst in found.items()
            if stretch.labels[start] in brief
        ]
        located.append(replace(stretch, repetitions=sorted(repetitions, key=lambda r: r.start)))
    return _with_skipped_marked(located)


def locate_gestures(recordings: Sequence[Recording]) -> list[list[Located]]:
    """For each recording of one wearing, its gestures as default training finds them, to within a step."""
    first = recordings[0]
    pipeline = Pipeline(
        Settings(window_ms=min(max(200, 4000 / first.rate), 2000)), first.channels, first.rate, first.rectified
    )
    floor = floor_for(max(float(np.square(r.emg[:: 1 + len(r.emg) // 10_000], dtype=float).mean()) for r in recordings))
    found: list[list[Located]] = [[] for _ in recordings]
    for stretch in locate(cut_stretches(recordings, pipeline, floor), pipeline):
        middles = stretch.starts + (pipeline.window - pipeline.step) // 2
        edges = (stretch.first_frame + np.r_[0, middles[1:], len(stretch.signal)]).tolist()
        found[stretch.recording] += [
            Located(r.gesture, edges[r.start], edges[r.stop], edges[r.onset], edges[r.release], r.brief, r.skipped)
            for r in stretch.repetitions
        ]
    return found


def _bursts(stretch: Stretch, pipeline: Pipeline, rest: float | None) -> dict[tuple[int, int], Burst]:
    loudness, reaches, found = stretch.loudness, reach_of(stretch.labels, pipeline), {}
    for start, stop in stretch.prompts():
        low, high = reach = reaches[start]
        # The arm may rest higher here than elsewhere, as when it is raised.
        quietest = float(np.quantile(loudness[low:high], 0.1))
        level = quietest if rest is None or reach != (start, stop) else min(quietest, (rest + quietest) / 2)
        burst = find_burst(loudness, (start, stop), reach, level, pipeline)
        found[start, stop] = burst._replace(top=burst.top - quietest)
    return found


def _with_pauses_as_rest(stretch: Stretch, rest: float | None, pipeline: Pipeline) -> np.ndarray:
    """The labels, with rest between the repetitions of a long clip that was labelled whole."""
    labels, loudness, reaches = stretch.labels.copy(), stretch.loudness, reach_of(stretch.labels, pipeline)
    for start, stop in stretch.prompts():
        if rest is None or reaches[start] != (start, stop) or stop - start < pipeline.steps(_LONG_CLIP_SECONDS):
            continue
        if (rise := np.quantile(loudness[start:stop], 0.9) - rest) > _LEAST_BURST:
            quiet = loudness[start:stop] < rest + _QUIET_SHARE * rise
            for first, last in list(runs(quiet))[1:-1]:
                if quiet[first] and last - first >= pipeline.steps(_PAUSE_SECONDS):
                    labels[start + first : start + last] = REST
    return labels


def _without_quiet_ends(stretch: Stretch, brief: set[str], rest: float | None, pipeline: Pipeline) -> np.ndarray:
    """The labels, with rest in place of the ends of a held clip that come before its onset or after its release."""
    labels, loudness = stretch.labels.copy(), stretch.loudness
    shortest, wait = map(pipeline.steps, (_QUIET_SECONDS, _WAITING_SECONDS))
    if rest is None:
        return labels
    for start, stop in stretch.prompts():
        if labels[start] in brief:
            continue
        clip = loudness[start:stop]
        hold, waiting, lead, tail = np.quantile(clip, 0.75), np.median(clip[:wait]), 0, 0
        if hold - rest >= _LEAST_BURST:
            lead, tail = (_quiet_lead(side, rest, hold, shortest) for side in (clip, clip[::-1]))
        if hold - waiting > max(_LEAST_STEP, _STEP_SHARE * (hold - rest)):
            lead = max(lead, _quiet_lead(clip, waiting, hold, wait))
        if start == 0 or stretch.labels[start - 1] != REST:
            labels[start : start + lead] = REST
        if stop == len(labels) or stretch.labels[stop] != REST:
            labels[stop - tail : stop] = REST
    return labels


def _quiet_lead(clip: np.ndarray, quiet: float, hold: float, shortest: int) -> int:
    """How many windows the clip stays near `quiet` at first, or 0 if they are fewer than `shortest`."""
    lead = int(np.argmax(clip > quiet + _QUIET_SHARE * (hold - quiet)))
    return lead if lead >= shortest else 0


def _with_skipped_marked(stretches: list[Stretch]) -> list[Stretch]:
    rises = defaultdict(list)
    for repetition in (r for stretch in stretches for r in stretch.repetitions if r.rise is not None):
        rises[repetition.gesture].append(repetition.rise or 0.0)
    least = {name: max(_LEAST_RISE, _LEAST_RISE_SHARE * float(np.median(values))) for name, values in rises.items()}

    def marked(repetition: Repetition) -> Repetition:
        return repetition._replace(skipped=repetition.rise is not None and repetition.rise < least[repetition.gesture])

    return [replace(stretch, repetitions=list(map(marked, stretch.repetitions))) for stretch in stretches]
