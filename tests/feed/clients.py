"""A real client of each kind."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from pythonosc.dispatcher import Dispatcher
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.osc_server import BlockingOSCUDPServer
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from tests.feed.rig import SCHEMA, Process, serving
from tests.lsl_config import load_pylsl
from tests.support import PATIENCE, require, until


def dial(url, **options):
    return connect(url, proxy=None, open_timeout=PATIENCE, **options)


class WebClient(ExitStack):
    """Collects every message until the server closes."""

    def __init__(self, url, **options):
        super().__init__()
        self.socket, self.events = self.enter_context(dial(url, **options)), []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with suppress(ConnectionClosed):
            for text in self.socket:
                self.events.append(json.loads(text))

    def send(self, command):
        self.socket.send(json.dumps(command))

    def all(self, type):
        return [event for event in self.events if event["type"] == type]

    def first(self, type):
        return until(lambda: self.all(type))[0]

    def finish(self):
        until(lambda: not self._reader.is_alive())
        for event in self.events:
            SCHEMA.validate(event)
        return self.events


class OscReceiver(ExitStack):
    def __init__(self):
        super().__init__()
        self.messages, dispatcher = [], Dispatcher()
        dispatcher.set_default_handler(lambda *message: self.messages.append(message))
        server = self.enter_context(serving(BlockingOSCUDPServer(("127.0.0.1", 0), dispatcher)))
        server.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        self.target = f"127.0.0.1:{server.server_address[1]}"

    def at(self, address):
        return [arguments for to, *arguments in self.messages if to == address]

    def pairs(self):
        return [(to[9:], name) for to, name, *_ in self.messages if to in ("/myolive/start", "/myolive/end")]


def send_osc(port, address, value=()):
    with socket.socket(type=socket.SOCK_DGRAM) as line:
        message = OscMessageBuilder(address)
        for argument in value if isinstance(value, list | tuple) else [value]:
            message.add_arg(argument)
        line.sendto(message.build().dgram, ("127.0.0.1", port))


class Inlet:
    def __init__(self, name):
        pylsl = load_pylsl()
        self.inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=PATIENCE)[0])
        self.info = self.inlet.info(PATIENCE)
        self.inlet.open_stream(PATIENCE)
        self.samples, self.stamps = [], []

    def pull(self):
        samples, stamps = self.inlet.pull_chunk(max_samples=4096)
        self.samples += samples
        self.stamps += stamps
        return self.samples

    def pairs(self):
        return [tuple(marker.split("/", 1)) for (marker,) in self.pull() if not marker.startswith("status/")]


def myo_js(*url):
    """Prints [event, first argument] for whatever myo.js fires, and evaluates the lines that it is sent."""
    found = shutil.which("node") and subprocess.run(
        ["node", "-e", "require('myo'), require('ws')"], capture_output=True
    )
    require(found and not found.returncode, "Node, with the npm packages myo and ws on NODE_PATH")
    return Process("node", Path(__file__).with_name("myo_app.js"), *url, stdin=subprocess.PIPE)


def fired(app, *names):
    return [(name, value) for name, value in app.events if name in names]


class Desktop:
    """A focused window on an X server of its own, which notes the keys that reach it."""

    def __init__(self, name):
        from Xlib import XK, X, display

        XK.load_keysym_group("xf86")
        self.name, self.display, self._keys = name, display.Display(name), []
        self._names = {code: name[3:] for name, code in reversed(vars(XK).items()) if name.startswith("XK_")}
        self._names |= {XK.XK_Page_Up: "Page_Up", XK.XK_Page_Down: "Page_Down"}
        self.display.change_keyboard_control(auto_repeat_mode=X.AutoRepeatModeOff)
        window = self.display.screen().root.create_window(
            0, 0, 50, 50, 0, X.CopyFromParent, event_mask=X.KeyPressMask | X.KeyReleaseMask
        )
        window.map()
        window.set_input_focus(X.RevertToParent, X.CurrentTime)
        self.display.sync()

    def keys(self):
        """So far, as "+a" for a press and "-a" for a release."""
        from Xlib import X

        while self.display.pending_events():
            event = self.display.next_event()
            if sign := {X.KeyPress: "+", X.KeyRelease: "-"}.get(event.type):
                self._keys.append(sign + self._names[self.display.keycode_to_keysym(event.detail, 0)])
        return self._keys

    def any_down(self):
        return any(self.display.query_keymap())


@contextmanager
def desktop():
    require(sys.platform == "linux" and shutil.which("Xvfb") and find_spec("pynput"), "Xvfb and pynput")
    with Process("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "100x100x24") as server:
        try:
            screen = Desktop(f":{until(lambda: server.out)[0]}")
            yield screen
            screen.display.close()
        finally:
            server.terminate()  # unlike a kill, this lets it remove its socket
            server.finish()


class Browser:
    def __init__(self, devtools):
        self._devtools, self._session = devtools, {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)

    def call(self, method, **params):
        self._devtools.send(json.dumps({"id": 1, "method": method, "params": params, **self._session}))
        while "id" not in (reply := json.loads(self._devtools.recv(PATIENCE))):
            pass
        return reply.get("result", {})

    def evaluate(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True).get("result", {}).get("value")

    def text(self, id):
        return self.evaluate(f"document.getElementById('{id}')?.innerText") or ""


@contextmanager
def chromium(folder):
    """Headless, resolving no name but localhost and elsewhere.test, which is this computer too."""
    require(shutil.which("chromium"), "Chromium")
    with Process(
        *("chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
        "--host-resolver-rules=MAP elsewhere.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        *(["--no-sandbox"] if os.name == "posix" and os.getuid() == 0 else []),
        *(f"--user-data-dir={folder}", "--remote-debugging-port=0"),
    ) as process:
        try:
            with dial(process.says(r"ws://\S+")[0], max_size=None) as devtools:
                yield Browser(devtools)
        finally:
            process.terminate()
            process.finish()


class Board(ExitStack):
    """The far end of a pseudo-terminal, reached through the link `port`, which lasts through an unplugging."""

    def __init__(self, port):
        super().__init__()
        self.port, self._read = port, b""
        self.plug_in()
        self.callback(self.unplug)

    def plug_in(self):
        import tty

        self.end, self._near = os.openpty()
        tty.setraw(self._near)
        os.set_blocking(self.end, False)
        self.port.symlink_to(os.ttyname(self._near))

    def unplug(self):
        self.port.unlink()
        os.close(self._near)
        os.close(self.end)

    def say(self, text):
        os.write(self.end, text if isinstance(text, bytes) else f"{text}\r\n".encode())

    def lines(self, *kinds):
        """All that it has read by now, of these kinds or of any."""
        with suppress(BlockingIOError):
            while True:
                self._read += os.read(self.end, 4096)
        lines = filter(None, self._read.decode("ascii").split("\n")[:-1])
        return [line for line in lines if not kinds or line.split()[0] in kinds]

    def changes(self):
        return [" ".join(line.split()[:2]) for line in self.lines("start", "end", "safe")]

    def forget(self):
        self.lines()
        self._read = b""
