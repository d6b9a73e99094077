"""Real key presses, on an X server that the test starts."""

import pytest

from myolive import MyoliveError
from tests.feed.rig import EXAMPLES
from tests.support import until


def bind(rig, tmp_path, text):
    (tmp_path / "keys.toml").write_text(f"[keys]\n{text}")
    return rig.feeds(keys=str(tmp_path / "keys.toml"))


def test_taps_chords_media_keys_and_holds(rig, desktop, tmp_path, caplog):
    text = 'flexion = "ctrl+z"\nextension = "media_play_pause"\nfist = { hold = "shift+w" }\nwave = "?"'
    feeds = bind(rig, tmp_path, text)
    assert "name 'wave', but the model has only" in caplog.text
    rig.start()
    rig.make("flexion", "extension")
    rig.hold("fist")
    until(lambda: len(desktop.keys()) == 8)
    assert desktop.any_down()
    feeds.close()
    until(lambda: len(desktop.keys()) == 10)
    assert " ".join(desktop.keys()) == (
        "+Control_L +z -z -Control_L +XF86_AudioPlay -XF86_AudioPlay +Shift_L +w -w -Shift_L"
    )
    assert not desktop.any_down()


def test_the_presenter_example_turns_slides_only_when_armed(rig, desktop):
    rig.feeds(keys=str(EXAMPLES / "presenter.toml"))
    rig.start()
    rig.make("flexion", "fist", "extension", "extension")
    rig.hold("rest", 5)
    rig.make("extension", "fist", "flexion")
    until(lambda: len(desktop.keys()) >= 6)
    assert " ".join(desktop.keys()) == "+Page_Down -Page_Down +Page_Down -Page_Down +Page_Up -Page_Up"
    assert rig.band.buzzes == [1, 1]


def test_an_unknown_key_or_a_missing_desktop_gets_a_sentence(rig, desktop, tmp_path, monkeypatch):
    with pytest.raises(MyoliveError, match=r"no key named 'play_pause'.*media_play_pause"):
        bind(rig, tmp_path, 'fist = "play_pause"')
    monkeypatch.delenv("DISPLAY")
    with pytest.raises(MyoliveError, match="no desktop"):
        bind(rig, tmp_path, 'fist = "a"')
