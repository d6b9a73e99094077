"""All the feeds at once, each with a real client."""

import json
import math
import signal
import sys
from contextlib import ExitStack

import pytest

import myolive
from myolive.acquisition.source import Link
from myolive.feed.myo_terms import myo_pose
from myolive.storage.writing import write_recording
from tests.feed.clients import Inlet, OscReceiver, WebClient, fired, myo_js
from tests.feed.rig import MARKUP, SCHEMA, endless_fist, model, pairs, performance, run, whole
from tests.lsl_config import load_pylsl
from tests.support import until


class Audience(ExitStack):
    """Each gesture is bound to a letter."""

    def __init__(self, desktop, folder, gestures):
        super().__init__()
        load_pylsl()
        self.desktop, self.letters = desktop, dict(zip(gestures, "abcdefghijkl", strict=False))
        self.osc, self.keys, self.name = self.enter_context(OscReceiver()), folder / "keys.toml", folder.name
        lines = (f'{json.dumps(name)} = {{ hold = "{letter}" }}' for name, letter in self.letters.items())
        self.keys.write_text("\n".join(["[keys]", *lines]))

    def connect(self, ws, myo_connect):
        self.web, self.app = self.enter_context(WebClient(ws)), self.enter_context(myo_js(myo_connect))
        self.markers = Inlet(f"{self.name}-markers")

    def attend(self, *arguments):
        feeds = ["--ws", 0, "--myo-connect", 0, "--osc", self.osc.target, "--lsl", self.name, "--keys", self.keys]
        process = self.enter_context(run("--headless", *arguments, *feeds, "--wait-for", 3))
        self.connect(*(process.says(rf"{title} at (\S+)")[1] for title in ("WebSocket", "Myo Connect")))
        return process

    def check(self, expected):
        assert pairs(self.web.finish()) == expected
        assert self.app.finish() == 0
        names = {"start": "pose", "end": "pose_off"}
        assert fired(self.app, *names.values()) == [(names[type], myo_pose(name) or name) for type, name in expected]
        for heard in (self.osc.pairs, self.markers.pairs):
            until(lambda heard=heard: len(heard()) >= len(expected))
            assert heard() == expected
        until(lambda: len(self.desktop.keys()) >= len(expected))
        assert self.desktop.keys() == ["+-"[type == "end"] + self.letters[name] for type, name in expected]
        assert not self.desktop.any_down()


@pytest.fixture(params=["simulated", "real"])
def files(request, tmp_path):
    """A recording and a model for it."""
    if request.param == "real":
        folder = min((request.getfixturevalue("data") / "wrist").glob("*-1"))
        trained = myolive.train([myolive.read_recording(folder)])
        recording = myolive.read_recording(folder.with_name(f"{folder.name[:-1]}2"))
    else:
        trained, recording = model(), performance("fist", MARKUP, "flexion", "extension", hold_last=True)
    trained.save(tmp_path / "me.model")
    write_recording(recording, tmp_path / "signal.csv")
    return tmp_path / "signal.csv", tmp_path / "me.model"


def test_a_replay_gives_every_client_the_same_events(files, desktop, tmp_path, monkeypatch):
    monkeypatch.setattr(signal, "getsignal", lambda _: signal.SIG_IGN)
    recording, trained = files
    in_python = list(myolive.listen(f"replay:{recording}", trained, speed=math.inf))
    expected = pairs(in_python)
    assert expected == whole(*(name for _, name in expected[::2]))
    assert len({name for _, name in expected}) >= 4

    with Audience(desktop, tmp_path, in_python[0].gestures) as audience:
        process = audience.attend("--source", f"replay:{recording}", "--model", trained, "--speed", "max")
        assert process.finish() == 0, process.err
        audience.check(expected)
    assert process.events == audience.web.events[1:]
    assert [event["seq"] for event in process.events] == list(range(1, len(in_python) + 1))
    assert [event | {"unix_time": 0} for event in process.events] == [event | {"unix_time": 0} for event in in_python]
    for event in process.events:
        SCHEMA.validate(event)


def test_every_start_has_its_end_through_a_lost_link_and_swaps(rig, desktop, tmp_path):
    with Audience(desktop, tmp_path, model().gestures) as audience:
        feeds = rig.feeds(
            ws="0", myo_connect="0", osc=(audience.osc.target,), lsl=audience.name, keys=str(audience.keys)
        )
        audience.connect(*(transport.url for transport in feeds.transports[1:3]))
        until(lambda: feeds.clients == 3)
        rig.start()
        rig.hold("fist")
        rig.band.sink.notify(Link("reconnecting"))
        rig.band.sink.notify(Link("streaming"))
        rig.hold("rest")
        rig.hold(MARKUP)
        rig.engine.set_recognizer(myolive.Recognizer(model()))
        rig.hold("rest")
        rig.hold("flexion")
        rig.start()
        rig.hold("extension")
        feeds.close()
        audience.check(whole("fist", MARKUP, "flexion", "extension"))
    assert [end["reason"] for end in audience.web.all("end")] == ["interrupted", "model_changed", "stopped", "stopped"]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_ends_the_gesture_and_even_a_kill_leaves_no_key_down(desktop, tmp_path, name):
    write_recording(endless_fist(), tmp_path / "held.csv")
    model().save(tmp_path / "me.model")
    with Audience(desktop, tmp_path, model().gestures) as audience:
        process = audience.attend("--source", f"replay:{tmp_path / 'held.csv'}", "--model", tmp_path / "me.model")
        until(desktop.any_down)
        process.send_signal(getattr(signal, name))
        process.finish()
        until(lambda: not desktop.any_down())
        if name != "SIGKILL":
            audience.check(whole("fist"))
            assert pairs(process.events) == whole("fist")
            assert "Traceback" not in "".join(process.err)
