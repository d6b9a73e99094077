"""The feed as OSC over UDP: myolive's own addresses, or those of myo-osc or Wekinator."""

import math
import re
import socket
import time
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import ClassVar

import numpy as np
from pythonosc.osc_message_builder import OscMessageBuilder

from myolive.engine.core import Engine
from myolive.engine.messages import Status
from myolive.errors import InputError
from myolive.feed.events import Event
from myolive.feed.myo_terms import MAC_ADDRESS, myo_frame, myo_pose
from myolive.feed.settings import LOOPBACK, join_address, split_address
from myolive.feed.transport import Reader, Transport, log
from myolive.recording import MYO_RATE, REST

Packet = tuple[str, list[str | int | float]]

# UDP has no flow control: without a pause, a fast replay would overrun the receiver's buffer.
_UNPACED_PAUSE_SECONDS = 0.0005
_LEVEL_SECONDS = 0.2
_KEPT_SECONDS = 2


def address_parts(names: Iterable[str]) -> dict[str, str]:
    """For each name, a different piece of an address: ASCII letters, digits, "_" and "-"."""
    plain = {name: _plain(name) for name in names}
    parts = {name: part for name, part in plain.items() if name == part}
    for name in sorted(plain.keys() - parts.keys()):
        part, copy = plain[name], 1
        while part in parts.values():
            copy += 1
            part = f"{plain[name]}_{copy}"
        parts[name] = part
    return parts


def _plain(name: str) -> str:
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    spelled = "".join(f"u{ord(letter):04x}" if not letter.isascii() else letter for letter in letters)
    return re.sub(r"[^\w-]+", "_", spelled).strip("_") or "_"


class Addresses:
    """myolive's own: an address for each gesture."""

    streams: ClassVar[tuple[str, ...]] = ("strength", "outputs")

    def __init__(self) -> None:
        self._gestures: tuple[str, ...] = ()
        self._parts: dict[str, str] = {}

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
        if status.gestures != self._gestures:
            self._gestures, self._parts = status.gestures, address_parts(status.gestures)
            for name, part in self._parts.items():
                if name != part:
                    log.info("The gesture %r has the OSC address /myolive/gesture/%s", name, part)
        if event.type == "status":
            yield "/myolive/status", [event.state]
        elif event.type == "outputs":
            for name, part in address_parts(event.outputs).items():
                if (value := event.outputs[name]) is not None:
                    yield f"/myolive/output/{part}", [value]
        else:
            part, strength = self._parts.get(event.gesture) or _plain(event.gesture), event.strength or 0.0
            if event.type != "strength":
                yield f"/myolive/gesture/{part}", [int(event.type == "start")]
                measures = [event.time, event.confidence, *([event.duration] if event.type == "end" else [])]
                yield f"/myolive/{event.type}", [event.gesture, event.seq, *measures]
            yield f"/myolive/strength/{part}", [strength]


class MyoOsc:
    """What myo-osc sends."""

    streams: ClassVar[tuple[str, ...]] = ("emg", "imu")

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
        if event.type == "start":
            pose = myo_pose(event.gesture)
            camel_case = pose and re.sub("_(.)", lambda match: match[1].upper(), pose)
            yield "/myo/pose", [MAC_ADDRESS, camel_case or event.gesture]
        elif event.type == "end":
            yield "/myo/pose", [MAC_ADDRESS, REST]
        elif event.type == "emg":
            for frame in event.frames:
                yield "/myo/emg", [MAC_ADDRESS, *myo_frame(frame)]
        elif event.type == "imu":
            w, x, y, z = event.orientation
            roll = math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
            pitch = math.asin(max(-1, min(1, 2 * (w * y - z * x))))
            yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
            yield "/myo/orientation", [MAC_ADDRESS, x, y, z, w, roll, pitch, yaw]
            yield "/myo/accel", [MAC_ADDRESS, *event.acceleration]
            yield "/myo/gyro", [MAC_ADDRESS, *event.gyroscope]


class Wekinator:
    """At each decision: every channel's RMS, the gesture's number and its strength. Ten floats for a Myo."""

    streams: ClassVar[tuple[str, ...]] = ("emg", "strength", "probabilities")

    def __init__(self) -> None:
        self._emg, self._sample = np.zeros((0, 0)), 0
        self._strength = 0.0

    def packets(self, event: Event, status: Status) -> Iterator[Packet]:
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
        if (event.type == "probabilities" or cut_short) and self._emg.size:
            stop = max(1, len(self._emg) - max(0, self._sample - event.sample))
            levels = np.sqrt(np.mean(self._emg[:stop][-round(_LEVEL_SECONDS * rate) :] ** 2, axis=0))
            held = status.active.gesture if status.active and not cut_short else None
            number = status.gestures.index(held) + 1 if held in status.gestures else 0
            yield "/wek/inputs", [*levels.tolist(), float(number), self._strength]


PRESETS: dict[str, tuple[type[MyoOsc | Wekinator], int]] = {"myo-osc": (MyoOsc, 7777), "wekinator": (Wekinator, 6448)}


def parse_target(text: str) -> tuple[str, str, int]:
    """The preset ("" for none), host and port in "HOST:PORT", "PRESET" or "PRESET@HOST:PORT"."""
    if (preset := text.lower()) in PRESETS:
        return preset, LOOPBACK, PRESETS[preset][1]
    preset, _, address = text.rpartition("@")
    with suppress(InputError):
        host, port = split_address(address)
        if port and preset.lower() in ("", *PRESETS):
            return preset.lower(), host, port
    raise InputError(f"{text!r} is not an OSC target; give HOST:PORT, myo-osc, wekinator or PRESET@HOST:PORT.")


class OscFeed(Transport):
    def __init__(self, engine: Engine, target: str) -> None:
        preset, host, port = parse_target(target)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
            # IPv4 where there is a choice: most OSC programs listen on nothing else.
            chosen = min(found, key=lambda entry: entry[0] != socket.AF_INET)
            self._address, self._socket = chosen[4], socket.socket(chosen[0], socket.SOCK_DGRAM)
        except (OSError, UnicodeError):
            raise InputError(f"The OSC host {host!r} cannot be found; check its name or give its IP address.") from None
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self._layout = PRESETS[preset][0]() if preset else Addresses()
        self._failing = False
        self.description = f"OSC {f'({preset}) ' if preset else ''}to {join_address(host, port)}"
        self.start(Reader(engine, self._layout.streams))

    def send(self, event: Event) -> None:
        status = self.reader.translator.status
        for address, arguments in self._layout.packets(event, status):
            builder = OscMessageBuilder(address)
            for argument in arguments:
                builder.add_arg(argument)
            try:
                self._socket.sendto(builder.build().dgram, self._address)
                self._failing = False
            except OSError as error:
                if not self._failing:
                    log.warning("%s cannot be sent (%s); still trying.", self.description, error.strerror)
                self._failing = True
            if status.format and not status.format.paced:
                time.sleep(_UNPACED_PAUSE_SECONDS)

    def release(self) -> None:
        self._socket.close()
