"""What the studies of plain classifiers share: a measurement for each held-out repetition, averaged by person."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.scoring import settled
from myolive.evaluation.trials import Trial, failure_notes, split_by_repetition
from myolive.recognition.examples.folds import Fold
from myolive.storage.wearings import Wearing

Measure = Callable[[Fold, np.random.Generator], np.ndarray]


def measure_folds(
    measure: Measure, wearings: Sequence[Wearing], runner: Runner, most: int
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Each person's mean of `measure` over folds of settled labels, and notes on any fold left out."""
    trials, skipped = split_by_repetition(wearings, most)
    results = runner.map(partial(_attempt, measure, runner.seed), enumerate(trials), "Training and testing")
    people, failures = defaultdict(list), []
    for trial, result in zip(trials, results, strict=True):
        if isinstance(result, str):
            failures.append((trial.name, result))
        else:
            people[trial.person].append(result)
    if not people:
        raise InputError(failures[0][1])
    return {person: np.mean(rows, axis=0) for person, rows in people.items()}, [*skipped, *failure_notes(failures)]


def _attempt(measure: Measure, seed: int, job: tuple[int, Trial]) -> np.ndarray | str:
    number, trial = job
    fold = Fold([settled(piece) for piece in trial.train], [settled(piece) for piece in trial.test[0]])
    try:
        return measure(fold, np.random.default_rng([seed, number]))
    except InputError as error:
        return str(error)
