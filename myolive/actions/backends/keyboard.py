"""Keys by name, through pynput."""

from collections.abc import Callable
from typing import Any

from pynput.keyboard import Controller, Key, KeyCode

from myolive.actions.backends.system import SYSTEM
from myolive.errors import DeviceError

# For a character: the code of the key that has it, and whether that takes shift. None if no key does.
Layout = Callable[[str], tuple[int, bool] | None]

_MAC_KEYPAD = range(65, 93)
_MAC_SHIFT = 2  # Carbon's shiftKey >> 8


class Keyboard:
    """Sends a character as the key that has it.

    Given a character, pynput changes it under shift and sends some as text or as synthetic events, which no
    shortcut answers to. Only a character that is on no key is left to it.
    """

    names = tuple(Key.__members__)

    def __init__(self) -> None:
        self._controller = Controller()
        self._find = {"win32": _windows_layout, "darwin": _mac_layout}.get(SYSTEM, _x11_layout)(self._controller)
        self._down: dict[str, list[Any]] = {}

    def press(self, name: str) -> None:
        if name not in self._down:
            keys = self._keys_for(name)
            new = [key for key in keys if not self._is_down(key)]
            self._down[name] = keys
            for key in new:
                self._controller.press(key)

    def release(self, name: str) -> None:
        for key in reversed(self._down.pop(name, []) or self._keys_for(name)):
            if not self._is_down(key):
                self._controller.release(key)

    def _is_down(self, key: Any) -> bool:
        return any(key in keys for keys in self._down.values())

    def _keys_for(self, name: str) -> list[Any]:
        if name in self.names:
            return [Key[name]]
        if (found := self._find(name)) is None:
            return [KeyCode.from_char(name)]
        code, shifted = found
        return [*[Key.shift] * shifted, KeyCode.from_vk(code)]


def _x11_layout(controller: Any) -> Layout:
    def find(character: str) -> tuple[int, bool] | None:
        # Latin-1 characters are their own key symbols. A state above 1 takes AltGr.
        _, state = controller.keyboard_mapping.get(ord(character), (None, 2))
        return (ord(character), bool(state)) if ord(character) < 256 and state < 2 else None

    return find


def _windows_layout(controller: Any) -> Layout:
    from pynput._util.win32 import VkKeyScan

    def find(character: str) -> tuple[int, bool] | None:
        state, code = divmod(VkKeyScan(character) & 0xFFFF, 256) if ord(character) <= 0xFFFF else (2, 0)
        return (code, bool(state)) if state < 2 else None

    return find


def _mac_layout(controller: Any) -> Layout:
    from HIServices import AXIsProcessTrusted
    from pynput._util.darwin import keycode_context, keycode_to_string

    if not AXIsProcessTrusted():
        raise DeviceError(
            "macOS does not let myolive press keys; allow it, or the terminal that runs it, in System Settings, under "
            "Privacy & Security, Accessibility."
        )
    keys: dict[str, tuple[int, bool]] = {}
    with keycode_context() as context:
        for state in (0, _MAC_SHIFT):
            for code in (code for code in range(128) if code not in _MAC_KEYPAD):
                keys.setdefault(keycode_to_string(context, code, state), (code, bool(state)))
    return keys.get
