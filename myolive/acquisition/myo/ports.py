"""Finding the dongle's serial port, and saying why one cannot be used."""

import errno
import os
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from serial.tools import list_ports

from myolive.acquisition.myo.radio import Trouble

UDEV_RULE = Path(__file__).parents[1] / "70-myo-dongle.rules"
_BLED112 = (0x2458, 0x0001)


class NoDongle(Trouble):
    def __init__(self) -> None:
        remedy = {
            "win32": "plug it in, and look for 'Bluegiga Bluetooth Low Energy' under Ports in Device Manager",
            "darwin": "plug it in, and allow the accessory if macOS asks",
        }.get(sys.platform, "plug it in, or try another USB socket")
        super().__init__("No Myo dongle is plugged in", remedy)


def find_dongles() -> list[str]:
    return sorted(port.device for port in list_ports.comports() if (port.vid, port.pid) == _BLED112)


def install_udev_rule() -> str:
    return (
        f"run 'sudo cp {shlex.quote(str(UDEV_RULE))} /etc/udev/rules.d/ && sudo udevadm control --reload' "
        "and plug the dongle in again"
    )


def no_port(port: str) -> Trouble:
    return Trouble(f"There is no port {port}", "plug the dongle in, and see 'myolive devices' for its port")


def permission_denied(port: str) -> Trouble:
    linux = f"{install_udev_rule()}, or join the port's group (usually dialout) and log in again"
    remedy = linux if sys.platform == "linux" else f"check its owner and mode with 'ls -l {port}'"
    return Trouble(f"Permission to open {port} is denied", remedy)


def port_in_use(port: str) -> Trouble:
    users = port_users(port)
    remedy = "quit that program" if sys.platform == "linux" else "quit Myo Connect and any other program that uses it"
    return Trouble(f"The dongle on {port} is in use by {', '.join(users) or 'another program'}", remedy)


def cannot_open(port: str, error: OSError) -> Trouble:
    # On Windows, pyserial gives the reason only as text, and "access is denied" means that the port is taken.
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return port_in_use(port)
    if error.errno in (errno.EACCES, errno.EPERM):
        return permission_denied(port)
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return no_port(port)
    return Trouble(f"{port} cannot be opened as a serial port", "'myolive devices' lists the dongle's port")


def port_users(port: str) -> list[str]:
    """Other processes that have the port open. Only Linux shares a port, and it shows only the user's own."""
    device, users = Path(port).resolve(), []
    for process in _processes():
        with suppress(OSError):
            files = {_target(descriptor) for descriptor in (process / "fd").iterdir()}
            # A program such as socat, which makes a port out of a pseudo-terminal, is no rival.
            provides = device.parent.name == "pts" and any(file.name == "ptmx" for file in files)
            if device in files and not provides:
                users.append(f"{_name(process)} (process {process.name})")
    return users


def modem_manager_may_interfere() -> bool:
    """It probes each new serial port for a modem, unless the udev rule tells it not to."""
    installed = any(Path(root, "udev/rules.d", UDEV_RULE.name).exists() for root in ("/etc", "/usr/lib"))
    return not installed and any(_name(process) == "ModemManager" for process in _processes())


def _processes() -> list[Path]:
    return [process for process in Path("/proc").glob("[0-9]*") if process.name != str(os.getpid())]


def _name(process: Path) -> str:
    try:
        return (process / "comm").read_text(errors="replace").strip()
    except OSError:
        return "a program"


def _target(descriptor: Path) -> Path:
    try:
        return descriptor.readlink()
    except OSError:  # closed meanwhile
        return descriptor
