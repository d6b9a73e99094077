"""Install myolive into .venv beside this checkout, then run it. Needs only Python 3.11 or later.

    python3 scripts/bootstrap.py demo        # or any other myolive command; none opens the app
    python3 scripts/bootstrap.py test        # on every core; further arguments go to pytest
    python3 scripts/bootstrap.py package     # builds the app that needs no Python, in dist/

It installs again only when pyproject.toml has changed.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Its driver imports neither xgboost nor pygame, which it requires: leaving them out saves about 700 MB.
PYOMYO = "pyomyo==0.0.5"
# Extras that some computers cannot have, each with what it is for.
OPTIONAL = {"keys": "pressing keys and moving the pointer", "midi": "MIDI"}
# The lines of pip and uv that show progress.
PROGRESS = re.compile(r"(Collecting|Downloading|Building|Installing collected|Prepared|Resolved) [\w.-]+")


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
    print(f"Installing myolive into {VENV}; this takes about a minute, once.", file=sys.stderr)
    started = time.monotonic()
    pip = pip_command()
    print("Step 1 of 3: myolive and the packages that it needs", file=sys.stderr)
    install_needed(pip, "--editable", f".[{extras}]" if extras else ".")
    print("Step 2 of 3: keys, the pointer and MIDI", file=sys.stderr)
    for extra, use in OPTIONAL.items():
        if not install_optional(pip, extra):
            print(f"The package for {use} does not install on this computer; all else works.", file=sys.stderr)
    print("Step 3 of 3: the dongle's driver", file=sys.stderr)
    # pyomyo goes last, or pip would complain of its missing requirements.
    install_needed(pip, "--no-deps", PYOMYO)
    stamp.write_text(wanted)
    print(f"Installed in {time.monotonic() - started:.0f} s. The first start is the slowest.", file=sys.stderr)


def pip_install(pip: "list[str | Path]", *arguments: str) -> "str | None":
    """Show each package as pip comes to it. Gives all that pip said if it fails."""
    # Compiling every module would double the wait, and most are never imported.
    command = [*pip, "install", "--no-compile", *arguments]
    said, environment = [], {**os.environ, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    try:
        with subprocess.Popen(
            command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process:
            for line in process.stdout or ():
                said.append(line.decode(errors="replace"))
                if progress := PROGRESS.match(said[-1].strip()):
                    show_progress(progress[0])
    finally:
        show_progress("")
        spell_path_in_ascii()
    return "".join(said) if process.returncode else None


def show_progress(text: str) -> None:
    """On a terminal, each line replaces the one before."""
    if sys.stderr.isatty():
        print(f"  {text[:70]:<70}", end="\r", file=sys.stderr, flush=True)
    elif text and not text.startswith("Downloading"):
        print(f"  {text}", file=sys.stderr)


def spell_path_in_ascii() -> None:
    """pip names the checkout in UTF-8, which Python 3.11 reads in Windows's code page. A relative path is safe."""
    for file in VENV.glob("[Ll]ib/**/site-packages/*myolive*.pth"):
        file.write_text(os.path.relpath(ROOT, file.parent) + "\n")


def install_needed(pip: "list[str | Path]", *arguments: str) -> None:
    if (complaint := pip_install(pip, *arguments)) is not None:
        sys.exit(f"{complaint}The installation failed for the reason above; check the network and try again.")


def install_optional(pip: "list[str | Path]", extra: str) -> bool:
    import tomllib  # not before the version of Python has been checked

    packages = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"][extra]
    if pip_install(pip, *packages) is None:
        return True
    # On Linux pynput requires evdev, which needs a C compiler, and which its X11 back end never imports.
    without_evdev = extra == "keys" and sys.platform == "linux"
    return without_evdev and pip_install(pip, "--no-deps", *packages, "python-xlib", "six") is None


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"myolive needs Python 3.11 or later and this is {sys.version.split()[0]}; use a newer one.")
    if arguments[:1] == ["test"]:
        install("test")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments[1:]]
    elif arguments[:1] == ["package"]:
        install("app")
        command = [str(PYTHON), str(ROOT / "scripts/package/build.py"), *arguments[1:]]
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
