from scripts.studies.calibration import Clips, Wearing, brief, held


def test_a_real_steady_hold_gives_a_good_model_and_one_that_fades_is_asked_for_again(data):
    gestures = ("fist", "flexion", "extension", "ulnar")
    wearings = sorted((data / "wrist").iterdir())[:4]
    rows = [
        held(Wearing(a), Wearing(b, 3), gestures, False) for a, b in zip(wearings[::2], wearings[1::2], strict=True)
    ]
    # The first person's fist and flexion fade to the level of rest part way through the prompt.
    fading, steady = ({name.strip(): value for name, value in row.items()} for row in rows)
    assert steady["steps asked again, %"] < 10 < fading["steps asked again, %"]
    assert steady["later repetitions clean, %"] > 80
    assert steady["after resync, %"] > 60
    assert steady["after touch-up, %"] > 75


def test_real_brief_gestures_pass_the_checks_and_twitches_are_no_holds(data):
    row = brief(Clips(data, "S7"), False)
    assert row["three arm positions: asked again, %"] < 20
    assert row["three arm positions: later clips clean, %"] > 75
    assert row["snap passed for a hold, %"] <= 5
    assert row["'wrong' finds the missed gesture, %"] > 75
