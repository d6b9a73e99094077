"""Built-in Bluetooth, through bleak.

bleak runs on a thread of its own: on Windows it hangs on a thread that a GUI has used.
"""

import asyncio
import logging
import queue
import sys
import threading
import time
from collections.abc import Callable, Collection, Coroutine
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from bleak import BleakAdapter, BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakDeviceNotFoundError

from myolive.acquisition.myo import protocol
from myolive.acquisition.myo.protocol import Characteristic
from myolive.acquisition.myo.radio import TICK_SECONDS, Band, Deadline, Notification, Trouble, link_lost, no_answer

Result = TypeVar("Result")

_DISCONNECT_SECONDS = 0.15
PERMISSION_SECONDS = 300.0
_DIALOG_SECONDS = 1.0
_SWITCH_ON = {
    "linux": "run 'rfkill unblock bluetooth' and 'bluetoothctl power on'",
    "darwin": "turn it on in System Settings > Bluetooth",
    "win32": "turn it on in Settings > Bluetooth & devices",
}
_ALLOW = {
    "linux": "run 'sudo usermod -aG bluetooth $USER' and log in again",
    "darwin": "allow myolive, or the terminal that runs it, in System Settings > Privacy & Security > Bluetooth",
    "win32": "allow apps to use radios in Settings > Privacy & security > Radios",
}

# Its warnings repeat, less plainly, what is raised here.
logging.getLogger("bleak").setLevel(logging.ERROR)
# As a scan starts, bleak tidies a table that all its threads share, without a lock.
_starting = threading.Lock()


class BleRadio:
    def __init__(self, say: Callable[[str], object]) -> None:
        self._say = say
        self._thread: threading.Thread | None = None

    def open(self, deadline: Deadline) -> None:
        # A new loop each time, because bleak's picture of BlueZ belongs to the loop and outlives a restart of BlueZ.
        runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        self._loop, self._closing = runner.get_loop(), asyncio.Event()
        self._notifications: queue.SimpleQueue[Notification] = queue.SimpleQueue()
        self._heard: dict[str, tuple[Band, BLEDevice]] = {}
        self._scanner: BleakScanner | None = None
        self._client: BleakClient | None = None
        self._interval_request: object = None
        self._thread = threading.Thread(target=self._serve, args=(runner,), name="myolive-bluetooth", daemon=True)
        self._thread.start()
        alone = _starting.acquire(timeout=4 * TICK_SECONDS)
        try:
            self._await_scan(asyncio.run_coroutine_threadsafe(self._start_scanning(), self._loop), deadline)
        finally:
            if alone:
                _starting.release()

    def scan(self, enough: Callable[[Collection[Band]], bool]) -> list[Band]:
        while not enough(bands := [band for band, _ in self._heard.copy().values()]):
            time.sleep(TICK_SECONDS / 5)
        return bands

    def connect(self, band: Band, deadline: Deadline) -> None:
        self._call(self._connect(self._heard[band.address][1]), deadline)

    def read(self, characteristic: Characteristic, deadline: Deadline) -> bytes:
        return bytes(self._call(self._connected().read_gatt_char(characteristic.uuid), deadline))

    def write(self, characteristic: Characteristic, value: bytes, deadline: Deadline) -> None:
        self._call(self._connected().write_gatt_char(characteristic.uuid, value, response=True), deadline)

    def subscribe(self, characteristic: Characteristic, deadline: Deadline) -> None:
        put = self._notifications.put

        def notified(_: object, value: bytearray) -> None:
            put(Notification(characteristic, bytes(value), time.monotonic()))

        self._call(self._connected().start_notify(characteristic.uuid, notified), deadline)

    def receive(self) -> list[Notification]:
        if self._notifications.empty():
            self._connected()
        try:
            first = self._notifications.get(timeout=TICK_SECONDS)
        except queue.Empty:
            return []
        return [first, *(self._notifications.get() for _ in range(self._notifications.qsize()))]

    def close(self) -> None:
        if thread := self._thread:
            self._thread = None
            with suppress(Trouble):
                self._call(self._leave(), Deadline(_DISCONNECT_SECONDS))
            self._loop.call_soon_threadsafe(self._closing.set)
            thread.join(2 * TICK_SECONDS)

    def _serve(self, runner: asyncio.Runner) -> None:
        with runner:
            runner.run(self._closing.wait())

    def _call(self, work: Coroutine[Any, Any, Result], deadline: Deadline) -> Result:
        return _result(asyncio.run_coroutine_threadsafe(work, self._loop), deadline, no_answer())

    def _await_scan(self, start: Future[None], deadline: Deadline) -> None:
        # The first time, macOS holds the scan back for as long as its permission dialog is open.
        if sys.platform == "darwin" and not _finishes(start, deadline.sooner(_DIALOG_SECONDS)):
            if not (deadline := deadline.anew(PERMISSION_SECONDS)).passed:
                self._say("Waiting for permission to use Bluetooth; answer the dialog that macOS shows.")
            _result(start, deadline, Trouble("macOS has given no permission to use Bluetooth", _ALLOW["darwin"]))
        else:
            _result(start, deadline, _stuck())

    def _connected(self) -> BleakClient:
        if self._client is None or not self._client.is_connected:
            raise link_lost()
        return self._client

    async def _start_scanning(self) -> None:
        self._scanner = BleakScanner(self._hear, service_uuids=[protocol.SERVICE])
        await self._scanner.start()
        # A program that was killed leaves the system connected to the band, which then does not advertise.
        with suppress(NotImplementedError):
            for device in await (await BleakAdapter.get()).get_connected_devices([protocol.SERVICE]):
                self._hear(device, None)

    def _hear(self, device: BLEDevice, advertisement: AdvertisementData | None) -> None:
        address, rssi = device.address.upper(), advertisement.rssi if advertisement else None
        self._heard[address] = Band(device.name or "", address, "ble", rssi=rssi), device

    async def _stop_scanning(self) -> None:
        if scanner := self._scanner:
            self._scanner = None
            await scanner.stop()

    async def _connect(self, device: BLEDevice) -> None:
        await self._stop_scanning()
        self._client = BleakClient(device)
        await self._client.connect()
        # The request holds for as long as it is kept.
        self._interval_request = _request_short_interval(self._client) if sys.platform == "win32" else None

    async def _leave(self) -> None:
        await self._stop_scanning()
        self._interval_request = None
        if self._client:
            await self._client.disconnect()


