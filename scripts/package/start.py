"""What both programs of the packaged app run: the `myolive` command, and `myolive-app`, which has no console."""

import multiprocessing
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_args

from myolive.children import Child


def main() -> None:
    multiprocessing.freeze_support()
    _restore_environment()
    if sys.argv[1:] in (["-m", module] for module in get_args(Child)):
        runpy.run_module(sys.argv[2], run_name="__main__")
        return

    sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
    sys.stderr = sys.stderr or sys.stdout
    from myolive import cli

    try:
        cli.main()
    except SystemExit as ending:
        if Path(sys.executable).stem == "myolive-app" and ending.code in (1, 2) and ending.__context__:
            _alert(str(ending.__context__))
        raise


def _restore_environment() -> None:
    """Or a program that myolive opens, such as the file manager, would load the app's libraries for its own."""
    for name in ("QT_PLUGIN_PATH", "QML2_IMPORT_PATH"):
        os.environ.pop(name, None)
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
        os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # so that myolive's own children set it again


def _alert(message: str) -> None:
    """Not through Qt, which may be what failed."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "myolive", 0x10)  # with the icon for an error
        return
    for command in (
        ["osascript", "-e", "on run {why}", "-e", 'display alert "myolive" message why', "-e", "end run", "--"],
        ["zenity", "--error", "--no-markup", "--title", "myolive", "--text"],
        ["kdialog", "--title", "myolive", "--error"],
        ["xmessage", "-center", "myolive:"],
    ):
        if shutil.which(command[0]):
            subprocess.run([*command, message], stderr=subprocess.DEVNULL)
            return


if __name__ == "__main__":
    main()
