"""A Myo as a source, over either radio."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from myolive.acquisition.myo import discovery, protocol
from myolive.acquisition.myo.clock import FrameClock
from myolive.acquisition.myo.discovery import Choose, Wanted
from myolive.acquisition.myo.radio import Band, Deadline, Notification, Radio, Trouble
from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.source import Sink, StreamFormat

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10.0
FIRST_FRAME_SECONDS = 1.5
_BATTERY_SECONDS = 2.0
_BUZZ_SECONDS = 0.1
_SWITCH_OFF_SECONDS = 0.7
_GOODBYE_SECONDS = 0.25


class ArmbandSource(ReconnectingSource):
    """`remember` hears of the band once it streams. `band` and `firmware` are set by `open`."""

    cycle = len(protocol.EMG) * protocol.FRAMES_A_PACKET
    band: Band
    firmware: tuple[int, ...]
    _radio: Radio

    def __init__(
        self,
        wanted: Wanted,
        remembered: Wanted | None = None,
        choose: Choose | None = None,
        remember: Callable[[Band], object] = lambda band: None,
    ) -> None:
        self._wanted, self._remembered, self._choose, self._remember = wanted, remembered or Wanted(), choose, remember
        self._found = self._kept_awake = self._switching_off = False
        self._buzz = 0
        self._turn: int | None = None
        self._early: list[Notification] = []

    def vibrate(self, length: int = 1) -> None:
        self._buzz = length

    def power_off(self) -> None:
        """From any thread: end the stream and put the band into deep sleep, from which only USB power wakes it."""
        self._switching_off = True

    def open(self, stop: threading.Event) -> StreamFormat:
        log.info("Looking for an armband...")
        self._radio, self.band, stand_in = discovery.find_band(self._wanted, self._remembered, self._choose, stop)
        self._found = True
        try:
            self._start(stop)
        except Trouble:
            if stop.is_set():
                raise
            # A first Bluetooth connection often fails where a second succeeds.
            self.disconnect()
            self.reconnect(stop)
        if not stand_in:
            self._remember(self.band)
        self._buzz = self._buzz or 1  # tells the wearer that it is their band
        self.format = StreamFormat(f"armband {self.band}", address=self.band.address, device_name=self.band.name)
        return self.format

    def reconnect(self, stop: threading.Event) -> None:
        bands = discovery.listen(self._radio, self.band.address, stop, discovery.LISTEN_SECONDS)
        if not any(band.address == self.band.address for band in bands):
            raise discovery.no_band(self.band.address)
        self._start(stop)
        self._buzz = 0  # a late buzz would answer nothing

    def relay(self, clock: FrameClock, sink: Sink) -> bool:
        if self._switching_off:
            self._switch_off()
            raise EOFError
        if self._buzz:
            length, self._buzz = self._buzz, 0
            # If the link is bad, the watchdog is the better judge.
            with suppress(Trouble):
                self._radio.write(protocol.COMMAND, protocol.vibration(length), Deadline(_BUZZ_SECONDS))
        notifications, self._early = self._early or self._radio.receive(), []
        any_frames = False
        for characteristic, value, arrived in notifications:
            if characteristic in protocol.EMG:
                if (frames := protocol.decode_emg(value)) is not None:
                    turn = protocol.EMG.index(characteristic)
                    skipped = 0 if self._turn is None else (turn - self._turn - 1) % len(protocol.EMG)
                    clock.add(frames, arrived, skipped * protocol.FRAMES_A_PACKET)
                    self._turn, any_frames = turn, True
            elif (
                notice := protocol.decode_imu(value)
                if characteristic == protocol.IMU
                else protocol.decode_battery(value)
            ):
                sink.notify(notice)
        return any_frames

    def disconnect(self) -> None:
        if self._kept_awake:
            self._kept_awake, goodbye = False, Deadline(_GOODBYE_SECONDS)
            with suppress(Trouble):
                self._radio.write(protocol.COMMAND, protocol.NORMAL_SLEEP, goodbye)
                self._radio.write(protocol.COMMAND, protocol.STOP_STREAMING, goodbye)
        self._radio.close()

    def close(self) -> None:
        if self._found:
            self.disconnect()

    def _start(self, stop: threading.Event) -> None:
        radio, deadline = self._radio, Deadline(CONNECT_SECONDS, stop)
        radio.connect(self.band, deadline)
        self.firmware = protocol.decode_firmware(radio.read(protocol.FIRMWARE, deadline)) or ()
        if self.firmware[:1] == (0,):
            raise Trouble("The armband's firmware is too old to send raw EMG", "update it with Myo Connect")
        # A band that was left streaming would send on some characteristics before the others are subscribed.
        radio.write(protocol.COMMAND, protocol.STOP_STREAMING, deadline)
        self._turn, self._early = None, []
        # Some systems keep the battery service to themselves, and EMG can do without it.
        with suppress(Trouble):
            self._early.append(
                Notification(protocol.BATTERY, radio.read(protocol.BATTERY, deadline.sooner(_BATTERY_SECONDS)), 0)
            )
            radio.subscribe(protocol.BATTERY, deadline)
        for characteristic in (*protocol.EMG, protocol.IMU):
            radio.subscribe(characteristic, deadline)
        self._kept_awake = True
        radio.write(protocol.COMMAND, protocol.NEVER_SLEEP, deadline)
        radio.write(protocol.COMMAND, protocol.START_STREAMING, deadline)
        deadline = Deadline(FIRST_FRAME_SECONDS, stop)
        while not any(notification.characteristic in protocol.EMG for notification in self._early):
            if deadline.passed:
                raise Trouble("The armband connects but sends no EMG", "unplug it from USB, and check its charge")
            self._early += radio.receive()

    def _switch_off(self) -> None:
        self._kept_awake = False
        # The band may be gone before it acknowledges.
        with suppress(Trouble):
            self._radio.write(protocol.COMMAND, protocol.DEEP_SLEEP, Deadline(_SWITCH_OFF_SECONDS))
