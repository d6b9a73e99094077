"""Learning a wearing without labels. All signal here is simulated."""

from dataclasses import replace

import numpy as np
import pytest

import myolive
from myolive import Recognizer
from myolive.acquisition.simulated.forearm import IDLE, Arm, calibration_script
from myolive.recognition.model.prior import Prior
from myolive.recognition.model.shifts import Shifts
from tests.recognition.arms import GESTURES, model, perform, starts

# Another day's contact between pods and skin.
CONTACT = np.array([1.5, 0.7, 1.3, 0.8, 1.4, 1.0, 0.7, 1.2])


def another_day(gestures, seed=1):
    return np.round(perform(gestures, hold=1.5, seed=seed).emg * CONTACT)


def moved(recognizer):
    """How far each gesture lies from where the shift common to all would put it, squared."""
    shifts = recognizer._wearing._belief.shifts.mean
    return np.square(shifts - np.median(shifts, axis=0)).sum(1)


def test_the_update_is_that_of_a_joint_normal():
    random = np.random.default_rng(0)
    common, own, noise, offsets = np.array([0.7]), *random.uniform(0.1, 2, (3, 4, 1))
    after = Shifts(np.zeros((4, 1)), common, own).given(offsets, noise, np.array([1, 1, 1, 0]))
    covariance = common + np.diag(own[:, 0])
    expected = covariance[:, :3] @ np.linalg.solve(covariance[:3, :3] + np.diag(noise[:3, 0]), offsets[:3])
    assert after.mean == pytest.approx(expected)
    assert after.common < common and (after.own[:3] < own[:3]).all() and after.own[3] == own[3]


@pytest.mark.parametrize("classifier", ["lda", "knn"])
def test_use_brings_the_gestures_nearer_and_narrows_them(classifier):
    def confidence(recognizer):
        return np.mean([e.confidence for d in recognizer.push(another_day(GESTURES, 9)) for e in d.events[:1]])

    used, fixed = Recognizer(model(classifier)), Recognizer(model(classifier, track_drift=False))
    wide = sum(used._wearing.classifier.doubt)
    for recognizer in (used, fixed):
        recognizer.push(another_day(GESTURES * 4))
    assert sum(used._wearing.classifier.doubt) < 0.75 * wide
    assert sum(fixed._wearing.classifier.doubt) == wide
    assert confidence(used) > confidence(fixed)
    assert starts(used, another_day(GESTURES, 3)) == GESTURES


def test_gestures_that_are_never_made_do_not_steal_those_that_are():
    recognizer = Recognizer(model())
    assert starts(recognizer, another_day(GESTURES[:2] * 35))[-10:] == GESTURES[:2] * 5
    assert starts(recognizer, another_day(GESTURES[2:], 2)) == GESTURES[2:]


def test_an_untaught_movement_that_keeps_coming_moves_no_gesture_that_is_in_use():
    with_it, without = Recognizer(model()), Recognizer(model())
    with_it.push(perform([*GESTURES, "radial", "radial", "radial"] * 6, hold=1.5).emg)
    without.push(perform(GESTURES * 6, hold=1.5).emg)
    assert moved(with_it).max() < moved(without).max() + 2
    assert starts(with_it, perform(seed=2)) == GESTURES


def test_long_work_changes_nothing_and_raises_no_warning():
    recognizer = Recognizer(model())
    recognizer.push(Arm(2).perform([(IDLE, 180)]).emg)
    assert not recognizer.needs_touch_up
    assert (recognizer.rotation, recognizer.mirrored) == (0, False)
    assert starts(recognizer, perform()) == GESTURES


def test_an_hour_of_real_work_does_not_lead_the_model_astray(data):
    from myolive.storage.reading import read_recordings

    first = read_recordings([data / "wrist" / "12345-1"])
    recognizer = Recognizer(myolive.train([r.cut(0, len(r.emg) // 2) for r in first]))
    for person in sorted(data.glob("everyday/S*"))[:6]:
        for path in sorted(person.glob("ADL/*.csv")):
            recognizer.push(np.loadtxt(path, delimiter=",")[:, 1:])
            assert not recognizer.needs_touch_up
    later = [r.cut(r.spans()[-3].start, len(r.emg)) for r in first[1:]]
    assert sum(starts(recognizer, r)[:1] == (max(r.labels[::50], key=lambda n: n != "rest"),) for r in later) >= 6


def test_a_grip_that_stays_becomes_rest_and_gestures_still_work():
    recognizer, grip = Recognizer(model()), Arm(5)
    grip.effort = 0.35
    recognizer.push(perform().emg)
    cup = grip.perform([("fist", 20)]).emg + grip.perform([("pronation", 20)]).emg
    assert {d.gesture for d in recognizer.push(cup)[-60:]} == {None}
    assert starts(recognizer, perform(seed=2)) == GESTURES


def test_later_gestures_mend_a_resync_that_chose_the_mirror_image():
    recognizer = Recognizer(model())
    recognizer.resync(replace(sync := perform(["flexion"], seed=2), emg=sync.emg[:, ::-1]))
    assert recognizer.mirrored
    recognizer.push(perform(GESTURES * 2).emg)
    assert not recognizer.mirrored
    assert starts(recognizer, perform(seed=3)) == GESTURES


def test_a_resync_is_in_doubt_until_a_second_gesture_settles_it():
    alone = myolive.train(Arm(0).perform(calibration_script(["fist", "flexion", "ulnar"])))
    symmetric = replace(sync := perform(["fist"], seed=2), emg=sync.emg[:, [0, 1, 2, 3, 3, 2, 1, 0]])
    recognizer = Recognizer(alone)
    recognizer.resync(symmetric)
    assert recognizer.placement_in_doubt
    recognizer.resync(perform(["flexion", "ulnar", "fist"], seed=2))
    assert not recognizer.placement_in_doubt


def test_a_thin_calibration_leaves_more_doubt():
    thin, full = (
        myolive.train(Arm(0).perform(calibration_script(GESTURES, count)), track_rotation=False) for count in (1, 5)
    )
    assert Prior(thin).own.mean() > 1.3 * Prior(full).own.mean()
    assert starts(Recognizer(thin), perform()) == GESTURES


def test_a_resync_is_saved_with_the_model(tmp_path):
    recognizer = Recognizer(myolive.load_model("classic"))
    recognizer.resync(perform(["extension", "fist"], rotation=2, seed=2))
    recognizer.model.save(tmp_path / "m")
    loaded, emg = myolive.load_model(tmp_path / "m"), perform(rotation=2).emg
    assert Recognizer(loaded).push(emg) == recognizer.push(emg) != Recognizer(replace(loaded, shown=None)).push(emg)
