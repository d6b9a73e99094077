"""Holding out whole repetitions, so that no test window overlaps or neighbours a training window of its gesture."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from myolive.errors import InputError
from myolive.recording import REST, UNLABELLED, Recording, Span


class Fold(NamedTuple):
    train: list[Recording]
    test: list[Recording]


def gesture_spans(recording: Recording) -> list[Span]:
    """Each repetition of a gesture. A gap of unknown length is a join between takes, so it begins another."""
    joins = np.array([at for at, lost in recording.gaps.items() if not lost], int)
    return [
        Span(label, *edges)
        for label, start, stop in recording.spans()
        if label not in (REST, UNLABELLED)
        for edges in pairwise([start, *joins[(start < joins) & (joins < stop)].tolist(), stop])
    ]


def repetition_folds(recordings: Sequence[Recording], most: int = 6) -> list[Fold]:
    """Leave one repetition of each gesture out in turn; with more than `most`, every `most`th.

    Recordings are cut midway between gestures. Those of rest alone are dealt out whole if there are enough for every
    fold, and otherwise cut into equal parts. A gesture made only once cannot be tested, and is always trained on.
    """
    spans = [gesture_spans(recording) for recording in recordings]
    totals = Counter(span.label for found in spans for span in found)
    count = min(most, max(totals.values(), default=0))
    if count < 2:
        raise InputError(
            "No gesture is labelled twice, so no repetition can be held out; give two or more repetitions of each."
        )
    pieces: list[tuple[int | None, Recording]] = []
    seen: Counter[str] = Counter()
    for recording, found in zip(recordings, spans, strict=True):
        cuts = [0, *((before.stop + after.start) // 2 for before, after in pairwise(found)), len(recording.emg)]
        for span, (start, stop) in zip(found, pairwise(cuts), strict=False):
            pieces.append((seen[span.label] % count if totals[span.label] > 1 else None, recording.cut(start, stop)))
            seen[span.label] += 1

    resting = [r for r, found in zip(recordings, spans, strict=True) if not found and REST in r.labels]
    if len(resting) >= count:
        pieces += [(index % count, recording) for index, recording in enumerate(resting)]
    else:
        for recording in resting:
            edges = pairwise(np.linspace(0, len(recording.emg), count + 1).astype(int))
            pieces += [(index, recording.cut(start, stop)) for index, (start, stop) in enumerate(edges) if stop > start]
    return [
        Fold([piece for at, piece in pieces if at != fold], [piece for at, piece in pieces if at == fold])
        for fold in range(count)
    ]
