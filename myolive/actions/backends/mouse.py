"""The pointer, its buttons and its wheel, through pynput."""

from collections import deque

from pynput.mouse import Button, Controller

from myolive.actions.backends.system import SYSTEM

_MOVES_KEPT = 100


class Mouse:
    def __init__(self) -> None:
        if SYSTEM == "darwin":
            from myolive.actions.backends.macos import MacPointer

        self._controller = MacPointer() if SYSTEM == "darwin" else Controller()
        # Real places, since the screen's edge may have cut a move short.
        self._trail: deque[tuple[int, int]] = deque(maxlen=_MOVES_KEPT)

    def press(self, button: str) -> None:
        self._controller.press(Button[button])

    def release(self, button: str) -> None:
        self._controller.release(Button[button])

    def double_click(self, button: str) -> None:
        self._controller.click(Button[button], 2)

    def scroll(self, right: int, down: int) -> None:
        self._controller.scroll(right, -down)

    def move(self, right: int, down: int) -> None:
        if place := self._controller.position:  # Windows gives none while its screen is locked
            self._trail.append(place)
            self._controller.position = place[0] + right, place[1] + down

    def move_back(self, moves: int) -> None:
        if undone := [self._trail.pop() for _ in range(min(moves, len(self._trail)))]:
            self._controller.position = undone[-1]
