"""The feed to a board on a serial port. What a board cannot take is dropped, and it is told the present instead."""

import math
import time
from contextlib import suppress

from serial import Serial, SerialTimeoutException

from myolive.engine.live.bands import Bands, engines_of
from myolive.engine.live.core import Engine
from myolive.engine.live.subscription import FromBand
from myolive.errors import MyoliveError
from myolive.feed.commands import COMMANDS, Buzzer
from myolive.feed.events import Event
from myolive.feed.names import ascii_words
from myolive.feed.serial.outbox import STALE_SECONDS, Outbox
from myolive.feed.serial.port import PORT_ERRORS, Address
from myolive.feed.serial.script import LONGEST_BAND, STREAMS, Line, Script
from myolive.feed.transport import Reader, Transport, log

GREETING = Line("myolive", numbers="1")
# Opening the port resets an Arduino, and some of their bootloaders never finish if they are spoken to.
BOOT_SECONDS = 2.0
REOPEN_SECONDS = 1.0
_TICK_SECONDS = 0.02
_DELIVERED_SECONDS = 0.15
_READ_BYTES, _LONGEST_COMMAND = 1024, 64
_COMPLAINT_SECONDS = 10


class SerialFeed(Transport):
    def __init__(self, bands: Engine | Bands, target: str) -> None:
        self._address = Address(target)
        engines = engines_of(bands)
        words = ascii_words((engine.name for engine in engines if engine.name), LONGEST_BAND)
        self._engines = {words.get(engine.name, ""): engine for engine in engines}
        self._scripts = [Script(word) for word in self._engines]
        self._outbox, self._buzzer = Outbox(self._address.baud), Buzzer()
        self._begun: dict[str, str] = {}  # for each band, the gesture whose end the board is owed
        self._wants_angles = self._warned = False
        self._complained = self._read_at = -math.inf
        self._port: Serial | None = None
        self._attach(self._address.open())
        self.description = f"Serial lines to {self._address.name} at {self._address.baud} baud"
        try:
            self._await_boot()
        except BaseException:
            self.release()
            raise
        self.start(Reader(bands, STREAMS))

    @property
    def clients(self) -> int:
        return int(self._port is not None)

    def run(self) -> None:
        reader, subscription = self.reader, self.reader.subscription
        for event in [*(each.make("status", **each.state()) for each in reader.translators), *reader.held()]:
            self.send(event)
        self._tend()
        while not subscription.closed:
            if (streams := {*STREAMS, *["imu"] * self._wants_angles}) != reader.translators[0].streams:
                reader.include(streams)
            if first := subscription.get(_TICK_SECONDS):
                self._follow([first, *subscription.drain()])
            self._tend()
        self._follow(subscription.drain())
        self._part()

    def send(self, event: Event) -> None:
        now = time.monotonic()
        for line in self._scripts[self.reader.place_of(event)].hear(event, now):
            if self._in_step:
                self._outbox.put(line, now)

    def release(self) -> None:
        if port := self._port:
            self._port = None
            with suppress(*PORT_ERRORS):
                if port.out_waiting:
                    port.reset_output_buffer()  # or closing would wait for a board that does not read
            with suppress(*PORT_ERRORS):
                port.close()

    def _follow(self, items: list[FromBand]) -> None:
        for item in items:
            for event in self.reader.translate(item):
                self.send(event)

    def _attach(self, port: Serial) -> None:
        self._port, self._heard = port, b""
        self._pause(BOOT_SECONDS)

    def _await_boot(self) -> None:
        """Before the source starts, so that a replay's first gesture is not lost."""
        with suppress(*PORT_ERRORS):  # met again, and dealt with, on the feed's thread
            while self._port and time.monotonic() < self._resume_at:
                time.sleep(_TICK_SECONDS)
                self._listen(self._port)

    def _pause(self, seconds: float) -> None:
        """Drop what waits, and all that happens meanwhile."""
        self._in_step, self._resume_at = False, time.monotonic() + seconds
        self._outbox.clear()

    def _catch_up(self, now: float) -> None:
        # The empty line finishes one that was cut short.
        ends = [Line("end", gesture, band=band) for band, gesture in self._begun.items()]
        for line in [Line(""), GREETING, *ends, *(line for script in self._scripts for line in script.present())]:
            self._outbox.put(line, now)
        self._in_step, self._drained_at = True, now

    def _part(self) -> None:
        self._tend()
        for script in self._scripts:
            for line in script.stop():
                self._outbox.put(line, time.monotonic())
        while self._in_step and (self._outbox or time.monotonic() < self._outbox.idle_at + _TICK_SECONDS):
            self._tend()
            time.sleep(_TICK_SECONDS / 4)

    def _tend(self) -> None:
        now = time.monotonic()
        if self._port is None:
            if now >= self._resume_at:
                self._reopen()
            return
        try:
            if now - self._read_at >= _TICK_SECONDS:
                self._read_at = now
                self._listen(self._port)
            if not self._in_step and time.monotonic() >= self._resume_at:
                self._catch_up(now)
            if self._in_step and not self._write(self._port, now):
                self._port.reset_output_buffer()
                self._pause(STALE_SECONDS)
                self._warn_of_stall()
        except PORT_ERRORS:
            log.warning("The board on %s is gone; plug it in again, and its lines go on.", self._address.name)
            self.release()
            self._pause(REOPEN_SECONDS)

    def _reopen(self) -> None:
        try:
            self._attach(self._address.reopen())
        except MyoliveError:
            self._pause(REOPEN_SECONDS)
        else:
            self._wants_angles = self._warned = False
            log.info("The board is back on %s.", self._address.name)

    def _write(self, port: Serial, now: float) -> bool:
        """Whether the board keeps up."""
        if self._outbox.is_stale(now):
            return False
        if port.out_waiting:
            return now - self._drained_at <= STALE_SECONDS
        self._drained_at, long_idle = now, now - self._outbox.idle_at > _DELIVERED_SECONDS
        if not (lines := self._outbox.take(now)):
            return True
        if long_idle:
            port.reset_output_buffer()  # a virtual port holds what is unread without counting it in out_waiting
        for line in lines:
            if line.kind == "start":
                self._begun[line.band] = line.name
            elif line.kind == "end":
                self._begun.pop(line.band, None)
        try:
            port.write(b"".join(line.encode() for line in lines))
        except SerialTimeoutException:
            return False
        return True

    def _warn_of_stall(self) -> None:
        if not self._warned:
            self._warned = True
            log.warning(
                "The board on %s does not keep up, so lines are dropped; have it read its port without delays.",
                self._address.name,
            )

    def _listen(self, port: Serial) -> None:
        *lines, unfinished = (self._heard + port.read(_READ_BYTES)).replace(b"\r", b"\n").split(b"\n")
        self._heard = unfinished[: _LONGEST_COMMAND + 1]
        for line in filter(bytes.strip, lines):
            # A reset can put a stray byte before the board's first word.
            words = line.decode("ascii", "ignore").replace("\0", "").split()
            if len(line) > _LONGEST_COMMAND or not self._obey(words):
                self._complain(line)

    def _obey(self, words: list[str]) -> bool:
        """Whether it was a command."""
        engines = list(self._engines.values())
        if len(words) > 1 and words[-1] in self._engines:
            engines = [self._engines[words.pop()]]
        match words:
            case ["ready"]:
                self._begun, self._wants_angles = {}, False
                self._pause(0)
            case ["angles", "on" | "off" as wish]:
                self._wants_angles = wish == "on"
            case ["vibrate"] | ["vibrate", "1" | "2" | "3"]:
                self._buzzer.buzz(engines, int([*words, "1"][1]))
            case [name] if name in COMMANDS:
                for engine in engines:
                    COMMANDS[name](engine)
            case _:
                return False
        return True

    def _complain(self, line: bytes) -> None:
        if (now := time.monotonic()) - self._complained >= _COMPLAINT_SECONDS:
            self._complained, text = now, line[:_LONGEST_COMMAND].decode("latin-1")
            hint = "" if line.isascii() else f"; check that it runs at {self._address.baud} baud"
            log.info("The board said %a, which is no command%s.", text, hint)
