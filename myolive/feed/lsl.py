"""The feed over Lab Streaming Layer: short markers, whole events as JSON, and EMG, all on one clock."""

import socket
import time
from typing import Any

from myolive.engine.core import Engine
from myolive.errors import InputError
from myolive.feed.events import Event, to_json
from myolive.feed.transport import Reader, Transport
from myolive.recording import check_name

# liblsl sends from threads of its own, has no flush, and discards what is unsent when an outlet goes.
_LINGER_SECONDS = 0.3
_DRIFT = 0.001
_JUMP_SECONDS = 1.0


class StreamClock:
    """LSL time for a time in the signal, free of the jitter of Bluetooth's bursts.

    Frames can only be late, so the origin follows the earliest arrivals, and creeps later for a slow crystal.
    """

    def __init__(self) -> None:
        self.origin: float | None = None

    def observe(self, now: float, seconds: float, frames: int, rate: float) -> None:
        """`frames` frames arrived `now`, the last of them `seconds` into the signal."""
        if self.origin is None or (lateness := now - seconds - self.origin) > _JUMP_SECONDS:
            self.origin = now - seconds
        else:
            # Less than a frame earlier each time, so that stamps always increase.
            self.origin += max(-0.5 / rate, min(lateness, _DRIFT * frames / rate))


class LslFeed(Transport):
    def __init__(self, engine: Engine, name: str) -> None:
        try:
            import pylsl
        except (ImportError, RuntimeError):
            raise InputError("--lsl needs pylsl and its liblsl library; run: pip install pylsl") from None
        if "'" in check_name(name):
            raise InputError(f"LSL cannot find a stream named {name!r}; leave out the apostrophe.")
        self._pylsl, self._name = pylsl, name
        self._clock = StreamClock()
        self._outlets = {"markers": self._offer("markers", "Markers"), "events": self._offer("events", "JSON")}
        self._form: tuple[int, float, bool] | None = None
        # Before the source opens, so that a recorder can be there for the first frame.
        if signal := engine.status.format or (engine.recognizer and engine.recognizer.model):
            self._offer_emg(signal.channels, signal.rate, signal.simulated)
        self.description = f"LSL streams {name}-markers, -events and -emg (open to the local network)"
        self.start(Reader(engine, ["emg"]))

    @property
    def clients(self) -> int:
        return sum(bool(outlet.have_consumers()) for outlet in list(self._outlets.values()))

    def send(self, event: Event) -> None:
        now, stream = self._pylsl.local_clock(), self.reader.translator.status.format
        if stream:
            self._offer_emg(stream.channels, stream.rate, stream.simulated)
        else:
            self._clock = StreamClock()
        if event.type == "emg" and stream:
            if stream.paced or self._clock.origin is None:
                # A fast replay starts now and runs ahead of the clock.
                self._clock.observe(now, event.time if stream.paced else 0, len(event.frames), stream.rate)
            self._outlets["emg"].push_chunk(event.frames, (self._clock.origin or 0) + event.time)
            return
        # The signal's time stands still while the link is down.
        stamp = now
        if self._clock.origin is not None:
            stamp = self._clock.origin + event.time
            if event.type == "status" and now - stamp > _JUMP_SECONDS:
                stamp = now
        self._outlets["markers"].push_sample([f"{event.type}/{event.gesture or event.state}"], stamp)
        self._outlets["events"].push_sample([to_json(event)], stamp)

    def release(self) -> None:
        if self.clients:
            time.sleep(_LINGER_SECONDS)
        self._outlets = {}

    def _offer(self, suffix: str, type: str) -> Any:
        return self._pylsl.StreamOutlet(self._describe(suffix, type, 1, 0.0, "string"))

    def _offer_emg(self, channels: int, rate: float, simulated: bool) -> None:
        if self._form == (channels, rate, simulated):
            return
        self._form = channels, rate, simulated
        info = self._describe("emg", "EMG", channels, rate, "float32")
        info.set_channel_labels([f"EMG{channel + 1}" for channel in range(channels)])
        info.set_channel_types("EMG")
        info.desc().append_child_value("simulated", str(simulated).lower())
        self._outlets["emg"] = self._pylsl.StreamOutlet(info)

    def _describe(self, suffix: str, type: str, channels: int, rate: float, format: str) -> Any:
        name = f"{self._name}-{suffix}"
        # A steady source id lets a recorder pick the stream up again after a restart.
        return self._pylsl.StreamInfo(name, type, channels, rate, format, f"{name}@{socket.gethostname()}")
