"""The lock, the orientation and the link, as the feeds show and command them."""

import math
import socket

import pytest

from myolive import MyoliveError, Recognizer
from myolive.acquisition.source import Imu, Link, LinkQuality
from myolive.engine.live.lock import LockSettings
from myolive.engine.live.messages import Event
from tests.feed.clients import OscReceiver, WebClient, send_osc
from tests.feed.rig import model, pairs, whole
from tests.support import until

FACING_LEFT = Imu((math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5)), (0.0, 0.0, 1.0), (0.0, 0.0, 0.0))


@pytest.fixture
def client(rig):
    feeds = rig.feeds(ws="0")
    client = rig.enter_context(WebClient(feeds.transports[0].url))
    client.first("hello")
    return client


def finish(rig, client):
    rig.engine.close()
    return client.finish()[1:]


def test_only_gestures_after_the_unlocking_one_get_out(rig, client):
    osc, inside = rig.enter_context(OscReceiver()), rig.engine.subscribe(Event)
    rig.feeds(osc=(osc.target,))
    rig.engine.lock.set(LockSettings("fist", 3))
    rig.start()
    rig.make("flexion", "fist", "extension")
    rig.hold("rest")
    rig.make("flexion")
    events = finish(rig, client)
    until(lambda: ["stopped"] in osc.at("/myolive/status"))
    assert pairs(events) == osc.pairs() == whole("extension")
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    changes = [event for event in client.all("status") if event["message"] in ("Locked.", "Unlocked.")]
    assert [(event["locked"], event["unlock_gesture"]) for event in changes] == [(False, "fist"), (True, "fist")]
    assert changes[1]["time"] - client.first("end")["time"] == pytest.approx(3, abs=0.11)
    assert (rig.band.buzzes, osc.at("/myolive/locked").count([0])) == ([1, 2], 1)
    seen = [(event.gesture, event.withheld) for event in inside.drain() if event.type == "start"]
    assert seen == [("flexion", True), ("fist", True), ("extension", False), ("flexion", True)]


def test_a_client_unlocks_and_locks_and_the_held_gesture_ends(rig, client):
    rig.engine.lock.set(LockSettings("fist", None))
    rig.start()
    client.send({"type": "unlock"})
    until(lambda: not rig.engine.status.locked)
    rig.hold("flexion")
    client.send({"type": "lock"})
    assert client.first("end")["reason"] == "locked"
    rig.hold("rest")
    assert pairs(finish(rig, client)) == whole("flexion")


@pytest.mark.parametrize(
    "upset",
    [
        lambda rig: rig.band.sink.notify(Link("reconnecting")),
        lambda rig: rig.engine.set_recognizer(Recognizer(model())),
        lambda rig: rig.start(),
    ],
)
def test_it_shuts_on_a_lost_link_a_new_model_or_a_new_source(rig, upset):
    rig.engine.lock.set(LockSettings("fist", None))
    rig.start()
    rig.engine.lock.open()
    upset(rig)
    until(lambda: rig.engine.status.locked)


def test_nothing_gets_out_or_unlocks_while_muted(rig, client):
    rig.start()
    rig.hold("flexion")
    with rig.engine.lock.muted():
        rig.engine.lock.set(LockSettings("fist"))
        rig.make("rest", "fist")
        assert rig.band.buzzes == []
        rig.engine.lock.set(None)
        rig.make("fist")
    rig.make("extension")
    assert pairs(finish(rig, client)) == whole("flexion", "extension")


def test_imu_is_asked_for_only_while_someone_takes_it(rig, client):
    rig.start()
    assert not rig.band.imu_wanted
    for count, streams in enumerate((["imu"], []), 1):
        client.send({"type": "subscribe", "include": streams})
        until(lambda count=count: len(client.all("subscribed")) == count)
        rig.hold("rest")
        assert rig.band.imu_wanted == bool(streams)


def test_a_poor_link_is_a_status_with_its_remedy(rig, client):
    rig.start()
    for notice in (LinkQuality("poor", "Move closer."), Link("reconnecting", "Lost.")):
        rig.band.sink.notify(notice)
    until(lambda: client.all("status")[-1:] and client.all("status")[-1]["message"] == "Lost.")
    assert [(s["link"], s["message"]) for s in client.all("status")[-2:]] == [
        ("poor", "Move closer."),
        ("good", "Lost."),
    ]


@pytest.mark.parametrize("way", ["websocket", "osc", "gesture"])
def test_recentring(rig, client, way):
    osc = rig.enter_context(OscReceiver())
    commands = rig.feeds(osc=(osc.target,), osc_in="0").transports[1]
    client.send({"type": "subscribe", "include": ["imu"]})
    client.first("subscribed")
    rig.start()
    rig.band.sink.notify(FACING_LEFT)
    assert client.first("imu")["yaw"] == -90
    if way == "websocket":
        client.send({"type": "recentre"})
    elif way == "osc":
        send_osc(commands.port, "/myolive/recentre")
    else:
        rig.engine.orienter.recentre_gesture = "Fist"
        rig.make("fist")
    until(lambda: rig.band.sink.notify(FACING_LEFT) or client.all("imu")[-1]["centrings"] == 1)
    assert [client.all("imu")[-1][angle] for angle in ("roll", "pitch", "yaw")] == [0, 0, 0]
    until(lambda: osc.at("/myolive/orientation")[-1:] == [[0, 0, 0]])


def test_osc_asks_for_a_buzz_and_nonsense_is_ignored(rig, caplog):
    port = rig.feeds(osc_in="0").transports[0].port
    rig.start()
    with socket.socket(type=socket.SOCK_DGRAM) as line:
        for junk in (b"", b"/\xff\xfe\0\0,s", b"#bundle\0" + b"\xff" * 20, b"x" * 9000):
            line.sendto(junk, ("127.0.0.1", port))
    for value in (0, 7, [[1]], "loud", 3.0):
        send_osc(port, "/myolive/vibrate", value)
    assert until(lambda: rig.band.buzzes) == [3]
    assert caplog.text.count("was ignored") == 1
    with pytest.raises(MyoliveError, match="in use"):
        rig.feeds(osc_in=str(port))
    with pytest.raises(MyoliveError, match="this computer only"):
        rig.feeds(osc_in="0.0.0.0:0")
