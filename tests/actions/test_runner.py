"""From a real engine to a real X server and MIDI receiver, as `run --headless` has it."""

import re
from pathlib import Path

import pytest

from myolive import MyoliveError
from myolive.acquisition.simulated.motion import Motion
from myolive.actions.sets.file import read_set
from myolive.engine.live.lock import LockSettings
from myolive.feed.actions import ActionsFeed
from tests.actions.receivers import Mouse
from tests.feed.rig import EXAMPLES, Rig
from tests.support import PATIENCE, until

MANUAL = Path(__file__).parents[2] / "docs/reference/action-sets.md"


def act(rig, actions, midi=None, index=0):
    feed = ActionsFeed(rig.engine, actions and str(actions), midi, index)
    rig.callback(feed.join, PATIENCE)
    rig.callback(feed.stop, True)
    return feed


def file_of(tmp_path, text):
    (tmp_path / "keys.toml").write_text(text, "utf-8")
    return tmp_path / "keys.toml"


def turn(rig, motion, **angles):
    motion.aim(**angles)
    for _ in range(60):
        rig.band.sink.notify(motion.read(0.02))


def test_taps_chords_media_keys_and_holds(desktop, rig, tmp_path, caplog):
    text = '[keys]\nflexion = "ctrl+plus"\nextension = "media_play_pause"\nfist = { hold = "shift+w" }\nwave = "?"'
    feed = act(rig, file_of(tmp_path, text))
    assert "name 'wave', but the model has only" in caplog.text
    rig.start()
    rig.make("flexion", "extension")
    rig.hold("fist")
    until(lambda: len(desktop.keys()) == 10)
    feed.stop(hurry=True)
    until(lambda: len(desktop.keys()) == 12)
    assert " ".join(desktop.keys()) == (
        "+Control_L +Shift_L +equal -equal -Shift_L -Control_L +XF86_AudioPlay -XF86_AudioPlay +Shift_L +w -w -Shift_L"
    )


def test_an_old_files_arming_works_through_the_lock(desktop, rig, tmp_path):
    act(rig, Path(__file__).parents[1] / "stored" / "format1.toml")
    rig.start()
    rig.make("flexion", "fist", "extension", "extension")
    rig.hold("rest", 5)
    rig.make("flexion", "fist", "extension")
    until(lambda: len(desktop.keys()) >= 6)
    assert desktop.keys() == ["+Right", "-Right"] * 3
    assert rig.band.buzzes.count(1) == 2


def test_the_arm_moves_the_pointer_but_not_through_a_recentring(desktop, rig):
    mouse, motion = Mouse(desktop), Motion()
    act(rig, "pointer")
    rig.start()
    turn(rig, motion)
    turn(rig, motion, yaw=1.5, pitch=1.5)
    rig.hold("rest")
    rig.engine.orienter.recentre()
    turn(rig, motion, yaw=1.5, pitch=1.5)
    rig.make("fist")
    until(lambda: mouse.buttons() == "+1 -1")
    (_, down), (_, up) = mouse.clicks()
    assert down == up
    assert 60 < down[0] < 90 and 10 < down[1] < 40


def test_two_bands_play_on_one_virtual_port_and_a_channel_each(synth, rig, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    with Rig() as other:
        act(rig, None, "")
        assert "channel 2 of the port 'myolive'" in act(other, None, "", index=1).description
        synth.connect("myolive:myolive")
        for band, gesture in ((rig, "fist"), (other, "flexion")):
            band.start()
            band.hold(gesture)
            until(lambda band=band: len(synth.notes()) == 1 + (band is other))
        rig.hold("rest")
        until(lambda: len(synth.notes()) == 3)
    until(lambda: len(synth.notes()) == 4)
    assert synth.notes() == ["+1:60", "+2:67", "-1:60", "-2:67"]
    assert any(message.startswith("b1 02") for message in synth.heard())


def test_an_unknown_key_or_a_missing_desktop_gets_a_sentence(desktop, rig, tmp_path, monkeypatch):
    with pytest.raises(MyoliveError, match=r"no key named 'play_pause'.*media_play_pause"):
        act(rig, file_of(tmp_path, '[keys]\nfist = "play_pause"'))
    monkeypatch.delenv("DISPLAY")
    with pytest.raises(MyoliveError, match="no desktop"):
        act(rig, "slides")


def test_the_manuals_files_and_key_names_are_accepted(desktop, rig, tmp_path):
    manual = MANUAL.read_text("utf-8")
    for text in [*re.findall(r"```toml\n(.*?)```", manual, re.DOTALL), (EXAMPLES / "presenter.toml").read_text()]:
        assert read_set(file_of(tmp_path, text)).gestures
    names = re.findall(r"`([a-z_0-9]+)`", re.search(r"A key is one character.*", manual)[0])
    lines = "".join(f'g{at} = "{name}"\n' for at, name in enumerate(names))
    assert len(names) > 20
    assert "both Shift keys" in act(rig, file_of(tmp_path, f"[gestures]\n{lines}")).description


def test_a_timed_lock_stays_open_while_the_pointer_moves(desktop, rig):
    rig.engine.lock.set(LockSettings("fist", 1.5))
    feed, motion = act(rig, "pointer"), Motion()
    rig.start()
    rig.engine.lock.open()
    for _ in range(8):
        motion.steer(yaw=1)
        for _ in range(15):
            rig.band.sink.notify(motion.read(0.02))
        rig.write(rig.arm.frames(80))
        until(lambda: not feed._runner._messages._queue)
    assert not rig.engine.status.locked
    motion.steer()
    for _ in range(100):
        rig.band.sink.notify(motion.read(0.02))
    rig.hold("rest", 3)
    until(lambda: rig.engine.status.locked)
