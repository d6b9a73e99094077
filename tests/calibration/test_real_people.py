import statistics

from scripts.studies.calibration import Wearing, held


def test_real_people_pass_the_checks_and_get_good_models(data):
    gestures = ("fist", "flexion", "extension", "ulnar")
    wearings = sorted((data / "wrist").iterdir())[:4]
    rows = [
        held(Wearing(a), Wearing(b, 3), gestures, False) for a, b in zip(wearings[::2], wearings[1::2], strict=True)
    ]
    means = {name.strip(): statistics.mean(row[name] for row in rows) for name in rows[0]}
    assert means["steps asked again, %"] < 10
    assert means["later repetitions clean, %"] > 80
    assert means["after resync, %"] > 60
    assert means["after touch-up, %"] > 75
