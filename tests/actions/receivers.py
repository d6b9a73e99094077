"""Other programs for the actions to reach: JACK's own MIDI monitor, and a watcher of the pointer."""

import os
import re
import shutil
import subprocess
import zlib
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec

from tests.feed.rig import Process
from tests.support import PATIENCE, require, until


class Synth:
    port = "midi-monitor:input"

    def __init__(self, monitor):
        self._monitor = monitor

    def heard(self):
        """So far, as hexadecimal bytes such as "90 3c 64"."""
        return re.findall(r": (\w\w \w\w \w\w) ", "\n".join(self._monitor.out))

    def notes(self):
        """So far, as "+1:60" for the start of note 60 on channel 1, and "-1:60" for its end."""
        signs = {"9": "+", "8": "-"}
        return [f"{signs[m[0]]}{int(m[1], 16) + 1}:{int(m[3:5], 16)}" for m in self.heard() if m[0] in signs]

    def connect(self, port):
        subprocess.run(["jack_connect", port, self.port], check=True, timeout=PATIENCE)


@contextmanager
def jack_server(monkeypatch):
    require(shutil.which("jackd") and shutil.which("jack_midi_dump") and find_spec("supriya_midi"), "JACK and MIDI")
    # JACK has room for eight names, and one that a killed run left behind is freed only by using it again.
    name = f"myolive-test-{zlib.crc32(os.fsencode(__file__))}{os.environ.get('PYTEST_XDIST_WORKER', '')}"
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")

    def has_port(port):
        return port in subprocess.run(["jack_lsp"], capture_output=True, text=True, timeout=PATIENCE).stdout

    with ExitStack() as stack:
        # Synchronous and patient, so that a busy machine loses no message.
        server = stack.enter_context(Process("jackd", "-n", name, "-r", "-S", "-t", "5000", "-d", "dummy"))
        until(lambda: has_port("system:"))
        monitor = stack.enter_context(Process("stdbuf", "-oL", "jack_midi_dump"))
        # The server goes first, or it would wait for the killed monitor.
        stack.callback(server.finish)
        stack.callback(server.terminate)
        until(lambda: has_port(Synth.port))
        yield Synth(monitor)


class Mouse:
    """Notes the buttons that reach a test desktop."""

    def __init__(self, desktop):
        from Xlib import X, display

        self._display, self._clicks = display.Display(desktop.name), []
        self._root = self._display.screen().root
        self._root.change_attributes(event_mask=X.ButtonPressMask | X.ButtonReleaseMask)
        self._display.sync()

    def place(self):
        pointer = self._root.query_pointer()
        return pointer.root_x, pointer.root_y

    def clicks(self):
        """So far, as ("+1", (x, y)) for a press of the left button. 4 and 5 are the wheel."""
        from Xlib import X

        while self._display.pending_events():
            event = self._display.next_event()
            if sign := {X.ButtonPress: "+", X.ButtonRelease: "-"}.get(event.type):
                self._clicks.append((f"{sign}{event.detail}", (event.root_x, event.root_y)))
        return self._clicks

    def buttons(self):
        return " ".join(button for button, _ in self.clicks())


def press_both_shifts(desktop):
    from Xlib import XK, X

    for kind in (X.KeyPress, X.KeyRelease):
        for symbol in (XK.XK_Shift_L, XK.XK_Shift_R):
            desktop.display.xtest_fake_input(kind, desktop.display.keysym_to_keycode(symbol))
    desktop.display.sync()
