"""Scoring a recognizer on labelled recordings: its windows, and the events it would have sent."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from myolive.quality.label_faults import REACTION_SECONDS, audit_labels
from myolive.recognition.examples.folds import gesture_spans
from myolive.recognition.live.decision import Decision
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.scoring.events import VERDICTS, Cue, score_events
from myolive.recognition.scoring.playback import play
from myolive.recognition.scoring.windows import score_windows
from myolive.recording import REST, UNLABELLED, Recording, Span

# A start from this long before a prompt until this long after its end counts toward that prompt.
_LEAD_SECONDS, _TAIL_SECONDS = 1.0, 2.5


@dataclass
class Tally:
    """Counts that can be added across folds. `confusion` counts settled windows by (label, decision)."""

    confusion: Counter[tuple[str, str]] = field(default_factory=Counter)
    windows: int = 0
    windows_right: int = 0
    outcomes: Counter[str] = field(default_factory=Counter)
    held: list[float] = field(default_factory=list)
    released: list[float] = field(default_factory=list)
    delays_ms: list[float] = field(default_factory=list)
    false_starts: int = 0
    rest_seconds: float = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, part.name) + getattr(other, part.name) for part in fields(self)))

    def figures(self) -> dict[str, float]:
        """Shares are percentages. NaN stands for what the recordings cannot show."""
        totals: Counter[str] = Counter()
        for (label, _), count in self.confusion.items():
            totals[label] += count
        prompts = self.outcomes.total()
        return {
            "accuracy": _ratio(100 * sum(self.confusion[label, label] for label in totals), totals.total()),
            "balanced": _ratio(100 * sum(self.confusion[label, label] / n for label, n in totals.items()), len(totals)),
            "all_windows": _ratio(100 * self.windows_right, self.windows),
            **{name: _ratio(100 * self.outcomes[name], prompts) for name in VERDICTS},
            "held": _ratio(100 * sum(self.held), len(self.held)),
            "released": _ratio(100 * sum(self.released), len(self.released)),
            "false_per_min": _ratio(60 * self.false_starts, self.rest_seconds),
            "delay_ms": float(np.median(self.delays_ms)) if self.delays_ms else np.nan,
        }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else np.nan


def settled(recording: Recording) -> Recording:
    """The recording without labels for a second after each change of label (half the stretch, if that is less)."""
    labels = recording.labels.copy()
    for span in recording.spans()[1:]:
        labels[span.start : _settles(span, recording.rate)] = UNLABELLED
    return replace(recording, labels=labels)


def score(recognizer: Recognizer, recordings: Sequence[Recording]) -> Tally:
    """Play the recordings of one wearing to the recognizer, one after another."""
    model = recognizer.model
    for recording in recordings:
        model.check_signal(recording.channels, recording.rate, recording.rectified, recording.origin or "the recording")
    onsets = {
        (repetition.recording, repetition.prompt.start): repetition.contraction.onset
        for repetition in audit_labels(recordings).repetitions
        if repetition.contraction and not repetition.has("no_contraction")
    }
    tally = Tally()
    for index, recording in enumerate(recordings):
        decisions = play(recognizer, recording)
        tally += tally_windows(decisions, recording, model.window)
        tally += tally_events(decisions, recording, {at: onset for (i, at), onset in onsets.items() if i == index})
    return tally


def tally_windows(decisions: Sequence[Decision], recording: Recording, window: int) -> Tally:
    every = score_windows(decisions, recording.labels, window)
    right = sum(count for (label, decided), count in every.items() if label == decided)
    return Tally(score_windows(decisions, settled(recording).labels, window), every.total(), right)


def tally_events(decisions: Sequence[Decision], recording: Recording, onsets: dict[int, int]) -> Tally:
    """`onsets` gives the frame at which the muscles began, by the first frame of the prompt."""
    cues, free = _cues(recording, onsets), recording.labels == REST
    for cue in cues:
        free[cue.start : cue.stop] = False
    answers, unasked = score_events(decisions, cues)
    return Tally(
        outcomes=Counter(answer.verdict for answer in answers),
        held=[answer.held for answer in answers if answer.held is not None],
        released=[answer.released for answer in answers if answer.released is not None],
        delays_ms=[1000 * answer.delay / recording.rate for answer in answers if answer.delay is not None],
        false_starts=sum(bool(free[start.sample - 1]) for start in unasked),
        rest_seconds=int(free.sum()) / recording.rate,
    )


def _cues(recording: Recording, onsets: dict[int, int]) -> list[Cue]:
    rate, spans, prompts = recording.rate, recording.spans(), gesture_spans(recording)
    rests = {span.start: span for span in spans if span.label == REST}
    lows = [
        max(prompt.start - round(_LEAD_SECONDS * rate), (prompts[i - 1].stop + prompt.start) // 2 if i else 0)
        for i, prompt in enumerate(prompts)
    ]
    cues = []
    for prompt, low, limit in zip(prompts, lows, [*lows[1:], len(recording.emg)], strict=False):
        high, rest = min(prompt.stop + round(_TAIL_SECONDS * rate), limit), rests.get(prompt.stop)
        resting = range(_settles(rest, rate), min(rest.stop, high)) if rest else range(0)
        # A clip that begins mid-gesture has no onset, and gives the recognizer no run-up.
        onset = onsets.get(prompt.start) if prompt.start else None
        cues.append(Cue(prompt.label, low, high, onset, range(_settles(prompt, rate), prompt.stop), resting))
    return cues


def _settles(span: Span, rate: float) -> int:
    """The frame by which the arm has followed a label: a second into it, or half way if that is sooner."""
    return span.start + min(round(REACTION_SECONDS * rate), (span.stop - span.start) // 2)
