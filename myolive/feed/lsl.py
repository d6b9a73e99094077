"""The feed over Lab Streaming Layer: short markers, whole events as JSON, EMG and orientation, all on one clock."""

import socket
import time
from collections.abc import Sequence
from typing import Any

from myolive.acquisition.lsl import load_pylsl
from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.clock import StreamClock
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Status
from myolive.errors import InputError
from myolive.feed.events import Event, to_json
from myolive.feed.transport import Reader, Transport, model_of
from myolive.recording import check_name

# liblsl sends from threads of its own, has no flush, and discards what is unsent when an outlet goes.
_LINGER_SECONDS = 0.3
_STALE_SECONDS = 1.0
_ANGLES = ("roll", "pitch", "yaw")


class LslFeed(Transport):
    def __init__(self, bands: Engine | Bands, name: str) -> None:
        pylsl = load_pylsl()
        if "'" in check_name(name):
            raise InputError(f"LSL cannot find a stream named {name!r}; leave out the apostrophe.")
        names = [f"{name}-{engine.name}" if engine.name else name for engine in engines_of(bands)]
        self._bands = [_Outlets(pylsl, *each) for each in zip(names, engines_of(bands), strict=True)]
        self.description = (
            f"LSL streams {' and '.join(f'{each}-markers' for each in names)}, -events, -emg and -orientation "
            "(open to the local network)"
        )
        self.start(Reader(bands, {"emg"}.union(*(band.wanted for band in self._bands))))

    @property
    def clients(self) -> int:
        return sum(band.readers for band in self._bands)

    def send(self, event: Event) -> None:
        self._bands[self.reader.place_of(event)].send(event, self.reader.status_of(event))
        if not self.reader.subscription.closed:
            self.reader.include({"emg"}.union(*(band.wanted for band in self._bands)))

    def release(self) -> None:
        if self.clients:
            time.sleep(_LINGER_SECONDS)
        self._bands = []


class _Outlets:
    """One band's streams."""

    def __init__(self, pylsl: Any, name: str, engine: Engine) -> None:
        self._pylsl, self._name, self._engine = pylsl, name, engine
        self._clock, self._locked = StreamClock(), engine.status.locked
        self._outlets = {
            "markers": pylsl.StreamOutlet(self._describe("markers", "Markers", 1, 0.0, "string")),
            "events": pylsl.StreamOutlet(self._describe("events", "JSON", 1, 0.0, "string")),
            "orientation": pylsl.StreamOutlet(self._describe_numbers("orientation", "Orientation", _ANGLES, 0.0)),
        }
        self._forms: dict[str, tuple[int, float, bool]] = {}
        # Before the source opens, so that a recorder can be there for the first frame.
        if signal := engine.status.format or (engine.recognizer and engine.recognizer.model):
            self._offer_emg(signal.channels, signal.rate, signal.simulated)

    @property
    def readers(self) -> int:
        return sum(bool(outlet.have_consumers()) for outlet in list(self._outlets.values()))

    @property
    def wanted(self) -> set[str]:
        """The streams that it needs besides EMG."""
        return ({"imu"} if self._outlets["orientation"].have_consumers() else set()) | self._outlets.keys() & {
            "filtered"
        }

    def send(self, event: Event, status: Status) -> None:
        now, stream = self._pylsl.local_clock(), status.format
        if stream:
            self._offer_emg(stream.channels, stream.rate, stream.simulated)
        else:
            self._clock = StreamClock()
        if status.state == "reconnecting":
            self._clock.forget()
        if event.type == "emg" and stream and (stream.paced or self._clock.origin is None):
            # A fast replay starts now and runs ahead of the clock.
            self._clock.observe(now, event.time if stream.paced else 0, stream.rate)
        stamp = now if self._clock.origin is None else self._clock.origin + event.time
        if event.type in ("emg", "filtered"):
            if outlet := self._outlets.get(event.type):
                outlet.push_chunk(event.frames, stamp)
        elif event.type == "imu":
            self._outlets["orientation"].push_sample([event[angle] for angle in _ANGLES], stamp)
        else:
            # The signal's time stands still while the link is down.
            self._mark(event, now if event.type == "status" and now - stamp > _STALE_SECONDS else stamp)

    def _mark(self, event: Event, stamp: float) -> None:
        marker = f"{event.type}/{event.gesture or event.state}"
        self._outlets["markers"].push_sample([marker], stamp)
        if event.type == "status" and event.locked != self._locked:
            self._locked = event.locked
            self._outlets["markers"].push_sample(["status/locked" if event.locked else "status/unlocked"], stamp)
        self._outlets["events"].push_sample([to_json(event)], stamp)

    def _offer_emg(self, channels: int, rate: float, simulated: bool) -> None:
        """The filtered stream stays once a model has had filters, so that a recorder keeps it through a swap."""
        model = model_of(self._engine)
        filtered = "filtered" in self._outlets or (model and model.settings.filters)
        for suffix in ("emg", "filtered") if filtered else ("emg",):
            if self._forms.get(suffix) != (channels, rate, simulated):
                self._forms[suffix] = channels, rate, simulated
                info = self._describe_numbers(suffix, "EMG", [f"EMG{channel + 1}" for channel in range(channels)], rate)
                info.desc().append_child_value("simulated", str(simulated).lower())
                self._outlets[suffix] = self._pylsl.StreamOutlet(info)

    def _describe_numbers(self, suffix: str, type: str, labels: Sequence[str], rate: float) -> Any:
        info = self._describe(suffix, type, len(labels), rate, "float32")
        info.set_channel_labels(list(labels))
        info.set_channel_types(type)
        return info

    def _describe(self, suffix: str, type: str, channels: int, rate: float, format: str) -> Any:
        name = f"{self._name}-{suffix}"
        # A steady source id lets a recorder pick the stream up again after a restart.
        return self._pylsl.StreamInfo(name, type, channels, rate, format, f"{name}@{socket.gethostname()}")
