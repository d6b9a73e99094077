from dataclasses import replace

import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import flicked
from myolive.acquisition.source import StreamFormat
from myolive.archive import write_archive
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan, unfinished_plan, usual_brief
from myolive.calibration.retraining import compare, load_or_rebuild, retrain
from myolive.calibration.saving import Keeper
from myolive.errors import InputError
from myolive.storage.models import load_model
from myolive.storage.profiles.profile import create_profile, open_profile
from tests.calibration.wearer import SIMULATED, SMALL, Wearer, heard, holding

BOTH = list(SMALL.gestures)


def files_in(profile):
    return {path.name for path in profile.folder.rglob("*.*")} - {"profile.json"}


def test_a_resync_takes_seconds_and_reaches_a_later_run(profile):
    wearer = Wearer(arm=Arm(rotation=3), keeper=Keeper(profile, Plan.resync(profile.gestures)))
    assert wearer.run().stage == "done"
    assert wearer.asked in (["extension"], ["extension", "fist"])  # a second, if the first fits a mirror image too
    assert wearer.seconds < 4 + 6 * len(wearer.asked)
    assert heard(load_model("me"), BOTH, rotation=3) == BOTH


def test_a_touch_up_asks_once_for_each_and_can_add_a_gesture(profile):
    gestures = [*BOTH, "ulnar"]
    wearer = Wearer(arm=Arm(rotation=2), keeper=Keeper(profile, Plan.touchup(gestures, BOTH)))
    result = wearer.run().result
    assert wearer.asked == [*gestures, "ulnar", "ulnar"]
    assert result.before_learning and result.total == 5 and "ulnar" in result.labels
    wearer.finish()
    assert heard(load_model("me"), gestures, rotation=2) == gestures


def test_retraining_keeps_touch_ups_and_the_band_position(profile):
    gestures = [*BOTH, "ulnar"]
    Wearer(arm=Arm(rotation=2), keeper=Keeper(profile, Plan.touchup(gestures, BOTH))).finish()
    Wearer(arm=Arm(rotation=5), keeper=Keeper(profile, Plan.resync(gestures))).finish()
    retrain(profile, Method("knn"))
    assert profile.classifier == "knn"
    assert heard(load_model("me"), gestures, rotation=5) == gestures


@pytest.mark.parametrize("lost", ["nothing", "a repetition"])
def test_a_damaged_model_is_rebuilt_by_its_own_method_and_that_is_said(profile, lost):
    retrain(profile, method := Method("knn", unbiased=True, smoothing=True))
    profile.path(profile.index.model).write_bytes(b"PK")
    if lost == "a repetition":
        profile.path(profile.index.sessions[0].entries[-1].file).unlink()
    with pytest.raises(InputError, match="profiles retrain"):
        profile.load_model()
    model, news = load_or_rebuild(profile)
    assert "rebuilt" in news and Method.of(model) == method and heard(model, BOTH) == BOTH
    assert load_or_rebuild(profile)[1] == ""


def test_retraining_never_loses_a_gesture_that_the_model_knows(profile):
    before = profile.index.model
    for entry in profile.index.sessions[0].entries:
        if entry.label == "fist":
            profile.path(entry.file).unlink()
    with pytest.raises(InputError, match="recordings of 'fist' are lost"):
        retrain(profile)
    assert profile.index.model == before


def test_a_model_from_a_later_myolive_is_not_taken_for_damaged(profile):
    write_archive(profile.path(file := profile.index.model), "model", 99, {}, {})
    with pytest.raises(InputError, match="upgrade"):
        load_or_rebuild(profile)
    assert profile.index.model == file


def test_each_way_to_train_gets_a_held_out_result(profile):
    results = compare(profile, Method())
    assert list(results) == [Method(), Method("knn"), Method(unbiased=True), Method(smoothing=True)]
    assert all(result.total == 4 and result.accuracy > 0.8 for result in results.values())


def test_a_touch_up_of_only_a_new_gesture_finds_the_band_and_has_a_result(profile):
    wearer = Wearer(arm=Arm(rotation=3), keeper=Keeper(profile, Plan.touchup(["ulnar"], BOTH)))
    assert wearer.run().result.accuracy > 0.8
    assert wearer.asked == ["extension", "ulnar", "ulnar", "ulnar"]
    assert heard(wearer.finish(), [*BOTH, "ulnar"], rotation=3) == [*BOTH, "ulnar"]


