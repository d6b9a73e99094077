"""With Objective-C's runtime faked, but real C function pointers."""

import ctypes
import sys
from unittest.mock import MagicMock

import pytest

from myolive.ui import macos

LEFT_MOUSE_DOWN, SYSTEM_DEFINED = 1, 14


@pytest.fixture
def prepare(monkeypatch):
    """Gives NSEvent's methods as they are afterwards. An event is its own type."""
    monkeypatch.setitem(sys.modules, "appnope", MagicMock())
    names = [b"", b"type", b"clickCount", b"buttonNumber"]
    methods = {name: macos._Getter(lambda event, _, name=name: event if name == b"type" else 2) for name in names}
    runtime = MagicMock()
    runtime.sel_registerName.side_effect = names.index
    runtime.class_getInstanceMethod.side_effect = lambda _, selector: selector
    runtime.method_getImplementation.side_effect = lambda at: ctypes.cast(methods[names[at]], ctypes.c_void_p).value
    monkeypatch.setattr("ctypes.util.find_library", str)
    monkeypatch.setattr("ctypes.CDLL", lambda _: runtime)

    def prepare(darwin):
        monkeypatch.setattr("platform.release", lambda: darwin)
        macos.prepare_macos.__wrapped__()
        return methods | {names[call.args[0]]: call.args[1] for call in runtime.method_setImplementation.mock_calls}

    return prepare


def test_an_older_macos_is_only_kept_from_napping(prepare):
    assert prepare("24.6.0")[b"clickCount"](SYSTEM_DEFINED, None) == 2
    sys.modules["appnope"].nope.assert_called_once_with()


def test_only_a_mouse_event_is_asked_for_its_clicks(prepare):
    methods = prepare("26.0.0")
    for name in (b"clickCount", b"buttonNumber"):
        assert [methods[name](event, None) for event in (LEFT_MOUSE_DOWN, SYSTEM_DEFINED)] == [2, 0]
