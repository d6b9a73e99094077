"""The checks behind `myolive doctor`, from the dongle's port to the rate at which frames arrive."""

import os
import time
from collections.abc import Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from myolive.acquisition.myo import discovery, interval, ports
from myolive.acquisition.myo.discovery import Choose
from myolive.acquisition.myo.radio import Deadline, Trouble, Wanted
from myolive.acquisition.myo.source import ArmbandSource
from myolive.acquisition.reconnecting import ReconnectingSource
from myolive.acquisition.source import Imu, Source
from myolive.engine.checks.witness import Witness
from myolive.engine.choosing.sources import make_source, parse_armband
from myolive.engine.live.core import Engine
from myolive.engine.live.messages import Event
from myolive.engine.live.warning import GOING_BADLY
from myolive.errors import MyoliveError
from myolive.quality.contact import SHORTEST_SECONDS, check_contact, lasting_faults
from myolive.storage.remembered_band import remembered_band

MEASURE_SECONDS = 3.0
_LEAST_RATE = 0.9
_MOST_LOSS = 0.02
_LOW_BATTERY = 15
_POD_CHECKS = 3

Verdict = Literal["ok", "note", "problem"]


class Finding(NamedTuple):
    """A note is worth knowing, but does not keep myolive from working."""

    check: str
    verdict: Verdict
    message: str

    def __str__(self) -> str:
        return f"{self.verdict:8} {self.check:12} {self.message}"


def check_source(spec: str | None, choose: Choose | None = None, witness: Witness | None = None) -> Iterator[Finding]:
    """Without `spec`, every radio is checked and then the band that `run` would use.

    With a `witness`, the source is left running on its engine.
    """
    if witness is None:
        with Engine() as engine:
            yield from check_source(spec, choose, Witness(engine))
        return
    if spec is not None and spec.partition(":")[0] not in ("dongle", "ble"):
        yield from _check_signal(make_source(spec, loop=True), witness)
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
    yield from _check_signal(
        ArmbandSource(wanted, remembered_band(witness.engine.name), choose, name=witness.engine.name), witness
    )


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


def check_running(witness: Witness) -> Iterator[Finding]:
    """For an engine that is in use, whose radio cannot be opened a second time. It takes no time."""
    engine = witness.engine
    status, meter = engine.status, engine.meter
    if status.state != "streaming" or not status.format:
        said = [event.message for event in engine.logbook.recent.copy() if isinstance(event, Event) and event.message]
        yield Finding("Source", "problem", f"{status.state.capitalize()}. {''.join(said[-1:])}".strip())
        return
    yield from _describe_source(engine)
    yield _judge_rate(engine, *_figures(meter.rate, meter.recent_loss, status.format.rate))
    yield from _check_pods(witness)
    if status.needs_touch_up:
        yield Finding("Gestures", "problem", GOING_BADLY)


def _check_signal(source: Source, witness: Witness) -> Iterator[Finding]:
    engine = witness.engine
    engine.start(witness.follow(source))
    try:
        while not (stream := engine.status.format):
            engine.wait(0.05)
        sound, figures = _measure(engine, stream.rate)
        yield from _describe_source(engine)
        yield _judge_rate(engine, sound, figures)
        yield from _check_pods(witness)
        if sound and isinstance(source, ArmbandSource):
            yield _check_imu(engine, source)
    except MyoliveError as error:
        yield Finding("Armband" if isinstance(source, ArmbandSource) else "Source", "problem", str(error))


def _describe_source(engine: Engine) -> Iterator[Finding]:
    if isinstance(source := engine.source, ArmbandSource):
        yield Finding("Armband", "ok", f"{source.band}, firmware {'.'.join(map(str, source.firmware))}.")
    elif stream := engine.status.format:
        yield Finding("Source", "ok", f"The {stream.name}, {stream.channels} channels.")
    if (battery := engine.status.battery) is not None:
        low = battery <= _LOW_BATTERY
        yield Finding("Battery", "note" if low else "ok", f"{battery}%{'; charge it soon' if low else ''}.")


def _judge_rate(engine: Engine, sound: bool, figures: str) -> Finding:
    source = engine.source
    remedy = f"; {source.remedy_for_loss()}" if not sound and isinstance(source, ReconnectingSource) else ""
    return Finding("Data rate", "ok" if sound else "problem", f"{figures}{remedy}.")


def _check_pods(witness: Witness) -> Iterator[Finding]:
    """A pod that gives nothing is a problem. The other faults also come of a band that lies on the desk."""
    signal = witness.signal(MEASURE_SECONDS)
    if not signal or signal.seconds < SHORTEST_SECONDS:
        yield Finding("Pods", "note", "Not checked, because too little signal came.")
        return
    parts = np.array_split(signal.emg, min(_POD_CHECKS, int(signal.seconds / SHORTEST_SECONDS)))
    faults = lasting_faults([check_contact(part, signal.rate, rectified=signal.rectified) for part in parts])
    for fault in faults:
        yield Finding(f"Pod {fault.channel + 1}", "problem" if fault.kind == "flat" else "note", fault.message)
    if sound := signal.channels - len(faults):
        yield Finding("Pods", "ok", f"{sound} of {signal.channels} give a good signal.")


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
    return _figures(received / (time.monotonic() - began), lost / max(1, lost + received), stated_rate)


def _figures(rate: float, loss: float, stated_rate: float) -> tuple[bool, str]:
    sound = rate >= _LEAST_RATE * stated_rate and loss <= _MOST_LOSS
    return sound, f"{rate:.0f} of {stated_rate:g} frames a second, {loss:.1%} lost"
