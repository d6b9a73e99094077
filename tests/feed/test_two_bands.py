"""Two bands behind shared feeds, each with a real client."""

import pytest

from myolive.acquisition.source import Link
from myolive.engine.live.bands import Bands
from myolive.feed.feeds import Feeds
from myolive.feed.settings import FeedSettings
from tests.feed.clients import Inlet, OscReceiver, WebClient, myo_js, send_osc
from tests.feed.rig import Rig
from tests.lsl_config import load_pylsl
from tests.support import until


class Pair:
    def __init__(self, left, right):
        self.left, self.right = left, right
        self.bands = Bands({"left": left.engine, "right": right.engine})

    def feeds(self, **settings):
        return self.left.enter_context(Feeds(self.bands, FeedSettings(**settings))).transports

    def start(self):
        self.left.start()
        self.right.start()

    def overlap(self):
        """The left arm holds a fist throughout, while the right band flexes and then drops out."""
        self.left.hold("fist")
        self.right.hold("flexion")
        self.right.band.sink.notify(Link("reconnecting"))
        until(lambda: self.right.engine.status.state == "reconnecting")
        self.left.hold("rest")
        self.bands.close()


@pytest.fixture
def pair(rig):
    with Rig() as other:
        yield Pair(rig, other)


def test_websocket_events_and_commands_name_their_band(pair):
    pair.start()
    with WebClient(pair.feeds(ws="0")[0].url) as client:
        for band in ("right", "middle"):
            client.send({"type": "vibrate", "band": band})
        assert "choose from left, right" in client.first("error")["message"]
        pair.overlap()
        events = client.finish()
    assert [(hello["band"], hello["bands"][1]) for hello in events[:2]] == [("left", "right"), ("right", "right")]
    assert (pair.left.band.buzzes, pair.right.band.buzzes) == ([], [1])
    assert [event["seq"] for event in events[3:]] == list(range(5, len(events) + 2))
    assert [(event["band"], event.get("reason")) for event in events if "gesture" in event] == [
        ("left", None),
        ("right", None),
        ("right", "interrupted"),
        ("left", "released"),
    ]


def test_closing_the_feed_ends_the_gesture_of_each(pair):
    pair.start()
    pair.right.hold("fist")
    pair.left.hold("fist")
    [server] = pair.feeds(ws="0")
    with WebClient(server.url) as client:
        until(lambda: len(client.all("start")) == 2)
        server.stop(hurry=True)
        assert [(event["type"], event["seq"]) for event in client.finish()[2:]] == [
            *(("start", 5), ("start", 6), ("end", 7), ("end", 8))
        ]


def test_osc_tells_them_apart(pair):
    with OscReceiver() as osc:
        commands = pair.feeds(osc=(osc.target, f"myo-osc@{osc.target}", f"wekinator@{osc.target}"), osc_in="0")[3]
        pair.start()
        send_osc(commands.port, "/myolive/left/vibrate", 2)
        assert (until(lambda: pair.left.band.buzzes), pair.right.band.buzzes) == ([2], [])
        pair.overlap()
        until(lambda: len(osc.at("/myo/onarmlost")) == 2 and len(osc.at("/myolive/left/gesture/fist")) == 2)
        until(lambda: any(row[8] and row[18] for row in osc.at("/wek/inputs")))
    assert osc.at("/myolive/right/gesture/flexion") == [[1], [0]]
    (left, _), (right, _) = sides = osc.at("/myo/onarm")
    assert [side for _, side in sides] == ["L", "R"]
    assert osc.at("/myo/pose") == [[left, "fist"], [right, "waveIn"], [right, "rest"], [left, "rest"]]
    assert left != right
    assert {len(row) for row in osc.at("/wek/inputs")} == {20}


def test_serial_lines_and_commands_end_with_the_band(pair, board):
    pair.start()
    [feed] = pair.feeds(serial=str(board.port))
    board.say("vibrate 2 right")
    until(lambda: pair.right.band.buzzes)
    pair.overlap()
    until(lambda: feed.join(1))
    assert (pair.left.band.buzzes, pair.right.band.buzzes) == ([], [2])
    assert [(line.split()[0], line.split()[-1]) for line in board.lines("start", "end", "safe")][:5] == [
        *(("start", "left"), ("start", "right"), ("end", "right"), ("safe", "right"), ("end", "left"))
    ]


def test_lsl_has_streams_for_each(pair):
    load_pylsl()
    pair.feeds(lsl="pair")
    left, right = (Inlet(f"pair-{band}-markers") for band in pair.bands)
    pair.start()
    pair.overlap()
    until(lambda: len(left.pairs()) == len(right.pairs()) == 2)
    assert (left.pairs()[0], right.pairs()[0]) == (("start", "fist"), ("start", "flexion"))


def test_myo_js_sees_two_armbands(pair):
    pair.start()
    with myo_js(pair.feeds(myo_connect="0")[0].url) as app:
        until(lambda: [name for name, _ in app.events].count("arm_synced") == 2)
        app.stdin.write(
            "Myo.on('pose', function (pose) { console.log(JSON.stringify(['by', [this.name, this.arm, pose]])) });"
            "Myo.myos[1].vibrate('long')\n"
        )
        app.stdin.flush()
        assert (until(lambda: pair.right.band.buzzes), pair.left.band.buzzes) == ([3], [])
        pair.overlap()
        assert app.finish() == 0, app.err
    assert [by for name, by in app.events if name == "by"] == [["left", "left", "fist"], ["right", "right", "wave_in"]]


def test_which_bands_act():
    bands = ["left", "right"]
    assert FeedSettings(actions=("right=media",)).actions_by_band(bands) == {"right": "media"}
    assert FeedSettings(keys="a.toml", actions=("left=x",)).actions_by_band(bands) == {"left": "x", "right": "a.toml"}
    assert FeedSettings(actions=("right=x",), midi="").actions_by_band(bands) == {"left": None, "right": "x"}
    assert (bool(FeedSettings(midi="")), bool(FeedSettings(midi="").without_actions())) == (True, False)
