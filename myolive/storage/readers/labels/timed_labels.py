"""Labels from a file beside the recording, such as NAME.labels.txt."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive.errors import InputError
from myolive.recording import UNLABELLED
from myolive.storage.readers.labels import gesture_names, sidecars


class FrameTimes(NamedTuple):
    """Each frame's time from the first, never falling; and what the first timestamp read, and its unit in seconds."""

    seconds: np.ndarray
    first_stamp: float = 0
    unit: float = 1


def counted_times(frames: int, rate: float, gaps: dict[int, int]) -> FrameTimes:
    lost = np.zeros(frames)
    for at, count in gaps.items():
        lost[at : at + 1] = count
    return FrameTimes((np.arange(frames) + np.cumsum(lost)) / rate)


def stamped_times(times: np.ndarray, rate: float) -> np.ndarray:
    """Frames that share a timestamp are spread out after it, and a clock that restarts runs on."""
    steps = np.diff(times)
    steps[steps < -0.25] = 1 / rate
    times = np.maximum.accumulate(np.append(0, np.cumsum(steps)))
    starts = np.flatnonzero(np.diff(times, prepend=-1))
    counts = np.diff(starts, append=len(times))
    step = np.minimum(1 / rate, np.diff(times[starts], append=np.inf) / counts)
    return times + (np.arange(len(times)) - starts.repeat(counts)) * step.repeat(counts)


def find_labels_file(path: Path) -> tuple[str, str] | None:
    """Its name and text."""
    for ending in sidecars.LABEL_ENDINGS:
        if (text := sidecars.read_sidecar(path.with_name(path.stem + ending))) is not None:
            return path.stem + ending, text
    return None


def read_labels_file(name: str, text: str, times: FrameTimes, rate: float) -> np.ndarray:
    """A label a line for every frame, or on each line a start and end and a label."""
    frames, lines = len(times.seconds), text.strip().splitlines()
    if len(lines) in (frames, frames + 1) and not re.search("[\t;,]", lines[-1]):
        return gesture_names.as_text(np.array(lines[-frames:], object))
    spans = {}
    for number, line in enumerate(lines, 1):
        cells = line.split(next((mark for mark in "\t;," if mark in line), None), 2)
        try:
            start, stop = (float(cell.strip('" ').replace(",", ".")) for cell in cells[:2])
            spans[number] = start, stop, gesture_names.tidy(cells[2].strip('" '))
        except (ValueError, IndexError):
            if line.strip(" \t;,") and (number > 1 or line[0].isdigit()):
                raise _misfit(name, number, times) from None
    edges = np.array([span[:2] for span in spans.values()]).reshape(-1, 2)
    end = times.seconds[-1] + 0.5 / rate
    # Seconds from the first frame, unless only the recording's own clock makes sense of them.
    readings = edges, edges - times.first_stamp * times.unit, (edges - times.first_stamp) * times.unit
    edges = next((found for found in readings if ((found[:, 0] < end) & (found[:, 1] >= 0)).all()), edges)
    found = np.full(frames, UNLABELLED, object)
    for (number, (_, _, label)), (start, stop) in zip(spans.items(), edges, strict=True):
        if not start < end or not start <= stop:
            raise _misfit(name, number, times)
        first, last = np.searchsorted(times.seconds, np.array([start, stop]) - 0.5 / rate)
        found[first:last] = label
    return found


def _misfit(name: str, line: int, times: FrameTimes) -> InputError:
    return InputError(
        f"line {line} of {name} does not fit it; give a start and end in seconds, up to {times.seconds[-1]:.1f}, and a "
        f"label, or a label for each of the {len(times.seconds)} frames."
    )
