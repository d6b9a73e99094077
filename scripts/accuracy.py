"""The recognition figures of docs/benchmarks.md, from public recordings.

    python scripts/accuracy.py DATA                     # every task
    python scripts/accuracy.py DATA commands            # a group: held, commands, strangers, strain or other-labs
    python scripts/accuracy.py DATA events --each       # one task, person by person
    python scripts/accuracy.py DATA --by-source         # with the shipped parts fitted without the whole source
    python scripts/accuracy.py DATA --set classifier=knn
    python scripts/accuracy.py DATA --ablation          # the main tasks with each part switched
    python scripts/accuracy.py DATA --dial              # from responsive to cautious
    python scripts/accuracy.py DATA --reliability       # the confidence of starts against the share that were right
    python scripts/accuracy.py DATA --libemg PYTHON     # LibEMG instead; --set takes features, vote and rejection

docs/benchmarks.md says what DATA holds. A run of tasks ends with how often poor and good runs asked for a touch-up.
"""

import argparse
import json
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from inspect import signature
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from scoring.contestant import Setup, Watched
from scoring.libemg_adapter import LibEMGSetup, Recipe
from scoring.shipped import as_installed, fitted_without
from scoring.streams import Figures, Performance
from scoring.tasks import COMMANDS, GROUPS, HELD, TASKS

from myolive import Recognizer
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recording import REST

MAIN = [*HELD, *COMMANDS]
CONFIDENCE_EDGES = (0, 0.5, 0.7, 0.85, 0.95, 0.99, 1)
ABLATIONS: dict[str, dict[str, Any]] = {
    "defaults": {},
    "features MAV, ZC, SSC, WL": {"features": ("mav", "zc", "ssc", "wl")},
    "no gate": {"gate": False},
    "no logcov": {"features": ("logpower", "logdp")},
    "prompts taken as labels": {"clean_labels": False},
    "no rotation tracking": {"track_rotation": False},
    "no drift tracking": {"track_drift": False},
    "no refit to noise": {"adapt_noise": False},
    "unbiased instead of the refit": {"adapt_noise": False, "unbiased": True},
    "unbiased as well": {"unbiased": True},
    "smoothing, σ = 60 ms": {"smoothing_ms": 60},
    "smoothing, σ = 120 ms": {"smoothing_ms": 120},
}


class Voting(Watched):
    """For the ablation: the same labels, but a gesture starts or ends when three windows running agree."""

    _held: str | None = None
    _labels: tuple[str, ...] = ()

    def push(self, frames: ArrayLike, motion: ArrayLike | None = None) -> list[Decision]:
        return [self._vote(decision) for decision in super().push(frames, motion)]

    def _vote(self, decision: Decision) -> Decision:
        self._labels = (*self._labels[-2:], decision.label)
        if self._held not in self._labels:
            self._held = None
        starts = not self._held and decision.label != REST and self._labels.count(decision.label) == 3
        if starts:
            self._held = decision.label
        start = GestureEvent("start", decision.label, decision.sample, 1, 1)
        return decision._replace(events=(start,) if starts else (), gesture=self._held)


@dataclass(frozen=True)
class Bench:
    """`only` names the people to test, or is empty for everyone."""

    data: Path
    only: Sequence[str]
    jobs: int

    def each(self, task: str, work: Callable[[Path, Setup], Any], setup: Setup) -> dict[str, Any]:
        pattern = TASKS[task].people
        people = sorted(self.data.glob(pattern))
        if not people:
            raise SystemExit(f"{self.data} holds no {pattern}; see docs/benchmarks.md.")
        people = [person for person in people if not self.only or person.stem.split("-")[0] in self.only]
        if not people:
            raise SystemExit(f"Nobody named in --people has recordings in {pattern}, which {task} needs.")
        results = Parallel(self.jobs)(delayed(work)(person, setup) for person in people)
        return {person.stem: result for person, result in zip(people, results, strict=True) if result}

    def measure(self, task: str, setup: Setup) -> dict[str, Figures]:
        return self.each(task, TASKS[task].run, setup)


