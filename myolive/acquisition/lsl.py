"""Any amplifier that publishes a Lab Streaming Layer stream."""

import math
import sys
import threading
import time
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np

from myolive.acquisition.myo.clock import FrameClock
from myolive.acquisition.myo.radio import TICK_SECONDS, Deadline, Trouble
from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.source import Sink, StreamFormat
from myolive.recording import MAX_AMPLITUDE, MAX_CHANNELS, MAX_RATE

RESOLVE_SECONDS = 5.0
_OPEN_SECONDS = 2.0
_BUFFER_SECONDS = 30
_MOST_FRAMES = 4096
# Steps this close to whole frames, for a second, show that the stamps come from the amplifier's own counter.
_EXACT = 0.01


def find_streams(seconds: float = 1.0) -> list[str]:
    """The names of the streams that could be EMG."""
    pylsl = load_pylsl()
    resolver = pylsl.ContinuousResolver()
    time.sleep(seconds)
    return sorted({info.name() for info in resolver.results() if _is_signal(info, pylsl)})


class LslSource(ReconnectingSource):
    def __init__(self, name: str) -> None:
        self._name = name
        self._identity: tuple[str, int, float] | None = None
        self._inlet: Any = None

    def open(self, stop: threading.Event) -> StreamFormat:
        self._pylsl = load_pylsl()
        self.reconnect(stop)
        return self.format

    def reconnect(self, stop: threading.Event) -> None:
        info = self._resolve(Deadline(RESOLVE_SECONDS, stop))
        channels, rate = info.channel_count(), info.nominal_srate()
        if not (1 <= channels <= MAX_CHANNELS and 1 <= rate <= MAX_RATE):
            raise Trouble(
                f"The LSL stream {self._name!r} has {channels} channels at {rate:g} Hz",
                f"send at most {MAX_CHANNELS} channels at 1 to {MAX_RATE} Hz",
            )
        if self._identity and self._identity[1:] != (channels, rate):
            raise Trouble(
                f"The LSL stream {self._name!r} came back with {channels} channels at {rate:g} Hz",
                f"set it to {self.format.channels} channels at {self.format.rate:g} Hz again",
            )
        self._identity = info.source_id(), channels, rate
        self.format = StreamFormat(f"LSL stream {self._name!r}", channels, int(rate) if rate.is_integer() else rate)
        self._stamp, self._exact_frames, self._dropped = math.nan, 0, 0
        self._inlet = self._pylsl.StreamInlet(info, max_buflen=_BUFFER_SECONDS, recover=False)
        deadline = Deadline(_OPEN_SECONDS, stop)
        fault = "sends nothing", "start the acquisition in its program"
        while not ((first := self._pull()) and _usable(*first).any()):
            if first:
                fault = "has NaN or infinity in every frame", "leave the unconnected channels out of it"
            if deadline.passed:
                raise Trouble(f"The LSL stream {self._name!r} {fault[0]}", fault[1])
        self._first: tuple[np.ndarray, np.ndarray] | None = first

    def relay(self, clock: FrameClock, sink: Sink) -> bool:
        chunk, self._first = self._first or self._pull(), None
        if not chunk:
            return False
        frames, stamps = chunk
        steps = np.diff(stamps, prepend=self._stamp) * self.format.rate
        self._stamp = stamps[-1]
        usable = _usable(frames, stamps)
        uneven = ~(np.abs(steps - 1) < _EXACT) | (usable != np.roll(usable, 1))
        for start, stop in pairwise([0, *(np.flatnonzero(uneven[1:]) + 1), len(frames)]):
            missing = self._missing(steps[start])
            self._exact_frames += stop - start
            if usable[start]:
                # The sender's stamps stand in for arrival times, so a slow network is never taken for a loss.
                clock.add(frames[start:stop], stamps[stop - 1], lost=missing + self._dropped)
                self._dropped = 0
            else:
                self._dropped += missing + stop - start
        return bool(usable.any())

    def remedy_for_loss(self) -> str:
        return "check the sender's sampling rate and the network"

    def disconnect(self) -> None:
        self._inlet = None  # pylsl closes an inlet when it is freed

    def close(self) -> None:
        self.disconnect()

    def _missing(self, step: float) -> int:
        """The frames that exact stamps show to be skipped. Loosely stamped streams are left to the clock."""
        if not (0.5 < step < math.inf and abs(step - round(step)) < _EXACT):
            self._exact_frames = 0
        return round(step) - 1 if self._exact_frames >= self.format.rate else 0

    def _pull(self) -> tuple[np.ndarray, np.ndarray] | None:
        try:
            # pull_chunk alone would wait for a full chunk.
            frame, stamp = self._inlet.pull_sample(TICK_SECONDS)
            if frame is None:
                return None
            frames, stamps = self._inlet.pull_chunk(0.0, _MOST_FRAMES)
        except RuntimeError:
            raise Trouble(f"The LSL stream {self._name!r} has ended", "start its program again") from None
        return np.array([frame, *frames], dtype=float), np.array([stamp, *stamps])

    def _resolve(self, deadline: Deadline) -> Any:
        resolver = self._pylsl.ContinuousResolver()
        while True:
            streams = resolver.results()
            named = [info for info in streams if info.name() == self._name]
            if signals := [info for info in named if _is_signal(info, self._pylsl)]:
                before = self._identity[0] if self._identity else None
                return max(signals, key=lambda info: (info.source_id() == before, info.type().upper() == "EMG"))
            if deadline.passed:
                break
            time.sleep(TICK_SECONDS)
        if named:
            raise Trouble(f"The LSL stream {self._name!r} carries text or has no regular rate", "name a stream of EMG")
        names = sorted({repr(info.name()) for info in streams if _is_signal(info, self._pylsl)})
        raise Trouble(
            f"No LSL stream is named {self._name!r}",
            f"start its program, or use {' or '.join(names)}" if names else "start its program, and check the firewall",
        )


def _usable(frames: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    return (np.abs(frames) < MAX_AMPLITUDE).all(axis=1) & np.isfinite(stamps)


def _is_signal(info: Any, pylsl: ModuleType) -> bool:
    return info.nominal_srate() > 0 and info.channel_format() != pylsl.cf_string


def load_pylsl() -> ModuleType:
    """On Linux, pylsl's wheels hold liblsl only for x86-64 with glibc 2.35 or later."""
    try:
        import pylsl
    except ImportError:
        raise Trouble("LSL needs pylsl", f"run '{sys.executable} -m pip install pylsl'") from None
    except (OSError, RuntimeError):
        raise Trouble(
            "pylsl comes without its liblsl library for this system",
            "install that from github.com/sccn/liblsl/releases, and set PYLSL_LIB to its path",
        ) from None
    return pylsl
