import pytest

from tests.actions.backends.other_systems import on

# Windows: a2 or 11 is ctrl, and a0 or 10 shift. macOS: 3b is ctrl, and 38 shift.
SENT = {
    "win32": {
        "ctrl shift z": "+11 +a0 +5a -5a -a0 -11",
        "ctrl +": "+11 +a0 +bb -bb -a0 -11",
        "shift +": "+a0 +bb -bb -a0",
        "ß": "+text:ß -text:ß",
    },
    "darwin": {
        "ctrl shift z": "+3b +38 +6 -6 -38 -3b",
        "ctrl +": "+3b +38 +18 -18 -38 -3b",
        "shift a": "+38 +0 -0 -38",
        "1": "+12 -12",
        "ß": "+text:ß -text:ß",
    },
}


@pytest.mark.parametrize("system", SENT)
def test_chords_with_shift_are_real_keys(system):
    result = on(system, "chords", *SENT[system])
    assert result.stdout.splitlines() == list(SENT[system].values()), result.stderr


def test_macos_without_permission_says_where_to_give_it():
    assert "Accessibility" in on("darwin", "chords", "a", UNTRUSTED="1").stderr


@pytest.mark.parametrize(("system", "prepared"), [("win32", "2"), ("darwin", f"LSBackgroundOnly {1 << 12}")])
def test_a_shift_that_myolive_sends_is_no_part_of_the_stop_keys(system, prepared):
    result = on(system, "shifts")
    assert result.stdout.splitlines() == [prepared, "the real left Shift", "stop"], result.stderr
