import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from tests.lsl_config import confine_lsl

confine_lsl()
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if windows := os.environ.get("WINDIR"):  # where the offscreen platform finds no fonts by itself
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(windows, "Fonts")))
# A shell's background job ignores SIGINT, and so would every child that a test stops with it.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the last test of each file, and no real recordings")


def pytest_xdist_auto_num_workers():
    """Many tests wait on a socket or a child, so more workers than cores pay. JACK has room for eight servers."""
    return min(8, (os.cpu_count() or 1) + 2)


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        # The last, because the first is often the slow one that goes from end to end.
        kept = {item.path: item for item in items if "data" not in item.fixturenames}.values()
        config.hook.pytest_deselected(items=list(set(items) - set(kept)))
        items[:] = kept


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if not os.environ.get("MYOLIVE_DATA"):
        pytest.skip("MYOLIVE_DATA does not name the folder of real recordings")
    return Path(os.environ["MYOLIVE_DATA"]).resolve()


@pytest.fixture(scope="session")
def qapp_cls(qapp_cls):
    """As in the app. Under a path outside Latin-1 Qt would find no plugins, and on Windows wait in an error box."""
    from myolive.ui.preflight import show_qt_its_plugins

    show_qt_its_plugins(qapp_cls.__module__.partition(".")[0])
    return qapp_cls


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keeps profiles and settings out of the user's own data folder, and tests away from real Bluetooth."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("MYOLIVE_HOME", str(folder))
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={folder / 'no-bus'}")
    return folder
