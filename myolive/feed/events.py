"""The engine's messages in their public form, which events.schema.json describes. No I/O."""

import json
import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from myolive.acquisition.source import Gap, Imu
from myolive.engine import messages
from myolive.engine.messages import Frames, Message, Status, Step
from myolive.engine.meter import RateMeter
from myolive.errors import InputError

VERSION = 1
# What a reader may ask for besides start, end and status, and the engine's messages that each is made from.
STREAMS: dict[str, type] = {"strength": Step, "probabilities": Step, "outputs": Step, "emg": Frames, "imu": Imu}


class Event(dict[str, Any]):
    """One message of the feed: the JSON object, with its fields as attributes too. A field it lacks reads as None."""

    type: str
    version: int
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
    source: str | None
    simulated: bool
    channels: int | None
    rate: float | None
    battery: int | None
    bad_channels: list[int]
    label: str
    probabilities: dict[str, float]
    outputs: dict[str, float | None]
    frames: list[list[float]]
    orientation: list[float]
    acceleration: list[float]
    gyroscope: list[float]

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
    return messages.Event, Gap, *(STREAMS[name] for name in streams)


class Translator:
    """Follows one subscription. `status` is the engine's as of the last message translated."""

    def __init__(self, status: Status, lost: int, streams: frozenset[str]) -> None:
        self.status, self.streams = status, streams
        self._lost = lost
        self._seq = status.active.seq if status.active else 0

    def translate(self, message: Message) -> Iterator[Event]:
        if isinstance(message, messages.Event):
            yield self._follow(message)
        elif isinstance(message, Gap):
            self._lost += message.lost
        elif isinstance(message, Step):
            yield from self._describe_step(message)
        elif isinstance(message, Frames):
            if "emg" in self.streams:
                place = _place(self._seconds(message.sample, self._lost), time.time(), message.sample)
                yield make_event("emg", **place, frames=message.emg.tolist())
        elif "imu" in self.streams:
            parts = {name: [_number(value) for value in part] for name, part in message._asdict().items()}
            yield make_event("imu", unix_time=round(time.time(), 6), **parts)

    def state(self) -> dict[str, Any]:
        """The fields that a status and a greeting share."""
        status, stream = self.status, self.status.format
        return {
            "state": status.state,
            "gestures": list(status.gestures),
            "source": stream.name if stream else None,
            "simulated": bool(stream and stream.simulated),
            "channels": stream.channels if stream else None,
            "rate": stream.rate if stream else None,
            "battery": status.battery,
            "bad_channels": [int(channel) + 1 for channel in status.bad_channels],
        }

    def held(self) -> list[Event]:
        """The start of the gesture being held, if any, for a reader that joins now."""
        return [_describe_gesture(self.status.active)] if self.status.active else []

    def cut_short(self, meter: RateMeter, reason: str) -> list[Event]:
        """An end for the gesture being held, if any, for a reader that leaves now."""
        if not (start := self.status.active):
            return []
        sample = max(start.sample, meter.received)
        now = max(start.time, self._seconds(sample, meter.lost))
        end = replace(
            start,
            type="end",
            seq=self._seq + 1,
            time=now,
            unix_time=time.time(),
            sample=sample,
            duration=now - start.time,
        )
        return [Event(_describe_gesture(end), reason=reason)]

    def _follow(self, event: messages.Event) -> Event:
        self._seq = event.seq
        if event.status is None:
            self.status = replace(self.status, active=event if event.type == "start" else None)
            return _describe_gesture(event)
        self.status = event.status
        if event.status.format is None:
            self._lost = 0
        place = _place(event.time, event.unix_time, event.sample)
        return make_event("status", seq=event.seq, **place, **self.state(), message=event.message)

    def _describe_step(self, step: Step) -> Iterator[Event]:
        decision, place = step.decision, _place(step.time, time.time(), step.sample)
        if "strength" in self.streams and (start := self.status.active):
            yield make_event(
                "strength",
                seq=start.seq,
                **place,
                gesture=start.gesture,
                confidence=_number(decision.probabilities.get(start.gesture or "", 0)),
                strength=_number(decision.strength),
            )
        if "probabilities" in self.streams:
            probabilities = {name: _number(value) for name, value in decision.probabilities.items()}
            yield make_event("probabilities", **place, label=decision.label, probabilities=probabilities)
        if "outputs" in self.streams and decision.outputs:
            outputs = {name: _number(value) for name, value in decision.outputs.items()}
            yield make_event("outputs", **place, outputs=outputs)

    def _seconds(self, sample: int, lost: int) -> float:
        return (sample + lost) / self.status.format.rate if self.status.format else 0.0


def _describe_gesture(event: messages.Event) -> Event:
    described = make_event(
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
    return described


def _place(seconds: float, unix_time: float, sample: int) -> dict[str, Any]:
    return {"time": round(float(seconds), 6), "unix_time": round(unix_time, 6), "sample": int(sample)}


def _number(value: float | None) -> float | None:
    return round(float(value), 4) if value is not None and math.isfinite(value) else None
