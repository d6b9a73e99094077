"""An emulated band behind the real ArmbandSource in virtual time, so that a minute takes a moment and never varies."""

import threading
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from myolive.acquisition import reconnecting
from myolive.acquisition.myo import discovery, protocol
from myolive.acquisition.myo.radio import TICK_SECONDS, Band, Notification, Wanted
from myolive.acquisition.myo.source import ArmbandSource

_STEP = 0.0025
_BY_HANDLE = {each.handle: each for each in (*protocol.EMG, protocol.IMU, protocol.BATTERY)}


class VirtualLink:
    """The radio and the clock. Bluetooth stamps each packet as it arrives; a dongle, when it is read."""

    def __init__(self, band, transport="ble", imu=False):
        self.band, self.now, self.log = band, 0.0, []
        self.source = ArmbandSource(Wanted("ble", address=band.address))
        self.source.imu_wanted = imu
        self._heard, self._arrived = Band(band.name, band.address, transport), []
        self._stop, self._end, self._changes = threading.Event(), 0.0, []
        band.clock = lambda: self.now

    def run(self, seconds, changes=()):
        """`changes` maps a time to what happens then. `log` gets the time and each array of frames or notice."""
        self._end, self._changes = seconds, sorted(dict(changes).items())
        clock = SimpleNamespace(monotonic=lambda: self.now, sleep=self._sleep)
        sink = SimpleNamespace(write=self._record, notify=self._record, shortfall=lambda: 0)
        with patch.object(discovery, "make_radio", lambda *_: self), patch.object(reconnecting, "time", clock):
            try:
                self.source.open(self._stop)
                self.source.stream(sink, self._stop)
            finally:
                self.source.close()
        return self

    def _record(self, item):
        self.log.append((self.now, item))

    def of(self, kind):
        return [item for _, item in self.log if isinstance(item, kind)]

    @property
    def frames(self):
        return np.vstack(self.of(np.ndarray))

    def _sleep(self, seconds):
        for _ in range(round(seconds / _STEP)):
            self.now += _STEP
            while self._changes and self._changes[0][0] <= self.now:
                self._changes.pop(0)[1]()
            self._arrived += [Notification(_BY_HANDLE[h], value, self.now) for h, value in self.band.notifications()]
        if self.now >= self._end:
            self._stop.set()

    def open(self, deadline):
        pass

    def scan(self, enough):
        return [self._heard]

    def connect(self, band, deadline):
        self.band.connect()

    def read(self, characteristic, deadline):
        return self.band.read(characteristic.handle)

    def write(self, characteristic, value, deadline):
        assert self.band.write(characteristic.handle, value)

    def subscribe(self, characteristic, deadline):
        self.band.subscribe(characteristic.handle, True)

    def receive(self):
        until = self.now + TICK_SECONDS
        while not self._arrived and self.now < until:
            self._sleep(_STEP)
        arrived, self._arrived = self._arrived, []
        return arrived if self._heard.transport == "ble" else [each._replace(arrived=self.now) for each in arrived]

    def close(self):
        self.band.disconnect()
