"""Install myolive into .venv beside this checkout, then run it. Needs only Python 3.11 or later.

    python3 scripts/bootstrap.py demo        # or any other myolive command; none opens the app
    python3 scripts/bootstrap.py test        # further arguments go to pytest

It installs again only when pyproject.toml has changed.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Its driver imports neither xgboost nor pygame, which it requires: leaving them out saves about 700 MB.
PYOMYO = "pyomyo==0.0.5"
# Extras that some computers cannot have, each with what it is for.
OPTIONAL = {"keys": "pressing keys and moving the pointer", "midi": "MIDI"}


def succeeds(*command: "str | Path") -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def pip_command() -> "list[str | Path]":
    """Make the environment if need be, and find a pip that can fill it."""
    if not PYTHON.exists() and not succeeds(sys.executable, "-m", "venv", "--without-pip", VENV):
        sys.exit(f"Cannot create {VENV}; check that you can write there.")
    if succeeds(PYTHON, "-m", "pip", "--version") or succeeds(PYTHON, "-m", "ensurepip"):
        return [PYTHON, "-m", "pip"]
    # Debian and Ubuntu ship Python without ensurepip.
    if succeeds(sys.executable, "-m", "pip", "--python", PYTHON, "--version"):
        return [sys.executable, "-m", "pip", "--python", PYTHON]
    if uv := shutil.which("uv"):
        os.environ["VIRTUAL_ENV"] = str(VENV)
        return [uv, "pip"]
    sys.exit("This Python has no pip; add it (on Debian or Ubuntu: sudo apt install python3-venv) and try again.")


def install(extras: str) -> None:
    stamp = VENV / f"installed-{extras or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing myolive into {VENV}; this takes a minute or two, once.", file=sys.stderr)
    pip = pip_command()
    install_needed(pip, "--editable", f".[{extras}]" if extras else ".")
    for extra, use in OPTIONAL.items():
        if not install_optional(pip, extra):
            print(f"The package for {use} does not install on this computer; all else works.", file=sys.stderr)
    # pyomyo goes last, or pip would complain of its missing requirements.
    install_needed(pip, "--no-deps", PYOMYO)
    stamp.write_text(wanted)


def install_needed(pip: "list[str | Path]", *arguments: str) -> None:
    if subprocess.run([*pip, "install", "--quiet", *arguments], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("The installation failed for the reason above; check the network and try again.")


def install_optional(pip: "list[str | Path]", extra: str) -> bool:
    import tomllib  # not before the version of Python has been checked

    packages = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"][extra]
    if succeeds(*pip, "install", *packages):
        return True
    # On Linux pynput requires evdev, which needs a C compiler, and which its X11 back end never imports.
    without_evdev = extra == "keys" and sys.platform == "linux"
    return without_evdev and succeeds(*pip, "install", "--no-deps", *packages, "python-xlib", "six")


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"myolive needs Python 3.11 or later and this is {sys.version.split()[0]}; use a newer one.")
    if arguments[:1] == ["test"]:
        install("test")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *arguments[1:]]
    else:
        install("")
        command = [str(PYTHON), "-m", "myolive", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # signals then go straight to myolive
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
