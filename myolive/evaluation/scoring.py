"""Scoring a recognizer on labelled recordings: its windows, and the events it would have sent."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, NamedTuple

import numpy as np

from myolive.evaluation.marks import first_frame, made_for, marked
from myolive.quality.repetitions import REACTION_SECONDS
from myolive.recognition.examples.folds import gesture_spans
from myolive.recognition.live.decision import Decision
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.scoring.events import VERDICTS, Cue, Verdict, score_events
from myolive.recognition.scoring.playback import play
from myolive.recognition.scoring.prompts import labelled_cues
from myolive.recognition.scoring.windows import score_windows
from myolive.recording import REST, UNLABELLED, Recording, Span

_RUN_UP_SECONDS = 0.5


class Moment(NamedTuple):
    """A prompt with the starts that answered it, or a false start during rest. Times are seconds into the file."""

    file: str
    start: float
    stop: float
    label: str
    heard: tuple[str, ...]
    verdict: Verdict | Literal["false"]


@dataclass
class Tally:
    """Counts that can be added across folds. `confusion` counts settled windows by (label, decision)."""

    confusion: Counter[tuple[str, str]] = field(default_factory=Counter)
    windows: int = 0
    windows_right: int = 0
    moments: list[Moment] = field(default_factory=list)
    held: list[float] = field(default_factory=list)
    released: list[float] = field(default_factory=list)
    delays_ms: list[float] = field(default_factory=list)
    rest_seconds: float = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, part.name) + getattr(other, part.name) for part in fields(self)))

    @property
    def outcomes(self) -> Counter[str]:
        """The prompts, counted by verdict."""
        return Counter(moment.verdict for moment in self.moments if moment.verdict != "false")

    @property
    def false_starts(self) -> int:
        return sum(moment.verdict == "false" for moment in self.moments)

    def figures(self) -> dict[str, float]:
        """Shares are percentages. NaN stands for what the recordings cannot show."""
        totals: Counter[str] = Counter()
        for (label, _), count in self.confusion.items():
            totals[label] += count
        outcomes = self.outcomes
        return {
            "accuracy": _ratio(100 * sum(self.confusion[label, label] for label in totals), totals.total()),
            "balanced": _ratio(100 * sum(self.confusion[label, label] / n for label, n in totals.items()), len(totals)),
            "all_windows": _ratio(100 * self.windows_right, self.windows),
            **{name: _ratio(100 * outcomes[name], outcomes.total()) for name in VERDICTS},
            "held": _ratio(100 * sum(self.held), len(self.held)),
            "released": _ratio(100 * sum(self.released), len(self.released)),
            "false_per_min": _ratio(60 * self.false_starts, self.rest_seconds),
            "delay_ms": float(np.median(self.delays_ms)) if self.delays_ms else np.nan,
        }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else np.nan


def settled(recording: Recording) -> Recording:
    """A marked recording, without labels wherever the arm was not yet, or no longer, doing what they say.

    That is a second after each change of label (half the stretch, if that is less). Where the label is a brief gesture
    or a loosely labelled clip, it is instead what lies before and after the gesture.
    """
    labels = recording.labels.copy()
    for span in recording.spans()[1:]:
        labels[span.start : _settles(span, recording.rate)] = UNLABELLED
    for prompt in gesture_spans(recording):
        (name, start, stop), _, brief = made_for(prompt, recording)
        if brief or start > prompt.start:
            labels[start:stop] = name
        labels[prompt.start : start] = labels[stop : prompt.stop] = UNLABELLED
    return replace(recording, labels=labels)


def score(recognizer: Recognizer, recordings: Sequence[Recording]) -> Tally:
    """Play the recordings of one wearing to the recognizer, one after another."""
    model = recognizer.model
    for recording in recordings:
        model.check_signal(recording.channels, recording.rate, recording.rectified, recording.origin or "the recording")
    tally, rest = Tally(), _typical_rest(recordings)
    for recording in marked(recordings):
        # Live, rest comes before a gesture, and is how the recognizer tells that it was deliberate. A clip has none.
        decisions = play(recognizer, recording, None if recording.labels[0] == REST else rest)
        motions = model.arm_motions if recording.motion is not None else ()
        events = tally_events(decisions, recording, motions)
        tally += tally_windows(_named_whole(decisions, recording, events, motions), recording, model.window) + events
    return tally


def _named_whole(
    decisions: Sequence[Decision], recording: Recording, events: Tally, motions: Collection[str]
) -> list[Decision]:
    """An arm motion is known only once it is over, so all the windows of its prompt get the name that it then got."""
    named = list(decisions)
    for prompt, moment in zip(gesture_spans(recording), events.moments, strict=False):
        if prompt.label in motions:
            first, last = (bisect_right(named, at, key=lambda d: d.sample) for at in (prompt.start, prompt.stop))
            named[first:last] = [decision._replace(label=(*moment.heard, REST)[0]) for decision in named[first:last]]
    return named


def _typical_rest(recordings: Sequence[Recording]) -> np.ndarray | None:
    """The end of the rest whose level is the median, if any is labelled."""
    length = max(1, round(_RUN_UP_SECONDS * recordings[0].rate))
    ends = [
        recording.emg[stop - length : stop]
        for recording in recordings
        for label, start, stop in recording.spans()
        if label == REST and stop - start >= length
    ]
    return sorted(ends, key=lambda emg: np.square(emg, dtype=float).mean())[(len(ends) - 1) // 2] if ends else None


def tally_windows(decisions: Sequence[Decision], recording: Recording, window: int) -> Tally:
    every = score_windows(decisions, recording.labels, window)
    right = sum(count for (label, decided), count in every.items() if label == decided)
    return Tally(score_windows(decisions, settled(recording).labels, window), every.total(), right)


def tally_events(decisions: Sequence[Decision], recording: Recording, motions: Collection[str] = ()) -> Tally:
    """The recording is a marked one, or a piece of one. Arm `motions` are not held, whatever the muscles did."""
    cues = [
        cue._replace(holding=range(0), resting=range(0)) if cue.gesture in motions else cue for cue in _cues(recording)
    ]
    free = recording.labels == REST
    for cue in cues:
        free[cue.start : cue.stop] = False
    answers, unasked = score_events(decisions, cues)
    offset, rate = first_frame(recording), recording.rate

    def moment(span: Span, heard: tuple[str, ...], verdict: Verdict | Literal["false"]) -> Moment:
        start, stop = (offset + span.start) / rate, (offset + span.stop) / rate
        return Moment(recording.origin, start, stop, span.label, heard, verdict)

    prompts = zip(gesture_spans(recording), answers, strict=True)
    false = [start for start in unasked if start.sample > 0 and free[start.sample - 1]]
    return Tally(
        moments=[moment(prompt, answer.heard, answer.verdict) for prompt, answer in prompts]
        + [moment(Span(REST, start.sample, start.sample), (start.gesture,), "false") for start in false],
        held=[answer.held for answer in answers if answer.held is not None],
        released=[answer.released for answer in answers if answer.released is not None],
        delays_ms=[1000 * answer.delay / rate for answer in answers if answer.delay is not None],
        rest_seconds=int(free.sum()) / rate,
    )


def _cues(recording: Recording) -> list[Cue]:
    rate, spans, prompts = recording.rate, recording.spans(), gesture_spans(recording)
    rests = {span.start: span for span in spans if span.label == REST}
    cues = []
    for prompt, (_, low, high, *_) in zip(prompts, labelled_cues(recording), strict=True):
        rest = rests.get(prompt.stop)
        span, onset, brief = made_for(prompt, recording, low)
        if span.stop < prompt.stop:
            resting = range(span.stop + round(REACTION_SECONDS * rate), min(rest.stop, high) if rest else prompt.stop)
        else:
            resting = range(_settles(rest, rate), min(rest.stop, high)) if rest else range(0)
        holding = range(0) if brief else range(_settles(span, rate), span.stop)
        cues.append(Cue(prompt.label, low, high, onset, holding, resting))
    return cues


def _settles(span: Span, rate: float) -> int:
    """The frame by which the arm has followed a label: a second into it, or half way if that is sooner."""
    return span.start + min(round(REACTION_SECONDS * rate), (span.stop - span.start) // 2)
