"""Finding armbands, and settling on one."""

import logging
import sys
import threading
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from importlib.util import find_spec
from typing import NamedTuple

from myolive.acquisition.myo import claims, ports
from myolive.acquisition.myo.capture import Capture, CapturedRadio
from myolive.acquisition.myo.claims import Claim
from myolive.acquisition.myo.radio import Band, Deadline, Radio, Trouble, Wanted
from myolive.errors import DeviceError

log = logging.getLogger(__name__)

# Asks the user, and returns soon after the event is set. None declines; SeveralBands says that nobody can be asked.
Choose = Callable[[list[Band], threading.Event], Band | None]

OPEN_SECONDS = 2.0
LISTEN_SECONDS = 4.0
# After the first band is heard, how long the others have to speak up.
ROLL_CALL_SECONDS = 1.0


class SeveralBands(DeviceError):
    def __init__(self, bands: list[Band], name: str = "") -> None:
        options = " or ".join(f"--source {_named(name, band)} ({band.name})" for band in bands)
        super().__init__(f"{len(bands)} armbands answer; choose one with {options}.")
        self.bands = bands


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
        claims.check_idle(route.port)
        with closing(make_radio(route)) as radio:
            radio.open(Deadline(OPEN_SECONDS, stop))
            deadline = Deadline(LISTEN_SECONDS, stop)
            return _nearest_first(radio.scan(lambda _: deadline.passed))
    except Trouble as trouble:
        return trouble


def find_band(
    claim: Claim, choose: Choose | None, stop: threading.Event, say: Callable[[str], object], capture: Capture
) -> Found:
    """The band that is named, else the remembered one, else the only one, else the one that the user chooses.

    The claim then holds it. Bands and dongles that belong to other sources are passed over.
    """
    wanted, address = claim.wanted, claim.sought
    ways = sorted(routes(wanted), key=lambda route: route.transport != (claim.remembered.transport or "dongle"))
    radios: list[Radio] = []
    others: dict[str, Found] = {}
    troubles: list[Trouble] = []
    found = None
    try:
        for route in ways:
            try:
                if route.port:
                    claim.take_port(route.port)
                radios.append(radio := make_radio(route, claim.find_port_again, say, capture))
                # Several dongles share the time of one.
                bands = listen(radio, address, stop, LISTEN_SECONDS * min(1, 2 / len(ways)), claim.may_take)
            except Trouble as trouble:
                troubles.append(trouble)
                continue
            if stop.is_set():
                raise DeviceError("The search for an armband was stopped.")
            if band := next((band for band in bands if band.address == address), None):
                claim.take_band(band.address, band.port)
                found = Found(radio, band)
                return found
            if wanted.address or not bands:
                free = not wanted.address or claim.may_take(wanted.address)
                troubles.insert(0, no_band(wanted.address) if free else claims.band_taken(wanted.address))
                continue
            for band in bands:
                others.setdefault(band.address, Found(radio, band))
            if not address:
                break
        with claims.choosing(stop):
            if not (free_bands := {key: other for key, other in others.items() if claim.may_take(key)}):
                raise _sum_up([no_band(), *troubles] if others else troubles)
            settled = _settle(free_bands, claim, choose, stop)
            claim.take_band(settled.band.address, settled.band.port)
        found = settled
        return found
    finally:
        for radio in radios:
            if not (found and radio is found.radio):
                radio.close()


def listen(
    radio: Radio, address: str, stop: threading.Event, seconds: float, is_free: Callable[[str], bool] = bool
) -> list[Band]:
    """Open the radio, and scan until this address is heard or, without one, until every band has had its turn."""
    radio.open(Deadline(OPEN_SECONDS, stop))
    deadline, roll_call = Deadline(seconds, stop), None

    def free(bands: Collection[Band]) -> list[Band]:
        return [band for band in bands if is_free(band.address)]

    def enough(bands: Collection[Band]) -> bool:
        nonlocal roll_call
        bands = free(bands)
        if bands and not address and not roll_call:
            roll_call = Deadline(ROLL_CALL_SECONDS, stop)
        return (roll_call or deadline).passed or any(band.address == address for band in bands)

    return _nearest_first(free(radio.scan(enough)))


