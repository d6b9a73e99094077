"""Time `myolive run` against the emulators: noticing silence, Ctrl-C in each state, giving up, and CPU. Linux."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.source import DEMO_GESTURES
from myolive.engine.demo.model import simulated_model

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.emulators.bluez import BlueZ, PrivateBus
from tests.emulators.dongle import Dongle
from tests.emulators.myo import Myo

CPU_SECONDS = 15
SIGNAL = Arm().perform([("rest", 2), ("fist", 2)]).emg


@contextmanager
def running(transport: str, state: str) -> Iterator[tuple[subprocess.Popen[str], Myo]]:
    """A run that has reached this state."""
    band = Myo(SIGNAL, loop=True)
    band.in_range = state != "scanning"
    with ExitStack() as stack:
        home, bus = stack.enter_context(tempfile.TemporaryDirectory()), stack.enter_context(PrivateBus()).address
        radio = stack.enter_context(Dongle(band) if transport == "dongle" else BlueZ(bus, band))
        radio.silent = state == "radio silent"
        source = f"dongle:{radio.port}" if isinstance(radio, Dongle) else "ble"
        simulated_model(gestures=DEMO_GESTURES).save(model := Path(home, "arm.model"))
        process = subprocess.Popen(
            [sys.executable, "-m", "myolive", "run", "--headless", "--model", model, "--source", source],
            env={**os.environ, "MYOLIVE_HOME": home, "DBUS_SYSTEM_BUS_ADDRESS": bus},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        await_state(process, "connecting" if state in ("scanning", "radio silent") else "streaming")
        time.sleep(0.5)
        if state == "radio hung":
            radio.silent = band.mute = True
        elif state == "reconnecting":
            band.in_range = False
            await_state(process, "reconnecting")
        yield process, band


def await_state(process: subprocess.Popen[str], state: str) -> None:
    assert process.stdout
    if not any(json.loads(line).get("state") == state for line in process.stdout):
        sys.exit(f"The run ended before it was {state}.")


def measure(transport: str) -> Iterator[tuple[str, str]]:
    with running(transport, "streaming") as (process, band):
        usage = psutil.Process(process.pid)
        usage.cpu_percent()
        time.sleep(CPU_SECONDS)
        yield "CPU while streaming", f"{usage.cpu_percent():.1f}% of a core, {usage.memory_info().rss / 1e6:.0f} MB"
        band.mute, began = True, time.monotonic()
        await_state(process, "reconnecting")
        yield "silence to status event", f"{time.monotonic() - began:.2f} s"
    for state in ("radio silent", "scanning", "streaming", "radio hung", "reconnecting"):
        with running(transport, state) as (process, _):
            began = time.monotonic()
            process.send_signal(signal.SIGINT)
            process.wait()
            yield f"Ctrl-C to exit, {state}", f"{time.monotonic() - began:.2f} s"
    with running(transport, "scanning") as (process, _):
        began = time.monotonic() - 0.5
        process.wait()
        yield "giving up with no band", f"{time.monotonic() - began:.1f} s"


def main() -> None:
    for transport in ("dongle", "ble"):
        for what, figure in measure(transport):
            print(f"{transport:7} {what:30} {figure}", flush=True)


if __name__ == "__main__":
    main()
