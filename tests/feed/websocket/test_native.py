import json
import socket
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from myolive import MyoliveError
from myolive.acquisition.source import Battery, Gap, Imu
from myolive.feed.websocket import server
from tests.feed.clients import WebClient, dial
from tests.feed.rig import MARKUP, MOVES, pairs, whole
from tests.support import PATIENCE, until

TOKEN = "a+long/enough=secret"


def serve(rig, ws="0", **settings):
    feeds = rig.feeds(ws=ws, **settings)
    return feeds, f"ws://127.0.0.1:{urlsplit(feeds.transports[0].url).port}/"


def join(rig, url, **options):
    client = rig.enter_context(WebClient(url, **options))
    client.first("hello")
    return client


def answer(url, **options):
    try:
        with dial(url, **options):
            return 101
    except InvalidStatus as refusal:
        return refusal.response.status_code


def stalled(url):
    """A client that stops reading after one message."""
    line = socket.socket()
    line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    line.connect(("127.0.0.1", urlsplit(url).port))
    return dial(url, sock=line, max_queue=1, ping_interval=None, close_timeout=0.1)


def test_a_late_joiner_gets_the_gestures_the_state_and_the_held_start(rig):
    _, url = serve(rig)
    early = join(rig, url)
    rig.start()
    rig.band.sink.notify(Battery(80))
    rig.hold(MARKUP)
    start = early.first("start")
    late = join(rig, url)
    rig.engine.close()
    hello, *events = late.finish()
    assert (hello["state"], hello["active"], hello["battery"], hello["simulated"]) == ("streaming", MARKUP, 80, True)
    assert set(hello["gestures"]) == set(MOVES)
    assert events[0] == start
    assert pairs(events) == whole(MARKUP)
    assert late.socket.close_code == 1001


def test_streams_reach_only_those_who_ask(rig):
    _, url = serve(rig)
    plain, by_address, by_command = (join(rig, url + query) for query in ("", "?include=emg,imu", ""))
    by_command.send({"type": "subscribe", "include": ["strength", "probabilities"]})
    assert by_command.first("subscribed")["include"] == ["probabilities", "strength"]
    rig.start()
    rig.band.sink.notify(Imu((1.0, 0.0, 0.0, 0.0), (0.0, 0.5, 1.0), (3.0, 2.0, 1.0)))
    rig.band.sink.notify(Gap(20))
    rig.make("fist")
    rig.engine.close()
    always = {"hello", "status", "start", "end"}
    assert {event["type"] for event in plain.finish()} == always
    assert {event["type"] for event in by_address.finish()} == always | {"emg", "imu"}
    assert {event["type"] for event in by_command.finish()} == always | {"subscribed", "strength", "probabilities"}
    assert [frame for event in by_address.all("emg") for frame in event["frames"]] == rig.sent
    assert by_address.all("emg")[-1]["time"] == (len(rig.sent) + 20) / 200
    assert by_address.first("imu")["acceleration"] == [0, 0.5, 1]
    start, end = plain.first("start"), plain.first("end")
    assert end["duration"] == pytest.approx(end["time"] - start["time"])
    for update in by_command.all("strength"):
        assert update["seq"] == start["seq"]
        assert start["time"] <= update["time"] < end["time"]


def test_a_client_can_ask_for_a_buzz(rig):
    client = join(rig, serve(rig)[1])
    rig.start()
    client.send({"type": "vibrate", "length": 3})
    assert until(lambda: rig.band.buzzes) == [3]


def test_mistakes_are_answered_and_do_not_end_the_connection(rig):
    client = join(rig, serve(rig)[1] + "?include=eeg")
    mistakes = ["", "hello", "[" * 4000, "null", '{"type": "vibrate", "length": [9]}', b"\xff"]
    for text in [*mistakes, '{"type": "subscribe", "include": [{}]}', '{"type": "subscribe", "include": []}']:
        client.socket.send(text)
    client.first("subscribed")
    assert len(client.all("error")) == len(mistakes) + 2
    assert "choose from strength" in client.first("error")["message"]


def test_an_oversized_message_drops_its_sender(rig, caplog):
    client = join(rig, serve(rig)[1])
    client.socket.send("x" * (server.MAX_MESSAGE_BYTES + 1))
    client.finish()
    assert client.socket.close_code == 1009
    until(lambda: "over 4096 bytes" in caplog.text)


def test_the_number_of_clients_is_bounded(rig, monkeypatch):
    monkeypatch.setattr(server, "MAX_CLIENTS", 2)
    feeds, url = serve(rig)
    first, _ = join(rig, url), join(rig, url)
    assert (feeds.clients, answer(url)) == (2, 503)
    first.close()
    until(lambda: feeds.clients == 1)
    assert answer(url) == 101


