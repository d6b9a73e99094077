"""Arm motions on the public `signs` and `eating` recordings (see docs/benchmarks/parts.md).

    python scripts/studies/arm_motions.py DATA

Each person's first repetitions of 18 signs are taught, and up to five later ones are played in a shuffled order.
The source has no rest, so a second of it is made up after each sign. A sign is clean if it gives one start, the right
one. False starts are counted over a minute of each of 15 other people's meals.

No real swipes are here, so the simulated arm teaches them, and they are played against the same meals.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from myolive import Model, Recognizer, Recording, train
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.paths import SECONDS
from myolive.recognition.features.placement import channel_orders
from myolive.recognition.motions.finding import find_movements
from myolive.recognition.scoring.events import starts_in
from myolive.recognition.scoring.playback import play
from myolive.recording import MYO_RATE, REST
from myolive.storage.writing import write_recording

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from speed.bands import cost

# The constants were chosen on these people's signs, and on the meals.
TUNED_ON = ("person1", "person6", "person11")
# A name, and rows of eight channels and six of motion.
Clip = tuple[str, np.ndarray]
STEP = 20


def clips_in(path: Path) -> list[Clip]:
    arrays = np.load(path)
    keys = sorted(key for key in arrays if not key.endswith("/motion"))
    return [(key.split("/")[2], np.hstack([arrays[key][:, :8], arrays[f"{key}/motion"]], dtype=float)) for key in keys]


def recorded(rows: np.ndarray, label: str | None = None, gaps: dict[int, int] | None = None) -> Recording:
    return Recording(rows[:, :8], label, motion=rows[:, 8:], gaps=gaps)


def at_pace(rows: np.ndarray, pace: float) -> np.ndarray:
    """The EMG goes in blocks of 50 ms, which keeps its spectrum. Gravity is taken to be the smoothed acceleration."""
    frames = np.arange(int((len(rows) - 10) / pace))
    smooth = np.column_stack([np.convolve(np.pad(a, 20, "edge"), np.ones(41), "valid") for a in rows[:, 8:11].T])
    up = smooth / np.linalg.norm(smooth, axis=1, keepdims=True)
    motion = np.hstack([up + pace**2 * (rows[:, 8:11] - up), pace * rows[:, 11:]])
    return np.hstack(
        [rows[(frames // 10 * 10 * pace).astype(int) + frames % 10, :8], motion[(frames * pace).astype(int)]]
    )


def reworn(rows: np.ndarray) -> np.ndarray:
    """As if the band were flipped end for end, and turned by three pods."""
    cos, sin = np.cos(0.75 * np.pi), np.sin(0.75 * np.pi)
    turn = np.array([[-1, 0, 0], [0, -cos, -sin], [0, -sin, cos]])
    return np.hstack([rows[:, np.argsort(channel_orders(8)[11])], rows[:, 8:11] @ turn.T, rows[:, 11:] @ turn.T])


class Person:
    def __init__(self, clips: list[Clip], repetitions: int) -> None:
        made = defaultdict(list)
        for name, rows in clips:
            made[name].append((name, rows))
        signs = [own for own in made.values() if len(own) > repetitions + (repetitions > 1)]
        self.taught = [clip for own in signs for clip in own[:repetitions]]
        tested = [clip for own in signs for clip in own[repetitions:][-5:]]
        self.tested = [tested[at] for at in np.random.default_rng(0).permutation(len(tested))]
        self.has_enough = len(signs) >= 15
        pieces = [rows[at : at + 40, :8] for _, rows in self.taught for at in range(0, len(rows) - 40, 40)]
        self._quiet = sorted(pieces, key=lambda piece: np.abs(piece).mean())[: max(15, len(self.taught) // 2)]

    def rest(self, before: np.ndarray, after: np.ndarray, seconds: int = 1) -> np.ndarray:
        """The quietest pieces of the taught signs, while gravity glides from one row's to the other's."""
        random = np.random.default_rng(0)
        emg = np.vstack([self._quiet[at] for at in random.integers(len(self._quiet), size=5 * seconds)])
        gravity = np.linspace(before[8:11], after[8:11], len(emg))
        return np.hstack([emg, gravity, random.normal(0, 2, gravity.shape)])

    def model(self) -> Model:
        first = self.taught[0][1][0]
        return train([recorded(rows, name) for name, rows in [*self.taught, (REST, self.rest(first, first, 6))]])

    def clean(
        self, recognizer: Recognizer, change: Callable[[np.ndarray], np.ndarray] = np.asarray
    ) -> tuple[float, list[float]]:
        """The percentage, and for each clean sign the milliseconds from the end of its movement to its event."""
        following = [rows[0] for _, rows in self.tested[1:] + self.tested[:1]]
        takes = [
            change(np.vstack([rows, self.rest(rows[-1], after)]))
            for (_, rows), after in zip(self.tested, following, strict=True)
        ]
        starts, delays = starts_in(play(recognizer, recorded(np.vstack(takes)))), []
        for (name, rows), take, end in zip(self.tested, takes, np.cumsum([len(take) for take in takes]), strict=True):
            own = [start for start in starts if end - len(take) < start.sample <= end]
            if [start.gesture for start in own] == [name]:
                over = find_movements([recorded(rows, name)], 1.0).repetitions[0].stop
                delays.append(1000 * (own[0].sample - (end - len(take)) - over) / MYO_RATE)
        return 100 * len(delays) / len(takes), delays

    def run_together(self, model: Model) -> float:
        """With nothing between the signs: those heard in the right order, out of all that were made or heard."""
        heard = [
            s.gesture for s in starts_in(play(Recognizer(model), recorded(np.vstack([r for _, r in self.tested]))))
        ]
        matcher = SequenceMatcher(None, [name for name, _ in self.tested], heard, autojunk=False)
        return 100 * sum(block.size for block in matcher.get_matching_blocks()) / max(len(heard), len(self.tested))


def processor_ms(model: Model, rows: np.ndarray) -> Iterator[float]:
    recognizer = Recognizer(model)
    for at in range(0, len(rows), STEP):
        began = time.thread_time()
        recognizer.push(rows[at : at + STEP, :8], rows[at : at + STEP, 8:])
        yield 1000 * (time.thread_time() - began)


def print_cost(person: Person) -> None:
    """With 20 motions, of which two are signs played backward. `run --headless` is timed for half a minute."""
    person.taught += [(f"{name} backward", rows[::-1]) for name, rows in person.taught[:10]]
    model, rows = person.model(), np.vstack([rows for _, rows in person.tested])
    costs = list(processor_ms(model, rows))
    with tempfile.TemporaryDirectory() as folder:
        model.save(saved := Path(folder, "signs.model"))
        write_recording(recorded(rows), replayed := Path(folder, "signs.csv"))
        percent = cost("replay", replayed, saved, 1, 30)[0]
    print(
        f"With {len(model.arm_motions)} motions: {np.mean(costs):.1f} ms of processor time a decision, "
        f"p99.9 {np.percentile(costs, 99.9):.1f} ms; a headless replay takes {percent:.1f}% of a core."
    )


def levelled(rows: np.ndarray) -> np.ndarray:
    """As if the forearm were level on average, as the simulated one is, and not raised to the mouth."""
    up = rows[:, 8:11].mean(0) / np.linalg.norm(rows[:, 8:11].mean(0))
    side = np.cross(up, [1, 0, 0]) / np.hypot(*up[1:])
    turn = np.array([np.cross(side, up), side, up])
    return np.hstack([rows[:, :8], rows[:, 8:11] @ turn.T, rows[:, 11:] @ turn.T])


def false_per_hour(model: Model, meals: Recording) -> float:
    return len(starts_in(play(Recognizer(model), meals))) * 3600 / (2 * meals.seconds)


def print_false_swipes(meals: Recording) -> None:
    """The second figure is the worst case: motions that show nothing in the muscles, which then reject nothing."""

    def limp(recording: Recording) -> Recording:
        return replace(recording, emg=Arm(4).frames(len(recording.emg)))

    taught = Arm().perform(calibration_script(SECONDS, 4))
    print(
        f"Simulated swipes, circle and punch over the levelled meals: {false_per_hour(train(taught), meals):.0f} "
        f"false starts an hour, or {false_per_hour(train(limp(taught)), limp(meals)):.0f} by the motion sensor alone."
    )


def halved(eaten: list[np.ndarray]) -> Recording:
    """The meals' logger kept half of the frames."""
    rows = np.vstack(eaten)
    return recorded(rows, gaps=dict.fromkeys(range(10, len(rows), 10), 10))


