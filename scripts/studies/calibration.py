"""Real people through the guided calibration: the wrist recordings, cut to its prompts.

    python scripts/studies/calibration.py DATA/wrist [--gestures fist,flexion] [--each]

Each wearing has six repetitions of a gesture. The first four answer the prompts; the last two are only tested on.
The second wearing is turned by 1 to 7 pods.
"""

import argparse
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from myolive import Model, Recognizer, Recording
from myolive.acquisition.source import StreamFormat
from myolive.calibration.fitting import Groundwork
from myolive.calibration.machine import Calibration
from myolive.calibration.plan import Plan
from myolive.calibration.scoring import heard_in
from myolive.calibration.snapshot import Snapshot
from myolive.calibration.takes import Take
from myolive.recording import MYO_RATE, REST, Span
from myolive.storage.reading import read_recordings

ANSWERING = 4
GESTURES = "flexion,extension,radial,ulnar,pronation,supination,fist"


class Wearing:
    """Answers each prompt with the next recorded repetition, with the end of its five-second hold cut out."""

    def __init__(self, folder: Path, pods_turned: int = 0) -> None:
        self.idle, *files = (replace(r, emg=np.roll(r.emg, pods_turned, axis=1)) for r in read_recordings([folder]))
        self.prompts: dict[str, list[tuple[Recording, Span]]] = {}
        for file in files:
            for span in file.spans():
                if span.label != REST:
                    self.prompts.setdefault(span.label, []).append((file, span))
        self.asked: Counter[str | None] = Counter()
        self.complaints: list[str] = []
        self.seconds = 0.0

    def prompt(self, gesture: str) -> None: ...

    def vibrate(self, length: int) -> None: ...

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None: ...

    def save(self, model: Model | None) -> str:
        return ""

    def calibrate(self, plan: Plan, base: Model | None = None) -> Calibration:
        """Follow the plan to its result. A repetition that fails three times is skipped."""
        self.asked, self.complaints, self.seconds = Counter(), [], 0.0
        machine = Calibration(plan, StreamFormat("recording"), self, groundwork=Groundwork(base))
        while (snapshot := machine.snapshot()).stage not in ("result", "done", "failed"):
            if machine.busy:
                machine.work()
            elif snapshot.phase:
                if snapshot.phase == "countdown" and not snapshot.feedback_ok:
                    self.complaints.append(f"{snapshot.gesture or snapshot.stage}: {snapshot.feedback}")
                machine.push(self._answer(snapshot))
                self.seconds += snapshot.seconds_left
            else:
                self.complaints.append(f"{snapshot.gesture or snapshot.stage}: {snapshot.feedback}")
                ways = [way for way in ("continue", "skip", "keep") if way in snapshot.actions]
                if not ways:
                    break
                machine.act(next(action for action in snapshot.actions if action == ways[0]))
        return machine

    def clean(self, model: Model, gestures: Sequence[str]) -> float:
        """The share of the last repetitions, whole, that give exactly one start, the right one."""
        recognizer = Recognizer(model)
        tests = [prompt for gesture in gestures for prompt in self.prompts[gesture][ANSWERING:]]
        cuts = [(file.cut(start - 2 * MYO_RATE, stop + 2 * MYO_RATE), label) for file, (label, start, stop) in tests]
        return 100 * statistics.mean(heard_in(recognizer, cut) == (label,) for cut, label in cuts)

    def _answer(self, snapshot: Snapshot) -> np.ndarray:
        """The frames of one whole phase."""
        count, gesture = round(snapshot.seconds_left * MYO_RATE), snapshot.gesture
        if snapshot.stage == "move":
            return self.idle.emg[5 * MYO_RATE :][:count]
        if snapshot.phase == "countdown":
            self.asked[gesture] += 1
        if gesture is None:
            # The rest before each file's first prompt.
            file, _ = list(self.prompts.values())[self.asked[None] % len(self.prompts)][0]
            return file.emg[MYO_RATE // 4 :][:count]
        file, (_, start, stop) = self.prompts[gesture][(self.asked[gesture] - 1) % ANSWERING]
        first = {"countdown": start - count, "hold": start}.get(snapshot.phase, stop)
        return file.emg[first : first + count]


def study(first: Wearing, second: Wearing, gestures: tuple[str, ...], each: bool) -> dict[str, float]:
    """One person's figures. With three repetitions asked for, the fourth is there for a retry."""
    machine = first.calibrate(Plan(gestures, 3, postures=False))
    result, model = machine.snapshot().result, machine.model
    assert result and model
    row = {
        "steps asked again, %": 100 * len(first.complaints) / (sum(first.asked.values()) + 1),
        "seconds": first.seconds,
        "held-out accuracy shown, %": 100 * result.accuracy,
        "held-out clean shown, %": 100 * result.clean / result.total,
        "later repetitions clean, %": first.clean(model, gestures),
        "turned second wearing clean, %": second.clean(model, gestures),
    }
    complaints = first.complaints
    for name, plan in (("resync", Plan.resync(model.gestures)), ("touch-up", Plan.touchup(gestures, model.gestures))):
        row[f"  after {name}, %"] = second.clean(second.calibrate(plan, model).model or model, gestures)
        row[f"  {name} seconds"] = second.seconds
        complaints += [f"({name}) {complaint}" for complaint in second.complaints]
    if each:
        print(*(f"{value:5.0f}" for value in row.values()), *result.advice)
        print("".join(f"      {complaint}\n" for complaint in complaints), end="")
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description="Real people through the guided calibration.")
    parser.add_argument("folder", type=Path, help="holds PERSON-1 and PERSON-2 for each person")
    parser.add_argument("--gestures", default=GESTURES)
    parser.add_argument("--each", action="store_true", help="also print each person, and what was asked again")
    arguments = parser.parse_args()
    gestures = tuple(arguments.gestures.split(","))
    rows = [
        study(Wearing(folder), Wearing(folder.with_name(f"{folder.name[:-1]}2"), 1 + at % 7), gestures, arguments.each)
        for at, folder in enumerate(sorted(arguments.folder.glob("*-1")))
    ]
    print(f"{len(rows)} people, {len(gestures)} gestures".ljust(30), "  mean median lowest highest")
    for name in rows[0]:
        values = [row[name] for row in rows]
        print(f"{name:30}", *(f"{f(values):6.1f}" for f in (statistics.mean, statistics.median, min, max)))


if __name__ == "__main__":
    main()
