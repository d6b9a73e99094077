"""Events as OSC messages: myolive's own addresses, or those of myo-osc or Wekinator. No sockets here."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from myolive.engine.live.bands import about
from myolive.engine.live.messages import Status
from myolive.feed.events import Event
from myolive.feed.myo_terms import myo_address, myo_arm, myo_frame, myo_pose
from myolive.feed.names import ascii_words
from myolive.feed.transport import log
from myolive.recording import MYO_CHANNELS, MYO_RATE, REST

Packet = tuple[str, list[str | int | float]]

_LEVEL_SECONDS = 0.2
_KEPT_SECONDS = 2


def address_roots(bands: Sequence[str]) -> dict[str, str]:
    """For each band, what its addresses begin with."""
    parts = ascii_words(filter(None, bands))
    return {band: f"/myolive/{parts[band]}" if band else "/myolive" for band in bands}


class Layout:
    """`bands` are their names in order; a lone band's may be empty."""

    streams: ClassVar[tuple[str, ...]]

    def __init__(self, bands: Sequence[str]) -> None:
        self.bands = list(bands)

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
        """For an event, given its band's status."""
        raise NotImplementedError


class Addresses(Layout):
    """myolive's own: an address for each gesture."""

    streams = ("strength", "outputs", "imu")

    def __init__(self, bands: Sequence[str]) -> None:
        super().__init__(bands)
        self._roots = address_roots(bands)
        self._parts: dict[str, dict[str, str]] = {band: {} for band in bands}
        self._locked, self._going_badly = dict.fromkeys(bands, False), dict.fromkeys(bands, False)

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
        band = event.band or ""
        root, parts = self._roots[band], self._parts_for(band, status.gestures)
        if event.type == "status":
            yield f"{root}/status", [event.state]
            if event.unlock_gesture or self._locked[band]:
                self._locked[band] = event.locked
                yield f"{root}/locked", [int(event.locked)]
            if event.needs_touch_up != self._going_badly[band]:
                self._going_badly[band] = event.needs_touch_up
                yield f"{root}/needs_touch_up", [int(event.needs_touch_up)]
        elif event.type == "imu":
            yield f"{root}/orientation", [event.roll, event.pitch, event.yaw]
        elif event.type == "outputs":
            for name, part in ascii_words(event.outputs).items():
                if (value := event.outputs[name]) is not None:
                    yield f"{root}/output/{part}", [value]
        else:
            part, strength = (
                parts.get(event.gesture) or ascii_words([event.gesture])[event.gesture],
                event.strength or 0.0,
            )
            if event.type != "strength":
                yield f"{root}/gesture/{part}", [int(event.type == "start")]
                measures = [event.time, event.confidence, *([event.duration] if event.type == "end" else [])]
                yield f"{root}/{event.type}", [event.gesture, event.seq, *measures]
            yield f"{root}/strength/{part}", [strength]

    def _parts_for(self, band: str, gestures: tuple[str, ...]) -> dict[str, str]:
        if self._parts[band].keys() != set(gestures):
            self._parts[band] = ascii_words(gestures)
            for name, part in self._parts[band].items():
                if name != part:
                    address = f"{self._roots[band]}/gesture/{part}"
                    log.info("%s", about(band, f"The gesture {name!r} has the OSC address {address}"))
        return self._parts[band]


class MyoOsc(Layout):
    """What myo-osc sends. Each message begins with the band's address."""

    streams = ("emg", "imu")

    def __init__(self, bands: Sequence[str]) -> None:
        super().__init__(bands)
        self._sides: dict[str, str] = {}

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
        band = event.band or ""
        # myo-osc itself always sends zeros, which patches match on. Only several bands need telling apart.
        address = myo_address(status.format if len(self.bands) > 1 else None, self.bands.index(band))
        side = myo_arm(band, status.arm)[0].upper() if status.state == "streaming" else ""
        if side != self._sides.get(band, ""):
            self._sides[band] = side
            yield ("/myo/onarm", [address, side]) if side else ("/myo/onarmlost", [address])
        if event.type == "start":
            pose = myo_pose(event.gesture)
            camel_case = pose and re.sub("_(.)", lambda match: match[1].upper(), pose)
            yield "/myo/pose", [address, camel_case or event.gesture]
        elif event.type == "end":
            yield "/myo/pose", [address, REST]
        elif event.type == "emg":
            for frame in event.frames:
                yield "/myo/emg", [address, *myo_frame(frame)]
        elif event.type == "imu":
            w, x, y, z = event.orientation
            # myo-osc gives the band's own angles in radians: about x, then y (down) and z (left).
            sign = 1 if event.x_direction == "toward_wrist" else -1
            angles = map(math.radians, (sign * event.roll, -sign * event.pitch, -event.yaw))
            yield "/myo/orientation", [address, x, y, z, w, *angles]
            yield "/myo/accel", [address, *event.acceleration]
            yield "/myo/gyro", [address, *event.gyroscope]


class Wekinator(Layout):
    """At each decision, for every band in turn: each channel's RMS, the gesture's number and its strength."""

    streams = ("emg", "strength", "probabilities")

    def __init__(self, bands: Sequence[str]) -> None:
        super().__init__(bands)
        self._inputs = {band: _Inputs() for band in bands}

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
        if self._inputs[event.band or ""].update(event, status):
            yield "/wek/inputs", [value for inputs in self._inputs.values() for value in inputs.values]


class _Inputs:
    """One band's part of Wekinator's list: ten floats for a Myo."""

    def __init__(self) -> None:
        self.values = [0.0] * (MYO_CHANNELS + 2)
        self._emg, self._sample = np.zeros((0, 0)), 0
        self._strength = 0.0

    def update(self, event: Event, status: Status) -> bool:
        """Whether `values` are new."""
        rate = status.format.rate if status.format else MYO_RATE
        if event.type == "emg":
            frames = np.array(event.frames, dtype=float)
            follows = self._emg.size and event.sample - len(frames) == self._sample
            self._emg = np.vstack([self._emg[-round(_KEPT_SECONDS * rate) :], frames]) if follows else frames
            self._sample = event.sample
        elif event.type in ("start", "strength", "end"):
            self._strength = event.strength or 0.0
        # No decision follows an end that the wearer did not cause.
        cut_short = event.type == "end" and event.reason != "released"
        if not ((event.type == "probabilities" or cut_short) and self._emg.size):
            return False
        stop = max(1, len(self._emg) - max(0, self._sample - event.sample))
        levels = np.sqrt(np.mean(self._emg[:stop][-round(_LEVEL_SECONDS * rate) :] ** 2, axis=0))
        held = status.active.gesture if status.active and not cut_short else None
        number = status.gestures.index(held) + 1 if held in status.gestures else 0
        self.values = [*levels.tolist(), float(number), self._strength]
        return True
