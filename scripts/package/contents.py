"""What goes into the packaged app, beyond what PyInstaller finds by following imports, and what stays out."""

import re
import sysconfig
import tomllib
from pathlib import Path

from myolive.recognition.estimators.as_json import STORABLE

ROOT = Path(__file__).resolve().parents[2]

# Modules that the libraries import only for features that myolive does not use.
UNUSED_MODULES = [
    *("IPython", "hypothesis", "pandas", "pytest", "torch", "pygame", "xgboost", "h5py", "numba", "cupy", "lxml"),
    *("setuptools", "pkg_resources", "distutils", "mypy", "tkinter", "sqlite3", "curses", "readline", "pydoc_data"),
    *("psutil", "tzdata"),
    *("evdev", "OpenGL", "PySide2", "PySide6", "pyqtgraph.opengl", "pyqtgraph.examples", "pyqtgraph.jupyter"),
    *("matplotlib.pyplot", "sklearn.datasets", "scipy.datasets"),
    *("PIL._avif", "PIL._webp", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk", "PIL.ImageQt"),
]
# These are loaded late or never, so they lie beside the two programs rather than inside each.
SHARED_PACKAGES = ["scipy", "sklearn", "matplotlib", "fontTools", "openpyxl", "narwhals", "PIL", "pygments"]

_UNUSED_FILES = re.compile(
    r"""
    Qt\d/translations/ | Qt\d/plugins/(?!platforms/|platformthemes/|platforminputcontexts/|styles/|wayland-[ds])
    | platforms/(lib)?q(eglfs|linuxfb|minimal|vnc|webgl|wayland-(egl|xcomposite))
    | Qt\d?(Quick|Qml|WebSockets|Network|EglFS) | opengl32sw | d3dcompiler | lib(EGL|GLESv2)\.dll
    | mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts))/ | sklearn/datasets/ | pywt/data/.*\.npz | /tests/
    | \.(pyi|pyx|pxd|pxi|tp|h|c|cpp|lib|a)$
    """,
    re.VERBOSE,
)
# What Qt needs from Linux that a desktop may lack. The rest must be its own, to suit its settings and drivers.
_RARE_LIBRARIES = re.compile(r"lib(xcb-(cursor|icccm|image|keysyms|render-util|util|xinerama))\.so")
_PYTHONS_LIBRARIES = re.compile(r"lib(python|ssl|crypto|ffi|bz2|lzma|mpdec|expat)[\d.]*\.so")


def hidden_imports(platform: str) -> list[str]:
    """Modules that are imported by a name worked out at run time."""
    own = [".".join(file.relative_to(ROOT).with_suffix("").parts) for file in ROOT.glob("myolive/**/*.py")]
    desktop = {"linux": "xorg"}.get(platform, platform)
    return [
        *(name.removesuffix(".__init__") for name in own if name != "myolive.__main__"),
        *set(STORABLE.values()),
        *(f"pynput.{device}._{desktop}" for device in ("keyboard", "mouse")),
    ]


def data_files() -> list[tuple[str, str]]:
    """All that the wheel has besides code, each with the folder that it goes to."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    places = {"myolive": "myolive", **project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]}
    return [
        (str(file), str(Path(target, file.relative_to(ROOT / source)).parent))
        for source, target in places.items()
        for file in [ROOT / source, *(ROOT / source).rglob("*")]
        if file.is_file() and file.suffix not in (".py", ".pyc")
    ]


def windows_libraries() -> list[tuple[str, str]]:
    """C++'s library, for MIDI and LSL. Otherwise they would find it only once numpy or Qt had loaded theirs."""
    site = Path(sysconfig.get_path("platlib"))
    return [
        (str(site / "supriya_midi.libs"), "supriya_midi.libs"),
        (str(site / "sklearn/.libs/msvcp140.dll"), "pylsl/lib"),
    ]


def is_wanted(name: str, source: str) -> bool:
    """Whether to keep a file that PyInstaller would copy from `source` to `name`."""
    if is_system_library(source):
        return bool(_RARE_LIBRARIES.match(name) or _PYTHONS_LIBRARIES.match(name))
    return not _UNUSED_FILES.search(Path(name).as_posix())


def is_system_library(source: str) -> bool:
    return bool(re.fullmatch(r"(/usr)?/lib(64)?/([\w-]+-linux-gnu/)?[^/]+\.so[\d.]*", source))
