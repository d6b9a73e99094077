import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.source import StreamFormat
from myolive.calibration.plan import Plan, unfinished_plan
from myolive.calibration.retraining import retrain
from myolive.calibration.saving import Keeper
from myolive.errors import InputError
from myolive.storage.models import load_model
from myolive.storage.profiles.profile import create_profile, open_profile
from tests.calibration.wearer import SIMULATED, SMALL, Wearer, heard, holding

BOTH = list(SMALL.gestures)


def files_in(profile):
    return {path.name for path in profile.folder.rglob("*.*")} - {"profile.json"}


def test_a_resync_takes_under_ten_seconds_and_reaches_a_later_run(profile):
    wearer = Wearer(arm=Arm(rotation=3), keeper=Keeper(profile, Plan.resync(profile.gestures)))
    assert wearer.run().stage == "done"
    assert wearer.asked == ["extension"] and wearer.seconds < 10
    assert heard(load_model("me"), BOTH, rotation=3) == BOTH


def test_a_touch_up_asks_once_for_each_and_can_add_a_gesture(profile):
    gestures = [*BOTH, "ulnar"]
    wearer = Wearer(arm=Arm(rotation=2), keeper=Keeper(profile, Plan.touchup(gestures)))
    result = wearer.run().result
    assert wearer.asked == gestures
    assert result.before_learning and result.total == 2 and "ulnar is new" in result.advice[-1]
    wearer.finish()
    assert heard(load_model("me"), gestures, rotation=2) == gestures


def test_retraining_keeps_touch_ups_and_the_band_position(profile):
    gestures = [*BOTH, "ulnar"]
    Wearer(arm=Arm(rotation=2), keeper=Keeper(profile, Plan.touchup(gestures))).finish()
    Wearer(arm=Arm(rotation=5), keeper=Keeper(profile, Plan.resync(gestures))).finish()
    retrain(profile, "knn")
    assert profile.classifier == "knn"
    assert heard(load_model("me"), gestures, rotation=5) == gestures


def test_retraining_mends_a_damaged_model(profile):
    profile.path(profile.index.model).write_bytes(b"PK")
    assert heard(retrain(profile, "lda"), BOTH) == BOTH


def test_a_profile_can_begin_from_another_model_even_across_a_crash(profile):
    new = create_profile("new")
    Wearer(keeper=Keeper(new, Plan.touchup(BOTH), base=profile.load_model())).run(holding("extension"))
    assert heard(Wearer(keeper=Keeper(new, None)).finish(), BOTH) == BOTH
    assert files_in(new) == new.index.files()
    with pytest.raises(InputError, match="no full calibration"):
        retrain(new, "knn")


@pytest.mark.parametrize("rotation", [0, 3])
def test_a_crash_resumes_where_it_stopped_however_the_band_is_put_back(rotation):
    Wearer(keeper=Keeper(create_profile("me"), SMALL)).run(lambda s: s.repetitions["fist"][1] == "current")
    profile = open_profile("me")
    assert unfinished_plan(profile) == SMALL and not profile.has_model
    wearer = Wearer(arm=Arm(rotation=rotation), keeper=Keeper(profile, None))
    assert wearer.run().result.clean == 4
    assert wearer.asked == ["extension", "fist", "extension"]
    wearer.finish()
    assert not profile.unfinished
    assert heard(load_model("me"), BOTH, rotation=rotation) == BOTH


def test_a_lost_recording_is_asked_for_again():
    Wearer(keeper=Keeper(profile := create_profile("me"), SMALL)).run()
    profile.path(profile.index.unfinished.entries[-1].file).unlink()
    wearer = Wearer(keeper=Keeper(profile, None))
    assert wearer.run().result.total == 4
    assert wearer.asked == ["extension", "extension"]


def test_the_working_model_stays_until_the_new_one_is_saved(profile):
    wearer = Wearer(keeper=Keeper(profile, Plan(("open", "ulnar"), 2)))
    wearer.run()
    Wearer(keeper=Keeper(profile, Plan.resync(BOTH))).finish()
    assert set(load_model("me").gestures) == set(BOTH) and profile.unfinished
    wearer.finish()
    assert set(load_model("me").gestures) == {"open", "ulnar"}
    assert files_in(profile) == profile.index.files() and len(files_in(profile)) == 7


@pytest.mark.parametrize("names", [("1", "0"), ('=a,"b"/../é', "Fist "), ("NA", "none")])
def test_gesture_names_survive_being_kept(names):
    wearer = Wearer(keeper=Keeper(profile := create_profile("me"), Plan(names, 2)))
    wearer.finish()
    assert set(retrain(profile, "lda").gestures) == set(names)


def test_the_simulator_cannot_spoil_a_real_profile(profile):
    real = create_profile("real")
    model = profile.load_model()
    real.save_model(model, lambda index: type(index)(index.name, index.used, index.model))
    with pytest.raises(InputError, match="real arm"):
        Keeper(real, SMALL).check(SIMULATED)


def test_resuming_with_another_kind_of_source_is_refused():
    Wearer(keeper=Keeper(profile := create_profile("me"), SMALL)).run(holding("fist"))
    with pytest.raises(InputError, match="not made with a source like"):
        Keeper(profile, None).check(StreamFormat("amplifier", channels=4))
