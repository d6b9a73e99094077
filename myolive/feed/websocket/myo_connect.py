"""Myo Connect's WebSocket API, version 3, as myo.js speaks it."""

import time
from collections.abc import Iterator
from typing import Any

from myolive.feed.events import Event
from myolive.feed.myo_terms import MAC_ADDRESS, myo_frame, myo_pose
from myolive.feed.websocket.server import Client, Server

_BUZZES = {"short": 1, "medium": 2, "long": 3}
# myo.js fires a pose under its bare name, so these would call the handlers of other events.
_RESERVED = frozenset(
    "* ready socket_closed status pose rest emg imu orientation accelerometer gyroscope zero_orientation paired "  # noqa: SIM905
    "unpaired connected disconnected arm_synced arm_unsynced locked unlocked warmup_completed battery_level rssi "
    "bluetooth_strength".split()
)


class MyoConnectFeed(Server):
    """The band is never really locked, since there may be no double tap to unlock it: a gesture does that."""

    title = "Myo Connect"
    path = "/myo/3"
    port_remedy = "quit Myo Connect, or the other myolive"

    _connected = _locked = False
    _battery: int | None = None

    def greet(self, client: Client, query: dict[str, str]) -> None:
        translator = self.reader.translator
        self._connected, self._battery = translator.status.state == "streaming", translator.status.battery
        self.include(client, frozenset({"imu"}))
        self.tell([client], [_message("paired", mac_address=MAC_ADDRESS, name="myolive")])
        if self._connected:
            self.tell([client], [*self._connection(), *self._battery_level(), *map(_pose, translator.held())])

    def render(self, event: Event) -> Iterator[object]:
        if event.type == "status":
            yield from self._status(event)
        elif event.type == "emg":
            for age, frame in enumerate(event.frames, 1 - len(event.frames)):
                stream = self.reader.translator.status.format
                yield _message("emg", event.unix_time + (age / stream.rate if stream else 0), emg=myo_frame(frame))
        elif event.type == "imu":
            yield _message(
                "orientation",
                event.unix_time,
                orientation=dict(zip("wxyz", event.orientation, strict=True)),
                accelerometer=event.acceleration,
                gyroscope=event.gyroscope,
            )
        else:
            if event.type == "start":
                yield from self._set_lock(False)
            yield _pose(event)

    def obey(self, client: Client, command: Any) -> None:
        match command:
            case ["command", {"command": "vibrate", "type": str(length)}] if length in _BUZZES:
                self.buzz(_BUZZES[length])
            case ["command", {"command": "notify_user_action"}]:
                self.buzz(1)
            case ["command", {"command": "set_stream_emg", "type": "enabled" | "disabled" as switch}]:
                self.include(client, frozenset({"imu", "emg"} if switch == "enabled" else {"imu"}))
            case ["command", {"command": "request_battery_level"}]:
                self.tell([client], self._battery_level())
            case ["command", {"command": "lock" | "unlock" as wish}]:
                self.tell(self._clients, self._set_lock(wish == "lock"))

    def _status(self, status: Event) -> Iterator[object]:
        if (status.state == "streaming") != self._connected:
            self._connected = not self._connected
            yield from self._connection() if self._connected else map(_message, ("arm_unsynced", "disconnected"))
        if status.battery != self._battery:
            self._battery = status.battery
            yield from self._battery_level()

    def _connection(self) -> list[object]:
        return [
            _message("connected", mac_address=MAC_ADDRESS, name="myolive", version=[1, 5, 1970, 2]),
            _message("arm_synced", arm="right", x_direction="toward_wrist", warmup_state="warm"),
            _message("locked" if self._locked else "unlocked"),
        ]

    def _battery_level(self) -> list[object]:
        return [] if self._battery is None else [_message("battery_level", battery_level=self._battery)]

    def _set_lock(self, locked: bool) -> list[object]:
        changed, self._locked = locked != self._locked, locked
        return [_message("locked" if locked else "unlocked")] if changed else []


def _pose(event: Event) -> object:
    name = event.gesture
    if event.type == "end":
        name = "rest"
    elif name in _RESERVED or name.endswith("_off"):
        name = f"{name}_gesture"
    return _message("pose", event.unix_time, pose=myo_pose(name) or name)


def _message(type: str, unix_time: float | None = None, **fields: Any) -> object:
    return ["event", {"type": type, "myo": 0, "timestamp": round((unix_time or time.time()) * 1e6), **fields}]
