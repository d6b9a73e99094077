from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from myolive import MyoliveError
from myolive.actions.sets.action_set import Action, ActionSet, Binding, Controller, Knob
from myolive.actions.sets.file import MAX_BYTES, read_set, write_set
from myolive.actions.sets.parsing import parse_set
from myolive.engine.live.lock import LockSettings

STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "keys.toml").write_bytes(text.encode(encoding))
        return read_set(tmp_path / "keys.toml")

    return read


def test_version_1_opens_whole():
    gestures = {
        "extension": Binding(Action("key", ("right",))),
        "flexion": Binding(Action("key", ("ctrl", "+"))),
        "poing serré": Binding(Action("key", ("shift",), "hold")),
    }
    assert read_set(STORED / "format1.toml") == ActionSet("format1", gestures, LockSettings("fist", 5))


def test_version_2_opens_whole():
    gestures = {
        "extension": Binding(Action("key", ("ctrl", "+"))),
        "flexion": Binding(Action("key", ("left",), "repeat")),
        "fist": Binding(Action("button", "left", "hold")),
        "open": Binding(Action("note", 60, "hold"), Knob(74, "strength")),
        "radial": Binding(Action("scroll", "up")),
        "ulnar": Binding(None, Knob("volume", "pitch", reverse=True)),
        "snap": Binding(Action("do", "recentre")),
    }
    controllers = Controller(1, "roll"), Controller(20, "elbow", True, (0, 90.5))
    expected = ActionSet("Every form", gestures, LockSettings("double tap", None), 42, controllers, 3)
    assert read_set(STORED / "format2.toml") == expected


@pytest.mark.parametrize("name", ["format1.toml", "format2.toml"])
def test_a_set_survives_writing(name, tmp_path):
    actions = read_set(STORED / name).with_binding('"a.b"\\ ] 拳', Binding(Action("key", ('"',))))
    write_set(actions := replace(actions, name='x" = 1 #'), tmp_path / "out.toml")
    assert read_set(tmp_path / "out.toml") == actions


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows(read, encoding):
    assert read('[keys]\r\n"serré" = "+"', encoding).gestures == {"serré": Binding(Action("key", ("+",)))}


@pytest.mark.parametrize("text", ['version = "1"\n[keys]', 'version = "2"\n[gestures]', "[keys]", "[gestures]"])
def test_the_version_may_be_quoted_or_left_out(read, text):
    assert read(f'{text}\nfist = "a"').keys == {"a"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no gesture is bound"),
        ("[keys]\nfist = space", "line 2"),
        ('fist = "a"', "put gestures under"),
        ('version = 3\n[gestures]\nfist = "a"', "version 3.*update myolive"),
        ('version = "one"', "not a version; write version = 2"),
        ('version = 1\n[gestures]\nfist = "a"', "write version = 2"),
        ("[keys]\nfist = 3", "not understood"),
        ('[keys]\nfist = { tap = "a", hold = "b" }', "not understood"),
        ('[keys]\nfist = "ctrl+"', "not a key"),
        ('[keys]\nrest = "a"', "rest is not a gesture"),
        ('[keys]\nfist = "a"\nFIST = "b"', "letter case"),
        ('[keys]\nfist = "a"\n[arm]\ngesture = "fist"', "both arms and presses"),
        ('[keys]\nfist = "a"\n[arm]\ngesture = "open"\nseconds = nan', "positive number"),
        ('[keys]\nfist = "a"\n[arm]\ngesture = "open"\nsecond = 3', r"\[arm\] is not understood"),
        ('[gestures]\nfist = { run = "ls" }', "no action that myolive knows"),
        ('[gestures]\nfist = { do = "ls" }', "use recentre, clutch or toggle_pointer"),
        ('[gestures]\nfist = { key = "a", command = "ls" }', "'command' is not a setting"),
        ('[gestures]\nfist = { key = "a", note = 3 }', "both key and note"),
        ("[gestures]\nfist = { note = 128 }", "from 0 to 127"),
        ('[gestures]\nfist = { scroll = "up", mode = "hold" }', "use tap or repeat"),
        ('[gestures]\nfist = { knob = "volume", by = "tilt" }', "use roll, pitch"),
        ("[pointer]\nspeed = inf", "from 5 to 100"),
        ('[controllers]\n120 = "roll"', "from 0 to 119"),
        ('[controllers]\n1 = { by = "roll", range = [1, 1] }', "two numbers"),
        ("channel = 0", "from 1 to 16"),
        pytest.param("a = " + "[" * 5000, "nested hundreds deep", id="deep"),
        pytest.param('version = 2\nname = "a\\u00a0b"', "U.00A0 .no-break space", id="name"),
        pytest.param("#" * (MAX_BYTES + 1), "over 64 KB", id="huge"),
    ],
)
def test_a_bad_file_gets_its_cause(read, text, cause):
    with pytest.raises(MyoliveError, match=f"keys.toml cannot be used: .*{cause}"):
        read(text)


WORDS = st.sampled_from(["key", "note", "knob", "by", "mode", "do", "range", "output", "gesture", "speed", "1", "roll"])
VALUES = st.recursive(
    WORDS | st.integers(-1, 200) | st.floats() | st.booleans(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=5,
)


@given(st.sampled_from(["version", "name", "gestures", "keys", "lock", "pointer", "controllers", "channel"]), VALUES)
def test_any_document_gives_a_set_or_a_sentence(section, value):
    for document in ({section: value}, {section: {"1": value}}):
        try:
            assert isinstance(parse_set(document), ActionSet)
        except MyoliveError as error:
            assert "; " in str(error)
