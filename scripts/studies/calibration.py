"""Real people through the guided calibration: public recordings, cut to its prompts.

    python scripts/studies/calibration.py DATA held [--gestures fist,flexion] [--each]
    python scripts/studies/calibration.py DATA brief
    python scripts/studies/calibration.py DATA wearings

held: each wearing in wrist/ has six repetitions of a gesture. The first four answer the prompts; the last two are
only tested on. The second wearing is turned by 1 to 7 pods.
brief: the clips in brief/ answer the prompts for the Myo's five, all marked brief. everyday/ is the movement.
wearings: ways to keep what an earlier wearing taught, on the three wearings of wrist/ and wrist3/.
"""

import argparse
import statistics
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from myolive import Model, Recognizer, Recording
from myolive.acquisition.source import StreamFormat
from myolive.calibration.checks import Examiner
from myolive.calibration.correction import find_attempt
from myolive.calibration.fitting import Groundwork, adjusted, trained
from myolive.calibration.machine import Calibration
from myolive.calibration.methods import Method
from myolive.calibration.plan import MYO_POSES, Plan, Task
from myolive.calibration.scoring import heard_in
from myolive.calibration.snapshot import Snapshot
from myolive.calibration.takes import Take
from myolive.recording import MYO_RATE, REST, Span
from myolive.storage.reading import read_recordings

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from scoring.shipped import fitted_without

ANSWERING = 4
GESTURES = "flexion,extension,radial,ulnar,pronation,supination,fist"
CLIPS = ("double tap", "extension", "finger gun", "flexion", "fist", "open", "point", "snap", "thumbs up", REST)
TASKS = ("type", "phone", "write", "walk", "other")

Row = dict[str, float]


class Person:
    """Follows a calibration, with no keyboard."""

    def __init__(self) -> None:
        self.asked: Counter[str | None] = Counter()
        self.complaints: list[str] = []
        self.seconds = 0.0

    def prompt(self, gesture: str) -> None: ...

    def vibrate(self, length: int) -> None: ...

    def keep(self, plan: Plan, takes: Sequence[Take]) -> None: ...

    def save(self, model: Model | None) -> str:
        return ""

    def calibrate(self, plan: Plan, base: Model | None = None, train: bool = True) -> Calibration:
        """Follow the plan to its result. A repetition that fails three times is skipped."""
        self.asked, self.complaints, self.seconds = Counter(), [], 0.0
        machine = Calibration(plan, StreamFormat("recording"), self, groundwork=Groundwork(base))
        while (snapshot := machine.snapshot()).stage not in ("result", "done", "failed"):
            if machine.busy:
                if not train:
                    break
                machine.work()
            elif snapshot.phase:
                if snapshot.phase == "countdown" and not snapshot.feedback_ok:
                    self.complaints.append(f"{snapshot.gesture or snapshot.stage}: {snapshot.feedback}")
                self.asked[snapshot.gesture] += snapshot.phase == "countdown"
                machine.push(self._answer(snapshot))
                self.seconds += snapshot.seconds_left
            else:
                self.complaints.append(f"{snapshot.gesture or snapshot.stage}: {snapshot.feedback}")
                ways = [way for way in ("continue", "skip", "keep") if way in snapshot.actions]
                if not ways:
                    break
                machine.act(next(action for action in snapshot.actions if action == ways[0]))
        return machine

    @property
    def asked_again(self) -> float:
        return 100 * len(self.complaints) / self.asked.total()

    def _answer(self, snapshot: Snapshot) -> np.ndarray:
        """The frames of one whole phase."""
        raise NotImplementedError


