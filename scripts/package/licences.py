"""Gathering the licence of everything that the packaged app holds. The build stops if one cannot be found."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

from package.contents import ROOT, is_system_library

from myolive import __version__

_NOTICES = Path(__file__).with_name("notices")  # for packages whose wheels leave theirs out
_IS_LICENCE = re.compile(
    r"(?i)(^|/)(licen[cs]es/|sboms/auditwheel|(licen[cs]e|copying|notice)[^/]*(?<!\.py)(?<!\.pyc)$)"
)
_PREFACE = """\
myolive is free software under the GNU GPL, version 3 or later. Its source comes with each release.
This app also holds the programs below, unchanged. Each has its licence in this folder.
Their source is at pypi.org under the same name and version, or at python.org for Python, download.qt.io for Qt,
and the archive of the Linux distribution for a package of that. doc.qt.io lists the code of others within Qt.

"""


def write_licences(bundled: Iterable[str], folder: Path) -> None:
    """`bundled` are the paths that the app's files were copied from."""
    sources = {os.path.normcase(os.path.normpath(source)) for source in bundled if source}
    parts = [
        ("myolive", __version__, [ROOT / "LICENSE"]),
        ("python", platform.python_version(), _pythons_licence()),
        *_python_packages(sources),
        *_linux_packages(sources),
    ]
    folder.mkdir(exist_ok=True)
    for name, _, files in parts:
        if not files:
            sys.exit(f"No licence was found for {name}; put its text in {_NOTICES / name}.txt.")
        (folder / f"{name}.txt").write_bytes(b"\n\n".join(file.read_bytes() for file in files))
    listing = "".join(sorted({f"{name} {version}\n" for name, version, _ in parts}))
    (folder / "README.txt").write_text(_PREFACE + listing, "utf-8")


def _pythons_licence() -> list[Path]:
    places = (*Path(sys.base_prefix).glob("LICENSE*.txt"), Path(os.__file__).with_name("LICENSE.txt"))
    return [file for file in places if file.is_file()][:1]


def _python_packages(sources: set[str]) -> Iterator[tuple[str, str, list[Path]]]:
    for package in distributions():
        name = re.sub(r"[_.]", "-", package.name.lower())
        paths = (os.path.normcase(os.path.normpath(str(file.locate()))) for file in package.files or ())
        # PyInstaller's own part is the program that starts Python.
        if name == "pyinstaller" or (name != "myolive" and not sources.isdisjoint(paths)):
            yield name, package.version, _licences_of(package) or list(_NOTICES.glob(f"{name}.txt"))


def _licences_of(package: Distribution) -> list[Path]:
    return [Path(str(file.locate())) for file in package.files or () if _IS_LICENCE.search(file.as_posix())]


def _linux_packages(sources: set[str]) -> Iterator[tuple[str, str, list[Path]]]:
    def ask(*question: str) -> str:
        return subprocess.run(["dpkg-query", *question], capture_output=True, text=True, check=True).stdout

    for library in filter(is_system_library, sources):
        package = ask("--search", f"*/{Path(library).parent.name}/{Path(library).name}").partition(": ")[0]
        name = package.partition(":")[0]
        yield name, ask("--show", package).split()[1], list(Path("/usr/share/doc", name).glob("copyright"))