def test_a_brief_gesture_stays_brief_through_a_crash_a_resync_and_retraining(profile):
    plan = Plan.touchup(["flexion"], BOTH, ["flexion"])
    Wearer(keeper=Keeper(profile, plan)).run(holding("flexion"))
    assert unfinished_plan(profile) == plan
    Wearer(keeper=Keeper(profile, None)).finish()
    assert profile.brief == set(retrain(profile).brief) == {"flexion"}
    wearer = Wearer(arm=Arm(rotation=2), keeper=Keeper(profile, Plan.resync(["flexion"], usual_brief(profile))))
    assert heard(wearer.finish(), [flicked("flexion"), "fist"], rotation=2) == ["flexion", "fist"]
    assert wearer.asked == [flicked("flexion")]


def test_a_touch_up_keeps_what_was_saved_while_it_ran(profile):
    wearer = Wearer(keeper=Keeper(profile, Plan.touchup(BOTH, BOTH)))
    wearer.run()
    Wearer(keeper=Keeper(open_profile("me"), Plan.touchup(["ulnar"], BOTH))).finish()
    assert "changed elsewhere" in wearer.act("finish").instruction
    assert "ulnar" in load_model("me").gestures and len(profile.index.sessions) == 3
    assert files_in(profile) == profile.index.files()


def calibrate_again(profile, arm, plan=SMALL, **mistakes):
    wearer = Wearer(arm=arm, keeper=Keeper(profile, plan), mistakes=mistakes)
    return " ".join(wearer.run().notes), wearer.finish()


def test_a_new_calibration_also_learns_from_the_one_before_wherever_the_band_sat(profile):
    before = len(profile.load_model().examples)
    notes, model = calibrate_again(profile, Arm(rotation=3))
    assert "also learns from your earlier calibration" in notes and len(model.examples) > 1.8 * before
    assert heard(model, BOTH, rotation=3) == BOTH
    assert len(retrain(profile).examples) == len(model.examples)

    notes, model = calibrate_again(profile, Arm(), replace(SMALL, afresh=True))
    assert "earlier" not in notes and len(files_in(profile)) == 7


def test_an_earlier_calibration_cannot_spoil_gestures_that_are_now_made_otherwise():
    gestures = ("fist", "extension", "flexion", "open")
    calibrate_again(profile := create_profile("me"), Arm(1), plan := Plan(gestures, 2))
    _, model = calibrate_again(profile, Arm(2), plan, fist=["open"] * 2, open=["fist"] * 2)
    assert heard(model, ["fist", "open"]) == ["open", "fist"]


def test_a_profile_can_begin_from_another_model_even_across_a_crash(profile):
    new = create_profile("new")
    Wearer(keeper=Keeper(new, Plan.touchup(BOTH, BOTH), base=profile.load_model())).run(holding("extension"))
    assert heard(Wearer(keeper=Keeper(new, None)).finish(), BOTH) == BOTH
    assert files_in(new) == new.index.files()
    with pytest.raises(InputError, match="no full calibration"):
        retrain(new, Method("knn"))
    new.path(new.index.model).unlink()
    assert heard(load_or_rebuild(new)[0], BOTH) == BOTH


def test_a_first_release_profile_of_a_starter_and_a_resync_is_told_a_remedy_that_works(profile):
    base, old = profile.load_model(), create_profile("old")
    old.save_model(base)  # as that release left it, with no session
    with pytest.raises(InputError, match=r'no recordings.*calibrate "old" --from default --resync'):
        retrain(old)
    Wearer(keeper=Keeper(old, Plan.resync(BOTH), base=base)).finish()
    assert heard(retrain(old), BOTH) == BOTH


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
    assert files_in(profile) == profile.index.files() and len(files_in(profile)) == 1 + 2 * 6


@pytest.mark.parametrize("names", [("1", "0"), ('=a,"b"/../é', "Fist "), ("NA", "none")])
def test_gesture_names_survive_being_kept(names):
    wearer = Wearer(keeper=Keeper(profile := create_profile("me"), Plan(names, 2)))
    wearer.finish()
    assert set(retrain(profile).gestures) == set(names)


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
