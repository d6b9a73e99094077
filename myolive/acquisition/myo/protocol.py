"""The Myo's Bluetooth protocol, after myohw.h in github.com/thalmiclabs/myo-bluetooth. No I/O."""

import struct
import uuid
from typing import NamedTuple

import numpy as np

from myolive.acquisition.source import Battery, Imu
from myolive.recording import MYO_CHANNELS


class Characteristic(NamedTuple):
    """bleak finds one by UUID. The dongle uses the handle, which is fixed in the firmware."""

    uuid: str
    handle: int


def _uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


SERVICE = _uuid(0x0001)
# The least that a Myo advertises: a length, "a list of services", and its own.
SERVICE_ADVERTISEMENT = b"\x11\x06" + uuid.UUID(SERVICE).bytes[::-1]
FIRMWARE = Characteristic(_uuid(0x0201), 0x17)
COMMAND = Characteristic(_uuid(0x0401), 0x19)
IMU = Characteristic(_uuid(0x0402), 0x1C)
BATTERY = Characteristic("00002a19-0000-1000-8000-00805f9b34fb", 0x11)
# The band sends on these in turn.
EMG = tuple(Characteristic(_uuid(0x0105 + 0x100 * turn), 0x2B + 3 * turn) for turn in range(4))
FRAMES_A_PACKET = 2

STOP_STREAMING = bytes((0x01, 3, 0x00, 0x00, 0x00))
NEVER_SLEEP = bytes((0x09, 1, 0x01))
NORMAL_SLEEP = bytes((0x09, 1, 0x00))
DEEP_SLEEP = bytes((0x04, 0))

_IMU = struct.Struct("<10h")
_FIRMWARE = struct.Struct("<4H")
_SERVICE_LISTS, _NAMES = (0x06, 0x07), (0x08, 0x09)


def streaming(imu: bool) -> bytes:
    """Mains-filtered EMG at 200 Hz. The onboard classifier stays off, or the band buzzes by itself."""
    return bytes((0x01, 3, 0x02, imu, 0x00))


def vibration(length: int) -> bytes:
    return bytes((0x03, 1, min(max(length, 1), 3)))


def decode_emg(value: bytes) -> np.ndarray | None:
    """Two frames. Like each decoder here, None for a malformed value."""
    if len(value) != FRAMES_A_PACKET * MYO_CHANNELS:
        return None
    return np.frombuffer(value, np.int8).reshape(FRAMES_A_PACKET, MYO_CHANNELS)


def decode_imu(value: bytes) -> Imu | None:
    if len(value) != _IMU.size:
        return None
    w, x, y, z, ax, ay, az, gx, gy, gz = _IMU.unpack(value)
    return Imu(
        (w / 16384, x / 16384, y / 16384, z / 16384), (ax / 2048, ay / 2048, az / 2048), (gx / 16, gy / 16, gz / 16)
    )


def decode_battery(value: bytes) -> Battery | None:
    return Battery(value[0]) if len(value) == 1 and value[0] <= 100 else None


def decode_firmware(value: bytes) -> tuple[int, ...] | None:
    """Major, minor and patch."""
    return _FIRMWARE.unpack(value)[:3] if len(value) == _FIRMWARE.size else None


def advertised_name(advertisement: bytes) -> str | None:
    """The name in a Myo's advertisement ("" if it gives none), or None for any other device."""
    name, is_myo = "", False
    while len(advertisement) > 1 and (length := advertisement[0]):
        kind, value, advertisement = advertisement[1], advertisement[2 : length + 1], advertisement[length + 1 :]
        if kind in _NAMES:
            name = value.decode(errors="replace")
        is_myo |= kind in _SERVICE_LISTS and uuid.UUID(SERVICE).bytes[::-1] in value
    return name if is_myo else None
