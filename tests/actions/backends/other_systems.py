"""Runs the desktop on pynput's Windows or macOS back end, with a US layout and the system calls faked.

Arguments: win32 or darwin, the name of a function below, and its arguments.
"""

import ctypes
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from tests.support import require

events = []


def on(system, *arguments, **environment):
    require(find_spec("pynput"), "pynput")
    command = [sys.executable, "-X", "utf8", "-m", __name__, system, *arguments]
    root = Path(__file__).parents[3]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=root, env=os.environ | environment)


def fake_windows():
    codes = {"z": 0x5A, "a": 0x41, "1": 0x31, "=": 0xBB, "+": 0x1BB, "Z": 0x15A}

    def send_input(count, pointer, size):
        key = pointer._obj.value.ki
        events.append("+-"[bool(key.dwFlags & 2)] + (f"text:{chr(key.wScan)}" if key.dwFlags & 4 else f"{key.wVk:x}"))

    ctypes.windll, ctypes.WINFUNCTYPE = MagicMock(), ctypes.CFUNCTYPE
    ctypes.windll.user32.VkKeyScanW.side_effect = lambda character: codes.get(character, -1)
    ctypes.windll.user32.MapVirtualKeyW.return_value = 1
    ctypes.windll.user32.ToUnicodeEx.return_value = 0
    ctypes.windll.user32.SendInput.side_effect = send_input


def fake_mac():
    keys = {0: "aA", 6: "zZ", 18: "1!", 24: "=+", 69: "++", 83: "11"}  # the last two are on the keypad
    for name in ("Quartz", "objc", "HIServices", "CoreFoundation", "AppKit"):
        sys.modules[name] = MagicMock()

    def translate(layout, code, action, state, kind, options, dead, most, length, text):
        if code in keys:
            text[0], length._obj.value = ord(keys[code][state == 2]), 1

    carbon = MagicMock()
    carbon.UCKeyTranslate.side_effect = translate
    ctypes.cdll, ctypes.c_void_p = MagicMock(LoadLibrary=lambda name: carbon), MagicMock()
    quartz = sys.modules["Quartz"]
    quartz.CGEventCreateKeyboardEvent = lambda source, code, down: ["-+"[down], f"{code:x}"]
    quartz.CGEventKeyboardSetUnicodeString = lambda event, length, text: event.__setitem__(1, f"text:{text}")
    quartz.CGEventPost = lambda tap, event: events.append("".join(event))
    sys.modules["HIServices"].AXIsProcessTrusted.return_value = "UNTRUSTED" not in os.environ


def chords(*chords):
    """Prints, for each, the events that the system was given."""
    from myolive.actions.backends.keyboard import Keyboard

    keyboard = Keyboard()
    for chord in map(str.split, chords):
        for key in chord:
            keyboard.press(key)
        for key in reversed(chord):
            keyboard.release(key)
        print(*events)
        events.clear()


def shifts():
    """Prints what is done to the process, what the listener hears on macOS, and which presses stop the actions."""
    from pynput.keyboard import Key, Listener

    from myolive.actions.backends.desktop import Desktop

    mac = sys.argv[1] == "darwin"
    if mac:
        sys.modules["Quartz"].configure_mock(CGEventMaskBit=lambda kind: 1 << kind, kCGEventFlagsChanged=12)
        sys.modules["AppKit"].NSBundle.mainBundle().infoDictionary.return_value = bundle = {}
    with patch.object(Listener, "start", autospec=True) as start, patch.object(Listener, "wait"):
        Desktop(lambda: print("stop"))
    listener = start.call_args.args[0]
    print(*([*bundle, listener._EVENTS] if mac else ctypes.windll.shcore.SetProcessDpiAwareness.call_args.args))
    listener.on_press(Key.shift, True)
    listener.on_press(Key.shift_r, False)
    listener.on_release(Key.shift, True)
    print("the real left Shift")
    listener.on_press(Key.shift, False)


def mac_pointer():
    """Prints the places of the events, on two screens side by side, while macOS is slow to report any move."""
    screens = {1: ((0, 0), (100, 100)), 2: ((100, 0), (50, 50))}
    sys.modules["AppKit"].NSEvent.mouseLocation.return_value = reported = SimpleNamespace(x=50, y=50)
    sys.modules["Quartz"].configure_mock(
        CGDisplayPixelsHigh=lambda display: 100,
        CGGetActiveDisplayList=lambda *_: (0, tuple(screens), len(screens)),
        CGDisplayBounds=screens.get,
        CGEventCreateMouseEvent=lambda source, kind, place, button: "{},{}".format(*place),
        CGEventCreateScrollWheelEvent=lambda source, unit, wheels, up, right: f"{up}px",
    )
    from myolive.actions.backends.mouse import Mouse

    mouse = Mouse()
    with patch("time.monotonic", return_value=0) as clock:
        for move in ((-500, 0), (10, -30), (500, 0)):
            mouse.move(*move)
        mouse.press("left")
        reported.x = 70  # the real mouse
        mouse.move(1, 0)
        clock.return_value, reported.x = 1, 50  # and later back to where it began
        mouse.release("left")
        mouse.scroll(0, 1)
    print(*events)


if __name__ == "__main__":
    system = os.environ["PYNPUT_BACKEND"] = sys.argv[1]
    {"win32": fake_windows, "darwin": fake_mac}[system]()
    globals()[sys.argv[2]](*sys.argv[3:])
