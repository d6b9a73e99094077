"""What the lock lets out, on the public `everyday` and `brief` recordings (see docs/benchmarks.md).

    python scripts/studies/lock.py DATA
    python scripts/studies/lock.py DATA --starter       # the classic model instead of each person's own

Unwanted: the starts that get out during a person's everyday activity, in which no gesture was meant.
Pairs: a double tap, a pause and then another gesture, from clips that were not trained on. A pair gets through if
that gesture, and nothing else, gets out. Each begins locked.

Each person's model is calibrated as in scripts/accuracy.py. One person has activity but no clips, and uses the starter.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from scoring.activity import Activity, people_in
from scoring.brief import FIVE, LATER, Person
from scoring.contestant import Setup, Tested
from scoring.shipped import as_installed
from scoring.streams import Burst, frames

from myolive import Recognizer, Recording
from myolive.engine.live.lock import UNLOCK_GESTURE, Lock, LockSettings
from myolive.recognition.live.decision import GestureEvent
from myolive.recognition.scoring.playback import play
from myolive.recording import MYO_RATE

PAUSES = (1.0, 0.5)
LOCKS = [LockSettings(seconds=seconds) for seconds in (2, 3, 5, None)]
# For each pause, the gesture that was meant and the events that came.
Pairs = dict[float, list[tuple[str, list[GestureEvent]]]]


class Heard(NamedTuple):
    """One person's events before any lock: during `minutes` of activity, and for the pairs."""

    minutes: float
    activity: list[GestureEvent]
    pairs: Pairs


def events_in(recognizer: Recognizer, emg: np.ndarray) -> list[GestureEvent]:
    return [event for decision in play(recognizer, Recording(emg)) for event in decision.events]


def spliced(tap: Burst, gesture: Burst, pause: float) -> np.ndarray:
    """With the pause between the end of one effort and the beginning of the next."""
    half = frames(pause / 2)
    return np.vstack([tap.emg[: tap.release + half], gesture.emg[gesture.onset - half :]])


def listen_to(path: Path, setup: Setup, starter: bool) -> Heard:
    data = path.parents[1]
    pairs: Pairs = {pause: [] for pause in PAUSES}
    if (clips := data / "brief" / path.name).is_dir():
        person = Person(clips, setup)
        recognizer = person.recognizer(starter)
        for take in LATER:
            tap = person.burst(take, UNLOCK_GESTURE)
            gestures = [person.burst(take, name) for name in FIVE if name != UNLOCK_GESTURE]
            for pause, heard in pairs.items():
                heard += [(each.gesture, events_in(recognizer, spliced(tap, each, pause))) for each in gestures]
    else:
        recognizer = setup.starter("classic", Tested(data, frozenset({path.name})))
    activity = Activity(path).signal()
    return Heard(len(activity) / frames(60), events_in(recognizer, activity), pairs)


def let_out(events: Sequence[GestureEvent], settings: LockSettings | None) -> list[str]:
    if settings is None:
        return [event.gesture for event in events if event.type == "start"]
    lock, out = Lock(settings), []
    for event in events:
        if event.type == "end":
            lock.end(event.sample / MYO_RATE)
        elif lock.start(event.gesture, event.sample / MYO_RATE, brief=event.gesture == UNLOCK_GESTURE):
            out.append(event.gesture)
    return out


def report(people: dict[str, Heard]) -> None:
    taps = sum(let_out(heard.activity, None).count(UNLOCK_GESTURE) for heard in people.values())
    print(f"{sum(heard.minutes for heard in people.values()):.0f} minutes of activity, with {taps} false double taps")
    for settings in (None, *LOCKS):
        unwanted = {name: len(let_out(heard.activity, settings)) for name, heard in people.items()}
        shares = []
        for pause in PAUSES:
            through = [
                let_out(events, settings) == ([gesture] if settings else [UNLOCK_GESTURE, gesture])
                for heard in people.values()
                for gesture, events in heard.pairs[pause]
            ]
            shares.append(f"pairs {pause:g} s apart {np.mean(through):.1%} of {len(through)}")
        title = "no lock" if not settings else f"open for {settings.seconds} s" if settings.seconds else "a switch"
        whose = " ".join(f"{name}:{count}" for name, count in unwanted.items() if count)
        print(f"{title:14} unwanted {sum(unwanted.values()):3}", *shares, whose, sep="   ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--starter", action="store_true")
    parser.add_argument("--as-installed", action="store_true", help="do not leave the test person out of shipped parts")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    setup, paths = Setup(shipped=as_installed) if arguments.as_installed else Setup(), people_in(arguments.data)
    heard = Parallel(arguments.jobs)(delayed(listen_to)(path, setup, arguments.starter) for path in paths)
    report({path.name: each for path, each in zip(paths, heard, strict=True)})


if __name__ == "__main__":
    main()
