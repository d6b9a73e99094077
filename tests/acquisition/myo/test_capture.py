"""A fault on an emulated link is captured, and the capture alone makes the driver do the same again."""

from pathlib import Path

import numpy as np
import pytest

from myolive import MyoliveError
from myolive.acquisition import reconnecting
from myolive.acquisition.myo import capture
from myolive.acquisition.myo.capture_file import dump_capture, parse_capture
from myolive.acquisition.source import Gap, Link
from tests.emulators.captured import Replay, read_captures
from tests.emulators.fixtures import numbered, numbers
from tests.emulators.myo import Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]


def replayed(watch):
    watch.engine.stop()
    return Replay(parse_capture(dump_capture(watch.engine.source.capture), "the test"))


def test_a_stall_comes_again_with_the_same_frames(hardware, transport, monkeypatch):
    hardware.radio(transport, band := Myo(numbered(8000)))
    watch = hardware.watch(transport)
    watch.receive(100)
    monkeypatch.setattr(reconnecting, "SILENCE_SECONDS", 1.5)
    band.stall(2.5)
    until(lambda: watch.said("is back"))
    watch.receive_more(100)
    replay = replayed(watch)
    assert replay.of(Link)[0] == Link("reconnecting", "The signal stopped; reconnecting.")
    assert replay.of(Link)[-1].state == "streaming"
    live = watch.frames
    assert np.array_equal(replay.frames[: len(live)], live)


def test_damaged_bytes_and_an_unplugging_come_again(hardware):
    dongle = hardware.dongle(Myo(numbered(8000)))
    watch = hardware.watch("dongle")
    watch.receive(60)
    dongle.cut_next = 7
    watch.receive_more(100)
    dongle.unplug()
    until(lambda: watch.said("unplugged"))
    replay = replayed(watch)
    assert np.array_equal(replay.frames, watch.frames) and np.diff(numbers(replay.frames)).max() > 1
    assert replay.of(Gap) == watch.of(Gap)
    assert "unplugged" in replay.of(Link)[0].message


def test_a_band_that_never_streams_fails_again_in_the_same_words(hardware, transport):
    hardware.radio(transport, band := Myo(numbered(400)))
    band.firmware = (0, 8, 1, 2)
    watch = hardware.watch(transport)
    with pytest.raises(MyoliveError, match="too old") as failure:
        watch.engine.wait(40)
    assert [str(error) for error in replayed(watch).of(MyoliveError)] == [str(failure.value)]


def test_only_the_opening_and_the_latest_traffic_are_kept_and_they_still_play(hardware, transport, monkeypatch):
    monkeypatch.setattr(capture, "KEPT_SECONDS", 0.5)
    hardware.radio(transport, Myo(numbered(8000)))
    watch = hardware.watch(transport)
    watch.receive(500)
    played = numbers((replay := replayed(watch)).frames)
    assert played[-1] >= numbers(watch.frames)[-1] and 250 not in played and not replay.of(Link)


def test_nobodys_name_or_address_is_in_it(hardware, transport):
    hardware.radio(transport, Myo(numbered(400), name="Annabel", address="D0:0D:12:34:56:78", loop=True))
    watch = hardware.watch(transport)
    watch.receive(20)
    text = dump_capture(watch.engine.source.capture)
    entries = [entry for each in parse_capture(text, "") for entry in each.opening]
    data = b"".join(entry.data for entry in sorted(entries, key=lambda entry: entry.kind))
    assert not [each for each in (b"Annabel", b"Kettle", b"\x66" * 6, b"\x56\x34\x12") if each in data]
    assert "12:34" not in text and "00:00:00:00:00:78" in text


@pytest.mark.parametrize(("text", "words"), [("[", "damaged"), ('{"version": 1}', "damaged"), ('{"version": 2}', "2")])
def test_a_bad_capture_is_refused(text, words):
    with pytest.raises(MyoliveError, match=words):
        parse_capture(text, "the report")


def test_retrying_does_not_push_the_fault_out():
    kept = capture.Capture()
    (faulty := kept.begin("ble")).streamed = True
    for _ in range(50):
        kept.begin("ble")
    assert kept.connections[0] is faulty and len(kept.connections) == 2 + capture.KEPT_CONNECTIONS


def test_the_stored_capture_of_a_stall():
    """How an owner's report becomes a test. This one is of an emulated band."""
    (connections,) = read_captures(Path(__file__).parents[2] / "stored" / "format1.radio.json").values()
    replay = Replay(connections)
    assert [link.state for link in replay.of(Link)] == ["reconnecting", "streaming"]
    assert replay.of(Gap)[-1].lost > 160
