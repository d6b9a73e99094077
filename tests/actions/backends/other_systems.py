"""Runs the keyboard on pynput's Windows or macOS back end, with a US layout and the system calls faked.

Arguments: win32 or darwin, then chords. Prints, for each, the events that the system was given.
"""

import ctypes
import os
import sys
from unittest.mock import MagicMock

events = []


def fake_windows():
    codes = {"z": 0x5A, "a": 0x41, "1": 0x31, "=": 0xBB, "+": 0x1BB, "Z": 0x15A}

    def send_input(count, pointer, size):
        key = pointer._obj.value.ki
        events.append("+-"[bool(key.dwFlags & 2)] + (f"text:{chr(key.wScan)}" if key.dwFlags & 4 else f"{key.wVk:x}"))

    ctypes.windll, ctypes.WINFUNCTYPE = MagicMock(), ctypes.CFUNCTYPE
    ctypes.windll.user32.VkKeyScanW.side_effect = lambda character: codes.get(character, -1)
    ctypes.windll.user32.MapVirtualKeyW.return_value = 1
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


if __name__ == "__main__":
    system = os.environ["PYNPUT_BACKEND_KEYBOARD"] = sys.argv[1]
    os.environ["PYNPUT_BACKEND_MOUSE"] = "dummy"
    {"win32": fake_windows, "darwin": fake_mac}[system]()
    from myolive.actions.backends.keyboard import Keyboard

    keyboard = Keyboard()
    for chord in map(str.split, sys.argv[2:]):
        for key in chord:
            keyboard.press(key)
        for key in reversed(chord):
            keyboard.release(key)
        print(*events)
        events.clear()
