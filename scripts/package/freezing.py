"""PyInstaller's part of the build."""

import sys
from pathlib import Path

from package import contents
from package.licences import write_licences
from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.utils.hooks.qt import pyqt5_library_info

from myolive import __version__

_MAC_PROPERTIES = {
    "CFBundleExecutable": "myolive-app",
    "LSBackgroundOnly": False,
    "LSAppNapIsDisabled": True,
    "NSHighResolutionCapable": True,
    # Without this, macOS ends a program at its first use of Bluetooth.
    "NSBluetoothAlwaysUsageDescription": "myolive uses Bluetooth to connect to your Myo armband.",
}


def freeze(work_folder: str) -> None:
    """It takes the icon from the folder above `work_folder`, and leaves the licences there."""
    work = Path(work_folder).parent
    _mend_qts_folders()
    found = Analysis(
        [str(Path(__file__).with_name("start.py"))],
        pathex=[str(contents.ROOT)],
        datas=contents.data_files() + (contents.windows_libraries() if sys.platform == "win32" else []),
        hiddenimports=contents.hidden_imports(sys.platform),
        excludes=contents.UNUSED_MODULES,
        hooksconfig={"matplotlib": {"backends": ["Agg"]}},
        module_collection_mode=dict.fromkeys(contents.SHARED_PACKAGES, "pyc"),
    )
    files = _without_broken_links([entry for entry in found.binaries + found.datas if contents.is_wanted(*entry[:2])])
    # That hook would have matplotlib list the computer's fonts again for every report.
    scripts = [entry for entry in found.scripts if entry[0] != "pyi_rth_mplconfig"]
    write_licences([source for _, source, kind in [*files, *found.pure] if kind != "SYMLINK"], work / "licences")

    icon = None if sys.platform == "linux" else str(work / "myolive.png")
    modules = PYZ(found.pure)
    programs = [
        EXE(modules, scripts, name=name, console=name == "myolive", icon=icon, exclude_binaries=True, upx=False)
        for name in ("myolive-app", "myolive")
    ]
    folder = COLLECT(*programs, files, name="myolive", upx=False)
    if sys.platform == "darwin":
        BUNDLE(
            folder,
            name="myolive.app",
            icon=icon,
            bundle_identifier="myolive.app",
            version=__version__,
            info_plist=_MAC_PROPERTIES,
        )


def _mend_qts_folders() -> None:
    """PyQt5 tells PyInstaller a garbled path, if it is installed under a letter outside Latin-1."""
    qt = pyqt5_library_info
    if qt.version and not Path(garbled := qt.location["PrefixPath"]).is_dir():
        prefix = qt.package_location / "Qt5"
        qt.location = {name: path.replace(garbled, prefix.as_posix()) for name, path in qt.location.items()}
        qt.qt_inside_package, qt.qt_lib_dir = True, prefix / ("bin" if sys.platform == "win32" else "lib")


def _without_broken_links(files: list[tuple[str, str, str]]) -> list[tuple[str, str, str]]:
    """A link at the top names a library further down, which may have been left out."""
    names = {name for name, _, _ in files}
    return [entry for entry in files if entry[2] != "SYMLINK" or Path(entry[0]).parent.name or entry[1] in names]
