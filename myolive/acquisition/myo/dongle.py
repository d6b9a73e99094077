"""The Myo's USB dongle, through pyomyo's BGAPI commands.

pyomyo's `Myo` class is left aside: it prints, waits without limit, takes the first band it hears, turns the onboard
classifier on and hides which characteristic a packet came from. So is its receive loop, which throws a backlog away.
"""

import struct
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress

import serial
from pyomyo.pyomyo import BT, Packet

from myolive.acquisition.myo import bgapi, ports, protocol
from myolive.acquisition.myo.capture import Capture, Connection
from myolive.acquisition.myo.protocol import Characteristic
from myolive.acquisition.myo.radio import TICK_SECONDS, Band, Deadline, Notification, Trouble, link_lost, no_answer

_CONNECTIONS = 3
_COMMAND_SECONDS = 0.6
_CLOSE_SECONDS = 0.1
_ATTRIBUTE_CLIENT = 4
_BUSY = b"\x81\x01"
_READ_RESULT = 0
_NOTIFY = b"\x01\x00"
_BY_HANDLE = {
    characteristic.handle: characteristic for characteristic in (*protocol.EMG, protocol.IMU, protocol.BATTERY)
}


class _CapturedSerial:
    """A serial port whose traffic is noted. A read waits at most a tick, and gives all that has arrived."""

    def __init__(self, name: str, connection: Connection) -> None:
        self._connection = connection
        try:
            self._serial = serial.Serial(name, dsrdtr=True, timeout=TICK_SECONDS, write_timeout=0.2, exclusive=True)
        except OSError as error:
            connection.note_trouble(trouble := ports.cannot_open(name, error))
            raise trouble from None

    def read(self) -> bytes:
        with self._noting_failure():
            data = self._serial.read(1)
            data += self._serial.read(self._serial.in_waiting)
        self._connection.note("read", data)
        return data

    def write(self, data: bytes) -> None:
        with self._noting_failure():
            self._serial.write(data)
        self._connection.note("sent", data)

    def close(self) -> None:
        self._serial.close()

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            self._connection.note("broken")
            raise


class _Port(BT):
    """pyomyo's commands, on a port that is ours alone and where every wait ends at `deadline`."""

    def __init__(self, name: str, deadline: Deadline, connection: Connection) -> None:
        # BT.__init__ would open the port without a lock, and flush it under another user.
        self.ser = _CapturedSerial(name, connection)
        self.name, self.deadline = name, deadline
        self.handlers: list[Callable[[Packet], None]] = []
        self.connection: int | None = None
        self.dropped = False
        self.notifications: list[Notification] = []
        self.bands: dict[str, Band] = {}
        self._framer = bgapi.Framer()
        self._replies: deque[Packet] = deque(maxlen=16)

    def send_command(self, cls: int, cmd: int, payload: bytes = b"") -> Packet:
        self.handlers.clear()  # of a wait that ran out
        while True:
            self._replies.clear()
            try:
                response = super().send_command(cls, cmd, payload)
            except OSError:
                raise self._unplugged() from None
            # The dongle takes one read or write at a time, and a buzz may still be on its way.
            if cls != _ATTRIBUTE_CLIENT or response.payload[1:] != _BUSY:
                return response
            if self.deadline.passed:
                raise no_answer()
            self.poll()

    def recv_packet(self) -> Packet:
        """The next message that is neither a notification nor an advertisement."""
        while not self._replies:
            if self.dropped:
                raise link_lost()
            if self.deadline.passed:
                raise no_answer()
            self.poll()
        packet = self._replies.popleft()
        if packet.typ == bgapi.EVENT:
            self.handle_event(packet)
        return packet

    def poll(self) -> None:
        """Sort what has arrived, waiting at most a tick for it."""
        try:
            data = self.ser.read()
        except OSError:
            raise self._unplugged() from None
        now = time.monotonic()
        for message in self._framer.feed(data):
            event, payload = (message[2], message[3]) if message[0] == bgapi.EVENT else None, message[4:]
            if event == bgapi.VALUE and payload[3] != _READ_RESULT:
                if characteristic := _BY_HANDLE.get(payload[1] | payload[2] << 8):
                    self.notifications.append(Notification(characteristic, payload[5:], now))
            elif event == bgapi.ADVERTISEMENT:
                self._hear(payload)
            elif event == bgapi.DISCONNECTED and payload[0] == self.connection:
                self.dropped = True
            else:
                if event == bgapi.CONNECTED and payload[1]:
                    self.connection = payload[0]
                self._replies.append(Packet(list(message)))

    def _hear(self, payload: bytes) -> None:
        if (name := protocol.advertised_name(payload[11:])) is not None:
            address = payload[2:8][::-1].hex(":").upper()
            self.bands[address] = Band(name, address, "dongle", self.name, struct.unpack_from("b", payload)[0])

    def _unplugged(self) -> Trouble:
        return Trouble(f"The dongle on {self.name} was unplugged or taken by another program", "plug it in again")


