"""Against the real `myo` package from npm."""

import math

import numpy as np
import pytest

from myolive import MyoliveError, Recognizer, Recording, train
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.source import Battery, Imu, Link
from myolive.engine.live.core import Engine
from myolive.engine.live.lock import LockSettings
from myolive.feed.events import Translator
from myolive.feed.feeds import Feeds
from myolive.feed.settings import MYO_CONNECT, FeedSettings
from myolive.feed.websocket.myo_connect import _Armband, pose_name
from tests.feed.clients import WebClient, fired, myo_js
from tests.feed.rig import MARKUP
from tests.support import require, until


def command(app, code):
    app.stdin.write(f"Myo.myos[0].{code}\n")
    app.stdin.flush()


def test_an_unchanged_app_gets_poses_on_the_usual_port(rig):
    try:
        feeds = rig.feeds(myo_connect=MYO_CONNECT, token="meant for the other feed")
    except MyoliveError:
        require(False, f"port {MYO_CONNECT} to be free")
    with myo_js() as app:
        until(lambda: feeds.clients)
        rig.start()
        rig.make("flexion", "extension", MARKUP)
        rig.hold("fist")
        rig.band.sink.notify(Link("reconnecting"))
        rig.band.sink.notify(Link("streaming"))
        rig.engine.close()
        assert app.finish() == 0, app.err
    poses = ["wave_in", "wave_out", MARKUP, "fist"]
    assert fired(app, "pose", "pose_off") == [(name, pose) for pose in poses for name in ("pose", "pose_off")]
    seen = [name for name, _ in fired(app, "paired", "connected", "arm_synced", "disconnected", "fist", "fist_off")]
    link = ["connected", "arm_synced"]
    assert seen == ["paired", *link, "fist", "fist_off", "disconnected", *link, "disconnected"]


def test_a_late_app_gets_the_state_and_its_commands_work(rig):
    rig.start()
    rig.band.sink.notify(Battery(64))
    rig.hold("fist")
    with myo_js(rig.feeds(myo_connect="0").transports[0].url) as app:
        assert until(lambda: fired(app, "pose")) == [("pose", "fist")]
        rig.hold("rest")
        until(lambda: fired(app, "rest"))
        command(app, "streamEMG(true).vibrate('long').requestBluetoothStrength().lock().requestBatteryLevel()")
        until(lambda: len(fired(app, "battery_level")) == 2)
        assert (fired(app, "battery_level")[1][1], rig.band.buzzes) == (64, [3])
        before = len(rig.sent)
        rig.band.sink.notify(Imu((0.5, 0.1, 0.2, 0.3), (0.0, 0.5, 1.0), (3.0, 2.0, 1.0)))
        rig.make("flexion")
        rig.engine.close()
        assert app.finish() == 0, app.err
    assert [frame for _, frame in fired(app, "emg")] == rig.sent[before:]
    assert fired(app, "imu")[0][1] == {
        "orientation": {"w": 0.5, "x": 0.1, "y": 0.2, "z": 0.3},
        "accelerometer": {"x": 0, "y": 0.5, "z": 1},
        "gyroscope": {"x": 3, "y": 2, "z": 1},
    }
    assert [name for name, _ in fired(app, "locked", "unlocked", "wave_in")][-3:] == ["locked", "unlocked", "wave_in"]


def test_the_lock_is_the_standard_policy_and_an_app_may_set_none(rig):
    rig.engine.lock.set(LockSettings("fist", None))
    rig.start("D0:0D:00:00:00:0A")
    url = rig.feeds(myo_connect="0").transports[0].url
    with myo_js(url) as app, myo_js(url) as free:
        until(lambda: fired(app, "locked") and fired(free, "locked"))
        command(free, "lock(), Myo.setLockingPolicy('none'), Myo.myos[0].unlock()")
        until(lambda: fired(free, "unlocked"))
        assert rig.engine.status.locked
        rig.make("flexion", "fist")
        rig.hold("extension")
        until(lambda: fired(app, "wave_out"))
        command(app, "lock()")
        until(lambda: fired(app, "rest"))
        # myo.js has now answered "rest" with "unlock", and the buzz comes after that.
        command(app, "vibrate('long')")
        until(lambda: 3 in rig.band.buzzes)
        assert rig.engine.status.locked
        rig.engine.close()
        assert (app.finish(), free.finish()) == (0, 0)
    told = [name for name, _ in fired(app, "locked", "unlocked", "fist", "wave_in", "wave_out")]
    assert told == ["locked", "unlocked", "wave_out", "locked"]
    assert [pose for _, pose in fired(free, "pose")][:3] == ["wave_in", "fist", "wave_out"]
    paired = fired(app, "paired")[0][1]
    assert (paired["mac_address"], paired["timestamp"].isdecimal()) == ("d0-0d-00-00-00-0a", True)


@pytest.mark.parametrize(
    ("gesture", "pose"),
    [("open", "fingers_spread"), ("Wave In", "wave_in"), ("emg", "emg_gesture"), ("fist_off", "fist_off_gesture")],
)
def test_pose_names(gesture, pose):
    assert pose_name(gesture) == pose


def test_real_double_taps_reach_an_app_as_double_tap(data, tmp_path):
    """The model learns from five repetitions of one person's clips, and the next five are replayed."""

    def clip(repetition, number):
        return np.loadtxt(data / "brief" / "S1" / "day1" / f"R_{repetition}_C_{number}_EMG.csv", delimiter=",")

    numbers = {"double tap": 0, "extension": 1, "flexion": 3, "fist": 4, "open": 5, "rest": 9}
    trained = train([Recording(clip(rep, number), name) for rep in range(5) for name, number in numbers.items()])
    taps = np.vstack([clip(rep, numbers[name]) for rep in range(5, 10) for name in ("double tap", "rest")])
    with Engine(Recognizer(trained)) as engine, Feeds(engine, FeedSettings(myo_connect="0", ws="0")) as feeds:
        with WebClient(feeds.transports[0].url) as client:
            assert "double tap" in client.first("hello")["brief"]
        with myo_js(feeds.transports[1].url) as app:
            until(lambda: feeds.transports[1].clients)
            engine.start(ReplaySource(Recording(taps), math.inf))
            engine.wait()
            engine.close()
            assert app.finish() == 0, app.err
    assert [name for name, _ in fired(app, "double_tap", "double_tap_off")] == ["double_tap", "double_tap_off"] * 5


def test_the_arm_is_synced_again_when_the_wearer_says_which_it_is(rig):
    rig.start()
    armband = _Armband(0, rig.engine, translator := Translator(rig.engine.status, frozenset()))
    sent = list(armband.catch_up())
    rig.engine.set_arm("left")
    translator.status = rig.engine.status
    sent += [*armband.catch_up(), *armband.catch_up()]
    assert [event["arm"] for _, event in sent if event["type"] == "arm_synced"] == ["right", "left"]
