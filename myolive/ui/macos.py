"""What a Qt program needs on macOS, if it is to work from the menu bar while its window is hidden."""

import ctypes
import ctypes.util
import platform
from functools import cache
from typing import Any

_DARWIN_OF_MACOS_26 = 25
# NSEventType: the left, right and other buttons going down, going up and dragging, and a plain move.
_MOUSE_EVENTS = (1, 2, 3, 4, 5, 6, 7, 25, 26, 27)
_Getter = ctypes.CFUNCTYPE(ctypes.c_long, ctypes.c_void_p, ctypes.c_void_p)


@cache  # which also keeps the guards alive
def prepare_macos() -> list[Any]:
    import appnope

    appnope.nope()  # App Nap slows a hidden program down, and myolive is hidden during slides
    if int(platform.release().partition(".")[0]) < _DARWIN_OF_MACOS_26:
        return []
    runtime = ctypes.CDLL(ctypes.util.find_library("objc"))
    return [_guard_mouse_getter(runtime, name) for name in (b"clickCount", b"buttonNumber")]


def _guard_mouse_getter(runtime: Any, name: bytes) -> Any:
    """Make this method of NSEvent give 0 for an event that is not the mouse's, where it would abort the program.

    Qt takes a click on the tray icon for a mouse event, which it no longer is (QTBUG-147449).
    """

    def call(function: str, *arguments: Any) -> int:
        found = getattr(runtime, function)
        found.restype, found.argtypes = ctypes.c_void_p, [ctypes.c_void_p] * len(arguments)
        return found(*arguments)

    def method_named(selector: int) -> int:
        return call("class_getInstanceMethod", call("objc_getClass", b"NSEvent"), selector)

    method, type_selector = method_named(call("sel_registerName", name)), call("sel_registerName", b"type")
    original = _Getter(call("method_getImplementation", method))
    type_of = _Getter(call("method_getImplementation", method_named(type_selector)))
    guard = _Getter(lambda event, own: original(event, own) if type_of(event, type_selector) in _MOUSE_EVENTS else 0)
    call("method_setImplementation", method, guard)
    return guard
