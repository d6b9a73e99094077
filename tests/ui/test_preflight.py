import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from pyqtgraph.Qt import QT_LIB

from myolive.ui.preflight import NoDisplay, QtUnusable, check_window

linux = pytest.mark.skipif(sys.platform != "linux", reason="about X11 and shared libraries")


def test_it_passes_where_qt_works_and_does_not_import_it():
    code = "import sys, myolive.ui.preflight as p; p.check_window(); print([m for m in sys.modules if 'Qt' in m])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@linux  # elsewhere a link takes rights; .ci/windows installs all of Python under such a name
def test_qt_starts_from_a_path_in_any_alphabet(tmp_path):
    (folder := tmp_path / "José 拳").mkdir()
    (folder / QT_LIB).symlink_to(Path(sys.modules[QT_LIB].__file__).parent)
    code = (
        f"import sys; sys.path.insert(0, {str(folder)!r}); import myolive.ui.preflight as p; p.check_window(); "
        "import myolive.ui.application as a; print(*a.make_application().libraryPaths())"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "plugins" in result.stdout, result.stderr


@linux
def test_no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(NoDisplay, match="--headless"):
        check_window()


@linux
@pytest.mark.parametrize("library", ["libxcb-icccm.so.4", "libGL.so.1"])
def test_a_missing_library_is_named_with_the_command_that_installs_it(monkeypatch, tmp_path, library):
    (tmp_path / library).touch()  # found first, and the loader can make nothing of it
    (tmp_path / "apt-get").touch(0o755)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    with pytest.raises(QtUnusable, match=f"{library}; run: sudo apt-get install .*libxcb-icccm4"):
        check_window()


@linux
def test_an_unknown_platform_plugin(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "nonesuch")
    with pytest.raises(QtUnusable, match="nonesuch"):
        check_window()


def test_it_does_not_wait_for_a_service_that_qt_has_started(monkeypatch, tmp_path):
    probe = f"""
import pathlib, subprocess, sys
service = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"], stderr=sys.stderr)
pathlib.Path({str(tmp_path / "pid")!r}).write_text(str(service.pid))
"""
    monkeypatch.setattr("myolive.ui.preflight.start_options", lambda *_, **__: {"args": [sys.executable, "-c", probe]})
    check_window()
    service = psutil.Process(int((tmp_path / "pid").read_text()))
    assert service.status() != psutil.STATUS_ZOMBIE
    service.kill()
