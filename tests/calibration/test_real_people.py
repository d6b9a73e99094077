import statistics

from scripts.studies.calibration import Clips, Wearing, brief, held


def test_real_people_pass_the_checks_and_get_good_models(data):
    gestures = ("fist", "flexion", "extension", "ulnar")
    wearings = sorted((data / "wrist").iterdir())[:4]
    rows = [
        held(Wearing(a), Wearing(b, 3), gestures, False) for a, b in zip(wearings[::2], wearings[1::2], strict=True)
    ]
    # The first person's fist and flexion fade by 10 dB or more within a second.
    means = {name.strip(): statistics.mean(row[name] for row in rows) for name in rows[0]}
    assert means["steps asked again, %"] < 10
    assert means["0.3 s twitch passed, %"] < 5 and means["release 1.5 s early passed, %"] < 5
    assert means["later repetitions clean, %"] > 80
    assert means["after resync, %"] > 60
    assert means["after touch-up, %"] > 75


def test_real_brief_gestures_pass_the_checks_and_twitches_are_no_holds(data):
    row = brief(Clips(data, "S7"), False)
    assert row["three arm positions: asked again, %"] < 20
    assert row["three arm positions: later clips clean, %"] > 75
    assert row["snap passed for a hold, %"] <= 5
    assert row["'wrong' finds the missed gesture, %"] > 75