def overall(people: dict[str, Figures]) -> Figures:
    """Means over people; the delay is a median. `worst` is the main figure of the quarter with the lowest."""
    rows = list(people.values())
    means = {n: float((np.nanmedian if n == "delay_ms" else np.mean)([row[n] for row in rows])) for n in rows[0]}
    if (main := next(iter(means))) in ("clean", "accuracy"):
        means["worst"] = float(np.mean(sorted(row[main] for row in rows)[: -(-len(rows) // 4)]))
    return means


def show(title: str, figures: Figures) -> None:
    digits = {"false_per_min": 2, "delay_ms": 0, "starts": 0, "runs": 0}
    cells = [f"{name} {value:.{digits.get(name.split()[-1], 1)}f}" for name, value in figures.items()]
    print(f"{title:32}" + "  ".join(cells), flush=True)


def changed(setup: Setup, options: dict[str, Any]) -> Setup:
    """Each option goes to `Recognizer` if that takes it, and otherwise to `train`."""
    live = {name: value for name, value in options.items() if name in signature(Recognizer).parameters}
    training = {name: value for name, value in options.items() if name not in live}
    return replace(setup, training=setup.training | training, recognizing=setup.recognizing | live)


def show_tasks(bench: Bench, tasks: Sequence[str], setup: Setup, each: bool) -> None:
    runs: list[Figures] = []
    for task in tasks:
        people = bench.measure(task, setup)
        runs += [figures for figures in people.values() if {"clean", "warned"} <= figures.keys()]
        for name, figures in people.items() if each else ():
            show(f"  {name}", figures)
        show(task, overall(people))
    for title, (low, high) in {"runs under 70% clean": (0, 70), "runs of 90% or more": (90, 101)}.items():
        if warned := [run["warned"] for run in runs if low <= run["clean"] < high]:
            show(title, {"runs": len(warned), "warned": float(np.mean(warned))})


def show_ablation(bench: Bench, tasks: Sequence[str], setup: Setup) -> None:
    """Each task's main figure, and then the delays and false starts of a few."""
    setups = {title: changed(setup, options) for title, options in ABLATIONS.items()}
    extras = {
        "events": "delay_ms",
        "brief": "delay_ms",
        "everyday": "false_per_hour",
        "everyday-held": "false_per_hour",
    }
    for title, variant in (setups | {"a vote instead of the decoder": replace(setup, kind=Voting)}).items():
        results = {task: overall(bench.measure(task, variant)) for task in tasks}
        headline = {task: next(iter(figures.values())) for task, figures in results.items()}
        show(
            title, headline | {f"{task} {name}": results[task][name] for task, name in extras.items() if task in tasks}
        )


def show_dial(bench: Bench, tasks: Sequence[str], setup: Setup) -> None:
    for task in tasks:
        for caution in (0, 0.25, 0.5, 0.75, 1):
            show(f"{task}, caution {caution}", overall(bench.measure(task, changed(setup, {"caution": caution}))))


def show_reliability(bench: Bench, tasks: Sequence[str], setup: Setup) -> None:
    """Every start of these tasks, pooled. Only the first start of the gesture that was asked for is right."""
    starts = []
    for task in tasks:
        for result in bench.each(task, TASKS[task].task, setup).values():
            if not isinstance(result, Performance):
                raise SystemExit(f"{task} has no starts to judge one by one; choose other tasks for --reliability.")
            starts += result.confidences()
    confidence, right = np.array(starts).reshape(-1, 2).T
    bins = np.digitize(confidence, CONFIDENCE_EDGES[1:-1])
    rows = {f"confidence {low} to {high}": bins == at for at, (low, high) in enumerate(pairwise(CONFIDENCE_EDGES))}
    for title, chosen in (rows | {"all": bins >= 0}).items():
        if chosen.any():
            shares = {"confidence": 100 * confidence[chosen].mean(), "right": 100 * right[chosen].mean()}
            show(title, {"starts": chosen.sum(), **shares})


def parse_setting(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("tasks", nargs="*", metavar="TASK", help=", ".join(TASKS))
    parser.add_argument("--set", action="append", default=[], type=parse_setting, metavar="OPTION=VALUE")
    parser.add_argument("--swapped", action="store_true", help="calibrate on the second wearing")
    parser.add_argument("--people", default=[], type=lambda text: text.split(","), help="only these, such as S1,10000")
    parser.add_argument("--each", action="store_true", help="also print each person")
    parser.add_argument("--as-installed", action="store_true", help="do not leave the test person out of shipped parts")
    parser.add_argument("--by-source", action="store_true", help="leave their whole source out of shipped parts")
    parser.add_argument("--libemg", metavar="PYTHON", help="score LibEMG, which this Python has installed")
    mode = parser.add_mutually_exclusive_group()
    for flag in ("--ablation", "--dial", "--reliability"):
        mode.add_argument(flag, action="store_true")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_intermixed_args()
    tasks = [task for name in arguments.tasks for task in GROUPS.get(name, [name])]
    if unknown := set(tasks) - set(TASKS):
        parser.error(f"there is no task named {min(unknown)}")

    setup = Setup(swapped=arguments.swapped)
    if arguments.as_installed:
        setup = replace(setup, shipped=as_installed)
    elif arguments.by_source:
        setup = replace(setup, shipped=partial(fitted_without, by_source=True))
    if arguments.libemg:
        if arguments.ablation or arguments.dial or set(dict(arguments.set)) - set(Recipe._fields):
            parser.error(f"LibEMG has no ablation or dial, and its settings are {', '.join(Recipe._fields)}")
        if not shutil.which(arguments.libemg):
            parser.error(f"there is no program {arguments.libemg}; give the Python of an environment with libemg")
        setup = LibEMGSetup(swapped=arguments.swapped, python=arguments.libemg)
    bench, setup = Bench(arguments.data, arguments.people, arguments.jobs), changed(setup, dict(arguments.set))

    if arguments.ablation:
        show_ablation(bench, tasks or MAIN, setup)
    elif arguments.dial:
        show_dial(bench, tasks or ("events", "reworn", "unknown", "brief", "everyday", "everyday-held"), setup)
    elif arguments.reliability:
        show_reliability(bench, tasks or ("everyday", "everyday-held"), setup)
    else:
        show_tasks(bench, tasks or (MAIN if arguments.libemg else list(TASKS)), setup, arguments.each)


if __name__ == "__main__":
    main()
