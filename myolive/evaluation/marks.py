"""What is found out about a whole wearing before it is cut into pieces, kept beside the frames so that pieces know."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myolive.quality.label_faults import audit_labels
from myolive.recording import Recording, Span

_FRAME, _EFFORT = "(frame)", "(effort)"


def marked(recordings: Sequence[Recording]) -> list[Recording]:
    """The recordings of one wearing with their marks among their extras. Marked ones are returned as they are."""
    if all(_FRAME in recording.extras for recording in recordings):
        return list(recordings)
    efforts = [np.zeros(len(recording.emg), bool) for recording in recordings]
    for repetition in audit_labels(recordings).repetitions:
        if made := repetition.made:
            efforts[repetition.recording][made.onset : made.release] = True
    return [
        replace(r, extras=r.extras | {_FRAME: np.arange(len(effort), dtype=np.int32), _EFFORT: effort})
        for r, effort in zip(recordings, efforts, strict=True)
    ]


def first_frame(piece: Recording) -> int:
    """Where the piece begins in its file."""
    return int(piece.extras[_FRAME][0])


def onset_of(piece: Recording, prompt: Span, earliest: int) -> int | None:
    effort = piece.extras[_EFFORT][earliest : prompt.stop]
    return earliest + int(effort.argmax()) if effort.any() else None
