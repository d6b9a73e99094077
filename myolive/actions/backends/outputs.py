"""The back ends that one action set needs."""

import difflib
import os
from collections.abc import Callable, Sequence

from myolive.actions.backends.process import Line
from myolive.actions.orders import Order
from myolive.actions.sets.action_set import ActionSet
from myolive.errors import DeviceError, InputError

WAYLAND = (
    "Under Wayland, keys, the pointer and the two Shift keys work only in programs that run through XWayland; "
    "log in to an X11 session for the rest. MIDI is not affected."
)


def under_wayland() -> bool:
    return bool(os.environ.get("WAYLAND_DISPLAY"))


class Outputs:
    """Raises what the user can mend. `ended` is told why, from another thread, if a back end stops."""

    def __init__(self, actions: ActionSet, midi_port: str, ended: Callable[[str], object]) -> None:
        self._desktop: Line | None = None
        self._midi: Line | None = None
        try:
            try:
                self._desktop = Line("desktop", ended=ended)
                _check_keys(actions.keys, self._desktop.facts["keys"])
            except DeviceError:
                if actions.uses_desktop:  # otherwise it was wanted only for its stop keys
                    raise
            if actions.uses_midi:
                self._midi = Line("midi", midi_port, ended)
        except BaseException:
            self.close()
            raise
        self.midi_port: str | None = self._midi.facts["port"] if self._midi else None
        self.has_stop_keys = self._desktop is not None

    def send(self, orders: Sequence[Order]) -> None:
        for line, is_midi in ((self._midi, True), (self._desktop, False)):
            if line and (own := [order for order in orders if order.is_midi == is_midi]):
                line.send(own)

    def let_go(self) -> None:
        for line in filter(None, (self._desktop, self._midi)):
            line.let_go()

    def close(self) -> None:
        self.let_go()  # of everything, before waiting for either process
        for line in filter(None, (self._desktop, self._midi)):
            line.close()


def _check_keys(keys: set[str], names: list[str]) -> None:
    for key in sorted(keys):
        if len(key) > 1 and key not in names:
            likely = difflib.get_close_matches(key[:40], names, 3, 0.5) or ["right", "media_play_pause"]
            raise InputError(f"There is no key named {key[:40]!r}; use one character or {' or '.join(likely)}.")