def figures(person: Person, repetitions: int, meals: Recording) -> Iterator[tuple[str, float]]:
    model = person.model()
    clean, delays = person.clean(Recognizer(model))
    yield f"Clean after {repetitions}, %", clean
    if repetitions != 3:
        return
    yield from (
        ("  delay, median ms", float(np.median(delays))),
        ("  within 0.4 s, %", 100 * np.mean(np.less_equal(delays, 400))),
    )
    yield "  half speed", person.clean(Recognizer(model), lambda rows: at_pace(rows, 0.5))[0]
    yield (
        "  double speed",
        person.clean(Recognizer(model), lambda rows: np.vstack([at_pace(rows[:-MYO_RATE], 2), rows[-MYO_RATE:]]))[0],
    )
    (resynced := Recognizer(model)).resync([recorded(reworn(rows), name) for name, rows in person.tested[:3]])
    yield "  flipped and turned, resynced on three", person.clean(resynced, reworn)[0]
    yield "  no rest between", person.run_together(model)
    yield "  false starts an hour", false_per_hour(model, meals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    eaten = [clips_in(path)[0][1][3000:9000] for path in sorted(data.glob("eating/*.npz"))]
    meals = halved(eaten)
    for repetitions in (3, 5, 1):
        table: dict[str, dict[str, float]] = defaultdict(dict)
        for path in sorted(data.glob("signs/*.npz")):
            if (person := Person(clips_in(path), repetitions)).has_enough and (
                repetitions > 1 or path.stem not in TUNED_ON
            ):
                for title, figure in figures(person, repetitions, meals):
                    table[title][path.stem] = figure
        for title, by_person in table.items():
            each = ", ".join(f"{name}{'*' * (name in TUNED_ON)} {figure:.1f}" for name, figure in by_person.items())
            print(f"{title}: {np.mean(list(by_person.values())):.1f} ({each})", flush=True)
    print("* The constants were chosen on this person.")
    print_false_swipes(halved([levelled(rows) for rows in eaten]))
    print_cost(Person(clips_in(data / "signs" / "person1.npz"), 5))


if __name__ == "__main__":
    main()
