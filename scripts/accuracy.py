"""The recognition figures of docs/benchmarks.md, from public recordings.

    python scripts/accuracy.py DATA                     # every task
    python scripts/accuracy.py DATA events --each       # one task, person by person
    python scripts/accuracy.py DATA --set classifier=knn
    python scripts/accuracy.py DATA --ablation          # the main tasks with each part switched
    python scripts/accuracy.py DATA --dial              # from responsive to cautious

DATA holds the folders laval, shift and wrist; docs/benchmarks.md says where they come from.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from scoring.tasks import MAIN, TASKS, Figures, Setup

from myolive import Recognizer
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recording import REST

ABLATIONS: dict[str, dict[str, Any]] = {
    "defaults": {},
    "features MAV, ZC, SSC, WL": {"features": ("mav", "zc", "ssc", "wl")},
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


class Voting(Recognizer):
    """For the ablation: the same labels, but a gesture starts or ends when three windows running agree."""

    _held: str | None = None
    _labels: tuple[str, ...] = ()

    def push(self, frames: ArrayLike) -> list[Decision]:
        return [self._vote(decision) for decision in super().push(frames)]

    def _vote(self, decision: Decision) -> Decision:
        self._labels = (*self._labels[-2:], decision.label)
        if self._held not in self._labels:
            self._held = None
        starts = not self._held and decision.label != REST and self._labels.count(decision.label) == 3
        if starts:
            self._held = decision.label
        start = GestureEvent("start", decision.label, decision.sample, 1, 1)
        return decision._replace(events=(start,) if starts else (), gesture=self._held)


def measure(data: Path, task: str, setup: Setup, jobs: int) -> dict[str, Figures]:
    entry = TASKS[task]
    people = sorted(path for path in data.glob(entry.people) if path.is_dir())
    if not people:
        raise SystemExit(f"{data} holds no {entry.people}; see docs/benchmarks.md.")
    rows = Parallel(jobs)(delayed(entry.run)(person, setup) for person in people)
    return {person.name: {name: row[name] for name in entry.shown} for person, row in zip(people, rows, strict=True)}


def overall(people: dict[str, Figures]) -> Figures:
    """Means over people; the delay is a median."""
    rows = list(people.values())
    return {name: float((np.nanmedian if name == "delay_ms" else np.mean)([r[name] for r in rows])) for name in rows[0]}


def line(title: str, figures: Figures) -> str:
    digits = {"false_per_min": 2, "delay_ms": 0}
    return f"{title:32}" + "  ".join(f"{name} {value:.{digits.get(name, 1)}f}" for name, value in figures.items())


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
    parser.add_argument("--each", action="store_true", help="also print each person")
    parser.add_argument("--ablation", action="store_true")
    parser.add_argument("--dial", action="store_true")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    if unknown := set(arguments.tasks) - set(TASKS):
        parser.error(f"there is no task named {min(unknown)}")
    setup = Setup(dict(arguments.set), swapped=arguments.swapped)

    def run(task: str, setup: Setup) -> dict[str, Figures]:
        return measure(arguments.data, task, setup, arguments.jobs)

    if arguments.ablation:
        setups = {title: replace(setup, training=setup.training | change) for title, change in ABLATIONS.items()}
        for title, changed in (setups | {"a vote instead of the decoder": replace(setup, kind=Voting)}).items():
            results = {task: overall(run(task, changed)) for task in arguments.tasks or MAIN}
            headline = {task: next(iter(figures.values())) for task, figures in results.items()}
            extra = {name: v for name, v in results.get("events", {}).items() if name in ("false_per_min", "delay_ms")}
            print(line(title, headline | extra), flush=True)
    elif arguments.dial:
        for task in arguments.tasks or ("events", "reworn", "unknown"):
            for caution in (0, 0.25, 0.5, 0.75, 1):
                print(
                    line(f"{task}, caution {caution}", overall(run(task, replace(setup, caution=caution)))), flush=True
                )
    else:
        for task in arguments.tasks or TASKS:
            people = run(task, setup)
            for name, figures in people.items() if arguments.each else ():
                print(line(f"  {name}", figures))
            print(line(task, overall(people)), flush=True)


if __name__ == "__main__":
    main()
