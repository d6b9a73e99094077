import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myolive.acquisition.source import Imu
from myolive.engine.live.messages import Status
from myolive.feed.events import make_event
from myolive.feed.names import ascii_words
from myolive.feed.osc.layouts import Addresses
from myolive.feed.osc.sender import parse_target
from tests.engine.scripted import Scripted
from tests.feed.clients import OscReceiver
from tests.feed.rig import MARKUP, whole
from tests.support import until


def receive(rig, preset="", address=""):
    receiver = rig.enter_context(OscReceiver())
    rig.feeds(osc=(preset + receiver.target,))
    rig.start(address)
    return receiver


def test_each_gesture_has_an_address_with_one_or_zero_and_a_strength(rig):
    receiver = receive(rig)
    rig.make("fist", MARKUP)
    rig.engine.close()
    until(lambda: ["stopped"] in receiver.at("/myolive/status"))
    assert receiver.pairs() == whole("fist", MARKUP)
    for part in ("fist", "img_src_x_onerror_window_injected_1_e_u62f3_s"):
        assert receiver.at(f"/myolive/gesture/{part}") == [[1], [0]]
        *held, last = receiver.at(f"/myolive/strength/{part}")
        assert len(held) > 5
        assert 0 < max(held)[0] <= 1
        assert last == [0.0]


def test_the_myo_osc_preset(rig):
    receiver = receive(rig, "myo-osc@", "D0:0D:00:00:00:0A")
    until(lambda: len(receiver.at("/myo/emg")) == len(rig.sent))
    assert [frame for _, *frame in receiver.at("/myo/emg")] == rig.sent
    rig.band.sink.notify(Imu((math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5)), (0.0, 0.0, 1.0), (3.0, 2.0, 1.0)))
    rig.make("flexion")
    until(lambda: len(receiver.at("/myo/pose")) == 2)
    assert [pose for _, pose in receiver.at("/myo/pose")] == ["waveIn", "rest"]
    assert receiver.at("/myo/orientation")[0][1:] == pytest.approx([0, 0, 0.7071, 0.7071, 0, 0, math.pi / 2], abs=1e-3)
    rig.engine.close()
    assert until(lambda: receiver.at("/myo/onarmlost")) == [["00:00:00:00:00:00"]]
    assert receiver.at("/myo/onarm") == [["00:00:00:00:00:00", "R"]]
    assert receiver.at("/myo/gyro")[0][1:] == [3, 2, 1]


def test_the_wekinator_preset_is_ten_floats_and_comes_to_rest(rig):
    receiver = receive(rig, "wekinator@")
    rig.hold("flexion")
    rig.engine.close()
    number = rig.engine.status.gestures.index("flexion") + 1
    until(lambda: [row[8] for row in receiver.at("/wek/inputs")[-2:]] == [number, 0])
    rows = receiver.at("/wek/inputs")
    assert {(len(row), *set(map(type, row))) for row in rows} == {(10, float)}
    emg = np.array(rig.sent, dtype=float)
    for row, window in ((rows[0], emg[:40]), (rows[1], emg[20:60]), (rows[-2], emg[-40:])):
        assert row[:8] == pytest.approx(np.sqrt(np.mean(window**2, axis=0)), rel=1e-5)
    assert (rows[-2][9] > 0, rows[-1][9]) == (True, 0)


def test_continuous_outputs_have_addresses():
    event = make_event("outputs", outputs={"elbow angle": 42.5, "lost": None})
    assert list(Addresses([""]).packets(event, Status())) == [("/myolive/output/elbow_angle", [42.5])]


def test_targets():
    assert parse_target("myo-osc") == ("myo-osc", "127.0.0.1", 7777)
    assert parse_target("Wekinator") == ("wekinator", "127.0.0.1", 6448)
    assert parse_target("wekinator@9000") == ("wekinator", "127.0.0.1", 9000)
    assert parse_target("[::1]:9000") == ("", "::1", 9000)


@given(st.sets(st.text(min_size=1, max_size=8) | st.text("a/ é_2", min_size=1, max_size=4), max_size=12))
def test_any_names_get_legal_and_different_addresses(names):
    parts = ascii_words(names)
    assert len(set(parts.values())) == len(names)
    for name, part in parts.items():
        assert re.fullmatch(r"[A-Za-z0-9_-]+", part)
        assert part == name or not re.fullmatch("[a-z2]+", name)


def test_myo_osc_hears_which_arm_it_is_when_the_wearer_says(rig):
    receiver = receive(rig, "myo-osc@")
    rig.engine.set_arm("left")
    until(lambda: [side for _, side in receiver.at("/myo/onarm")] == ["R", "L"])


def test_the_need_of_a_touch_up_is_sent_when_it_changes(rig):
    receiver = receive(rig)
    rig.engine.set_recognizer(recognizer := Scripted(rig.engine.recognizer.model))
    for recognizer.needs_touch_up in (True, True, False):
        rig.hold("rest", 1)
    until(lambda: receiver.at("/myolive/needs_touch_up") == [[1], [0]])
