"""The checks behind `myolive doctor`, from the dongle's port to the rate at which frames arrive."""

import os
import time
from collections.abc import Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

from myolive.acquisition.myo import discovery, interval, ports
from myolive.acquisition.myo.discovery import Choose
from myolive.acquisition.myo.radio import Deadline, Trouble, Wanted
from myolive.acquisition.myo.source import ArmbandSource
from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.source import Imu, Source
from myolive.engine.choosing.sources import make_source, parse_armband
from myolive.engine.live.core import Engine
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
    armband = source if isinstance(source, ArmbandSource) else None
    check = "Armband" if armband else "Source"
    with Engine() as engine:
        engine.start(source)
        try:
            while not (stream := engine.status.format):
                engine.wait(0.05)
            if armband:
                yield Finding(check, "ok", f"{armband.band}, firmware {'.'.join(map(str, armband.firmware))}.")
            else:
                yield Finding(check, "ok", f"The {stream.name}, {stream.channels} channels.")
            sound, figures = _measure(engine, stream.rate)
            if (battery := engine.status.battery) is not None:
                low = battery <= _LOW_BATTERY
                yield Finding("Battery", "note" if low else "ok", f"{battery}%{'; charge it soon' if low else ''}.")
            if sound:
                yield Finding("Data rate", "ok", f"{figures}.")
                if armband:
                    yield _check_imu(engine, armband)
            else:
                remedy = f"; {source.remedy_for_loss()}" if isinstance(source, ReconnectingSource) else ""
                yield Finding("Data rate", "problem", f"{figures}{remedy}.")
        except MyoliveError as error:
            yield Finding(check, "problem", str(error))


def _check_imu(engine: Engine, armband: ArmbandSource) -> Finding:
    """Whether the link also has room for the orientation, which is half as much traffic again."""
    readings = engine.subscribe(Imu)
    sound, figures = _measure(engine, armband.format.rate)
    if not sound:
        return Finding("Orientation", "note", f"With it on, {figures}; {armband.remedy_for_loss()}.")
    if not readings.drain():
        return Finding("Orientation", "note", "The armband sends none; plug it into USB for a moment to reset it.")
    if seconds := armband.long_interval:
        return Finding("Orientation", "note", f"It fits, but all comes late: {interval.how_to_shorten(seconds)}.")
    return Finding("Orientation", "ok", "The link has room for it too.")


def _measure(engine: Engine, stated_rate: float) -> tuple[bool, str]:
    """Whether the next few seconds are sound, and their figures."""
    meter = engine.meter
    began, received, lost = time.monotonic(), meter.received, meter.lost
    engine.wait(MEASURE_SECONDS)
    received, lost = meter.received - received, meter.lost - lost
    rate, loss = received / (time.monotonic() - began), lost / max(1, lost + received)
    sound = rate >= _LEAST_RATE * stated_rate and loss <= _MOST_LOSS
    return sound, f"{rate:.0f} of {stated_rate:g} frames a second, {loss:.1%} lost"
