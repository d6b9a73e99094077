"""What lost packets do to gesture events, on the real recordings that docs/benchmarks.md describes.

Held gestures are those of `wrist`, and brief ones those of `brief`, calibrated and tested as in scripts/accuracy.py.
Packets of two frames are then taken out of the test signal. A gesture is clean if it gives exactly one start, the
right one.
"""

import argparse
import copy
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive import Recognizer, Recording
from myolive.recognition.scoring.events import Answer, Cue, score_events
from myolive.recognition.scoring.playback import play

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from scoring import brief, wrist
from scoring.contestant import Setup, Tested, Watched
from scoring.streams import Piece

PACKET = 2


class Loss(NamedTuple):
    share: float
    regular: bool = False

    def __str__(self) -> str:
        return f"{self.share:.0%} {'regular' if self.regular else 'random'}" if self.share else "none"

    def apply(self, recording: Recording) -> tuple[Recording, np.ndarray]:
        """What arrives, and which frames those are."""
        packets = np.arange(len(recording.emg)) // PACKET
        if self.regular:
            lost = np.floor((packets + 1) * self.share) > np.floor(packets * self.share)
        else:
            lost = np.random.default_rng(len(packets)).random(len(packets))[packets] < self.share
        kept = np.flatnonzero(~lost)
        gaps = {int(at) + 1: int(kept[at + 1] - kept[at]) - 1 for at in np.flatnonzero(np.diff(kept) > 1)}
        return replace(recording, emg=recording.emg[kept], labels=recording.labels[kept], gaps=gaps, extras={}), kept


LOSSES = (Loss(0), Loss(0.1, True), Loss(0.1), Loss(0.25, True), Loss(0.25), Loss(0.4), Loss(0.6))


@dataclass(frozen=True)
class LossySetup(Setup):
    loss: Loss = LOSSES[0]

    def calibrated(self, recordings: list[Recording], tested: Tested) -> Watched:
        return super().calibrated([self.loss.apply(recording)[0] for recording in recordings], tested)


def people(data: Path, kind: str, setup: Setup) -> Iterator[tuple[Recognizer, list[Piece]]]:
    if kind == "held":
        for holder in (wrist.Person(path, setup) for path in sorted(data.glob(wrist.PEOPLE))):
            yield holder.recognizer(), holder.later_holds()
    else:
        for tapper in (brief.Person(path, setup) for path in sorted(data.glob("brief/S*"))):
            yield tapper.recognizer(), tapper.pieces(brief.LATER)


def perform(recognizer: Recognizer, pieces: list[Piece], loss: Loss) -> tuple[list[Answer], list[float], float]:
    """The answers, the seconds from each onset to its right start, and the decisions a second."""
    whole = Recording(np.vstack([piece.emg for piece in pieces]))
    arrived, kept = loss.apply(whole)
    edges = np.cumsum([0, *(len(piece.emg) for piece in pieces)])
    cues = [
        Cue(cue.gesture, *np.searchsorted(kept, [at + cue.start, at + cue.stop, at + (cue.onset or 0)]).tolist())
        for (_, cue), at in zip(pieces, edges, strict=False)
        if cue
    ]
    decisions = play(copy.deepcopy(recognizer), arrived)
    answers = score_events(decisions, cues).answers
    delays = [(kept[a.right.sample - 1] - kept[a.cue.onset]) / whole.rate for a in answers if a.right]
    return answers, delays, len(decisions) / whole.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds wrist, brief and everyday")
    parser.add_argument("--calibrate-with-loss", action="store_true", help="lose as many packets of the calibration")
    parser.add_argument("--kind", choices=("held", "brief"), help="only these gestures")
    options = parser.parse_args()
    print("gestures  lost          clean  decisions/s  onset to start, median")
    for kind in [options.kind] if options.kind else ["held", "brief"]:
        calibrated: list[tuple[Recognizer, list[Piece]]] = []
        for loss in LOSSES:
            if options.calibrate_with_loss or not calibrated:
                calibrated = list(people(options.data, kind, LossySetup(loss=loss)))
            answers, delays, rates = zip(*(perform(*person, loss) for person in calibrated), strict=True)
            clean = np.mean([answer.verdict == "clean" for person in answers for answer in person])
            delay = 1000 * np.median(np.concatenate(delays))
            print(f"{kind:9} {loss!s:12} {clean:6.1%} {np.mean(rates):12.1f} {delay:12.0f} ms", flush=True)


if __name__ == "__main__":
    main()