def routes(wanted: Wanted) -> list[Wanted]:
    """One for each radio to try, dongles first. A dongle route without a port stands for a missing dongle."""
    dongles = [] if wanted.transport == "ble" else [wanted.port] if wanted.port else ports.find_dongles() or [""]
    return [Wanted("dongle", port) for port in dongles] + ([] if wanted.transport == "dongle" else [Wanted("ble")])


def make_radio(
    route: Wanted,
    find_again: Callable[[str], str] = str,
    say: Callable[[str], object] = log.warning,
    capture: Capture | None = None,
) -> Radio:
    """`find_again` gives a dongle's port each time that it opens, and `say` tells the user of a long wait."""
    if route.transport == "ble":
        from myolive.acquisition.myo.ble import BleRadio

        return CapturedRadio(BleRadio(say), capture or Capture())
    if not route.port:
        raise ports.NoDongle()
    if not find_spec("pyomyo"):
        raise Trouble("The dongle needs pyomyo", f"run '{sys.executable} -m pip install --no-deps pyomyo==0.0.5'")
    from myolive.acquisition.myo.dongle import DongleRadio

    return DongleRadio(route.port, find_again, capture or Capture())


def no_band(address: str = "") -> Trouble:
    return Trouble(
        f"The armband {address} does not answer" if address else "No armband answers",
        "move it to wake it (or plug it into USB if it is off or flat), and quit any other program that uses it",
    )


def _nearest_first(bands: list[Band]) -> list[Band]:
    return sorted(bands, key=lambda band: (-(band.rssi or 0), band.address))


def _named(name: str, band: Band) -> str:
    return f"{name}={band.source}" if name else band.source


def _settle(others: dict[str, Found], claim: Claim, choose: Choose | None, stop: threading.Event) -> Found:
    first, bands = next(iter(others.values())), [found.band for found in others.values()]
    if missing := claim.sought:
        log.warning("The armband used last time%s (%s) does not answer.", claim.name and f" as {claim.name!r}", missing)
    elif len(bands) <= claim.seekers:
        return first  # none is left over, so none is a stranger's
    try:
        if choose is None:
            raise SeveralBands(bands)
        chosen = choose(bands, stop)
    except SeveralBands:
        if missing and claim.seekers > 1:
            raise no_band(missing) from None
        if len(bands) > 1:
            raise SeveralBands(bands, claim.name) from None
        source = _named(claim.name, first.band)
        log.warning("Using %s; name it once with --source %s to make it yours.", first.band, source)
        return first._replace(stand_in=True)
    if chosen is None:
        raise DeviceError("No armband was chosen; 'myolive devices' lists the --source for each.")
    return others[chosen.address]


def _sum_up(troubles: list[Trouble]) -> Trouble:
    # That a dongle serves another source matters only if there was nothing else to try.
    troubles = [trouble for trouble in troubles if not isinstance(trouble, claims.DongleTaken)] or troubles[:1]
    if len(troubles) == 1:
        return troubles[0]
    first, *rest = dict.fromkeys(trouble.cause for trouble in troubles)
    causes = [first, *(cause if cause.startswith("Bluetooth") else cause[0].lower() + cause[1:] for cause in rest)]
    foremost, *_ = others = [trouble for trouble in troubles if not isinstance(trouble, ports.NoDongle)] or troubles
    either = "plug the dongle in, or " if others != troubles and "Bluetooth" in foremost.cause else ""
    more = "'myolive doctor' checks everything, and 'myolive demo' needs no armband"
    return Trouble(", and ".join(causes), f"{either}{foremost.remedy} ({more})")
