"""What lost packets do to gesture events, on the recordings of github.com/aljazfrancic/myo-readings-dataset.

Each person's first wearing: three repetitions of each gesture train, and the rest are played with packets removed
at random. A repetition is clean if it gives exactly one start, of the right gesture.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

import myolive
from myolive.recording import REST, Recording, runs

LOSSES = (0, 0.01, 0.05, 0.1)
PACKET = 2
MARGIN = 500  # frames of rest on either side of a repetition


def play(model: myolive.Model, emg: np.ndarray, kept: np.ndarray) -> tuple[list[tuple[int, str]], int]:
    """The frame and gesture of each start, and the number of decisions."""
    recognizer, starts, decisions = myolive.Recognizer(model), [], 0
    for first, stop in runs(kept):
        if not kept[first]:
            recognizer.interrupt()
            continue
        offset = first - recognizer.sample
        for decision in recognizer.push(emg[first:stop]):
            decisions += 1
            starts += [(offset + decision.sample, event.gesture) for event in decision.events if event.type == "start"]
    return starts, decisions


def wearings(folder: Path) -> Iterator[tuple[myolive.Model, list[Recording]]]:
    for wearing in sorted(folder.glob("*-1")):
        idle, *files = (myolive.read_recording(wearing / f"{gesture}.txt") for gesture in range(8))
        cuts = [[span for span in file.spans() if span.label != REST][2].stop + MARGIN for file in files]
        model = myolive.train([idle.cut(0, 6000), *(file.cut(0, cut) for file, cut in zip(files, cuts, strict=True))])
        yield model, [file.cut(cut, len(file.emg)) for file, cut in zip(files, cuts, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that holds one folder for each wearing")
    people = list(wearings(parser.parse_args().folder))
    print("lost  clean  decisions/s  start after prompt: median, 95th percentile")
    for loss in LOSSES:
        random, clean, delays, decisions, seconds = np.random.default_rng(0), [], [], 0, 0.0
        for model, files in people:
            for file in files:
                kept = np.repeat(random.random(len(file.emg)) >= loss, PACKET)[: len(file.emg)]
                starts, count = play(model, file.emg, kept)
                decisions, seconds = decisions + count, seconds + file.seconds
                cues = [span for span in file.spans() if span.label != REST]
                edges = [0, *(cue.start - MARGIN for cue in cues[1:]), len(file.emg)]
                for cue, (first, stop) in zip(cues, pairwise(edges), strict=True):
                    mine = [(frame, gesture) for frame, gesture in starts if first < frame <= stop]
                    clean.append([gesture for _, gesture in mine] == [cue.label])
                    delays += [(frame - cue.start) / file.rate for frame, gesture in mine if gesture == cue.label][:1]
        median, slow = 1000 * np.percentile(delays, [50, 95])
        print(f"{loss:4.0%} {np.mean(clean):6.1%} {decisions / seconds:8.1f} {median:22.0f} ms {slow:9.0f} ms")


if __name__ == "__main__":
    main()
