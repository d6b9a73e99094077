"""A BLED112 on a pseudo-terminal, speaking Bluegiga's BGAPI, with emulated bands in range."""

import os
import select
import struct
import tempfile
import threading
import time
import tty
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Self

from tests.emulators.myo import CONTROL_SERVICE, Myo

_WRONG_STATE, _NOT_CONNECTED = 0x0181, 0x0186
_SUPERVISION_TIMEOUT, _BY_LOCAL_HOST = 0x0208, 0x0216
_READ_NOT_PERMITTED, _WRITE_NOT_PERMITTED = 0x0402, 0x0403
_INTERVAL = 0.0075
_ADVERTISING_INTERVAL = 0.03
_MOST_UNSENT = 1 << 20


def _address(band: Myo) -> bytes:
    return bytes.fromhex(band.address.replace(":", ""))[::-1]


class Dongle:
    """`port` is a link to the terminal, so that it keeps its name when plugged in again.

    For faults: `silent`, `unplug`, `drop_link`, `inject`, and `cut_next`, the bytes to take off the next notification.
    """

    def __init__(self, *bands: Myo) -> None:
        self.bands, self.silent, self.cut_next = bands, False, 0
        self._folder = tempfile.TemporaryDirectory(prefix="myolive-")
        self.port = str(Path(self._folder.name, "dongle"))
        self._lock = threading.RLock()
        self._thread: threading.Thread | None = None
        self._band: Myo | None = None
        self._procedure: Callable[[], None] | None = None

    def __enter__(self) -> Self:
        self.plug_in()
        return self

    def __exit__(self, *_: object) -> None:
        self.unplug()
        self._folder.cleanup()

    @property
    def plugged_in(self) -> bool:
        return self._thread is not None

    def plug_in(self) -> None:
        self._master, slave = os.openpty()
        tty.setraw(slave)
        Path(self.port).symlink_to(os.ttyname(slave))
        os.close(slave)
        os.set_blocking(self._master, False)
        self._received, self._unsent = b"", b""
        self._scanning, self._calling, self._advertised = False, b"", 0.0
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="emulated-dongle", daemon=True)
        self._thread.start()

    def unplug(self) -> None:
        if self._thread:
            self._unplugged.set()
            self._thread.join()
            self._thread = None
            self.drop_link()
            Path(self.port).unlink()
            os.close(self._master)

    def drop_link(self, reason: int = _SUPERVISION_TIMEOUT) -> None:
        with self._lock:
            if self._band:
                self._band.disconnect()
                self._band = self._procedure = None
                self._event(3, 4, struct.pack("<BH", 0, reason))

    def inject(self, data: bytes) -> None:
        with self._lock:
            self._unsent += data

    def _serve(self) -> None:
        while not self._unplugged.is_set():
            try:
                if select.select([self._master], [], [], _INTERVAL)[0]:
                    self._received += os.read(self._master, 4096)
            except OSError:  # nobody has the port open
                self._unplugged.wait(0.001)
            with self._lock:
                while len(self._received) >= 4 and len(self._received) >= (end := 4 + self._received[1]):
                    message, self._received = self._received[:end], self._received[end:]
                    if message[0] == 0 and not self.silent:
                        self._obey(message[2], message[3], message[4:])
                self._work_radio()
                with suppress(OSError):
                    self._unsent = self._unsent[os.write(self._master, self._unsent) :][-_MOST_UNSENT:]

    def _obey(self, group: int, command: int, payload: bytes) -> None:
        def respond(layout: str, *values: int) -> None:
            self._unsent += struct.pack(f"<4B{layout}", 0, struct.calcsize(f"<{layout}"), group, command, *values)

        busy = self._scanning or bool(self._calling)
        band = self._band if payload[:1] == b"\0" else None
        match group, command:
            case 0, 6:  # system_get_connections
                respond("B", 3)
            case 6, 2:  # gap_discover
                respond("H", _WRONG_STATE if busy else 0)
                self._scanning, self._advertised = not self._calling, 0.0
            case 6, 3:  # gap_connect_direct
                respond("HB", _WRONG_STATE if busy or self._band else 0, 0)
                if not (busy or self._band):
                    self._calling = payload[:6]
            case 6, 4:  # gap_end_procedure
                respond("H", 0 if busy else _WRONG_STATE)
                self._scanning, self._calling = False, b""
            case 3, 0:  # connection_disconnect
                respond("BH", payload[0], 0 if band else _NOT_CONNECTED)
                if band:
                    self.drop_link(_BY_LOCAL_HOST)
            case 4, 4 | 5:  # attclient_read_by_handle, attclient_attribute_write
                respond("BH", payload[0], _NOT_CONNECTED if not band else _WRONG_STATE if self._procedure else 0)
                if band and not self._procedure:
                    handle = struct.unpack_from("<H", payload, 1)[0]
                    read, write = partial(self._read, band, handle), partial(self._write, band, handle, payload[4:])
                    self._procedure = read if command == 4 else write
            case _:
                self._event(0, 6, struct.pack("<H", 0x0184))  # system_protocol_error: command not recognised

    def _read(self, band: Myo, handle: int) -> None:
        if (value := band.read(handle)) is None:
            self._event(4, 1, struct.pack("<BHH", 0, _READ_NOT_PERMITTED, handle))
        else:
            self._event(4, 5, struct.pack("<BHBB", 0, handle, 0, len(value)) + value)

    def _write(self, band: Myo, handle: int, value: bytes) -> None:
        done = band.write(handle, value) or (len(value) == 2 and band.subscribe(handle - 1, bool(value[0] & 3)))
        self._event(4, 1, struct.pack("<BHH", 0, 0 if done else _WRITE_NOT_PERMITTED, handle))

    def _work_radio(self) -> None:
        if self._band and not self._band.reachable:
            self.drop_link()
        if self._procedure and self._band and not self._band.stalled:
            self._procedure()
            self._procedure = None
        for handle, value in self._band.notifications() if self._band else []:
            self._event(4, 5, struct.pack("<BHBB", 0, handle, 1, len(value)) + value)
            if self.cut_next:
                self._unsent, self.cut_next = self._unsent[: -self.cut_next], 0
        advertising = [band for band in self.bands if band.advertising]
        if called := next((band for band in advertising if _address(band) == self._calling), None):
            called.connect()
            self._band, self._calling = called, b""
            self._event(3, 0, struct.pack("<BB6sBHHHB", 0, 0x05, _address(called), 0, 6, 64, 0, 0xFF))
        if self._scanning and time.monotonic() - self._advertised >= _ADVERTISING_INTERVAL:
            self._advertised = time.monotonic()
            self._advertise(-60, b"\x66" * 6, "Kettle", b"\x03\x03\x0f\x18")
            for band in advertising:
                self._advertise(
                    band.rssi, _address(band), band.name, b"\x11\x06" + uuid.UUID(CONTROL_SERVICE).bytes[::-1]
                )

    def _advertise(self, rssi: int, address: bytes, name: str, services: bytes) -> None:
        short = name.encode()[:8]  # all that fits beside a 128-bit service
        data = b"\x02\x01\x06" + bytes([len(short) + 1, 0x08]) + short + services
        self._event(6, 0, struct.pack("<bB6sBBB", rssi, 0, address, 0, 0xFF, len(data)) + data)

    def _event(self, group: int, event: int, payload: bytes) -> None:
        self._unsent += bytes([0x80, len(payload), group, event]) + payload
