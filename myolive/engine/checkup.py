"""The checks behind `myolive doctor`, from the dongle's port to the rate at which frames arrive."""

import os
import time
from collections.abc import Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from myolive.acquisition.myo import discovery, ports
from myolive.acquisition.myo.discovery import Choose, Wanted
from myolive.acquisition.myo.radio import Deadline, Trouble
from myolive.acquisition.myo.source import ArmbandSource
from myolive.acquisition.source import Source
from myolive.engine.core import Engine
from myolive.engine.sources import make_source, parse_armband
from myolive.errors import MyoliveError
from myolive.storage.remembered_band import remembered_band

MEASURE_SECONDS = 3.0
_LEAST_RATE = 0.9
_MOST_LOSS = 0.02
_LOW_BATTERY = 15

Verdict = Literal["ok", "note", "problem"]


class Finding(NamedTuple):
    """A note is worth knowing, but does not keep myolive from working."""

    check: str
    verdict: Verdict
    message: str


def check_source(spec: str | None, choose: Choose | None = None) -> Iterator[Finding]:
    """Without `spec`, every radio is checked and then the band that `run` would use."""
    if spec is not None and spec.partition(":")[0] not in ("dongle", "ble"):
        yield from _check_signal(make_source(spec, loop=True))
        return
    wanted = parse_armband(spec)
    findings: list[Finding] = []
    working = []
    for route in discovery.routes(wanted):
        found = list(_check_dongle(route) if route.transport == "dongle" else _check_bluetooth(route))
        findings += found
        if found[-1].verdict == "ok":
            working.append(route)
    if not working:
        yield from findings
        yield Finding("Data rate", "note", "Not measured, because neither a dongle nor Bluetooth can be used.")
        return
    # One radio is enough.
    yield from (finding._replace(verdict="note") if finding.verdict == "problem" else finding for finding in findings)
    if len(working) == 1:
        wanted = Wanted(working[0].transport, working[0].port, wanted.address)
    yield from _check_signal(ArmbandSource(wanted, remembered_band(), choose))


def _check_dongle(route: Wanted) -> Iterator[Finding]:
    """Stops at the first problem."""
    check = "Dongle"
    try:
        if not route.port:
            raise ports.NoDongle
        if os.name == "posix" and not Path(route.port).exists():
            raise ports.no_port(route.port)
        yield Finding(check, "ok", f"Found on {route.port}.")
        check = "Permissions"
        if os.name == "posix" and not os.access(route.port, os.R_OK | os.W_OK, effective_ids=True):
            raise ports.permission_denied(route.port)
        yield Finding(check, "ok", "You may open the port.")
        check = "Port"
        if ports.port_users(route.port):
            raise ports.port_in_use(route.port)
        if ports.modem_manager_may_interfere():
            yield Finding(check, "note", f"ModemManager may take the port for a modem; {ports.install_udev_rule()}.")
        check = "Driver" if not find_spec("pyomyo") else check
        _open(route)
        yield Finding(check, "ok", "No other program has it, and the dongle answers.")
    except Trouble as trouble:
        yield Finding(check, "problem", str(trouble))


def _check_bluetooth(route: Wanted) -> Iterator[Finding]:
    try:
        _open(route)
        yield Finding("Bluetooth", "ok", "It is on, and you may use it.")
    except Trouble as trouble:
        yield Finding("Bluetooth", "problem", str(trouble))


def _open(route: Wanted) -> None:
    with closing(discovery.make_radio(route)) as radio:
        radio.open(Deadline(discovery.OPEN_SECONDS))


def _check_signal(source: Source) -> Iterator[Finding]:
    check = "Armband" if isinstance(source, ArmbandSource) else "Source"
    with Engine() as engine:
        engine.start(source)
        try:
            while not (stream := engine.status.format):
                engine.wait(0.05)
            began, before = time.monotonic(), engine.meter.received
            if isinstance(source, ArmbandSource):
                yield Finding(check, "ok", f"{source.band}, firmware {'.'.join(map(str, source.firmware))}.")
            else:
                yield Finding(check, "ok", f"The {stream.name}, {stream.channels} channels.")
            engine.wait(MEASURE_SECONDS)
        except MyoliveError as error:
            yield Finding(check, "problem", str(error))
            return
        rate = (engine.meter.received - before) / (time.monotonic() - began)
        loss, battery = engine.meter.loss, engine.status.battery
    if battery is not None:
        low = battery <= _LOW_BATTERY
        yield Finding("Battery", "note" if low else "ok", f"{battery}%; charge it soon." if low else f"{battery}%.")
    figures = f"{rate:.0f} of {stream.rate:g} frames a second, {loss:.1%} lost"
    if rate >= _LEAST_RATE * stream.rate and loss <= _MOST_LOSS:
        yield Finding("Data rate", "ok", f"{figures}.")
    else:
        yield Finding("Data rate", "problem", f"{figures}; {_remedy_for_loss(source)}.")


def _remedy_for_loss(source: Source) -> str:
    if not isinstance(source, ArmbandSource):
        return "check the sender's sampling rate and the network"
    if source.band.transport == "dongle":
        return "keep the dongle in sight of the band, on an extension cable away from USB 3 sockets"
    return "move closer, disconnect Bluetooth audio, or use the dongle, since some adapters cannot carry 200 Hz"
