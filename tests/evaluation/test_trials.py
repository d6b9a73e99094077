import numpy as np
import pytest

import myolive
from myolive.acquisition.simulated.forearm import Arm
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.trials import (
    hold_out_everything,
    run_trials,
    split_by_person,
    split_by_repetition,
    split_by_wearing,
)
from myolive.recording import Recording
from myolive.storage.wearings import Wearing

ROUND = [("rest", 2), ("extension", 2), ("rest", 2), ("flexion", 2)]


def worn(person, number, repetitions=2, rotation=0):
    return Wearing(person, f"{person}-{number}", [Arm(number, rotation).perform(ROUND * repetitions)])


def test_nothing_of_the_held_out_wearing_or_person_is_trained_on():
    ann1, ann2, bob = wearings = [worn("ann", 1), worn("ann", 2), worn("bob", 3)]
    trials, skipped = split_by_wearing(wearings)
    assert [(t.train, t.test) for t in trials] == [
        (b.recordings, [a.recordings]) for a, b in ((ann1, ann2), (ann2, ann1))
    ]
    assert skipped == ["bob: There is only one wearing."]
    assert [t.train for t in split_by_person(wearings).trials] == [bob.recordings, ann1.recordings + ann2.recordings]


@pytest.mark.parametrize(
    ("split", "cause"),
    [
        (split_by_repetition, "No gesture is labelled"),
        (split_by_wearing, "two wearings"),
        (split_by_person, "one person"),
    ],
)
def test_a_split_that_the_recordings_do_not_allow_is_refused(split, cause):
    with pytest.raises(InputError, match=cause):
        split([Wearing("ann", "ann-1", [Recording(np.ones((400, 8)))])])


def test_single_holds_are_cut_into_consecutive_parts():
    trials = split_by_repetition([worn("ann", 1, repetitions=1)]).trials
    assert [[piece.labels[0] for piece in trial.test[0]] for trial in trials] == [
        ["extension", "flexion", "rest", "rest"]
    ] * 4


def test_the_number_of_processes_changes_nothing():
    plan = split_by_repetition([worn("ann", 1)])
    assert run_trials(plan, {"lda": {}}, Runner(jobs=2)) == run_trials(plan, {"lda": {}}, Runner())


def test_a_wearing_that_cannot_be_trained_on_is_reported_and_the_others_go_on():
    flat = Wearing("bob", "bob-1", [Recording(np.zeros((10, 8)), "fist") for _ in range(2)])
    outcome = run_trials(split_by_repetition([worn("ann", 1), flat]), {"lda": {}}, Runner())
    assert list(outcome.tallies["lda"]) == ["ann"]
    assert outcome.skipped[0].startswith("bob-1: ")


def test_a_resync_finds_a_turned_band_and_its_repetition_is_not_scored():
    plan = split_by_wearing([worn("ann", 1, 3), worn("ann", 2, 3, rotation=4)])
    without, with_resync = (
        run_trials(plan, {"lda": {}}, Runner(), g).tallies["lda"]["ann"] for g in (None, "extension")
    )
    assert (without.outcomes.total(), with_resync.outcomes.total()) == (12, 10)
    assert with_resync.figures()["accuracy"] > 95
    with pytest.raises(InputError, match="no 'wave'"):
        run_trials(plan, {"lda": {}}, Runner(), "wave")


def test_a_label_spelt_another_way_is_the_models_gesture_in_a_resync_too():
    model, today = myolive.train(worn("ann", 1).recordings), worn("ann", 2)
    labels = today.recordings[0].labels
    labels[labels == "extension"] = "Ex_tension"
    outcome = run_trials(hold_out_everything([today]), {"model": model}, Runner(), "Ex_tension")
    assert outcome.tallies["model"]["ann"].outcomes == {"clean": 3}


@pytest.mark.parametrize(
    ("written", "scored"),
    [
        ("double_tap doubleTap wave_in WaveOut fingers_spread", "double tap,double tap,flexion,extension,open"),
        ("Hand_Close noGesture pinch", "fist,pinch"),
        ("wave_in flexion", "wave_in,flexion"),
    ],
)
def test_other_spellings_count_as_the_models_gestures(written, scored):
    labels = np.repeat([name for label in written.split() for name in ("rest", label)], 300)
    recording = Recording(Arm().perform([("rest", len(labels) / 200)]).emg, labels)
    trials = hold_out_everything([Wearing("ann", "ann", [recording])])
    outcome = run_trials(trials, {"classic": myolive.load_model("classic")}, Runner(1, 0))
    assert [
        moment.label for moment in outcome.tallies["classic"]["ann"].moments if moment.verdict != "false"
    ] == scored.split(",")
