import pytest

from myolive.evaluation.reports.verdict import Conditions, advice, verdict
from myolive.evaluation.scoring import Moment, Tally

SAME_DAY = Conditions("repetition", resynced=False, known=None)


def tally(clean, *mistakes):
    moments = [("fist", ("fist",), "clean")] * clean + list(mistakes)
    return Tally(moments=[Moment("a.csv", 0, 1, *moment) for moment in moments], rest_seconds=60)


@pytest.mark.parametrize(
    ("clean", "missed", "false", "tone"), [(9, 1, 1, "good"), (9, 1, 2, "warn"), (8, 2, 0, "warn"), (7, 3, 0, "bad")]
)
def test_the_verdict_weighs_clean_gestures_and_false_starts(clean, missed, false, tone):
    mistakes = [("fist", (), "missed")] * missed + [("rest", ("fist",), "false")] * false
    sentence, found = verdict({"ann": tally(clean, *mistakes)})
    assert found == tone
    assert f"{clean} of 10 gestures" in sentence and sentence.endswith("to be sure.")


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        (("fist", (), "missed"), "fist gave no event in 2 of 5"),
        (("fist", ("fist", "fist"), "extra"), "fist started more than once in 2 of 5"),
        (("fist", ("fist", "open"), "extra"), "fist set off open in 2 of 5"),
        (("rest", ("open",), "false"), "Rest was taken for open 2 times"),
    ],
)
def test_the_first_advice_names_what_went_wrong(mistake, said):
    assert advice({"ann": tally(3, mistake, mistake)}, SAME_DAY)[0].startswith(said)


def test_a_gesture_that_the_model_never_learned_is_not_blamed_on_the_wearer():
    steps = advice({"ann": tally(3, ("wave", (), "missed"))}, Conditions(None, resynced=True, known=["fist"]))
    assert steps[0].startswith("The model does not know wave")
    assert not any("firmly" in step for step in steps)


def test_someone_far_behind_the_others_is_named():
    people = {"ann": tally(4), "bob": tally(4), "cy": tally(1, ("fist", (), "missed"))}
    assert any("cy (50% clean)" in step for step in advice(people, SAME_DAY))
