"""How well repetitions are recognised when they are held out, and what to do about it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from myolive.calibration.plan import Plan
from myolive.calibration.snapshot import Result, Trial
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.quality.label_faults import check_repetition
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.scoring.events import starts_in
from myolive.recognition.scoring.playback import play
from myolive.recognition.scoring.windows import score_windows
from myolive.recording import REST, UNLABELLED, Recording

_MOST_FOLDS = 4
_WORTH_ADVICE = 0.1
# The arm is neither at rest nor in the gesture this long before an onset and after a release.
_TENSING_SECONDS, _SETTLING_SECONDS = 0.2, 0.7

Fit = Callable[[list[Recording]], Model]


def heard_in(recognizer: Recognizer, recording: Recording) -> tuple[str, ...]:
    """The gestures that start."""
    return tuple(start.gesture for start in starts_in(play(recognizer, recording)))


class _Tally:
    """`counts` is by (asked, recognised): of windows, or for a brief gesture, of repetitions."""

    def __init__(self, takes: Sequence[Take], plan: Plan) -> None:
        self._takes, self.brief, self._motions = takes, plan.brief, plan.motions
        if not (rests := [take.recording.emg for take in takes if take.label == REST]):
            raise InputError("The calibration's recording of rest is lost; calibrate again.")
        self._rest = rests[0]
        self.counts: Counter[tuple[str, str]] = Counter()
        self.trials: list[Trial] = []
        self.untested: list[str] = []

    def hold_out(self, gestures: Sequence[str], fit: Fit) -> None:
        """Test each round of these gestures on a model of all the other takes."""
        groups = {gesture: [take for take in self._takes if take.label == gesture] for gesture in gestures}
        for fold in range(_MOST_FOLDS):
            if held := [take for group in groups.values() if len(group) > 1 for take in group[fold::_MOST_FOLDS]]:
                self.test(fit([take.recording for take in self._takes if take not in held]), held)
        self.untested += [
            f"{gesture} was recorded only once, so it could not be tested." if group else f"{gesture} was left out."
            for gesture, group in groups.items()
            if len(group) < 2
        ]

    def test(self, model: Model, takes: Sequence[Take]) -> None:
        recognizer = Recognizer(model)
        recognizer.calibrate_rest(self._rest)
        for take in takes:
            if take.label in model.gestures:
                decisions = play(recognizer, take.recording)
                self.trials.append(trial := Trial(take.label, tuple(start.gesture for start in starts_in(decisions))))
                self.counts += score_windows(decisions, self._true_labels(take), model.window)
                if take.label in self.brief:
                    self.counts[take.label, (*trial.heard, REST)[0]] += 1

    def _true_labels(self, take: Take) -> np.ndarray:
        """Rest and the hold, as the muscles made them. The frames between are not judged."""
        if take.label in self._motions:
            return np.where(np.logical_and.accumulate(take.recording.labels == REST), REST, UNLABELLED).astype(object)
        found, rate = check_repetition(take.recording, self._rest, brief=self.brief).contraction, take.recording.rate
        assert found
        labels = np.full(len(take.recording.emg), UNLABELLED, dtype=object)
        labels[: max(0, found.onset - round(_TENSING_SECONDS * rate))] = REST
        labels[found.release + round(_SETTLING_SECONDS * rate) :] = REST
        labels[found.onset : found.release] = UNLABELLED if take.label in self.brief else take.label
        return labels


def score_held_out(takes: Sequence[Take], plan: Plan, fit: Fit) -> Result:
    tally = _Tally(takes, plan)
    tally.hold_out(plan.gestures, fit)
    return _result(tally, plan.gestures, "{} of {} held-out repetitions were recognised cleanly; {:.0%} accuracy.")


def score_touchup(takes: Sequence[Take], plan: Plan, untaught: Model, fit: Fit) -> Result:
    """A known gesture has one repetition, which is tested on the model that has yet to learn it."""
    tally, new = _Tally(takes, plan), [gesture for gesture in plan.gestures if gesture not in untaught.gestures]
    tally.test(untaught, takes)
    tally.hold_out(new, fit)
    headline = "Before learning from them, the model recognised {} of {} repetitions cleanly; {:.0%} accuracy."
    return replace(_result(tally, (*untaught.gestures, *new), headline), before_learning=True)


def _result(tally: _Tally, gestures: Sequence[str], headline: str) -> Result:
    seen = {label for pair in tally.counts for label in pair}
    labels = (REST, *(gesture for gesture in gestures if gesture in seen))
    counts = np.array([[tally.counts[asked, heard] for heard in labels] for asked in labels])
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
        (*advice, *tally.untested),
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
                f"Redo {asked}, and make it more firmly.",
            ], asked
        if asked == REST:
            remedy = f"Redo {heard} more firmly, and relax fully in between."
            return [f"Rest was taken for {heard} {share:.0%} of the time.", remedy], heard
        remedy = f"Redo {asked}, making it less like {heard}, or leave one of the two out."
        return [f"{asked} was taken for {heard} {share:.0%} of the time.", remedy], asked
    missed = Counter(trial.gesture for trial in trials if not trial.correct)
    if missed and (worst := missed.most_common(1)[0])[1] > 1:
        remedy = f"Redo {worst[0]}: move into it briskly, the same way each time, and let go gently."
        return [f"The gestures are distinct, but {worst[0]} did not always give one clean event.", remedy], worst[0]
    if share > 0.005:  # the least that the matrix shows as 1%
        return [
            f"The gestures are distinct: the closest are {asked} and {heard}, confused {share:.0%} of the time."
        ], None
    return ["The gestures are distinct: none was confused with another."], None
