"""The engine's messages in their public form, which events.schema.json describes. No I/O."""

import json
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from myolive.engine.live import messages
from myolive.engine.live.messages import Frames, Message, Orientation, Status, Step
from myolive.engine.live.publisher import Place
from myolive.errors import InputError
from myolive.feed.filtering import ModelFilter
from myolive.recognition.model.model import Model

VERSION = 1
# What a reader may ask for besides start, end and status, and the engine's messages that each is made from.
STREAMS: dict[str, type] = {
    "strength": Step,
    "probabilities": Step,
    "outputs": Step,
    "emg": Frames,
    "filtered": Frames,
    "imu": Orientation,
}


class Event(dict[str, Any]):
    """One message of the feed: the JSON object, with its fields as attributes too. A field it lacks reads as None."""

    type: str
    version: int
    band: str
    seq: int
    time: float
    unix_time: float
    sample: int
    gesture: str
    confidence: float
    strength: float
    duration: float
    reason: str
    state: str
    message: str
    gestures: list[str]
    brief: list[str]
    source: str | None
    simulated: bool
    channels: int | None
    rate: float | None
    battery: int | None
    bad_channels: list[int]
    link: str
    locked: bool
    unlock_gesture: str | None
    needs_touch_up: bool
    arm: str | None
    label: str
    probabilities: dict[str, float]
    outputs: dict[str, float | None]
    frames: list[list[float]]
    orientation: list[float]
    acceleration: list[float]
    gyroscope: list[float]
    roll: float
    pitch: float
    yaw: float
    centrings: int
    x_direction: str

    def __getattr__(self, name: str) -> Any:
        if name not in Event.__annotations__:
            raise AttributeError(f"An event has no field {name!r}")
        return self.get(name)


def make_event(type: str, **fields: Any) -> Event:
    return Event(type=type, version=VERSION, **fields)


def to_json(value: object) -> str:
    """One line of ASCII, so that no reader's encoding can spoil a name."""
    return json.dumps(value, allow_nan=False)


def check_streams(names: str | Iterable[str]) -> frozenset[str]:
    """The streams named in a list, or in a text with commas."""
    chosen = frozenset(filter(None, map(str.strip, names.split(",") if isinstance(names, str) else names)))
    if unknown := sorted(chosen - STREAMS.keys()):
        raise InputError(f"{unknown[0][:40]!r} cannot be included; choose from {', '.join(STREAMS)}.")
    return chosen


def kinds_for(streams: Iterable[str]) -> tuple[type, ...]:
    """What to subscribe to for these streams."""
    return messages.Event, *(STREAMS[name] for name in streams)


