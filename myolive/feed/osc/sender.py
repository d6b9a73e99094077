"""Sending the feed as OSC."""

import socket
import time
from contextlib import suppress

from pythonosc.osc_message_builder import OscMessageBuilder

from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.core import Engine
from myolive.errors import InputError
from myolive.feed.events import Event
from myolive.feed.osc.layouts import Addresses, Layout, MyoOsc, Wekinator
from myolive.feed.settings import LOOPBACK, join_address, split_address
from myolive.feed.transport import Reader, Transport, log

# UDP has no flow control: without a pause, a fast replay would overrun the receiver's buffer.
_UNPACED_PAUSE_SECONDS = 0.0005
PRESETS: dict[str, tuple[type[Layout], int]] = {"myo-osc": (MyoOsc, 7777), "wekinator": (Wekinator, 6448)}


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
    def __init__(self, bands: Engine | Bands, target: str) -> None:
        preset, host, port = parse_target(target)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
            # IPv4 where there is a choice: most OSC programs listen on nothing else.
            chosen = min(found, key=lambda entry: entry[0] != socket.AF_INET)
            self._address, self._socket = chosen[4], socket.socket(chosen[0], socket.SOCK_DGRAM)
        except (OSError, UnicodeError):
            raise InputError(f"The OSC host {host!r} cannot be found; check its name or give its IP address.") from None
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self._layout = (PRESETS[preset][0] if preset else Addresses)([engine.name for engine in engines_of(bands)])
        self._failing = False
        self.description = f"OSC {f'({preset}) ' if preset else ''}to {join_address(host, port)}"
        self.start(Reader(bands, self._layout.streams))

    def send(self, event: Event) -> None:
        status = self.reader.status_of(event)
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
