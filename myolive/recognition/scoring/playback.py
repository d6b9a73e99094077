"""A recording played to a recognizer, with its gaps treated as the engine treats them."""

import numpy as np

from myolive.recognition.features.gaps import LONGEST_BRIDGED_GAP_SECONDS
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recognition.live.recognizer import Recognizer
from myolive.recording import Recording

# The recognizer copies what it is given, so hours of signal go in by parts.
_CHUNK_SECONDS = 60
_RUN_OUT_SECONDS = 0.5


def play(recognizer: Recognizer, recording: Recording, run_up: np.ndarray | None = None) -> list[Decision]:
    """The decisions on a stream that begins and ends with this recording, with `sample` counted from its start.

    The recognizer keeps what it has found out about the wearing. The end of a gesture that is cut off, by a long gap
    or by the end of the recording, joins the events of the last decision before it, so every start has its end.
    Frames of `run_up` are played first, and decisions on them have a `sample` of 0 or less.
    """
    recognizer.finish()
    decisions = [] if run_up is None else recognizer.push(run_up)
    first, chunk = recognizer.sample, round(_CHUNK_SECONDS * recording.rate)

    def finish() -> None:
        if events := recognizer.finish():
            decisions[-1] = decisions[-1]._replace(events=(*decisions[-1].events, *events))

    for start, stop in recording.unbroken():
        if recording.gaps.get(start, 0) > LONGEST_BRIDGED_GAP_SECONDS * recording.rate:
            finish()
        elif start:
            recognizer.interrupt(recording.gaps[start])
        for at in range(start, stop, chunk):
            rows = slice(at, min(at + chunk, stop))
            decisions += recognizer.push(
                recording.emg[rows], None if recording.motion is None else recording.motion[rows]
            )
    if decisions and recognizer.model.motions and recording.motion is not None:
        late = _late_motions(recognizer, recording, decisions[-1].sample)
        decisions[-1] = decisions[-1]._replace(events=(*decisions[-1].events, *late))
    finish()
    return [d._replace(sample=d.sample - first, events=_earlier(d.events, first)) for d in decisions]


def _late_motions(recognizer: Recognizer, recording: Recording, sample: int) -> list[GestureEvent]:
    """An arm motion is named just after its end, where a clip may stop. So the arm is kept still for a moment more."""
    assert recording.motion is not None
    count = round(_RUN_OUT_SECONDS * recording.rate)
    still = np.r_[recording.motion[-1, :3] / max(np.linalg.norm(recording.motion[-1, :3]), 1e-6), 0, 0, 0]
    emg = np.resize(recording.emg[-recognizer.model.window :], (count, recording.channels))
    events = [event for decision in recognizer.push(emg, np.tile(still, (count, 1))) for event in decision.events]
    events += recognizer.finish()
    held = events[:1] if events and events[0].type == "end" else []
    motions = [event for event in events[len(held) :] if event.gesture in recognizer.model.arm_motions]
    return [event._replace(sample=sample) for event in (*held, *motions)]


def _earlier(events: tuple[GestureEvent, ...], frames: int) -> tuple[GestureEvent, ...]:
    return tuple(event._replace(sample=event.sample - frames) for event in events)
