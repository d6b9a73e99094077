"""A Myo as a source, over either radio."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from myolive.acquisition.myo import discovery, interval, protocol
from myolive.acquisition.myo.capture import Capture
from myolive.acquisition.myo.claims import Claim
from myolive.acquisition.myo.clock import FrameClock
from myolive.acquisition.myo.discovery import Choose
from myolive.acquisition.myo.radio import Band, Deadline, Notification, Radio, Trouble, Wanted
from myolive.acquisition.myo.turns import Packet, Turns
from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.source import Sink, StreamFormat

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10.0
FIRST_FRAME_SECONDS = 1.5
_BATTERY_SECONDS = 2.0
_BUZZ_SECONDS = 0.1
BETWEEN_BUZZES_SECONDS = 0.7
_MODE_SECONDS = 0.3
_MODE_RETRY_SECONDS = 2.0
_ARRIVALS_KEPT = 200
_SWITCH_OFF_SECONDS = 0.7
_GOODBYE_SECONDS = 0.25


class ArmbandSource(ReconnectingSource):
    """`remember` hears of the band once it streams. `band` and `firmware` are set by `open`.

    Among several, each has a `name`, and greets its wearer with its own number of `buzzes`.
    """

    cycle = len(protocol.EMG) * protocol.FRAMES_A_PACKET
    has_imu = True
    band: Band
    firmware: tuple[int, ...] = ()
    _radio: Radio

    def __init__(
        self,
        wanted: Wanted,
        remembered: Wanted | None = None,
        choose: Choose | None = None,
        remember: Callable[[Band], object] = lambda band: None,
        name: str = "",
        buzzes: int = 1,
    ) -> None:
        self._claim = Claim(name, wanted, remembered or Wanted())
        self.capture = Capture()
        self._choose, self._remember, self._buzzes = choose, remember, buzzes
        self._found = self._kept_awake = self._switching_off = False
        self._imu_on: bool | None = None  # None after a command that may or may not have arrived
        self._buzz = self._greetings = 0
        self._next_greeting = self._next_mode = Deadline(0)
        self._turns = Turns()
        self._early: list[Notification] = []
        self._arrivals: deque[float] = deque(maxlen=_ARRIVALS_KEPT)

    @property
    def long_interval(self) -> float | None:
        """The connection interval in seconds, if the packets show a long one."""
        seconds = interval.estimate(list(self._arrivals.copy())) if self.band.transport == "ble" else 0
        return seconds if seconds >= interval.LONG_SECONDS else None

    def remedy_for_loss(self) -> str:
        if self.band.transport == "dongle":
            return "keep the dongle in sight of the band, on an extension cable away from USB 3 sockets"
        if seconds := self.long_interval:
            return interval.how_to_shorten(seconds)
        return "move closer, disconnect Bluetooth audio, or use the dongle"

    def vibrate(self, length: int = 1) -> None:
        self._buzz = length

    def power_off(self) -> None:
        """From any thread: end the stream and put the band into deep sleep, from which only USB power wakes it."""
        self._switching_off = True

    def open(self, stop: threading.Event) -> StreamFormat:
        log.info("Looking for an armband...")
        self._claim.renew()
        self.capture.new_source()
        self._radio, self.band, stand_in = discovery.find_band(self._claim, self._choose, stop, self.say, self.capture)
        self._found = True
        try:
            self._start(stop)
        except Trouble:
            if stop.is_set():
                raise
            # A first Bluetooth connection often fails where a second succeeds.
            self.disconnect()
            self._start_again(stop)
        if not stand_in:
            self._remember(self.band)
        self._greetings = self._buzzes  # they tell the wearer that it is their band, and which
        if name := self._claim.name:
            times = {1: "once", 2: "twice"}.get(self._buzzes, f"{self._buzzes} times")
            self.say(f"The armband that buzzes {times} is {name!r}.")
        self.format = StreamFormat(f"armband {self.band}", address=self.band.address, device_name=self.band.name)
        return self.format

    def reconnect(self, stop: threading.Event) -> None:
        self._start_again(stop)
        self._buzz = 0  # a late buzz would answer nothing

    def relay(self, clock: FrameClock, sink: Sink) -> bool:
        if self._switching_off:
            self._switch_off()
            raise EOFError
        self._buzz_if_asked()
        self._connection.imu_wanted = self.imu_wanted
        self._set_imu(self.imu_wanted and self.monitor.imu_fits)
        notifications, self._early = self._early or self._radio.receive(), []
        packets = []
        for characteristic, value, arrived in notifications:
            if characteristic in protocol.EMG:
                if (frames := protocol.decode_emg(value)) is not None:
                    packets.append(Packet(protocol.EMG.index(characteristic), frames, arrived))
                    self._arrivals.append(arrived)
            elif (
                notice := protocol.decode_imu(value)
                if characteristic == protocol.IMU
                else protocol.decode_battery(value)
            ):
                sink.notify(notice)
        for packet, skipped in self._turns.sort(packets, final=not notifications):
            clock.add(packet.frames, packet.arrived, skipped * protocol.FRAMES_A_PACKET)
        return bool(packets)

    def disconnect(self) -> None:
        if self._kept_awake:
            self._kept_awake, goodbye = False, Deadline(_GOODBYE_SECONDS)
            with suppress(Trouble):
                self._radio.write(protocol.COMMAND, protocol.NORMAL_SLEEP, goodbye)
                self._radio.write(protocol.COMMAND, protocol.STOP_STREAMING, goodbye)
        self._radio.close()

    def close(self) -> None:
        if self._found:
            self.capture.end()
            self.disconnect()
        self._found = False
        self._claim.release()

    def _buzz_if_asked(self) -> None:
        if self._greetings and self._next_greeting.passed:
            self._greetings -= 1
            self._buzz, self._next_greeting = self._buzz or 1, Deadline(BETWEEN_BUZZES_SECONDS)
        if self._buzz:
            length, self._buzz = self._buzz, 0
            # If the link is bad, the watchdog is the better judge.
            with suppress(Trouble):
                self._radio.write(protocol.COMMAND, protocol.vibration(length), Deadline(_BUZZ_SECONDS))

    def _set_imu(self, on: bool) -> None:
        if on != self._imu_on and self._next_mode.passed:
            try:
                self._radio.write(protocol.COMMAND, protocol.streaming(on), Deadline(_MODE_SECONDS))
                self._imu_on = on
            except Trouble:
                self._imu_on, self._next_mode = None, Deadline(_MODE_RETRY_SECONDS)

    def _start_again(self, stop: threading.Event) -> None:
        bands = discovery.listen(self._radio, self.band.address, stop, discovery.LISTEN_SECONDS)
        if not any(band.address == self.band.address for band in bands):
            raise discovery.no_band(self.band.address)
        self._start(stop)

    def _start(self, stop: threading.Event) -> None:
        radio, deadline = self._radio, Deadline(CONNECT_SECONDS, stop)
        radio.connect(self.band, deadline)
        self.firmware = protocol.decode_firmware(radio.read(protocol.FIRMWARE, deadline)) or ()
        if self.firmware[:1] == (0,):
            raise Trouble("The armband's firmware is too old to send raw EMG", "update it with Myo Connect")
        # A band that was left streaming would send on some characteristics before the others are subscribed.
        radio.write(protocol.COMMAND, protocol.STOP_STREAMING, deadline)
        self._turns, self._early = Turns(), []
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
        self._imu_on = imu = self.imu_wanted
        radio.write(protocol.COMMAND, protocol.streaming(imu), deadline)
        deadline = Deadline(FIRST_FRAME_SECONDS, stop)
        while not any(notification.characteristic in protocol.EMG for notification in self._early):
            if deadline.passed:
                raise Trouble("The armband connects but sends no EMG", "unplug it from USB, and check its charge")
            self._early += radio.receive()
        self._connection = self.capture.connected
        self._connection.streamed = True

    def _switch_off(self) -> None:
        self._kept_awake = False
        # The band may be gone before it acknowledges.
        with suppress(Trouble):
            self._radio.write(protocol.COMMAND, protocol.DEEP_SLEEP, Deadline(_SWITCH_OFF_SECONDS))
