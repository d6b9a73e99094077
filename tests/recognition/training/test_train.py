from dataclasses import replace

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import myolive
from myolive import MyoliveError, Recognizer, Recording
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.recognition.examples import table as examples
from myolive.recognition.examples.locating import locate_gestures
from myolive.recognition.examples.phases import Phase
from tests.recognition.arms import GESTURES, calibration, model, perform, starts


@pytest.mark.parametrize("late", [-0.5, 0, 0.8])
def test_true_onsets_and_releases_are_found(late):
    truth = Arm().perform([("rest", 3), ("fist", 3), ("rest", 3)], reaction=0)
    found = myolive.train(replace(truth, labels=np.roll(truth.labels, -round(late * 200)))).examples
    centres = (np.arange(len(found)) + 1) / 10
    assert centres[found.phase == Phase.ONSET][0] == pytest.approx(2.9, abs=0.15)
    assert centres[found.phase == Phase.RELEASE][0] == pytest.approx(6.2, abs=0.25)


def test_a_skipped_repetition_is_left_out_and_named():
    done = perform(["fist", "rest", "fist", "flexion"])
    trained = myolive.train(replace(done, labels=perform(["fist", "fist", "fist", "flexion"]).labels))
    assert trained.notes == ("Left out fist at 5.0 s of the simulator: the arm stayed at rest.",)
    assert trained.examples.power[trained.examples.phase == Phase.HOLD].mean(1).min() > 20


def test_the_statistics_are_those_of_scikit_learns_lda():
    trained = myolive.train([part for part in clips() if part.labels[0] != "rest"])
    lda = LinearDiscriminantAnalysis(solver="lsqr").fit(trained.features_of(trained.examples), trained.examples.gesture)
    assert trained.states.means == pytest.approx(lda.means_)
    assert trained.states.scatter == pytest.approx(lda.covariance_)
    assert trained.labels == GESTURES
    assert "Nothing is labelled rest" in trained.notes[0]


def clips():
    return [calibration().cut(span.start + 120, span.stop) for span in calibration().spans()]


def test_a_tense_wait_before_a_weak_hold_is_not_learned_as_the_gesture():
    def tense_then_weak(seed):
        arm = Arm(seed)
        arm.raised, arm.effort = 1, 0.3
        return Recording(arm.perform([("rest", 1.5), ("ulnar", 3)]).emg, "ulnar")

    (located,), _ = locate_gestures([tense_then_weak(0), Recording(Arm(1).frames(1000), "rest")])
    assert located.onset / 200 == pytest.approx(1.7, abs=0.2)


def test_clips_without_onsets_still_give_clean_events():
    assert starts(Recognizer(myolive.train(clips())), perform()) == GESTURES


@pytest.mark.parametrize(
    "change",
    [
        lambda emg: emg * 1e-5,
        lambda emg: emg * 500.0,
        lambda emg: emg[:, ::2],
        lambda emg: np.hstack([emg, emg[:, :4]]),
    ],
    ids=["volts", "large", "4 channels", "12 channels"],
)
def test_other_units_and_channel_counts(change):
    trained = myolive.train(replace(calibration(), emg=change(calibration().emg)))
    assert starts(Recognizer(trained), change(perform().emg)) == GESTURES


@pytest.mark.parametrize("lost", [0, 101])
def test_no_example_spans_a_gap_that_is_long_or_of_unknown_length(lost):
    emg = np.vstack([Arm().frames(110), Arm().frames(110) + 50])
    trained = myolive.train(Recording(emg, ["rest"] * 110 + ["fist"] * 110, gaps={110: lost}))
    assert np.ptp(trained.examples.windows, axis=(1, 2)).max() < 20


def test_long_recordings_are_thinned_but_keep_their_rare_states(monkeypatch):
    monkeypatch.setattr(examples, "MAX_WINDOWS", 400)
    trained = myolive.train(Arm().perform(calibration_script(GESTURES, 5)))
    assert 350 < len(trained.examples) <= 400
    assert np.count_nonzero(trained.examples.phase == Phase.ONSET) == 2 * 5 * len(GESTURES)
    assert starts(Recognizer(trained), perform()) == GESTURES