class Translator:
    """Follows one band's messages. `status` is its engine's as of the last one translated.

    Gestures that the lock withholds are left out, unless the reader `sees_withheld`; they are then marked "withheld".
    """

    def __init__(
        self,
        status: Status,
        streams: frozenset[str],
        band: str = "",
        sees_withheld: bool = False,
        model: Callable[[], Model | None] = lambda: None,
    ) -> None:
        self.streams, self.band, self._sees_withheld = streams, band, sees_withheld
        self._filter = ModelFilter(model)
        self.status = self._as_seen(status)

    def translate(self, message: Message) -> Iterator[Event]:
        if isinstance(message, messages.Event):
            if message.status:
                self.status = self._as_seen(message.status)
                place = _place(message.time, message.unix_time, message.sample)
                yield self.make("status", seq=message.seq, **place, **self.state(), message=message.message)
            elif self._sees_withheld or not message.withheld:
                self.status = replace(self.status, active=message if message.type == "start" else None)
                yield self._describe_gesture(message)
        elif isinstance(message, Step):
            yield from self._describe_step(message)
        elif isinstance(message, Frames):
            yield from self._describe_frames(message)
        elif isinstance(message, Orientation) and "imu" in self.streams:
            yield self._describe_orientation(message)

    def make(self, type: str, **fields: Any) -> Event:
        """An event of this band."""
        return make_event(type, band=self.band, **fields) if self.band else make_event(type, **fields)

    def state(self) -> dict[str, Any]:
        """The fields that a status and a greeting share."""
        status, stream = self.status, self.status.format
        return {
            "state": status.state,
            "gestures": list(status.gestures),
            "brief": list(status.brief),
            "source": stream.name if stream else None,
            "simulated": bool(stream and stream.simulated),
            "channels": stream.channels if stream else None,
            "rate": stream.rate if stream else None,
            "battery": status.battery,
            "bad_channels": [int(channel) + 1 for channel in status.bad_channels],
            "link": status.link.level,
            "locked": status.locked,
            "unlock_gesture": status.lock.gesture if status.lock else None,
            "needs_touch_up": status.needs_touch_up,
            "arm": status.arm,
        }

    def held(self) -> list[Event]:
        """The start of the gesture being held, if any, for a reader that joins now."""
        return [self._describe_gesture(self.status.active)] if self.status.active else []

    def cut_short(self, now: Place, seq: int, reason: str) -> list[Event]:
        """An end for the gesture being held, if any, for a reader that leaves now."""
        if not (start := self.status.active):
            return []
        sample, seconds = max(start.sample, now.sample), max(start.time, now.time)
        end = replace(
            start,
            type="end",
            seq=seq,
            time=seconds,
            unix_time=time.time(),
            sample=sample,
            duration=seconds - start.time,
        )
        return [Event(self._describe_gesture(end), reason=reason)]

    def _as_seen(self, status: Status) -> Status:
        hidden = status.active and status.active.withheld and not self._sees_withheld
        return replace(status, active=None) if hidden else status

    def _describe_frames(self, frames: Frames) -> Iterator[Event]:
        place = _place(frames.time, time.time(), frames.sample)
        if "emg" in self.streams:
            yield self.make("emg", **place, frames=frames.emg.tolist())
        if "filtered" in self.streams:
            yield self.make("filtered", **place, frames=self._filter(frames.emg, frames.sample).tolist())

    def _describe_step(self, step: Step) -> Iterator[Event]:
        decision, place = step.decision, _place(step.time, time.time(), step.sample)
        if "strength" in self.streams and (start := self.status.active):
            yield self.make(
                "strength",
                seq=start.seq,
                **place,
                gesture=start.gesture,
                confidence=_number(decision.probabilities.get(start.gesture or "", 0)),
                strength=_number(decision.strength),
            )
        if "probabilities" in self.streams:
            probabilities = {name: _number(value) for name, value in decision.probabilities.items()}
            yield self.make("probabilities", **place, label=decision.label, probabilities=probabilities)
        if "outputs" in self.streams and decision.outputs:
            outputs = {name: _number(value) for name, value in decision.outputs.items()}
            yield self.make("outputs", **place, outputs=outputs)

    def _describe_orientation(self, arm: Orientation) -> Event:
        return self.make(
            "imu",
            **_place(arm.time, time.time(), arm.sample),
            **{name: [_number(value) for value in part] for name, part in arm.reading._asdict().items()},
            roll=_number(arm.roll),
            pitch=_number(arm.pitch),
            yaw=_number(arm.yaw),
            centrings=arm.centrings,
            x_direction=arm.x_direction,
        )

    def _describe_gesture(self, event: messages.Event) -> Event:
        described = self.make(
            event.type,
            seq=event.seq,
            **_place(event.time, event.unix_time, event.sample),
            gesture=event.gesture,
            confidence=_number(event.confidence),
        )
        if event.type == "start":
            described.update(strength=_number(event.strength))
        else:
            described.update(duration=_number(event.duration), reason=event.reason)
        if event.withheld:
            described.update(withheld=True)
        return described


def _place(seconds: float, unix_time: float, sample: int) -> dict[str, Any]:
    return {"time": round(float(seconds), 6), "unix_time": round(unix_time, 6), "sample": int(sample)}


def _number(value: float | None) -> float | None:
    return round(float(value), 4) + 0.0 if value is not None and math.isfinite(value) else None
