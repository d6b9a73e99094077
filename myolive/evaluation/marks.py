"""Where the gestures of a wearing really lie, kept beside its frames so that a piece cut from it still knows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myolive.recognition.examples.locating import Located, locate_gestures
from myolive.recording import Recording, Span

_FRAME, _MEANT, _EFFORT, _BRIEF = "(frame)", "(meant)", "(effort)", "(brief)"
# Gestures are located to within a step, so an edge that moves by no more than this stays where it was labelled.
_SLACK_SECONDS = 0.1


class Made(NamedTuple):
    """How a prompt was answered.

    `span` is the part of its label that means the gesture: the burst of a brief one, or a hold without any rest that a
    loosely labelled clip has at its ends. `onset` is None if nothing was made, or no rest came before it.
    """

    span: Span
    onset: int | None
    brief: bool


def marked(recordings: Sequence[Recording]) -> list[Recording]:
    """The recordings of one wearing with the marks among their extras. Marked ones are returned as they are."""
    if all(_FRAME in recording.extras for recording in recordings):
        return list(recordings)
    return [_marked(*pair) for pair in zip(recordings, locate_gestures(recordings), strict=True)]


def _marked(recording: Recording, gestures: Sequence[Located]) -> Recording:
    meant, effort, brief = np.zeros((3, len(recording.emg)), bool)
    for each in gestures:
        meant[slice(each.onset, each.release) if each.brief else slice(each.start, each.stop)] = True
        effort[each.onset : each.release] = not each.skipped
        brief[each.start : each.stop] = each.brief
    marks = {_FRAME: np.arange(len(meant), dtype=np.int32), _MEANT: meant, _EFFORT: effort, _BRIEF: brief}
    return replace(recording, extras=recording.extras | marks)


def first_frame(piece: Recording) -> int:
    """Where the piece begins in its file."""
    return int(piece.extras[_FRAME][0])


def made_for(prompt: Span, piece: Recording, earliest: int = 0) -> Made:
    """`earliest` is the first frame at which the onset may lie."""
    label, start, stop = prompt
    meant = start + np.flatnonzero(piece.extras[_MEANT][start:stop])
    first, last = (int(meant[0]), int(meant[-1]) + 1) if len(meant) else (start, stop)
    slack = round(_SLACK_SECONDS * piece.rate)
    span = Span(label, first if first - start > slack else start, last if stop - last > slack else stop)
    effort = piece.extras[_EFFORT][max(0, earliest - 1) : stop]
    rises = max(0, earliest - 1) + 1 + np.flatnonzero(effort[1:] & ~effort[:-1])
    return Made(span, int(rises[0]) if len(rises) else None, bool(piece.extras[_BRIEF][(start + stop) // 2]))
