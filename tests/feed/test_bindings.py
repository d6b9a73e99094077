import pytest

from myolive import MyoliveError
from myolive.feed.bindings import MAX_BYTES, Binder, Binding, read_bindings
from myolive.feed.events import make_event


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "keys.toml").write_bytes(text.encode(encoding))
        return read_bindings(tmp_path / "keys.toml")

    return read


def outcome(binder, gesture, start, end=None):
    events = make_event("start", gesture=gesture, time=start), make_event("end", gesture=gesture, time=end or start + 1)
    return [action.type for event in events for action in binder.actions(event)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_taps_holds_and_chords(read, encoding):
    text = '[keys]\r\nFist = "Control + plus"\r\n"poing serré" = { hold = "shift" }\r\nopen = { tap = "+" }'
    assert read(text, encoding).gestures == {
        "fist": Binding(("ctrl", "+"), hold=False),
        "poing serré": Binding(("shift",), hold=True),
        "open": Binding(("+",), hold=False),
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no gesture is bound"),
        ("[keys]\nfist = space", "line 2"),
        ('fist = "a"', "put gestures under"),
        ('version = 2\n[keys]\nfist = "a"', "version 2"),
        ("[keys]\nfist = 3", "not understood"),
        ('[keys]\nfist = { tap = "a", hold = "b" }', "not understood"),
        ('[keys]\nfist = "ctrl+"', "not a key"),
        ('[keys]\nrest = "a"', "rest is not a gesture"),
        ('[keys]\nfist = "a"\nFIST = "b"', "letter case"),
        ('[keys]\nfist = "a"\n[arm]\ngesture = "fist"', "both arms and presses"),
        ('[keys]\nfist = "a"\n[arm]\ngesture = "open"\nseconds = nan', "positive number"),
        ('[keys]\nfist = "a"\n[arm]\ngesture = "open"\nsecond = 3', r"\[arm\] is not understood"),
        pytest.param("a = " + "[" * 5000, "not TOML", id="deep"),
        pytest.param("#" * (MAX_BYTES + 1), "over 64 KB", id="huge"),
    ],
)
def test_a_bad_file_gets_its_cause(read, text, cause):
    with pytest.raises(MyoliveError, match=f"keys.toml cannot be used: .*{cause}"):
        read(text)


def test_a_missing_file(tmp_path):
    with pytest.raises(MyoliveError, match="check the path"):
        read_bindings(tmp_path / "none.toml")


def test_arming_lasts_while_the_keys_are_in_use(read):
    binder = Binder(read('[arm]\ngesture = "fist"\nseconds = 5\n[keys]\nopen = { hold = "a" }'))
    assert outcome(binder, "open", 0) == []
    assert outcome(binder, "fist", 2, 12) == ["armed"]
    assert outcome(binder, "open", 16, 40) == ["press", "release"]
    assert outcome(binder, "open", 44) == ["press", "release"]
    assert outcome(binder, "unbound", 48) == []
    assert outcome(binder, "open", 51) == ["disarmed"]


def test_arming_without_a_time_is_a_switch_that_a_lost_link_turns_off(read):
    binder = Binder(read('[arm]\ngesture = "fist"\n[keys]\nopen = "a"'))
    assert outcome(binder, "fist", 0) == ["armed"]
    assert outcome(binder, "open", 1000) == ["press", "release"]
    assert outcome(binder, "fist", 1002) == ["disarmed"]
    assert outcome(binder, "open", 1004) == []
    assert outcome(binder, "fist", 1006) == ["armed"]
    assert [action.type for action in binder.actions(make_event("status", state="reconnecting", time=1008))] == [
        "disarmed"
    ]
