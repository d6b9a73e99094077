"""Myo Connect's WebSocket API, version 3, as myo.js speaks it."""

import math
import time
from collections.abc import Collection, Iterator
from typing import Any
from weakref import WeakKeyDictionary

from myolive.engine.live.bands import Bands
from myolive.engine.live.core import Engine
from myolive.feed.commands import BUZZ_LENGTHS
from myolive.feed.events import Event, Translator
from myolive.feed.myo_terms import myo_address, myo_arm, myo_frame, myo_pose
from myolive.feed.websocket.access import Gate
from myolive.feed.websocket.server import Client, Server

# myo.js answers each pose and each rest with "unlock". Obeyed, that would reopen a lock that has just been shut.
_ECHO_SECONDS = 1.0
# myo.js fires a pose under its bare name, so these would call the handlers of other events.
_RESERVED = frozenset(
    "* ready socket_closed status pose rest emg imu orientation accelerometer gyroscope zero_orientation paired "  # noqa: SIM905
    "unpaired connected disconnected arm_synced arm_unsynced locked unlocked warmup_completed battery_level rssi "
    "bluetooth_strength".split()
)


class MyoConnectFeed(Server):
    """The engine's lock is the standard locking policy. An app that sets the policy to "none" gets every pose."""

    title = "Myo Connect"
    path = "/myo/3"
    port_remedy = "quit Myo Connect, or the other myolive"
    sees_withheld = True

    def __init__(self, bands: Engine | Bands, host: str, port: int, gate: Gate) -> None:
        self._armbands: WeakKeyDictionary[Client, list[_Armband]] = WeakKeyDictionary()
        super().__init__(bands, host, port, gate)

    def greet(self, client: Client, query: dict[str, str]) -> None:
        bands = enumerate(zip(self.reader.engines, self.reader.translators, strict=True))
        self._armbands[client] = [_Armband(place, *band) for place, band in bands]
        self.include(client, frozenset({"imu"}))
        for armband, translator in zip(self._armbands[client], self.reader.translators, strict=True):
            self.tell([client], armband.catch_up())
            self.tell([client], [message for start in translator.held() for message in armband.render(start)])

    def deliver(self, clients: Collection[Client], event: Event) -> None:
        for client in clients:
            self.tell([client], self._armbands[client][self.reader.place_of(event)].render(event))

    def obey(self, client: Client, command: Any) -> None:
        match command:
            case ["command", {"command": "set_locking_policy", "type": "none" | "standard" as policy}]:
                for armband in self._armbands[client]:
                    armband.policy = policy
                    self.tell([client], armband.catch_up())
            case ["command", {"command": "set_stream_emg", "type": "enabled" | "disabled" as switch}]:
                for armband in self._addressed(client, command[1]):
                    armband.streams_emg = switch == "enabled"
                emg = any(armband.streams_emg for armband in self._armbands[client])
                self.include(client, frozenset({"imu", "emg"} if emg else {"imu"}))
            case ["command", dict(order)]:
                for armband in self._addressed(client, order):
                    self.tell([client], self._answer(armband, order))

    def _addressed(self, client: Client, order: dict[str, Any]) -> list["_Armband"]:
        return [armband for armband in self._armbands[client] if order.get("myo") in (None, armband.place)]

    def _answer(self, armband: "_Armband", order: dict[str, Any]) -> Iterator[object]:
        match order:
            case {"command": "vibrate", "type": str(length)} if length in BUZZ_LENGTHS:
                self.buzzer.buzz([armband.engine], BUZZ_LENGTHS[length])
            case {"command": "notify_user_action"}:
                self.buzzer.buzz([armband.engine], 1)
            case {"command": "request_battery_level"}:
                yield from armband.battery_level()
            case {"command": "lock" | "unlock" as wish}:
                yield from armband.ask_lock(wish == "lock", hold=order.get("type") == "hold")
            case {"command": "recentre" | "recenter"}:
                armband.engine.orienter.recentre()


