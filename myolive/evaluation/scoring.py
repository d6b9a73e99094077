"""Scoring a recognizer on labelled recordings: its windows, and the events it would have sent."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from myolive.quality.label_faults import REACTION_SECONDS, audit_labels
from myolive.recognition.examples.folds import gesture_spans
from myolive.recognition.live.decision import LONGEST_BRIDGED_GAP_SECONDS, Decision
from myolive.recognition.live.recognizer import Recognizer
from myolive.recording import REST, UNLABELLED, Recording

# A start from this long before a prompt until this long after its end counts toward that prompt.
_LEAD_SECONDS, _TAIL_SECONDS = 1.0, 2.5
_CHUNK_SECONDS = 10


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
            **{name: _ratio(100 * self.outcomes[name], prompts) for name in ("clean", "extra", "wrong", "missed")},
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
    for _, start, stop in recording.spans()[1:]:
        labels[start : start + min(round(REACTION_SECONDS * recording.rate), (stop - start) // 2)] = UNLABELLED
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
        decisions = _play(recognizer, recording)
        tally += score_windows(decisions, recording, model.window)
        tally += score_events(decisions, recording, {at: onset for (i, at), onset in onsets.items() if i == index})
    return tally


def _play(recognizer: Recognizer, recording: Recording) -> list[Decision]:
    """Decisions, with samples counted from the start of this recording. Gaps are treated as they are live."""
    offset, chunk, decisions = recognizer.sample, round(_CHUNK_SECONDS * recording.rate), []
    for start, stop in recording.unbroken():
        if recording.gaps.get(start, 0) > LONGEST_BRIDGED_GAP_SECONDS * recording.rate:
            recognizer.finish()
        elif start:
            recognizer.interrupt()
        for at in range(start, stop, chunk):
            decisions += recognizer.push(recording.emg[at : min(at + chunk, stop)])
    recognizer.finish()
    return [decision._replace(sample=decision.sample - offset) for decision in decisions]


def _inside(decisions: Iterable[Decision], recording: Recording, window: int) -> list[tuple[str, str]]:
    """(label, decision) for each window that lies within one label."""
    stretch = np.cumsum(np.r_[0, recording.labels[1:] != recording.labels[:-1]])
    return [
        (recording.labels[d.sample - 1], d.label)
        for d in decisions
        if stretch[d.sample - window] == stretch[d.sample - 1] and recording.labels[d.sample - 1] != UNLABELLED
    ]


def score_windows(decisions: Sequence[Decision], recording: Recording, window: int) -> Tally:
    pairs = _inside(decisions, recording, window)
    confusion = Counter(_inside(decisions, settled(recording), window))
    return Tally(confusion, len(pairs), sum(label == decided for label, decided in pairs))


def score_events(decisions: Sequence[Decision], recording: Recording, onsets: dict[int, int]) -> Tally:
    """`onsets` gives the frame at which the muscles began, by the first frame of the prompt."""
    rate, length, prompts = recording.rate, len(recording.emg), gesture_spans(recording)
    starts = [(d.sample - 1, event.gesture) for d in decisions for event in d.events if event.type == "start"]
    # What is held at each frame: the gesture of the latest decision.
    held = np.array([REST, *(d.gesture or REST for d in decisions)], dtype=object)
    state = held[np.searchsorted([d.sample for d in decisions], np.arange(length), side="right")]
    # A clip that begins mid-gesture gives the recognizer no run-up, so its start is left out too.
    steady = settled(recording).labels
    steady[: min(round(REACTION_SECONDS * rate), recording.spans()[0].stop // 2)] = UNLABELLED

    lows = [
        max(prompt.start - round(_LEAD_SECONDS * rate), (prompts[i - 1].stop + prompt.start) // 2 if i else 0)
        for i, prompt in enumerate(prompts)
    ]
    tally, free = Tally(), recording.labels == REST
    for (name, start, stop), low, limit in zip(prompts, lows, [*lows[1:], length], strict=False):
        high = min(stop + round(_TAIL_SECONDS * rate), limit)
        free[low:high] = False
        mine = [(at, gesture) for at, gesture in starts if low <= at < high]
        right = [at for at, gesture in mine if gesture == name]
        tally.outcomes[("clean" if len(mine) == 1 else "extra") if right else "wrong" if mine else "missed"] += 1
        for shares, label, part in ((tally.held, name, slice(start, stop)), (tally.released, REST, slice(stop, high))):
            if (judged := steady[part] == label).any():
                shares.append(float(np.mean(state[part][judged] == label)))
        if right and start and start in onsets:
            tally.delays_ms.append((right[0] + 1 - onsets[start]) * 1000 / rate)
    tally.false_starts, tally.rest_seconds = sum(bool(free[at]) for at, _ in starts), int(free.sum()) / rate
    return tally
