"""What the traces show: the recent signal, with the recognised gestures and a replay's true labels on its timeline."""

import bisect
import math
from collections import deque
from dataclasses import dataclass

from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.source import StreamFormat
from myolive.engine.live.messages import Frames
from myolive.recording import REST, UNLABELLED
from myolive.ui.state.history import SECONDS, History

_REMEMBERED_SPANS = 200


@dataclass
class Span:
    gesture: str
    start: float
    stop: float = math.inf


class Tape:
    """Times are in seconds. For a replay they are the recording's own, so a seek or a loop starts a new `history`."""

    def __init__(self, stream: StreamFormat, replay: ReplaySource | None = None) -> None:
        self.history = History(stream)
        self.spans: deque[Span] = deque(maxlen=_REMEMBERED_SPANS)
        self.played_from = 0.0  # the signal before this was skipped, and so never recognised
        self._replay = replay
        self._received = self._offset = 0
        labels = replay.recording.spans() if replay else []
        self.truth = [
            Span(label, start / stream.rate, stop / stream.rate)
            for label, start, stop in labels
            if label not in (REST, UNLABELLED)
        ]
        self.follow_jump()

    def add(self, frames: Frames) -> None:
        self._received = frames.sample - len(frames.emg)
        self.follow_jump()
        self._received = frames.sample
        self.history.add(frames.emg, frames.sample + self._offset)

    def follow_jump(self) -> None:
        """If the replay has moved, show what leads up to its new place."""
        if not self._replay or (frame := self._replay.frame_at(self._received)) == self._received + self._offset:
            return
        stream, self._offset = self.history.stream, frame - self._received
        self.history = History(stream)
        self.history.add(self._replay.recording.emg[max(0, frame - round(SECONDS * stream.rate)) : frame], frame)
        self.history.rescale()
        self.spans.clear()
        self.played_from = frame / stream.rate

    def seconds_at(self, sample: int) -> float:
        return (sample + self._offset) / self.history.stream.rate

    def start_gesture(self, gesture: str, seconds: float) -> None:
        self.end_gesture(seconds)
        self.spans.append(Span(gesture, seconds))

    def end_gesture(self, seconds: float) -> None:
        if self.spans and self.spans[-1].stop > seconds:
            self.spans[-1].stop = seconds

    def spans_between(self, start: float, stop: float) -> list[Span]:
        return [span for span in self.spans if span.stop >= start and span.start < stop]

    def truth_between(self, start: float, stop: float) -> list[Span]:
        first = bisect.bisect_left(self.truth, start, key=lambda span: span.stop)
        return self.truth[first : bisect.bisect_left(self.truth, stop, key=lambda span: span.start)]

    def still(self) -> "Tape":
        """A copy that later frames do not reach."""
        copy = Tape(self.history.stream)
        copy.history, copy.truth, copy.played_from = self.history.copy(), self.truth, self.played_from
        copy.spans.extend(Span(span.gesture, span.start, span.stop) for span in self.spans)
        return copy