def _finishes(future: Future[Any], deadline: Deadline) -> bool:
    while not wait([future], TICK_SECONDS).done:
        if deadline.passed:
            return False
    return True


def _result(future: Future[Result], deadline: Deadline, late: Trouble) -> Result:
    if not _finishes(future, deadline):
        future.cancel()
        raise late
    try:
        return future.result()
    except Exception as error:  # each platform's stack raises kinds of its own
        raise _explain(error) from error


def _request_short_interval(client: Any) -> object:
    """bleak has no call for this, so it goes to the WinRT device inside. Windows 10 refuses, and is left as it is."""
    with suppress(ImportError, AttributeError, OSError):
        from winrt.windows.devices.bluetooth import BluetoothLEPreferredConnectionParameters as Preferred

        return client._backend._requester.request_preferred_connection_parameters(Preferred.throughput_optimized)
    return None


def _stuck() -> Trouble:
    return Trouble("The Bluetooth system does not answer", "turn Bluetooth off and on")


def _explain(error: Exception) -> Trouble:
    unavailable = error.reason.name if isinstance(error, BleakBluetoothNotAvailableError) else ""
    dbus = (error.dbus_error if isinstance(error, BleakDBusError) else getattr(error, "type", "")).rpartition(".")[2]
    if unavailable == "POWERED_OFF" or dbus == "NotReady":
        return Trouble("Bluetooth is turned off", _SWITCH_ON.get(sys.platform, "turn it on"))
    if unavailable.startswith("DENIED") or dbus == "AccessDenied" or isinstance(error, PermissionError):
        return Trouble("Permission to use Bluetooth is denied", _ALLOW.get(sys.platform, "grant it"))
    if unavailable.startswith("NO_"):
        return Trouble("This computer has no Bluetooth LE adapter", "plug a USB Bluetooth adapter in")
    no_bus = sys.platform == "linux" and isinstance(error, FileNotFoundError | ConnectionError)
    if no_bus or dbus in ("ServiceUnknown", "NameHasNoOwner", "NoSuchUnit"):
        return Trouble("The Bluetooth service is not running", "install bluez and run 'sudo systemctl start bluetooth'")
    if isinstance(error, TimeoutError | BleakDeviceNotFoundError):
        return no_answer()
    return Trouble(f"Bluetooth failed ({' '.join(str(error).split()) or type(error).__name__})", _stuck().remedy)
