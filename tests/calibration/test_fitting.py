from dataclasses import replace

import pytest

from myolive.calibration.fitting import notes_on
from myolive.calibration.snapshot import names_any
from tests.recognition.arms import model


def test_an_old_note_is_told_again_only_if_it_is_about_a_gesture_just_recorded():
    base = replace(model(), notes=("Nothing is labelled rest.", "Your fist fails.", "Your ulnar fails."))
    adjusted = replace(base, notes=(*base.notes, "New."))
    assert notes_on(adjusted, base, ["rest", "fist", "nar"]) == ("Your fist fails.", "New.")


@pytest.mark.parametrize(
    ("name", "named"), [("ok!", True), ("👍", True), ("wave in", True), ("a", False), ("rest", False), ("o.", False)]
)
def test_a_note_names_a_gesture_only_by_its_whole_name(name, named):
    assert names_any("Your ok!, 👍, wave in looked much like rest.", [name]) == named