def test_sockets_that_never_shake_hands_are_bounded_too(rig, monkeypatch):
    monkeypatch.setattr(server, "MAX_SOCKETS", 2)
    monkeypatch.setattr(server, "_HANDSHAKE_SECONDS", 2 * PATIENCE)
    address = "127.0.0.1", urlsplit(serve(rig)[1]).port
    *_, extra = (rig.enter_context(socket.create_connection(address, PATIENCE)) for _ in range(3))
    assert extra.recv(1) == b""


def test_a_slow_client_is_dropped_with_its_end_and_the_others_miss_nothing(rig, monkeypatch, caplog):
    monkeypatch.setattr(server, "MAX_BACKLOG_BYTES", 10_000)
    feeds, url = serve(rig)
    good = join(rig, url)
    with stalled(url + "?include=emg") as slow:
        until(lambda: feeds.clients == 2)
        rig.start()
        rig.hold("fist")
        frames = rig.arm.frames(1000)
        until(lambda: rig.write(frames) or feeds.clients == 1)
        assert "does not keep up" in caplog.text
        events = []
        with pytest.raises(ConnectionClosed, match="too slow"):
            while True:
                events.append(json.loads(slow.recv(PATIENCE)))
    assert (pairs(events), events[-1]["reason"]) == (whole("fist"), "dropped")
    rig.hold("rest")
    rig.make("flexion")
    rig.engine.close()
    assert pairs(good.finish()) == whole("fist", "flexion")


def test_a_client_that_stops_answering_is_dropped(rig, monkeypatch, caplog):
    monkeypatch.setattr(server, "PING_SECONDS", 0.1)
    feeds, url = serve(rig)
    with stalled(url):
        rig.start()
        rig.make("fist")
        until(lambda: "it does not answer" in caplog.text)
        until(lambda: feeds.clients == 0)


def test_closing_the_feed_ends_the_gesture_and_frees_the_port(rig):
    feeds, url = serve(rig)
    client = join(rig, url)
    rig.start()
    rig.hold("fist")
    feeds.close(PATIENCE)
    assert pairs(client.finish()) == whole("fist")
    assert client.first("end")["duration"] > 0
    again = join(rig, serve(rig, str(urlsplit(url).port))[1])
    rig.hold("rest")
    again.first("end")
    assert pairs(again.events) == whole("fist")


def test_only_programs_local_pages_and_named_sites_get_in(rig, caplog):
    _, url = serve(rig, origins=("https://Example.org/app/", "play.example:8080"))
    welcome = [None, "file://", "http://localhost:3000", "http://127.0.0.1", "http://[::1]:80", "https://example.org"]
    for origin in [*welcome, "http://play.example:8080"]:
        assert answer(url, origin=origin) == 101, origin
    strangers = ["https://other.example", "null", "http://example.org", "https://example.org:444", "http://[", ""]
    for origin in [*strangers, "http://localhost.other.example", "http://127.0.0.1.other.example"]:
        assert answer(url, origin=origin) == 403, origin
    assert "--allow-origin" in caplog.text
    assert answer(url + "other") == 404


def test_it_listens_on_loopback_unless_there_is_a_token(rig):
    assert rig.feeds(ws="0").descriptions[0].startswith("WebSocket at ws://127.0.0.1:")
    for token in (None, "short"):
        for feed in ("ws", "myo_connect"):
            with pytest.raises(MyoliveError, match="add --token"):
                rig.feeds(**{feed: "0.0.0.0:0"}, token=token)
    feeds, url = serve(rig, "0.0.0.0:0", token=TOKEN)
    assert [answer(url + query) for query in ("", "?token=", "?token=%C3%A9", f"?token={TOKEN}x")] == [401] * 4
    assert answer(f"{url}?token={TOKEN}", origin="null") == 101
    assert answer(url, additional_headers={"Authorization": f"Bearer {TOKEN}"}) == 101
    assert TOKEN not in f"{feeds.descriptions} {feeds.settings}"


def test_a_port_in_use_is_named_and_no_feed_is_left_running(rig):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        free = spare.getsockname()[1]
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(MyoliveError, match=f"Port {port} is in use .* quit Myo Connect"):
            rig.feeds(ws=str(free), myo_connect=str(port))

    def reopens():
        try:
            return rig.feeds(ws=str(free))
        except MyoliveError:
            return None

    until(reopens)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ws": "http"}, "not an address"),
        ({"ws": "70000"}, "not an address"),
        ({"ws": "ws://localhost:80"}, "not an address"),
        ({"ws": "0", "origins": ("*",)}, "not a site"),
        ({"ws": "0", "origins": ("",)}, "not a site"),
        ({"osc": ("localhost",)}, "not an OSC target"),
        ({"osc": ("max@127.0.0.1:9",)}, "not an OSC target"),
        ({"osc": ("a..b:9",)}, "cannot be found"),
        ({"wait_for": 1}, "No client could connect"),
    ],
)
def test_bad_settings_get_a_sentence(rig, settings, cause):
    with pytest.raises(MyoliveError, match=cause):
        rig.feeds(**settings)
