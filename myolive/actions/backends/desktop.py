"""The keyboard and the mouse as one back end."""

import time
from collections.abc import Callable
from typing import Any

from myolive.actions.orders import Order
from myolive.errors import DeviceError

# A program that polls its input once a frame would miss a shorter tap.
_SHORTEST_PRESS_SECONDS = 0.02


class Desktop:
    def __init__(self, stop: Callable[[], object]) -> None:
        try:
            from myolive.actions.backends.keyboard import Keyboard
            from myolive.actions.backends.mouse import Mouse
            from myolive.actions.backends.stop_keys import watch_stop_keys
            from myolive.actions.backends.system import prepare_process

            prepare_process()
            self._keyboard, self._mouse = Keyboard(), Mouse()
        except ModuleNotFoundError:
            raise DeviceError("Keys and the pointer need pynput; run: pip install pynput") from None
        except DeviceError:
            raise
        except Exception:  # each system has errors of its own
            raise DeviceError("There is no desktop to send keys to; run myolive in one (X11 on Linux).") from None
        watch_stop_keys(stop)
        self.facts: dict[str, Any] = {"keys": Keyboard.names}
        self._pressed_at = 0.0

    def carry_out(self, order: Order) -> None:
        match order.kind:
            case "key" | "button":
                device = self._keyboard if order.kind == "key" else self._mouse
                if order.value:
                    device.press(order.target)
                    self._pressed_at = time.monotonic()
                else:
                    time.sleep(max(0.0, self._pressed_at + _SHORTEST_PRESS_SECONDS - time.monotonic()))
                    device.release(order.target)
            case "double_click":
                self._mouse.double_click(order.target)
            case "move":
                self._mouse.move(*order.target)
            case "move_back":
                self._mouse.move_back(order.target)
            case "scroll":
                self._mouse.scroll(*order.target)

    def close(self) -> None:
        pass
