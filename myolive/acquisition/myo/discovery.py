"""Finding armbands, and settling on one."""

import logging
import sys
import threading
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from typing import NamedTuple

from myolive.acquisition.myo import ports
from myolive.acquisition.myo.radio import Band, Deadline, Radio, Transport, Trouble
from myolive.errors import DeviceError

log = logging.getLogger(__name__)

# Asks the user, and returns soon after the event is set. None declines; SeveralBands says that nobody can be asked.
Choose = Callable[[list[Band], threading.Event], Band | None]

OPEN_SECONDS = 2.0
LISTEN_SECONDS = 4.0
# After the first band is heard, how long the others have to speak up.
ROLL_CALL_SECONDS = 1.0


class SeveralBands(DeviceError):
    def __init__(self, bands: list[Band]) -> None:
        options = " or ".join(f"--source {band.source} ({band.name})" for band in bands)
        super().__init__(f"{len(bands)} armbands answer; choose one with {options}.")
        self.bands = bands


@dataclass(frozen=True)
class Wanted:
    """A band, or the way to one. Whatever is left empty is searched for."""

    transport: Transport | None = None
    port: str = ""
    address: str = ""


class Survey(NamedTuple):
    dongles: list[str]
    bands: list[Band]
    problems: list[str]


class Found(NamedTuple):
    """`radio` is open. A `stand_in` was taken unasked, for want of the remembered band."""

    radio: Radio
    band: Band
    stand_in: bool = False


def discover(stop: threading.Event | None = None, wanted: Wanted | None = None) -> Survey:
    """Every dongle and band in reach, in about five seconds."""
    stop, wanted = stop or threading.Event(), wanted or Wanted()
    ways = routes(wanted)
    with ThreadPoolExecutor(len(ways), "myolive-scan") as pool:
        try:
            results = list(pool.map(lambda route: _survey(route, stop), ways))
        except KeyboardInterrupt:
            stop.set()
            raise
    heard = [result for result in results if isinstance(result, list)]
    bands = [band for result in heard for band in result if wanted.address in ("", band.address)]
    problems = [str(result) for result in results if isinstance(result, Trouble)]
    if heard and not bands:
        problems.append(str(no_band(wanted.address)))
    dongles = [r.port for r, result in zip(ways, results, strict=True) if r.port and isinstance(result, list)]
    return Survey(sorted({*dongles, *ports.find_dongles()}), bands, problems)


def _survey(route: Wanted, stop: threading.Event) -> list[Band] | Trouble:
    """All that one radio hears, or why it cannot listen."""
    try:
        with closing(make_radio(route)) as radio:
            radio.open(Deadline(OPEN_SECONDS, stop))
            deadline = Deadline(LISTEN_SECONDS, stop)
            return _nearest_first(radio.scan(lambda _: deadline.passed))
    except Trouble as trouble:
        return trouble


def find_band(wanted: Wanted, remembered: Wanted, choose: Choose | None, stop: threading.Event) -> Found:
    """The band that is named, else the remembered one, else the only one, else the one that the user chooses."""
    address = wanted.address or remembered.address
    ways = sorted(routes(wanted), key=lambda route: route.transport != (remembered.transport or "dongle"))
    radios: list[Radio] = []
    others: dict[str, Found] = {}
    troubles: list[Trouble] = []
    found = None
    try:
        for route in ways:
            try:
                radios.append(radio := make_radio(route, named=bool(wanted.port)))
                # Several dongles share the time of one.
                bands = listen(radio, address, stop, LISTEN_SECONDS * min(1, 2 / len(ways)))
            except Trouble as trouble:
                troubles.append(trouble)
                continue
            if stop.is_set():
                raise DeviceError("The search for an armband was stopped.")
            if found := next((Found(radio, band) for band in bands if band.address == address), None):
                return found
            if wanted.address or not bands:
                troubles.insert(0, no_band(wanted.address))
                continue
            for band in bands:
                others.setdefault(band.address, Found(radio, band))
            if not address:
                break
        if not others:
            raise _sum_up(troubles)
        found = _settle(others, address, choose, stop)
        return found
    finally:
        for radio in radios:
            if not (found and radio is found.radio):
                radio.close()


def listen(radio: Radio, address: str, stop: threading.Event, seconds: float) -> list[Band]:
    """Open the radio, and scan until this address is heard or, without one, until every band has had its turn."""
    radio.open(Deadline(OPEN_SECONDS, stop))
    deadline, roll_call = Deadline(seconds, stop), None

    def enough(bands: Collection[Band]) -> bool:
        nonlocal roll_call
        if bands and not address and not roll_call:
            roll_call = Deadline(ROLL_CALL_SECONDS, stop)
        return (roll_call or deadline).passed or any(band.address == address for band in bands)

    return _nearest_first(radio.scan(enough))


def routes(wanted: Wanted) -> list[Wanted]:
    """One for each radio to try, dongles first. A dongle route without a port stands for a missing dongle."""
    dongles = [] if wanted.transport == "ble" else [wanted.port] if wanted.port else ports.find_dongles() or [""]
    return [Wanted("dongle", port) for port in dongles] + ([] if wanted.transport == "dongle" else [Wanted("ble")])


def make_radio(route: Wanted, named: bool = True) -> Radio:
    if route.transport == "ble":
        from myolive.acquisition.myo.ble import BleRadio

        return BleRadio()
    if not route.port:
        raise ports.NoDongle()
    if not find_spec("pyomyo"):
        raise Trouble("The dongle needs pyomyo", f"run '{sys.executable} -m pip install --no-deps pyomyo==0.0.5'")
    from myolive.acquisition.myo.dongle import DongleRadio

    return DongleRadio(route.port, named)


def no_band(address: str = "") -> Trouble:
    return Trouble(
        f"The armband {address} does not answer" if address else "No armband answers",
        "move it to wake it (or plug it into USB if it is off or flat), and quit any other program that uses it",
    )


def _nearest_first(bands: list[Band]) -> list[Band]:
    return sorted(bands, key=lambda band: (-(band.rssi or 0), band.address))


def _settle(others: dict[str, Found], missing: str, choose: Choose | None, stop: threading.Event) -> Found:
    first, bands = next(iter(others.values())), [found.band for found in others.values()]
    if len(bands) == 1 and not missing:
        return first
    if missing:
        log.warning("The armband used last time (%s) does not answer.", missing)
    try:
        if choose is None:
            raise SeveralBands(bands)
        chosen = choose(bands, stop)
    except SeveralBands:
        if len(bands) > 1:
            raise
        log.warning("Using %s; name it once with --source %s to make it yours.", first.band, first.band.source)
        return first._replace(stand_in=True)
    if chosen is None:
        raise DeviceError("No armband was chosen; 'myolive devices' lists the --source for each.")
    return others[chosen.address]


def _sum_up(troubles: list[Trouble]) -> Trouble:
    if len(troubles) == 1:
        return troubles[0]
    first, *rest = dict.fromkeys(trouble.cause for trouble in troubles)
    causes = [first, *(cause if cause.startswith("Bluetooth") else cause[0].lower() + cause[1:] for cause in rest)]
    foremost, *_ = others = [trouble for trouble in troubles if not isinstance(trouble, ports.NoDongle)] or troubles
    either = "plug the dongle in, or " if others != troubles and "Bluetooth" in foremost.cause else ""
    more = "'myolive doctor' checks everything, and 'myolive demo' needs no armband"
    return Trouble(", and ".join(causes), f"{either}{foremost.remedy} ({more})")
