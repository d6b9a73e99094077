"""Training on one part of the recordings and scoring on the rest, for each of several recipes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from myolive.errors import InputError
from myolive.evaluation.marks import marked
from myolive.evaluation.parallel import Runner
from myolive.evaluation.scoring import Tally, score
from myolive.recognition.examples.folds import gesture_spans, repetition_folds
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.training.train import train
from myolive.recording import REST, Recording
from myolive.storage.label_advice import label_advice
from myolive.storage.readers.labels.gesture_names import meaning_of
from myolive.storage.readers.tables.headings import simplify
from myolive.storage.wearings import Wearing, by_person

# Keyword arguments for `train`, or a model that is already trained.
Candidate = Mapping[str, Any] | Model
_PARTS = 4


class Trial(NamedTuple):
    """Each tested wearing belongs to `person` and gets a recognizer of its own."""

    person: str
    name: str
    train: list[Recording]
    test: list[list[Recording]]


class Plan(NamedTuple):
    """`skipped` says, a sentence each, what could not be tested."""

    trials: list[Trial]
    skipped: list[str]


class Outcome(NamedTuple):
    """`tallies[candidate][person]`, and notes on what could not be tested."""

    tallies: dict[str, dict[str, Tally]]
    skipped: list[str]


def _pooled(wearings: Iterable[Wearing]) -> list[Recording]:
    return [recording for wearing in wearings for recording in wearing.recordings]


def split_by_repetition(wearings: Sequence[Wearing], most: int = 6) -> Plan:
    """Within each wearing, hold out one repetition of every gesture in turn."""
    plan = Plan([], [])
    for person, name, recordings in wearings:
        if not any(map(gesture_spans, recordings)):
            plan.skipped.append(f"{name}: No gesture is labelled.")
            continue
        whole = marked(recordings)
        folds = repetition_folds(_in_parts(whole) if has_single_holds(whole) else whole, most)
        plan.trials.extend(Trial(person, name, fold.train, [fold.test]) for fold in folds)
    if not plan.trials:
        raise InputError(f"No gesture is labelled; {label_advice(_pooled(wearings))}")
    return plan


def has_single_holds(recordings: Sequence[Recording]) -> bool:
    """Whether there are gestures but none is repeated."""
    gestures = [span.label for recording in recordings for span in gesture_spans(recording)]
    return 0 < len(gestures) == len(set(gestures))


def _in_parts(recordings: Sequence[Recording]) -> list[Recording]:
    return [
        recording.cut(low, high)
        for recording in recordings
        for _, start, stop in recording.spans()
        for low, high in pairwise(np.linspace(start, stop, _PARTS + 1, dtype=int))
        if low < high
    ]


def split_by_wearing(wearings: Sequence[Wearing]) -> Plan:
    """For each person, hold out each wearing in turn."""
    plan = Plan([], [])
    for person, own in by_person(wearings).items():
        if len(own) == 1:
            plan.skipped.append(f"{person}: There is only one wearing.")
            continue
        plan.trials.extend(
            Trial(person, held.name, _pooled(w for w in own if w is not held), [held.recordings]) for held in own
        )
    if not plan.trials:
        raise InputError(
            "Nobody seems to have two wearings; give folders such as ann-1 and ann-2, a --person pattern, "
            "or a profile that has been touched up or calibrated again."
        )
    return plan


def split_by_person(wearings: Sequence[Wearing]) -> Plan:
    """Hold out each person in turn."""
    people = by_person(wearings)
    if len(people) < 2:
        raise InputError(
            "The recordings seem to be of one person; give folders such as ann-1 and bob-1, or a --person pattern."
        )
    trials = [
        Trial(person, person, _pooled(w for w in wearings if w.person != person), [w.recordings for w in own])
        for person, own in people.items()
    ]
    return Plan(trials, [])


def hold_out_everything(wearings: Sequence[Wearing]) -> Plan:
    """For a model that is already trained."""
    return Plan([Trial(person, name, [], [recordings]) for person, name, recordings in wearings], [])


SPLITS: dict[str, Callable[[Sequence[Wearing]], Plan]] = {
    "repetition": split_by_repetition,
    "wearing": split_by_wearing,
    "person": split_by_person,
}


def run_trials(plan: Plan, candidates: Mapping[str, Candidate], runner: Runner, resync: str | None = None) -> Outcome:
    """A trial that fails for one candidate is left out for all, so that they are compared on the same windows."""
    jobs = [(trial, candidate) for trial in plan.trials for candidate in candidates.values()]
    results = iter(runner.map(partial(_run_trial, seed=runner.seed, resync=resync), jobs, "Training and testing"))
    tallies: dict[str, dict[str, Tally]] = {name: defaultdict(Tally) for name in candidates}
    failures = []
    for trial in plan.trials:
        mine = {name: next(results) for name in candidates}
        if errors := [result for result in mine.values() if isinstance(result, str)]:
            failures.append((trial.name, errors[0]))
            continue
        for name, tally in mine.items():
            assert isinstance(tally, Tally)
            tallies[name][trial.person] += tally
    if len(failures) == len(plan.trials):
        raise InputError(failures[0][1])
    return Outcome(tallies, [*plan.skipped, *failure_notes(failures)])


def failure_notes(failures: Iterable[tuple[str, str]]) -> list[str]:
    return [f"{name}: {error}" for name, error in dict.fromkeys(failures)]


def _run_trial(job: tuple[Trial, Candidate], seed: int, resync: str | None) -> Tally | str:
    trial, candidate = job
    tally = Tally()
    try:
        model = candidate if isinstance(candidate, Model) else train(trial.train, **candidate)
        for tested in trial.test:
            recognizer, recordings = Recognizer(model), _named_as(model.gestures, tested)
            if resync:
                sync, recordings = _take_first(marked(recordings), _spelling(resync, model.gestures))
                recognizer.resync(sync)
            # Files sorted by name would present all of one gesture, then all of the next.
            order = np.random.default_rng(seed).permutation(len(recordings))
            tally += score(recognizer, [recordings[index] for index in order])
    except InputError as error:
        return str(error)
    return tally if tally.windows else "No window to be tested has a label; give labelled recordings."


def _spelling(label: str, gestures: Sequence[str]) -> str:
    """The gesture, or rest, of which a label such as Double_Tap or wave_in is another spelling; else the label."""
    if label in gestures:
        return label
    meant = [name for name in (*gestures, REST) if meaning_of(name) == meaning_of(label)]
    return meant[0] if len(meant) == 1 else next((name for name in meant if simplify(name) == simplify(label)), label)


def _named_as(gestures: Sequence[str], recordings: Sequence[Recording]) -> list[Recording]:
    written = {span.label for recording in recordings for span in gesture_spans(recording)}
    names = {label: _spelling(label, gestures) for label in written - set(gestures)}
    # Recordings that have both wave_in and flexion mean two things by them.
    names = {old: new for old, new in names.items() if new not in written or simplify(old) == simplify(new)}
    renamed = [replace(recording, labels=recording.labels.copy()) for recording in recordings]
    for recording in renamed:
        for label, start, stop in gesture_spans(recording):
            recording.labels[start:stop] = names.get(label, label)
    return renamed


def _take_first(recordings: Sequence[Recording], gesture: str) -> tuple[Recording, list[Recording]]:
    """The first repetition of the gesture with the rest before it, and the recordings without either."""
    for index, recording in enumerate(recordings):
        prompts = gesture_spans(recording)
        for at, prompt in enumerate(prompts):
            if prompt.label != gesture:
                continue
            low = (prompts[at - 1].stop + prompt.start) // 2 if at else 0
            high = (prompt.stop + prompts[at + 1].start) // 2 if at + 1 < len(prompts) else len(recording.emg)
            others = [recording.cut(a, b) for a, b in ((0, low), (high, len(recording.emg))) if a < b]
            if left := [*recordings[:index], *others, *recordings[index + 1 :]]:
                return recording.cut(low, prompt.stop), left
    raise InputError(f"There is no {gesture!r} to resync on and go on from; name a gesture that every wearing has.")
