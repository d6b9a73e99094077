"""Fixtures that plug emulated hardware in. Load them with `pytest_plugins`. PYTEST_DONT_REWRITE"""

import os
import shutil
import subprocess
import sys
import weakref
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from myolive.acquisition import reconnecting
from myolive.acquisition.myo import claims, discovery
from myolive.acquisition.myo import source as armband
from myolive.acquisition.simulated.source import DEMO_GESTURES
from myolive.acquisition.source import Gap, Imu, Source
from myolive.engine.choosing.sources import make_source
from myolive.engine.demo.model import simulated_model
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event, Frames
from tests.support import require, until


def numbered(count):
    """Frames of random bytes that carry their own number in the first two channels."""
    frames = np.random.default_rng(0).integers(-128, 128, (count, 8))
    frames[:, 0], frames[:, 1] = np.divmod(np.arange(count), 128)
    return frames


def numbers(frames):
    return frames[:, 0].astype(int) * 128 + frames[:, 1].astype(int)


@contextmanager
def without_access(port):
    """Root may open anything, so root becomes nobody for a while."""
    import myolive.acquisition.myo.dongle  # noqa: F401  nobody may be unable to read it

    terminal, user = Path(port).resolve(), os.geteuid()
    Path(port).parent.chmod(0o755)
    terminal.chmod(0)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)
        terminal.chmod(0o600)


class Watch:
    """A running engine, and all that it has published."""

    def __init__(self, engine):
        self.engine, self._messages = engine, []
        self._subscription = engine.subscribe(Event, Frames, Gap, Imu, capacity=1 << 20)

    def of(self, *kinds):
        self._messages += self._subscription.drain()
        return [message for message in self._messages if isinstance(message, kinds)]

    @property
    def frames(self):
        return np.vstack([message.emg for message in self.of(Frames)])

    @property
    def stretches(self):
        """The frames between one gap and the next."""
        stretches = [[]]
        for message in self.of(Frames, Gap):
            stretches.append([]) if isinstance(message, Gap) else stretches[-1].append(message.emg)
        return [np.vstack(stretch) for stretch in stretches if stretch]

    @property
    def gestures(self):
        return [event for event in self.of(Event) if event.type != "status"]

    def said(self, text):
        return [event for event in self.of(Event) if text in (event.message or "")]

    def receive(self, total):
        until(lambda: self.engine.wait(0) or self.engine.meter.received >= total)

    def receive_more(self, count=20):
        self.receive(self.engine.meter.received + count)


class Hardware:
    """Only what a test plugs in here can be found."""

    def __init__(self, stack, monkeypatch):
        self._stack, self._monkeypatch = stack, monkeypatch
        self.listed, self._engines = [], []
        monkeypatch.setattr(list_ports, "comports", self._comports)

    def dongle(self, *bands):
        require(os.name == "posix" and find_spec("pyomyo"), "pseudo-terminals and pyomyo")
        from tests.emulators.dongle import Dongle

        self.listed.append(self._stack.enter_context(Dongle(*bands)))
        return self.listed[-1]

    def bus(self):
        require(sys.platform == "linux" and shutil.which("dbus-daemon"), "dbus-daemon")
        from tests.emulators.bluez import PrivateBus

        address = self._stack.enter_context(PrivateBus()).address
        self._monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        return address

    def ble(self, *bands):
        address = self.bus()
        from tests.emulators.bluez import BlueZ

        return self._stack.enter_context(BlueZ(address, *bands))

    def radio(self, transport, *bands):
        return getattr(self, transport)(*bands)

    def watch(self, spec, recognizer=None, **options):
        """`spec` is a --source text, or a source."""
        watch = Watch(self._stack.enter_context(Engine(recognizer)))
        watch.engine.start(spec if isinstance(spec, Source) else make_source(spec, **options))
        return watch

    def spawn(self, *arguments, **options):
        """A child Python, with pipes."""
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = self._stack.enter_context(
            subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **pipes)
        )
        self._stack.callback(process.kill)
        return process

    def _comports(self):
        ports = [ListPortInfo(name, skip_link_detection=True) for name in ["/dev/ttyArduino", *self._plugged_in()]]
        for port in ports:
            port.vid, port.pid = (0x2341, 0x0043) if port is ports[0] else (0x2458, 0x0001)
        return ports

    def _plugged_in(self):
        return [dongle.port for dongle in self.listed if dongle.plugged_in]


@pytest.fixture
def hardware(monkeypatch):
    """Time-outs are long, so that a busy machine is no fault. A test of one sets it itself."""
    monkeypatch.setattr(reconnecting, "SILENCE_SECONDS", 30)
    monkeypatch.setattr(reconnecting, "BACKOFF_SECONDS", (0, 0.02))
    monkeypatch.setattr(armband, "FIRST_FRAME_SECONDS", 30)
    monkeypatch.setattr(discovery, "OPEN_SECONDS", 30)
    monkeypatch.setattr(discovery, "ROLL_CALL_SECONDS", 0.05)
    # A traceback or a cycle can keep an earlier test's unopened source alive, and its claim with it.
    monkeypatch.setattr(claims, "_claims", weakref.WeakSet())
    with ExitStack() as stack:
        yield Hardware(stack, monkeypatch)


@pytest.fixture
def brief_scan(monkeypatch):
    monkeypatch.setattr(discovery, "LISTEN_SECONDS", 0.4)


@pytest.fixture(params=["dongle", "ble"])
def transport(request):
    return request.param


@pytest.fixture(scope="session")
def arm_model():
    return simulated_model(gestures=DEMO_GESTURES)
