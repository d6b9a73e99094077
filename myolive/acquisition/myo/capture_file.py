"""A capture as JSON, without the names and addresses of the band or of the devices around it."""

import itertools
import json
import re
from collections.abc import Callable, Sequence
from typing import Any

from myolive.acquisition.myo import bgapi, protocol
from myolive.acquisition.myo.capture import Capture, Connection, Entry
from myolive.archive import newer_format
from myolive.errors import InputError

_FORMAT, _VERSION = "myolive-radio", 1
_FLAGS = ("first", "streamed", "trimmed", "imu_wanted")
# In an advertisement's message.
_ADDRESS, _DATA = slice(6, 12), 15
# macOS hides addresses behind UUIDs.
ADDRESSES = re.compile(r"\b(?:(?:[0-9A-F]{2}[:-]){5}|[0-9A-F]{8}(?:-[0-9A-F]{4}){3}-[0-9A-F]{10})([0-9A-F]{2})\b", re.I)


def mask_addresses(text: str) -> str:
    """The last byte stays, to tell two bands apart."""
    return ADDRESSES.sub(r"00:00:00:00:00:\1", text)


def dump_capture(capture: Capture, scrub: Callable[[str], str] = mask_addresses) -> str:
    """Times are seconds from the first connection's beginning, and bytes are hexadecimal."""
    connections = capture.connections
    zero = connections[0].began if connections else 0

    def rows(entries: Sequence[Entry]) -> list[list[Any]]:
        return [[round(e.time - zero, 6), e.kind, e.data.hex(), *map(scrub, e.words)] for e in entries]

    def described(connection: Connection) -> dict[str, Any]:
        opening, latest = connection.opening.copy(), connection.latest.copy()
        entries = _anonymous([*opening, *latest], connection.address)
        return {
            "transport": connection.transport,
            "address": mask_addresses(connection.address),
            "began": round(connection.began - zero, 6),
            **{flag: getattr(connection, flag) for flag in _FLAGS},
            "opening": rows(entries[: len(opening)]),
            "latest": rows(entries[len(opening) :]),
        }

    return json.dumps({"format": _FORMAT, "version": _VERSION, "connections": list(map(described, connections))})


def parse_capture(text: str | bytes, origin: str) -> list[Connection]:
    def entries(rows: list[list[Any]]) -> list[Entry]:
        return [Entry(float(at), kind, bytes.fromhex(data), tuple(map(str, words))) for at, kind, data, *words in rows]

    def restored(stored: dict[str, Any]) -> Connection:
        connection = Connection("dongle" if stored["transport"] == "dongle" else "ble")
        connection.address, connection.began = str(stored["address"]), float(stored["began"])
        vars(connection).update({flag: bool(stored[flag]) for flag in _FLAGS})
        connection.opening = entries(stored["opening"])
        connection.latest.extend(entries(stored["latest"]))
        return connection

    try:
        stored = json.loads(text)
        if stored["version"] <= _VERSION:
            return list(map(restored, stored["connections"]))
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"The radio's traffic in {origin} is damaged; ask for the report again.") from None
    raise newer_format(origin, "radio capture", stored["version"], _VERSION)


def _anonymous(entries: list[Entry], address: str) -> list[Entry]:
    """Every replacement is as long as what it replaces, so that the bytes still arrive in the same pieces."""
    stream = b"".join(entry.data for entry in entries if entry.kind == "read")
    messages = {m for m in bgapi.Framer().feed(stream) if tuple(m[:1] + m[2:4]) == (bgapi.EVENT, *bgapi.ADVERTISEMENT)}
    for message in messages:
        stream = stream.replace(message, _blank_advertisement(message))
    own = bytes.fromhex(address.replace(":", ""))[::-1] if address and stream else bytes(6)
    stream = stream.replace(own, masked := own[:1] + bytes(5))
    ends = itertools.accumulate(len(entry.data) * (entry.kind == "read") for entry in entries)
    return [
        entry._replace(
            data=stream[end - len(entry.data) : end] if entry.kind == "read" else entry.data.replace(own, masked)
        )
        for entry, end in zip(entries, ends, strict=True)
    ]


def _blank_advertisement(message: bytes) -> bytes:
    """A Myo's still shows that it is one."""
    blank, data = bytearray(message), message[_DATA:]
    is_myo = protocol.advertised_name(data) is not None
    blank[_ADDRESS] = message[_ADDRESS][:is_myo].ljust(6, b"\0")
    blank[_DATA:] = (protocol.SERVICE_ADVERTISEMENT * is_myo).ljust(len(data), b"\0")[: len(data)]
    return bytes(blank)
