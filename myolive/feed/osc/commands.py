"""Commands that come in as OSC. OSC has no way to say who is asking, so it listens on loopback only."""

import errno
import math
import select
import socket
import threading
import time
from collections.abc import Sequence

from pythonosc.osc_message import OscMessage
from pythonosc.osc_packet import OscPacket

from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.core import Engine
from myolive.errors import InputError
from myolive.feed.commands import BUZZ_LENGTHS, COMMANDS, Buzzer
from myolive.feed.osc.layouts import address_roots
from myolive.feed.settings import LOOPBACK, join_address, split_address
from myolive.feed.transport import join_thread, log

MAX_PACKET_BYTES = 4096
_POLL_SECONDS = 0.2
_COMMAND_SECONDS = 0.002
_COMPLAINT_SECONDS = 10


class OscCommands:
    clients = 0

    def __init__(self, bands: Engine | Bands, address: str) -> None:
        host, port = split_address(address)
        if host.lower() not in (LOOPBACK, "localhost"):
            raise InputError("OSC commands are taken from this computer only; give --osc-in just a port.")
        engines = engines_of(bands)
        roots = address_roots([engine.name for engine in engines])
        self._addressed: dict[str, Sequence[Engine]] = {roots[engine.name]: [engine] for engine in engines}
        self._addressed |= {"/myolive": engines, "/myo": engines}
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind((LOOPBACK, port))
        except OSError as error:
            self._socket.close()
            cause = "in use by another program" if error.errno == errno.EADDRINUSE else "reserved by the system"
            raise InputError(f"Port {port} is {cause}; give --osc-in another, above 1023.") from None
        self.port = self._socket.getsockname()[1]
        self.description = f"OSC commands at {join_address(LOOPBACK, self.port)}"
        self._buzzer, self._complained = Buzzer(), -math.inf
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="myolive-osc-commands", daemon=True)
        self._thread.start()

    def stop(self, hurry: bool) -> None:
        self._stopping.set()

    def join(self, timeout: float) -> bool:
        return join_thread(self._thread, timeout)

    def _listen(self) -> None:
        with self._socket:
            while not self._stopping.wait(_COMMAND_SECONDS):
                if select.select([self._socket], [], [], _POLL_SECONDS)[0]:
                    for message in self._receive():
                        self._obey(message)

    def _receive(self) -> list[OscMessage]:
        try:
            return [timed.message for timed in OscPacket(self._socket.recv(MAX_PACKET_BYTES)).messages]
        except Exception:  # python-osc lets out several kinds for bytes that are not OSC
            self._complain("A packet that is not OSC")
            return []

    def _obey(self, message: OscMessage) -> None:
        root, _, name = message.address.rpartition("/")
        engines, value = self._addressed.get(root, ()), (message.params or [1])[0]
        if engines and value == 0:
            return  # a controller's button sends 1 when pressed and 0 when let go
        length = BUZZ_LENGTHS.get(value) if isinstance(value, str) else value
        if engines and name == "vibrate" and length in (1, 2, 3):
            self._buzzer.buzz(engines, int(length or 1))
        elif engines and name in COMMANDS:
            for engine in engines:
                COMMANDS[name](engine)
        else:
            self._complain(f"The OSC message {message.address[:60]!a}")

    def _complain(self, what: str) -> None:
        if (now := time.monotonic()) - self._complained >= _COMPLAINT_SECONDS:
            self._complained = now
            log.warning("%s was ignored; send /myolive/vibrate (1 to 3), /recentre, /lock or /unlock.", what)
