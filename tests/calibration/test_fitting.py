from dataclasses import replace

from myolive.calibration.fitting import notes_on
from tests.recognition.arms import model


def test_an_old_note_is_told_again_only_if_it_is_about_a_gesture_just_recorded():
    base = replace(model(), notes=("Nothing is labelled rest.", "Your fist fails.", "Your ulnar fails."))
    adjusted = replace(base, notes=(*base.notes, "New."))
    assert notes_on(adjusted, base, ["rest", "fist", "nar"]) == ("Your fist fails.", "New.")
