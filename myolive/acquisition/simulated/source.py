"""The simulated arm as a source."""

import itertools
import threading
import time
from collections.abc import Iterable, Iterator, Sequence

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.motion import Motion
from myolive.acquisition.source import Battery, Gap, Link, Sink, Source, StreamFormat
from myolive.recording import MYO_RATE, REST

DEMO_GESTURES = ("fist", "open", "flexion", "extension", "radial", "ulnar", "double tap", "snap")
DEMO_MOTIONS = ("swipe left", "circle")


def demo_script(gestures: Iterable[str]) -> tuple[tuple[str, float], ...]:
    return tuple(step for gesture in gestures for step in ((REST, 1.5), (gesture, 2.0)))


DEMO_SCRIPT = demo_script(DEMO_GESTURES)

_CHUNK = 4
_REACTION_FRAMES = 40


class SimulatorSource(Source):
    """Follows a script of (gesture, seconds) until `hold` or `prompt` takes over; `follow_script` hands back.

    `motion` steers the arm. Clearing `connected` drops the link, as a band out of range would.
    """

    def __init__(
        self,
        script: Sequence[tuple[str, float]] = DEMO_SCRIPT,
        speed: float = 1.0,
        loop: bool = True,
        arm: Arm | None = None,
    ) -> None:
        self.arm = arm or Arm(seed=1)
        self.motion = Motion()
        self.connected = True
        self._script, self._speed, self._loop = script, speed, loop
        self._frame = self._delivered = 0
        self._asked: tuple[str, int] | None = None
        self._until: int | None = None
        self._allowed = threading.Event()

    def hold(self, gesture: str) -> None:
        """Make this gesture now, as for a key that is held."""
        self._asked = gesture, 0

    def prompt(self, gesture: str) -> None:
        self._asked = gesture, self._frame + _REACTION_FRAMES

    def follow_script(self) -> None:
        self._asked, self.motion.wandering = None, True

    def pace(self, until: int | None) -> int:
        self._until = until
        self._allowed.set()
        return self._delivered

    def open(self, stop: threading.Event) -> StreamFormat:
        return StreamFormat("simulator", simulated=True, paced=self._speed <= 1)

    def close(self) -> None:
        self._until, self._delivered = None, 0

    def stream(self, sink: Sink, stop: threading.Event) -> None:
        sink.notify(Battery(100))
        scripted = self._scripted()
        due, lost = time.monotonic(), 0
        while not stop.is_set():
            if (until := self._until) is not None and self._delivered >= until and self.connected:
                self._allowed.wait(0.05)
                self._allowed.clear()
                due = time.monotonic()
                continue
            if asked := self._asked:
                if self._frame >= asked[1]:
                    self._make(asked[0])
            elif gesture := next(scripted, None):
                self._make(gesture)
            else:
                return
            frames, imu = self.arm.frames(_CHUNK), self.motion.read(_CHUNK / MYO_RATE)
            self._frame += _CHUNK
            due += _CHUNK / (MYO_RATE * self._speed)
            stop.wait(max(0.0, due - time.monotonic()))
            if not self.connected:
                if not lost:
                    sink.notify(Link("reconnecting", "The simulated band is out of range."))
                lost += _CHUNK
                continue
            if lost:
                sink.notify(Gap(lost))
                sink.notify(Link("streaming", "The simulated band is back."))
                lost = 0
            self._delivered += _CHUNK
            sink.write(frames)
            sink.notify(imu)

    def _make(self, gesture: str) -> None:
        if gesture not in (self.arm.gesture, REST):
            self.motion.begin(gesture, self.arm.pace)
        self.arm.hold(gesture)

    def _scripted(self) -> Iterator[str]:
        """The gesture for each chunk."""
        for gesture, seconds in itertools.cycle(self._script) if self._loop else self._script:
            yield from itertools.repeat(gesture, max(1, round(seconds * MYO_RATE / _CHUNK)))