class DongleRadio:
    _port: _Port

    def __init__(self, port: str, find_again: Callable[[str], str], capture: Capture) -> None:
        self._name, self._find_again, self._capture = port, find_again, capture
        self._is_open = False

    def open(self, deadline: Deadline) -> None:
        self._name = self._find_again(self._name)
        self._connection = self._capture.begin("dongle")
        self._port = port = _Port(self._name, deadline, self._connection)
        self._is_open = True
        self._greet(deadline)
        # A program that was killed leaves the dongle connected to the band.
        for connection in range(_CONNECTIONS):
            port.disconnect(connection)

    def _greet(self, deadline: Deadline) -> None:
        # More than once: half a command from an earlier program swallows the first.
        while not deadline.passed:
            self._port.deadline = deadline.sooner(_COMMAND_SECONDS)
            with suppress(Trouble):
                self._port.end_scan()
                self._port.deadline = deadline
                return
            self._port.poll()
        if ports.port_users(self._name):
            raise ports.port_in_use(self._name)
        raise Trouble(f"Nothing on {self._name} answers as a Myo dongle", "check the port, or plug the dongle in again")

    def scan(self, enough: Callable[[Collection[Band]], bool]) -> list[Band]:
        port = self._port
        port.deadline = Deadline(_COMMAND_SECONDS)
        port.discover()
        while not enough(port.bands.values()):
            port.poll()
        port.deadline = Deadline(_COMMAND_SECONDS)
        port.end_scan()
        return list(port.bands.values())

    def connect(self, band: Band, deadline: Deadline) -> None:
        port = self._port
        port.deadline, self._connection.address = deadline, band.address
        port.connect(list(bytes.fromhex(band.address.replace(":", ""))[::-1]))
        port.wait_event(*bgapi.CONNECTED)
        port.notifications.clear()

    def read(self, characteristic: Characteristic, deadline: Deadline) -> bytes:
        self._port.deadline = deadline
        return self._port.read_attr(self._port.connection, characteristic.handle).payload[5:]

    def write(self, characteristic: Characteristic, value: bytes, deadline: Deadline) -> None:
        self._write(characteristic.handle, value, deadline)

    def subscribe(self, characteristic: Characteristic, deadline: Deadline) -> None:
        # Each characteristic's configuration descriptor comes right after its value.
        self._write(characteristic.handle + 1, _NOTIFY, deadline)

    def receive(self) -> list[Notification]:
        port = self._port
        if not port.notifications:
            if port.dropped:
                raise link_lost()
            port.poll()
        notifications, port.notifications = port.notifications, []
        return notifications

    def close(self) -> None:
        if not self._is_open:
            return
        self._is_open, port = False, self._port
        port.deadline = Deadline(_CLOSE_SECONDS)
        with suppress(Trouble):
            if port.connection is None:
                port.end_scan()  # also gives up a connection that is still being made
            else:
                port.disconnect(port.connection)
        port.ser.close()

    def _write(self, handle: int, value: bytes, deadline: Deadline) -> None:
        self._port.deadline = deadline
        completed = self._port.write_attr(self._port.connection, handle, value)
        if result := struct.unpack_from("<H", completed.payload, 1)[0]:
            raise Trouble(f"The armband refused a command (error {result:#06x})", "plug it into USB to reset it")
