"""Finding a board's serial port, opening it, and finding it again. The Myo's dongle is never taken for one."""

import errno
import os
import sys

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from myolive.acquisition.myo.claims import is_dongle
from myolive.acquisition.myo.ports import port_users
from myolive.errors import DeviceError, InputError

USUAL_BAUD, LOWEST_BAUD, HIGHEST_BAUD = 115_200, 9600, 4_000_000
_WRITE_SECONDS = 0.05

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    PORT_ERRORS = (OSError, termios.error)  # pyserial lets the second out when a port vanishes


def find_boards() -> list[str]:
    """The USB serial ports that are not a Myo's dongle."""
    return sorted(port.device for port in list_ports.comports() if port.vid and not is_dongle(port.device))


class Address:
    """A port and its speed, from "PORT[@BAUD]"."""

    def __init__(self, text: str) -> None:
        name, at, baud = (part.strip() for part in text.rpartition("@"))
        self.name, baud = (name, baud) if at else (baud, str(USUAL_BAUD))
        if not (baud.isdecimal() and len(baud) < 10 and LOWEST_BAUD <= int(baud) <= HIGHEST_BAUD):
            raise InputError(
                f"{baud[:20]!r} is not a baud rate from {LOWEST_BAUD} to {HIGHEST_BAUD}; "
                f"give the one in the board's Serial.begin, as in PORT@{USUAL_BAUD}."
            )
        if not self.name or not self.name.isprintable():
            raise InputError(f"{text!r} names no serial port; {_choices()}.")
        self.baud = int(baud)
        self._board = _usb_identity(self.name)

    def open(self) -> serial.Serial:
        if is_dongle(self.name):
            raise InputError(f"{self.name} is the Myo's dongle, not a board; {_choices()}.")
        try:
            return serial.Serial(self.name, self.baud, timeout=0, write_timeout=_WRITE_SECONDS, exclusive=True)
        except (ValueError, NotImplementedError):
            raise InputError(f"{self.name} cannot run at {self.baud} baud; try {USUAL_BAUD}.") from None
        except PORT_ERRORS as error:
            raise DeviceError(self._explain(error)) from None

    def reopen(self) -> serial.Serial:
        """A USB board may come back under another name, and another device may have been given its old one."""
        if self._board and _usb_identity(self.name) != self._board:
            same = [port.device for port in list_ports.comports() if _identity(port) == self._board]
            # With neither a serial number nor a socket to know it by, it could be any board of that make.
            if len(same) != 1 or not self._board[-1]:
                raise DeviceError(f"The board is not on {self.name}; plug it in.")
            self.name = same[0]
        return self.open()

    def _explain(self, error: Exception) -> str:
        code = getattr(error, "errno", None)
        # On Windows, pyserial gives the reason only as text, and "access is denied" means that the port is taken.
        if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
            users = ", ".join(port_users(self.name)) or "another program"
            return f"{self.name} is in use by {users}; close that, or the Arduino IDE's serial monitor."
        if code in (errno.EACCES, errno.EPERM):
            return f"Permission to open {self.name} is denied; join its group (usually dialout) and log in again."
        if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
            return f"There is no port {self.name}; {_choices()}."
        return f"{self.name} cannot be opened as a serial port; {_choices()}."


def _choices() -> str:
    boards = find_boards()
    return f"choose {' or '.join(boards)}" if boards else "plug the board in, and give its port"


def _identity(port: ListPortInfo) -> tuple[int, int, str | None] | None:
    return (port.vid, port.pid, port.serial_number or port.location) if port.vid else None


def _usb_identity(name: str) -> tuple[int, int, str | None] | None:
    device = os.path.normcase(os.path.realpath(name))
    named = (port for port in list_ports.comports() if os.path.normcase(os.path.realpath(port.device)) == device)
    return next(map(_identity, named), None)