class _Armband:
    """One band as one app has been told of it.

    Where the engine's lock does not apply, `lock` is confirmed and the next gesture unlocks again.
    """

    def __init__(self, place: int, engine: Engine, translator: Translator) -> None:
        self.place, self.engine, self._translator = place, engine, translator
        self.policy, self.streams_emg = "standard", False
        self._paired = self._connected = self._posing = self._locked_by_app = False
        self._locked: bool | None = None
        self._battery: int | None = None
        self._x_direction: str = engine.orienter.x_direction
        self._arm = engine.status.arm
        self._posed_at = -math.inf

    def render(self, event: Event) -> Iterator[object]:
        if event.type == "status":
            yield from self.catch_up()
        elif event.type == "emg":
            stream = self._translator.status.format
            for age, frame in enumerate(event.frames if self.streams_emg else (), 1 - len(event.frames)):
                yield self._message("emg", event.unix_time + (age / stream.rate if stream else 0), emg=myo_frame(frame))
        elif event.type == "imu":
            yield from self._orientation(event)
        elif self._posing if event.type == "end" else self.policy == "none" or not event.get("withheld"):
            self._posing, self._posed_at = event.type == "start", time.monotonic()
            if self._posing:
                self._locked_by_app = False
                yield from self.catch_up()
            yield self._message("pose", event.unix_time, pose=pose_name(event.gesture) if self._posing else "rest")

    def catch_up(self) -> Iterator[object]:
        """Whatever has changed since the app was last told."""
        status = self._translator.status
        if not (self._paired or status.format):
            return  # the address is not known until the band has been found
        name = self._translator.band or (status.format and status.format.device_name) or "myolive"
        identity = {"mac_address": myo_address(status.format, self.place), "name": name}
        if not self._paired:
            # Only once, even for another source: myo.js would make a second armband with the same index.
            self._paired = True
            yield self._message("paired", None, **identity)
        if (status.state == "streaming") != self._connected:
            self._connected, self._locked = not self._connected, None
            if self._connected:
                yield from (self._message("connected", None, **identity, version=[1, 5, 1970, 2]), self._synced())
            else:
                yield from map(self._message, ("arm_unsynced", "disconnected"))
        if self._connected and status.arm != self._arm:
            yield self._synced()
        locked = status.locked if self._follows_engine else self._locked_by_app
        if self._connected and locked != self._locked:
            self._locked = locked
            yield self._message("locked" if locked else "unlocked")
        if status.battery != self._battery:
            yield from self.battery_level()

    def battery_level(self) -> Iterator[object]:
        self._battery = self._translator.status.battery
        if self._battery is not None:
            yield self._message("battery_level", battery_level=self._battery)

    def ask_lock(self, locked: bool, hold: bool) -> Iterator[object]:
        if not self._follows_engine:
            self._locked_by_app = locked
            yield from self.catch_up()
        elif locked:
            self.engine.lock.shut()
        elif time.monotonic() - self._posed_at > _ECHO_SECONDS:
            self.engine.lock.open(hold)

    @property
    def _follows_engine(self) -> bool:
        return self.policy == "standard" and self._translator.status.lock is not None

    def _orientation(self, event: Event) -> Iterator[object]:
        if event.x_direction != self._x_direction:
            self._x_direction = event.x_direction
            yield self._synced()
        yield self._message(
            "orientation",
            event.unix_time,
            orientation=dict(zip("wxyz", event.orientation, strict=True)),
            accelerometer=event.acceleration,
            gyroscope=event.gyroscope,
            roll=event.roll,
            pitch=event.pitch,
            yaw=event.yaw,
        )

    def _synced(self) -> object:
        self._arm = self._translator.status.arm
        arm = myo_arm(self._translator.band, self._arm)
        return self._message("arm_synced", arm=arm, x_direction=self._x_direction, warmup_state="warm")

    def _message(self, type: str, unix_time: float | None = None, **fields: Any) -> object:
        # Thalmic's SDK rejects an event whose timestamp is a number.
        timestamp = str(round((unix_time or time.time()) * 1e6))
        return ["event", {"type": type, "myo": self.place, "timestamp": timestamp, **fields}]


def pose_name(gesture: str) -> str:
    if gesture in _RESERVED or gesture.endswith("_off"):
        return f"{gesture}_gesture"
    return myo_pose(gesture) or gesture