def test_wearings_in_different_folders_are_turned_to_match():
    tuesday = replace(perform(rotation=3, seed=2), origin="tuesday/all.csv")
    trained = myolive.train([replace(calibration(), origin="monday/all.csv"), tuesday])
    assert trained.notes == ("The band sat differently in tuesday; its channels were turned to match monday.",)
    both, first = (m.states.means[m.states.phase == Phase.HOLD] for m in (trained, model()))
    assert both == pytest.approx(first, abs=0.3)


def test_training_is_repeatable(tmp_path):
    model().save(tmp_path / "a")
    myolive.train([calibration()]).save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


REST = Arm().frames(2000)


@pytest.mark.parametrize(
    ("recordings", "options", "cause"),
    [
        ([], {}, "no recordings"),
        (["file.csv"], {}, "other than a Recording"),
        ([Recording(REST)], {}, "no labels"),
        ([Recording(REST, "fist")], {}, "only one class, 'fist'"),
        ([Recording(REST, ["rest"] * 1000 + ["fist"] * 1000)], {}, "stayed at rest"),
        ([Recording(REST[:30], ["rest"] * 15 + ["fist"] * 15)], {}, "Too little"),
        ([Recording(REST * 0, ["rest"] * 1000 + ["fist"] * 1000)], {}, "never changes"),
        ([Recording(REST, np.arange(2000))], {}, "2000 different labels"),
        ([Recording(REST, "rest"), Recording(REST[:, :4], "fist")], {}, "4 channels but the first recording has 8"),
        ([Recording(REST, "rest"), Recording(REST, "fist", 50, rectified=True)], {}, "rectified envelope at 50 Hz"),
        (None, {"classifier": "oracle"}, "no classifier named 'oracle'"),
        (None, {"features": ["oracle"]}, "no feature named 'oracle'"),
        (None, {"window": 40}, "no training option named 'window'"),
        (None, {"window_ms": 10, "step_ms": 10}, "holds 2 frames"),
        (None, {"step_ms": 300}, "step is longer"),
        (None, {"smoothing_ms": float("nan")}, "smoothing_ms of nan"),
    ],
)
def test_bad_input_names_its_cause(recordings, options, cause):
    with pytest.raises(MyoliveError, match=cause):
        myolive.train([calibration()] if recordings is None else recordings, **options)


def test_a_gesture_swallowed_by_the_next_is_left_out_and_the_model_loads(tmp_path):
    emg = Arm(1).perform([("rest", 3), ("fist", 3), ("rest", 3)], reaction=0).emg
    labels = ["rest"] * 660 + ["open"] * 20 + ["rest"] * 40 + ["fist"] * 480 + ["rest"] * 600
    myolive.train(Recording(emg, labels)).save(tmp_path / "model")
    loaded = myolive.load_model(tmp_path / "model")
    assert (loaded.gestures, loaded.notes) == (("fist",), ("No usable example of open was found.",))


def test_one_gesture_whose_only_rest_is_its_release():
    recording = perform(["fist"]).cut(400, 820)
    assert starts(Recognizer(myolive.train(recording)), recording) == ("fist",)


def test_an_offset_is_named_and_the_remedy_works():
    def raised(recording, offset):
        return replace(recording, emg=recording.emg + offset)

    assert any("offset" in note for note in myolive.train(raised(calibration(), 30.0)).notes)
    for options in ({}, {"features": ["zc"], "clean_labels": False}):
        with pytest.raises(MyoliveError, match="offset"):
            myolive.train(raised(calibration(), 2000.0), **options)
    filtered = myolive.train(raised(calibration(), 2000.0), filters=["bandpass"])
    assert (filtered.notes, starts(Recognizer(filtered), raised(perform(), 2000.0))) == ((), GESTURES)


def test_numpy_switches_can_be_saved(tmp_path):
    myolive.train(calibration(), unbiased=np.True_).save(tmp_path / "model")
    assert myolive.load_model(tmp_path / "model").summary()["unbiased"] is True