class Wearing(Person):
    """Answers each prompt with the next recorded repetition, with the end of its five-second hold cut out."""

    def __init__(self, folder: Path, pods_turned: int = 0) -> None:
        super().__init__()
        self.idle, *files = (replace(r, emg=np.roll(r.emg, pods_turned, axis=1)) for r in read_recordings([folder]))
        self.prompts: dict[str, list[tuple[Recording, Span]]] = {}
        for file in files:
            for span in file.spans():
                if span.label != REST:
                    self.prompts.setdefault(span.label, []).append((file, span))

    def recordings(self, plan: Plan) -> list[Recording]:
        return [take.recording for take in self.calibrate(plan, train=False).takes]

    def clean(self, model: Model, gestures: Sequence[str]) -> float:
        """The share of the last repetitions, whole, that give exactly one start, the right one."""
        recognizer = Recognizer(model)
        tests = [prompt for gesture in gestures for prompt in self.prompts[gesture][ANSWERING:]]
        cuts = [(file.cut(start - 2 * MYO_RATE, stop + 2 * MYO_RATE), label) for file, (label, start, stop) in tests]
        return 100 * statistics.mean(heard_in(recognizer, cut) == (label,) for cut, label in cuts)

    def _answer(self, snapshot: Snapshot) -> np.ndarray:
        count, gesture = round(snapshot.seconds_left * MYO_RATE), snapshot.gesture
        if snapshot.stage == "move":
            return self.idle.emg[5 * MYO_RATE :][:count]
        if gesture is None:
            # The rest before each file's first prompt.
            file, _ = list(self.prompts.values())[self.asked[None] % len(self.prompts)][0]
            return file.emg[MYO_RATE // 4 :][:count]
        file, (_, start, stop) = self.prompts[gesture][(self.asked[gesture] - 1) % ANSWERING]
        first = {"countdown": start - count, "hold": start}.get(snapshot.phase, stop)
        return file.emg[first : first + count]


class Clips(Person):
    """Answers each prompt with a 2 s clip between clips of rest: of the first day, or of another arm position."""

    # The source does not say which position is which; two are calibrated in and the other two tested.
    FOLDERS = {"": "day1", "raised": "positions/1", "lowered": "positions/3"}  # noqa: RUF012

    def __init__(self, data: Path, name: str) -> None:
        super().__init__()
        self._folder, self._pending = data / "brief" / name, np.zeros((0, 8))
        self._used: Counter[tuple[str, str]] = Counter()
        files = (data / "everyday" / name / "ADL" / f"{task}_EMG.csv" for task in TASKS)
        self.activity = [np.loadtxt(file, delimiter=",")[5 * MYO_RATE :, 1:] for file in files]

    def calibrate(self, plan: Plan, base: Model | None = None, train: bool = True) -> Calibration:
        self._used.clear()
        return super().calibrate(plan, base, train)

    def clip(self, folder: str, number: int, gesture: str) -> np.ndarray:
        return np.loadtxt(self._folder / folder / f"R_{number}_C_{CLIPS.index(gesture)}_EMG.csv", delimiter=",")

    def answer(self, folder: str, number: int, task: Task, made: str | None = None) -> Recording:
        """To one whole task, labelled as prompted."""
        before, during, after = (round(s * MYO_RATE) for s in (task.countdown, task.hold, task.relax))
        rest = np.tile(self.clip(folder, number, REST), (3, 1))
        emg = np.vstack([rest[-before:], self.clip(folder, number, made or task.label), rest])
        return Recording(emg[: before + during + after], np.repeat([REST, task.label, REST], [before, during, after]))

    def clean(self, model: Model, folders: Sequence[str], numbers: Sequence[int]) -> float:
        recognizer, plan = Recognizer(model), Plan(model.gestures, brief=model.gestures)
        return 100 * statistics.mean(
            heard_in(recognizer, self.answer(folder, number, plan.task(gesture, 0))) == (gesture,)
            for folder in folders
            for number in numbers
            for gesture in model.gestures
        )

    def _answer(self, snapshot: Snapshot) -> np.ndarray:
        count, folder, gesture = (
            round(snapshot.seconds_left * MYO_RATE),
            self.FOLDERS[snapshot.posture],
            snapshot.gesture,
        )
        if snapshot.phase == "countdown":
            number = self._used[folder, gesture or REST] % (10 if folder == "day1" else 5)
            self._used[folder, gesture or REST] += 1
            if gesture:
                task = Plan((gesture,), brief=(gesture,)).task(gesture, 0)._replace(countdown=snapshot.seconds_left)
                self._pending = self.answer(folder, number, task).emg
            elif snapshot.stage == "move":
                self._pending = np.vstack([self.activity[0][: 9 * MYO_RATE], self.activity[1][: 7 * MYO_RATE]])
            else:
                self._pending = np.tile(self.clip(folder, number, REST), (4, 1))
        frames, self._pending = np.split(self._pending, [count])
        return frames


def held(first: Wearing, second: Wearing, gestures: tuple[str, ...], each: bool) -> Row:
    """One person's figures. With three repetitions asked for, the fourth is there for a retry."""
    machine = first.calibrate(Plan(gestures, 3, postures=False))
    result, model = machine.snapshot().result, machine.model
    assert result and model
    row = {
        "steps asked again, %": first.asked_again,
        "seconds": first.seconds,
        "held-out accuracy shown, %": 100 * result.accuracy,
        "held-out clean shown, %": 100 * result.clean / result.total,
        "later repetitions clean, %": first.clean(model, gestures),
        "turned second wearing clean, %": second.clean(model, gestures),
    }
    row |= cut_short(first, gestures)
    complaints = first.complaints
    for name, plan in (("resync", Plan.resync(model.gestures)), ("touch-up", Plan.touchup(gestures, model.gestures))):
        row[f"  after {name}, %"] = second.clean(second.calibrate(plan, model).model or model, gestures)
        row[f"  {name} seconds"] = second.seconds
        complaints += [f"({name}) {complaint}" for complaint in second.complaints]
    if each:
        print(*(f"{value:5.0f}" for value in row.values()), *result.advice)
        print("".join(f"      {complaint}\n" for complaint in complaints), end="")
    return row


def cut_short(person: Wearing, gestures: tuple[str, ...]) -> Row:
    """Holds that the checks should refuse, spliced from the person's own: 0.3 s of one, and its first second."""
    passed: dict[str, list[bool]] = {"0.3 s twitch passed, %": [], "release 1.5 s early passed, %": []}
    for gesture in gestures:
        task = Plan((gesture,)).task(gesture, 0)
        before, during, after = (round(s * MYO_RATE) for s in (task.countdown, task.hold, task.relax))
        labels = np.repeat([REST, gesture, REST], [before, during, after])
        for file, (_, start, stop) in person.prompts[gesture][:ANSWERING]:
            # The last of a rest is the stillest, unless the gesture came ahead of its prompt.
            rest = np.pad(file.emg[start - 2 * MYO_RATE : start - MYO_RATE], ((0, len(labels)), (0, 0)), "symmetric")
            examiner, middle = Examiner([Take(REST, 0, "good", Recording(rest, REST))], ()), (start + stop) // 2
            made = file.emg[middle : middle + round(0.3 * MYO_RATE)], file.emg[start : start + MYO_RATE]
            for verdicts, emg, wait in zip(passed.values(), made, (MYO_RATE // 2, 0), strict=True):
                answer = np.vstack([rest[: before + wait], emg, rest])[: len(labels)]
                verdicts.append(examiner.judge(task, Recording(answer, labels)).ok)
    return {name: 100 * statistics.mean(verdicts) for name, verdicts in passed.items()}


def brief(person: Clips, each: bool) -> Row:
    row: Row = {}
    for name, postures in (("one arm position", False), ("three arm positions", True)):
        machine = person.calibrate(Plan(MYO_POSES, brief=MYO_POSES, postures=postures))
        result, model = machine.snapshot().result, machine.model
        assert result and model
        row |= {
            f"{name}: asked again, %": person.asked_again,
            f"{name}: seconds": person.seconds,
            f"{name}: shown as clean, %": 100 * result.clean / result.total,
            f"{name}: later clips clean, %": person.clean(model, ["day1"], range(15, 20)),
            f"{name}: other positions clean, %": person.clean(model, ["positions/2", "positions/4"], range(5)),
            f"{name}: another day clean, %": person.clean(model, ["day2"], range(5)),
        }
        if each:
            print(*(f"{value:5.0f}" for value in row.values()), *person.complaints, sep="\n" if postures else " ")
    return row | wrongly_passed(person) | corrections(person)


def wrongly_passed(person: Clips) -> Row:
    """Answers that the checks should refuse: no movement at all, and a snap where a hold was asked for."""
    rest, row = Take(REST, 0, "good", Recording(person.clip("day1", 0, REST), REST)), {}
    for name, marked, made in (("rest passed for brief, %", ("x",), REST), ("snap passed for a hold, %", (), "snap")):
        task, examiner = Plan(("x",), brief=marked).task("x", 0), Examiner([rest], marked)
        row[name] = 100 * statistics.mean(
            examiner.judge(task, person.answer("day1", n, task, made)).ok for n in range(20)
        )
    return row


def corrections(person: Clips) -> Row:
    """A fist is recognised. Then a brief gesture is missed, or is not made; then comes 1.5 s of typing or phone use."""
    found: dict[bool, list[bool]] = {True: [], False: []}
    for number, made in enumerate([*MYO_POSES, "snap", REST, REST] * 2):
        fist, then = (person.answer("day1", number, Task(g, 0, 1.5, 2, 0.5)).emg for g in ("fist", made))
        reaching = person.activity[number % 2][(10 + 4 * number) * MYO_RATE :][:300]
        attempt = find_attempt(Recording(np.vstack([fist, then, reaching])), [Span("fist", 450, 650)], {})
        assert attempt
        meant = np.argmax(np.abs(fist if made == REST else then).sum(1)) + (made != REST) * len(fist)
        peak = np.vstack([fist, then])[meant]
        found[made != REST].append(bool((attempt.recording.emg[attempt.start : attempt.stop] == peak).all(1).any()))
    return {
        "'wrong' finds the missed gesture, %": 100 * statistics.mean(found[True]),
        "'wrong' passes over reaching, %": 100 * statistics.mean(found[False]),
    }


def wearings(before: Wearing, today: Wearing, later: Wearing, gestures: tuple[str, ...]) -> Row:
    plan, method = Plan(gestures, 3, postures=False), Method()
    old, new = before.recordings(plan), today.recordings(plan)
    touchup, first = today.recordings(Plan.touchup(gestures, gestures)), trained(old, method)
    ways = {
        "earlier calibration alone": first,
        "earlier, touched up today": adjusted(first, touchup, learn=True),
        "today's calibration alone": trained(new, method),
        "earlier, then learning today's": adjusted(first, new, learn=True),
        "both together (as shipped)": trained(new, method, [old]),
    }
    return {
        f"{name}: {day}, %": wearing.clean(model, gestures)
        for name, model in ways.items()
        for day, wearing in (("today", today), ("later", later))
    }


def rows_of(study: str, data: Path, gestures: tuple[str, ...], each: bool) -> Iterator[Row]:
    if study == "brief":
        for folder in sorted((data / "brief").glob("S*")):
            fitted_without(data, frozenset({folder.name}))
            yield brief(Clips(data, folder.name), each)
        return
    for at, folder in enumerate(sorted((data / "wrist").glob("*-1"))):
        fitted_without(data, frozenset({folder.name.removesuffix("-1")}))
        first, second = Wearing(folder), Wearing(folder.with_name(f"{folder.name[:-1]}2"), 1 + at % 7)
        if study == "held":
            yield held(first, second, gestures, each)
        elif (third := data / "wrist3" / f"{folder.name[:-1]}3").exists():
            yield wearings(first, second, Wearing(third), gestures)


def main() -> None:
    parser = argparse.ArgumentParser(description="Real people through the guided calibration.")
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("study", choices=("held", "brief", "wearings"))
    parser.add_argument("--gestures", default=GESTURES, help="for held and wearings")
    parser.add_argument("--each", action="store_true", help="also print each person, and what was asked again")
    arguments = parser.parse_args()
    rows = list(rows_of(arguments.study, arguments.data, tuple(arguments.gestures.split(",")), arguments.each))
    print(f"{len(rows)} people".ljust(48), "  mean median lowest highest")
    for name in rows[0]:
        values = [row[name] for row in rows]
        print(f"{name:48}", *(f"{f(values):6.1f}" for f in (statistics.mean, statistics.median, min, max)))


if __name__ == "__main__":
    main()
