"""Keeping the sources of one program off each other's bands and dongles."""

import os
import threading
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import combinations

from myolive.acquisition.myo import ports
from myolive.acquisition.myo.radio import TICK_SECONDS, Trouble, Wanted
from myolive.errors import DeviceError, InputError

_ONE_STREAM = "one dongle cannot carry the raw EMG of two armbands"

_lock = threading.RLock()
_choosing = threading.Lock()
_claims: "weakref.WeakSet[Claim]" = weakref.WeakSet()


class DongleTaken(Trouble):
    def __init__(self, port: str, holder: str, name: str) -> None:
        cause = f"The dongle on {port} serves {repr(holder) if holder else 'another source'}, and {_ONE_STREAM}"
        super().__init__(cause, _instead(name))


def check_distinct(sources: Mapping[str, Wanted]) -> None:
    """Refuse named sources that could not all connect."""
    for (first, one), (second, other) in combinations(sources.items(), 2):
        if one.address and one.address == other.address:
            raise InputError(
                f"{first!r} and {second!r} are both the armband {one.address}; "
                "'myolive devices' lists the --source for each band."
            )
        if _same_port(one.port, other.port):
            raise InputError(f"{first!r} and {second!r} share {one.port}, and {_ONE_STREAM}; {_instead(second)}.")
    names = [name for name, wanted in sources.items() if wanted.transport == "dongle"]
    if len(names) > 1:
        dongles = {
            os.path.realpath(port) for port in (*ports.find_dongles(), *(w.port for w in sources.values())) if port
        }
        if 0 < len(dongles) < len(names):
            raise InputError(f"{len(names)} sources need a dongle each, since {_ONE_STREAM}; {_instead(names[-1])}.")


def check_idle(port: str) -> None:
    """Listening on a dongle would break the link of a source that holds it."""
    with _lock:
        if holder := next((claim for claim in _claims if claim.holds(port)), None):
            raise DongleTaken(port, holder.name, "")


def is_dongle(port: str) -> bool:
    """Whether USB says that it is a Myo's dongle, or a source uses it as one."""
    with _lock:
        used = any(claim.holds(port) or _same_port(port, claim.wanted.port) for claim in _claims)
    return used or any(_same_port(port, dongle) for dongle in ports.find_dongles())


class Claim:
    """What one source holds, and what it means to take.

    Nobody takes what another holds. From the moment that a source is made until it closes, those with other names also
    leave it the band and dongle that it names or remembers, so it does not matter which of them opens first.
    """

    def __init__(self, name: str, wanted: Wanted, remembered: Wanted) -> None:
        self.name, self.wanted, self.remembered = name, wanted, remembered
        self._address = ""
        self._ports: set[str] = set()
        self.renew()

    def renew(self) -> None:
        with _lock:
            _claims.add(self)

    def release(self) -> None:
        with _lock:
            _claims.discard(self)
            self._address, self._ports = "", set()

    @property
    def sought(self) -> str:
        """The address that is named, else the remembered one unless another source has a better right to it."""
        with _lock:
            if self.wanted.address or self._rival_for(self.remembered.address):
                return self.wanted.address
            return self.remembered.address

    @property
    def seekers(self) -> int:
        """How many sources, this one included, would take any band."""
        with _lock:
            return 1 + len({other.name for other in self._companions() if not (other._address or other.sought)})

    def holds(self, port: str) -> bool:
        return any(_same_port(port, held) for held in self._ports)

    def may_take(self, address: str) -> bool:
        with _lock:
            if address == self.sought:
                return not any(other._address == address for other in self._others())
            awaited = any(not other._address and other.sought == address for other in self._companions())
            return not (awaited or self._rival_for(address))

    def take_band(self, address: str, port: str) -> None:
        """Hold this band and its dongle, if it has one, and nothing else."""
        with _lock:
            if not self.may_take(address):
                raise band_taken(address)
            self._address, self._ports = address, {port}

    def take_port(self, port: str) -> None:
        """Hold a dongle, to listen on it."""
        with _lock:
            if rival := self._port_rival(port):
                raise DongleTaken(port, rival.name, self.name)
            if not self.wanted.transport:
                # This source could use Bluetooth, and those cannot.
                needy = [
                    o for o in self._companions() if o.wanted.transport == "dongle" and not (o.wanted.port or o._ports)
                ]
                if needy and len(needy) >= len(self._free_dongles()):
                    raise DongleTaken(port, needy[0].name, self.name)
            self._ports.add(port)

    def find_port_again(self, port: str) -> str:
        """A dongle that was found rather than named may come back on another port."""
        with _lock:
            if self.wanted.port or port in ports.find_dongles():
                return port
            if not (free := self._free_dongles()):
                raise ports.NoDongle
            self._ports = {free[0]}
            return free[0]

    def _others(self) -> list["Claim"]:
        return [claim for claim in _claims if claim is not self]

    def _companions(self) -> list["Claim"]:
        """A source of the same name is one that this replaces."""
        return [claim for claim in _claims if claim.name != self.name]

    def _rival_for(self, address: str) -> bool:
        held = [other._address for other in self._others()] + [other.wanted.address for other in self._companions()]
        return bool(address) and address in held

    def _port_rival(self, port: str) -> "Claim | None":
        holders = [other for other in self._others() if other.holds(port)]
        named = [] if self.wanted.port else [o for o in self._companions() if _same_port(port, o.wanted.port)]
        return next(iter(holders + named), None)

    def _free_dongles(self) -> list[str]:
        return [port for port in ports.find_dongles() if port not in self._ports and not self._port_rival(port)]


@contextmanager
def choosing(stop: threading.Event) -> Iterator[None]:
    """One source at a time settles on a band, so that the user is asked one question at a time."""
    while not _choosing.acquire(timeout=TICK_SECONDS):
        if stop.is_set():
            raise DeviceError("The search for an armband was stopped.")
    try:
        yield
    finally:
        _choosing.release()


def band_taken(address: str) -> Trouble:
    return Trouble(f"The armband {address} belongs to another source", "wake a second band, or see 'myolive devices'")


def _same_port(one: str, other: str) -> bool:
    return bool(one and other) and os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _instead(name: str) -> str:
    return f"plug in another dongle, or use built-in Bluetooth with --source {name + '=' if name else ''}ble"
