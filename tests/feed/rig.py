"""A real engine and recognizer, with a simulated arm that the test moves."""

import functools
import json
import os
import re
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from importlib.resources import files
from pathlib import Path

from jsonschema import Draft202012Validator

from myolive import Recognizer, Recording, train
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.source import Source, StreamFormat
from myolive.engine.live.core import Engine
from myolive.feed.feeds import Feeds
from myolive.feed.settings import FeedSettings
from tests.support import PATIENCE, until

EXAMPLES = Path(__file__).parents[2] / "examples"
SCHEMA = Draft202012Validator(json.loads((files("myolive.feed") / "events.schema.json").read_text()))
MARKUP = '<img src=x onerror="window.injected=1"> é/拳 %s'
# What the arm does for each of the model's gestures.
MOVES = {"fist": "fist", "flexion": "flexion", "extension": "extension", MARKUP: "open"}


def pairs(events):
    return [(event["type"], event["gesture"]) for event in events if event["type"] in ("start", "end")]


def whole(*gestures):
    return [(type, gesture) for gesture in gestures for type in ("start", "end")]


@functools.cache
def model():
    performed = Arm().perform(calibration_script(MOVES.values()))
    names = {move: name for name, move in MOVES.items()}
    return train([Recording(performed.emg, [names.get(label, label) for label in performed.labels], simulated=True)])


def performance(*gestures, hold_last=False):
    script = [step for gesture in gestures for step in (("rest", 2), (MOVES[gesture], 2))]
    return Arm(seed=2).perform(script if hold_last else [*script, ("rest", 2)])


@functools.cache
def endless_fist():
    """Held for longer than a test waits."""
    return Arm(seed=2).perform([("rest", 0.5), ("fist", PATIENCE)])


class Puppet(Source):
    def __init__(self, address=""):
        self.sink, self.buzzes, self.address = None, [], address

    def open(self, stop):
        return StreamFormat("puppet", simulated=True, address=self.address)

    def stream(self, sink, stop):
        self.sink = sink
        stop.wait()

    def vibrate(self, length=1):
        self.buzzes.append(length)


class Rig(ExitStack):
    def __init__(self):
        super().__init__()
        self.engine, self.arm = Engine(Recognizer(model())), Arm(seed=2)
        self.callback(self.engine.close)

    def feeds(self, **settings):
        return self.enter_context(Feeds(self.engine, FeedSettings(**settings)))

    def start(self, address=""):
        self.band, self.sent = Puppet(address), []
        self.engine.start(self.band)
        until(lambda: self.band.sink)
        self.hold("rest")

    def write(self, frames):
        self.sent += frames.tolist()
        self.band.sink.write(frames)
        until(lambda: self.engine.meter.received == len(self.sent))
        with self.engine.adjusting():
            pass  # held by the engine until it has published everything about these frames

    def hold(self, gesture, seconds=2):
        self.arm.hold(MOVES.get(gesture, gesture))
        self.write(self.arm.frames(200 * seconds))
        active = self.engine.status.active
        assert (active.gesture if active else "rest") == gesture

    def make(self, *gestures):
        for gesture in gestures:
            self.hold(gesture)
            self.hold("rest")


class Process(subprocess.Popen):
    """A program whose output is collected as it comes, and which is killed on leaving."""

    def __init__(self, *arguments, **options):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        if not any(Path(str(word)).stem.startswith("myolive") for word in arguments[:3]):
            # any other Python program writes to a pipe in Windows's code page
            options["env"] = {**options.get("env", os.environ), "PYTHONIOENCODING": "utf-8"}
        super().__init__(list(map(str, arguments)), encoding="utf-8", **pipes | options)
        self.out, self.err = [], []
        self._readers = [
            threading.Thread(target=self._collect, args=(pipe, lines), daemon=True)
            for pipe, lines in ((self.stdout, self.out), (self.stderr, self.err))
            if pipe
        ]
        for reader in self._readers:
            reader.start()

    @staticmethod
    def _collect(pipe, lines):
        for line in pipe:
            lines.append(line.rstrip("\n"))

    @property
    def events(self):
        return [json.loads(line) for line in list(self.out)]

    def says(self, pattern):
        return until(lambda: re.search(pattern, "\n".join(self.err)))

    def finish(self):
        self.wait(PATIENCE)
        for reader in self._readers:
            reader.join(PATIENCE)
        return self.returncode

    def __exit__(self, *error):
        self.kill()
        self.finish()
        super().__exit__(*error)


def run(*arguments, **options):
    return Process(sys.executable, "-m", "myolive", "run", *arguments, **options)


@contextmanager
def serving(server):
    """A socketserver, on a thread."""
    with server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
