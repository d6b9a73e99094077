"""Whether a window can open. Qt aborts the process when it cannot, so it is tried in a child first."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from myolive.children import PACKAGED, start_options
from myolive.errors import MyoliveError

_PROBE_SECONDS = 30
_WITHOUT_A_WINDOW = "use 'myolive run', 'calibrate' or 'demo' with --headless"
_BINDINGS = ("PyQt6", "PyQt5")  # in the order pyqtgraph tries them
# What Qt's wheels expect a Linux desktop to provide, by package manager.
_INSTALL_COMMANDS = {
    "apt-get": "sudo apt-get install libgl1 libegl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libsm6 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 "
    "libxcb-xfixes0 libxcb-xinerama0",
    "dnf": "sudo dnf install mesa-libGL mesa-libEGL glib2 fontconfig dbus-libs libSM libxkbcommon-x11 xcb-util-cursor "
    "xcb-util-image xcb-util-keysyms xcb-util-renderutil xcb-util-wm",
    "pacman": "sudo pacman -S libglvnd glib2 fontconfig dbus libsm libxkbcommon-x11 xcb-util-cursor xcb-util-image "
    "xcb-util-keysyms xcb-util-renderutil xcb-util-wm",
    "zypper": "sudo zypper install Mesa-libGL1 Mesa-libEGL1 libgthread-2_0-0 fontconfig libdbus-1-3 libSM6 "
    "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-render-util0 "
    "libxcb-xinerama0",
}


class NoDisplay(MyoliveError):
    """There is no screen to open a window on."""


class QtUnusable(MyoliveError):
    """Qt, or a system library that it needs, is missing."""


def check_window() -> None:
    """Return if a window can open; otherwise raise the cause and its remedy."""
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform not in ("win32", "darwin") and not named:
        raise NoDisplay(f"There is no display to open a window on; {_WITHOUT_A_WINDOW}.")
    if PACKAGED and sys.platform in ("win32", "darwin"):
        return  # it brings all that Qt needs
    binding = _binding()
    # A file, as a pipe would be held open by any service of the desktop that Qt happens to start.
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        try:
            probe = subprocess.run(
                **start_options("myolive.ui.preflight", QT_DEBUG_PLUGINS="1"),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=output,
                timeout=_PROBE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise NoDisplay(f"The display does not answer; check DISPLAY, or {_WITHOUT_A_WINDOW}.") from None
        if probe.returncode:
            output.seek(0)
            raise _explain(output.read(), binding)


def show_qt_its_plugins(binding: str) -> None:
    """PyQt5 garbles its own path if that has a letter outside Latin-1."""
    core = import_module(f"{binding}.QtCore")
    for folder in Path(core.__file__ or "").parent.glob("Qt*/plugins"):
        core.QCoreApplication.addLibraryPath(str(folder))


def _binding() -> str:
    """The installed binding, or the one that PYQTGRAPH_QT_LIB names."""
    wanted = os.environ.get("PYQTGRAPH_QT_LIB")
    for binding in [wanted] if wanted in _BINDINGS else _BINDINGS:
        if find_spec(binding):
            return binding
    raise QtUnusable(f"Qt is not installed; run: {Path(sys.executable).name} -m pip install PyQt6")


def _explain(output: str, binding: str) -> MyoliveError:
    if missing := re.search(r"([\w.+-]+\.so[\d.]*): (?:cannot open shared object|file too short)", output):
        command = next((command for tool, command in _INSTALL_COMMANDS.items() if shutil.which(tool)), None)
        remedy = f"run: {command}" if command else "install the package that provides it."
        return QtUnusable(f"The window needs the system library {missing[1]}; {remedy}")
    if re.search(r"could not connect to display|Failed to create wl_display|no screens available", output):
        return NoDisplay(f"The display cannot be reached; check DISPLAY, or {_WITHOUT_A_WINDOW}.")
    if plugin := re.search(r'Could not (?:find|load) the Qt platform plugin "(.*?)"', output):
        return QtUnusable(
            f"Qt has no usable {plugin[1]!r} plugin; unset QT_QPA_PLATFORM and QT_PLUGIN_PATH or reinstall {binding}."
        )
    last_line = output.strip().rpartition("\n")[2].rstrip(".")
    return QtUnusable(f"Qt does not start ({last_line or 'it gave no reason'}); reinstall {binding}.")


if __name__ == "__main__":
    show_qt_its_plugins(_binding())
    import_module(f"{_binding()}.QtWidgets").QApplication([])
