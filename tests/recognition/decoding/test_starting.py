"""The start rule, and what is said when it holds a gesture back. All signal here is simulated."""

from dataclasses import replace

import numpy as np
import pytest

import myolive
from myolive import Recognizer
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.recognition.decoding.starting import ORDERED, Case, start_rule
from myolive.recognition.live.activity import Workload
from myolive.recognition.scoring.events import starts_in
from tests.recognition.arms import GESTURES, model, perform, starts


@pytest.mark.parametrize("simulated", [False, True])
def test_better_evidence_never_counts_against_a_start(simulated):
    rule, cases = (
        start_rule(replace(model(), simulated=simulated)),
        np.random.default_rng(0).normal(size=(200, len(Case._fields))),
    )
    for more in np.eye(len(Case._fields))[:ORDERED]:
        assert (rule(cases + more) >= rule(cases)).all()


def test_a_gesture_that_is_held_back_is_reported_once_with_its_reason():
    decisions = Recognizer(replace(model(), ease=np.full(4, -30.0)), caution=1).push(perform(["ulnar"]).emg)
    assert not any(d.events for d in decisions)
    assert [d.held_back.gesture for d in decisions if d.held_back] == ["ulnar"]
    assert not any(d.held_back for d in Recognizer(model()).push(perform().emg))


def test_movements_that_fit_nothing_ask_for_a_touch_up_and_a_lesson_ends_that():
    recognizer, scrambled = Recognizer(model(), gate=False), [0, 4, 1, 5, 2, 6, 3, 7]
    well = starts_in(recognizer.push(perform(GESTURES * 3).emg))
    assert not recognizer.needs_touch_up
    today = replace(made := perform(GESTURES * 3), emg=made.emg[:, scrambled])
    badly = starts_in(recognizer.push(today.emg))
    assert recognizer.needs_touch_up
    assert np.mean([1 - start.confidence for start in badly]) > 2 * np.mean([1 - start.confidence for start in well])
    recognizer.learn(today)
    assert not recognizer.needs_touch_up
    assert starts(recognizer, perform(seed=2).emg[:, scrambled]) == GESTURES


def test_training_says_when_a_gesture_cannot_pass():
    made = Arm(0).perform(calibration_script(["fist", "flexion"] * 4, 1))
    labels = made.labels.astype(object)
    for span in [span for span in made.spans() if span.label == "fist"][::2]:
        labels[span.start : span.stop] = "twin"
    notes = myolive.train(replace(made, labels=labels)).notes
    assert any("gave no event" in note and ("twin" in note or "fist" in note) for note in notes)
    assert not any("flexion" in note for note in notes)


def test_only_loud_movement_that_is_not_deliberate_is_work():
    def share(level, deliberate):
        workload = Workload(model().pipeline)
        workload.follow(1.5, -4)
        for _ in range(200):
            workload.follow(level, deliberate)
        return workload.share

    assert [share(20, -4), share(20, 2), share(1.5, -4)] == pytest.approx([1, 0, 0], abs=0.05)


def test_pushing_reads_no_file_even_when_noise_forces_a_refit(monkeypatch):
    recognizer = Recognizer(model())
    monkeypatch.setattr("zipfile.ZipFile", None)
    recognizer.push(Arm(2, noise=15).frames(2000))
    assert starts(recognizer, perform(noise=15))
    assert recognizer._wearing.fitted.context.noise.mean() > 100


def test_a_single_gesture_is_not_taken_for_poses_in_general():
    alone = myolive.train(Arm(0).perform(calibration_script(["fist"])))
    assert starts(Recognizer(alone), perform(["fist"] * 4, rotation=0.25)) == ("fist",) * 4
