"""How well repetitions are recognised when they are held out, and what to do about it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myolive.calibration.snapshot import Result, Trial
from myolive.calibration.takes import Take
from myolive.quality.label_faults import check_repetition
from myolive.recognition.live.decision import Decision
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.training.train import train
from myolive.recording import REST, Recording

_MOST_FOLDS = 4
_WORTH_ADVICE = 0.1
# The arm is neither at rest nor in the gesture this long before an onset and after a release.
_TENSING_SECONDS, _SETTLING_SECONDS = 0.2, 0.7


def perform(recognizer: Recognizer, recording: Recording) -> list[Decision]:
    """Decisions on a recording, with `sample` counted from its start."""
    recognizer.finish()
    first, decisions = recognizer.sample, []
    for start, stop in recording.unbroken():
        recognizer.interrupt()
        decisions += recognizer.push(recording.emg[start:stop])
    return [decision._replace(sample=decision.sample - first) for decision in decisions]


def started(decisions: Sequence[Decision]) -> tuple[str, ...]:
    return tuple(event.gesture for decision in decisions for event in decision.events if event.type == "start")


class _Tally:
    def __init__(self, takes: Sequence[Take]) -> None:
        self.rest = next(take.recording.emg for take in takes if take.label == REST)
        self.windows: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.trials: list[Trial] = []

    def test(self, model: Model, takes: Sequence[Take]) -> None:
        recognizer = Recognizer(model)
        recognizer.calibrate_rest(self.rest)
        for take in takes:
            if take.label not in model.gestures:
                continue
            decisions = perform(recognizer, take.recording)
            self.trials.append(Trial(take.label, started(decisions)))
            found = check_repetition(take.recording, self.rest).contraction
            assert found
            tensing = found.onset - _TENSING_SECONDS * model.rate
            settled = found.release + _SETTLING_SECONDS * model.rate
            for decision in decisions:
                start, stop = decision.sample - model.window, decision.sample
                if found.onset <= start and stop <= found.release:
                    self.windows[take.label][decision.label] += 1
                elif stop <= tensing or start >= settled:
                    self.windows[REST][decision.label] += 1


def score_held_out(takes: Sequence[Take], gestures: Sequence[str], classifier: str) -> Result:
    """Hold out each round in turn, train on the others, and play it through a recognizer."""
    tally = _Tally(takes)
    groups = [[take for take in takes if take.label == gesture] for gesture in gestures]
    for fold in range(_MOST_FOLDS):
        held = [take for group in groups if len(group) > 1 for take in group[fold::_MOST_FOLDS]]
        if held:
            tally.test(train([take.recording for take in takes if take not in held], classifier), held)
    gaps = [
        f"{gesture} was recorded only once, so it could not be tested." if group else f"{gesture} was left out."
        for gesture, group in zip(gestures, groups, strict=True)
        if len(group) < 2
    ]
    return _result(tally, gestures, "{} of {} held-out repetitions were recognised cleanly; {:.0%} accuracy.", gaps)


def score_before_learning(takes: Sequence[Take], model: Model) -> Result:
    """A touch-up has one repetition each, so they are tested on the model that has yet to learn them."""
    tally = _Tally(takes)
    tally.test(model, takes)
    headline = "Before learning from them, the model recognised {} of {} repetitions cleanly; {:.0%} accuracy."
    new = [
        f"{take.label} is new, so it could not be tested."
        for take in takes
        if take.is_gesture and take.label not in model.gestures
    ]
    return replace(_result(tally, model.gestures, headline, new), before_learning=True)


def _result(tally: _Tally, gestures: Sequence[str], headline: str, notes: list[str]) -> Result:
    seen = {*tally.windows, *(label for row in tally.windows.values() for label in row)}
    labels = (REST, *(gesture for gesture in gestures if gesture in seen))
    counts = np.array([[tally.windows[asked][heard] for heard in labels] for asked in labels])
    tested = counts.any(1)
    shares = counts / np.maximum(1, counts.sum(1, keepdims=True))
    accuracy = float(np.diag(shares)[tested].mean()) if tested.any() else 0.0
    clean, total = sum(trial.correct for trial in tally.trials), len(tally.trials)
    advice, weakest = _advise(labels, shares, tally.trials) if total else ([], None)
    return Result(
        accuracy,
        clean,
        total,
        labels,
        tuple(map(tuple, shares.tolist())),
        headline.format(clean, total, accuracy) if total else "There were too few repetitions to test.",
        (*advice, *notes),
        weakest,
    )


def _advise(labels: Sequence[str], shares: np.ndarray, trials: Sequence[Trial]) -> tuple[list[str], str | None]:
    mistakes = shares - np.diag(np.diag(shares))
    row, column = np.unravel_index(mistakes.argmax(), mistakes.shape)
    asked, heard, share = labels[row], labels[column], mistakes[row, column]
    if share >= _WORTH_ADVICE:
        if heard == REST:
            return [
                f"{asked} was taken for rest {share:.0%} of the time.",
                f"Redo {asked}, and hold it more firmly.",
            ], asked
        if asked == REST:
            remedy = f"Redo {heard} more firmly, and relax fully in between."
            return [f"Rest was taken for {heard} {share:.0%} of the time.", remedy], heard
        remedy = f"Redo {asked}, making it less like {heard}, or leave one of the two out."
        return [f"{asked} was taken for {heard} {share:.0%} of the time.", remedy], asked
    missed = Counter(trial.gesture for trial in trials if not trial.correct)
    if missed and (worst := missed.most_common(1)[0])[1] > 1:
        remedy = f"Redo {worst[0]}: move into it briskly, hold it steady, and let go gently."
        return [f"The gestures are distinct, but {worst[0]} did not always give one clean event.", remedy], worst[0]
    if share > 0.005:  # the least that the matrix shows as 1%
        return [
            f"The gestures are distinct: the closest are {asked} and {heard}, confused {share:.0%} of the time."
        ], None
    return ["The gestures are distinct: none was confused with another."], None
