"""The watchdog and the reconnecting that every live device shares."""

import itertools
import threading
import time
from collections.abc import Iterable, Iterator

import numpy as np

from myolive.acquisition.link_monitor import LinkMonitor
from myolive.acquisition.myo.clock import FrameClock
from myolive.acquisition.myo.radio import Trouble
from myolive.acquisition.source import Gap, Link, Sink, Source, StreamFormat

# Long enough to sit out a stall of half a second, whose frames then arrive in a burst.
SILENCE_SECONDS = 0.8
BACKOFF_SECONDS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0)
# Waking for every packet costs twice the CPU, to gain 10 ms on average. If only decisions are wanted, it can wait
# until the next is due, as long as the watchdog stays within its second.
_GATHER_SECONDS, _LONGEST_GATHER_SECONDS = 0.02, 0.08


class ReconnectingSource(Source):
    """Once open, streams until stopped, however often the link goes. A subclass's `open` sets `format`."""

    format: StreamFormat
    # The frames in which a device's own hints of loss go round; see FrameClock.
    cycle = 1
    has_imu = False
    monitor: LinkMonitor

    def relay(self, clock: FrameClock, sink: Sink) -> bool:
        """Wait a tick at most, and give frames to the clock and the rest to the sink. Whether any frames came.

        Raises Trouble if the link is gone, and EOFError if the device has been told to finish.
        """
        raise NotImplementedError

    def reconnect(self, stop: threading.Event) -> None:
        """One try, at the same device as before. Raises Trouble."""
        raise NotImplementedError

    def disconnect(self) -> None:
        """Let go of a link that is broken or half made."""
        raise NotImplementedError

    def remedy_for_loss(self) -> str:
        """What the user can do about lost frames."""
        raise NotImplementedError

    def stream(self, sink: Sink, stop: threading.Event) -> None:
        while True:
            clock, heard = FrameClock(self.format.rate, self.cycle), time.monotonic()
            self.monitor = LinkMonitor(self.format.rate, self.remedy_for_loss)
            try:
                while not stop.is_set():
                    asked = time.monotonic()
                    any_frames = self.relay(clock, sink)
                    self._deliver(clock.release(), sink)
                    if any_frames:
                        heard = time.monotonic()
                        time.sleep(min(sink.shortfall() / self.format.rate, _LONGEST_GATHER_SECONDS) or _GATHER_SECONDS)
                    elif asked - heard > SILENCE_SECONDS:
                        raise Trouble("The signal stopped", "check that the device is on and in range")
                return
            except EOFError:
                return
            except Trouble as trouble:
                cause = trouble.cause
            finally:
                self._deliver(clock.release(final=True), sink)
            sink.notify(Link("reconnecting", f"{cause}; reconnecting."))
            if not self._recover(sink, stop):
                return
            sink.notify(Gap(round((time.monotonic() - heard) * self.format.rate)))
            sink.notify(Link("streaming", f"The {self.format.name} is back."))

    def _deliver(self, items: Iterable[np.ndarray | Gap], sink: Sink) -> None:
        frames: list[np.ndarray] = []
        received = lost = 0
        for item in (*items, None):
            if isinstance(item, np.ndarray):
                frames.append(item)
                received += len(item)
                continue
            if frames:
                sink.write(np.concatenate(frames))
                frames = []
            if item is not None:
                sink.notify(item)
                lost += item.lost
        if change := self.monitor.count(received, lost, self.has_imu and self.imu_wanted):
            sink.notify(change)

    def _recover(self, sink: Sink, stop: threading.Event) -> bool:
        told, pauses = "", _pauses()
        while True:
            self.disconnect()
            if stop.wait(next(pauses)):
                return False
            try:
                self.reconnect(stop)
                return True
            except Trouble as trouble:
                if str(trouble) != told and not stop.is_set():
                    sink.notify(Link("reconnecting", told := str(trouble)))


def _pauses() -> Iterator[float]:
    return itertools.chain(BACKOFF_SECONDS, itertools.repeat(BACKOFF_SECONDS[-1]))
