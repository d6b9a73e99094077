import numpy as np
import pytest

import myolive
from myolive import Recognizer
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.recognition.live.doubts import Misfit, Workload
from myolive.recognition.model.classifier import Match
from tests.recognition.arms import model, perform, starts


def follow(misfit, values, caution=0.5):
    state = int(model().states.core_of(1)[0])
    return [misfit.follow(Match(np.zeros(0), state, np.zeros(0), value), caution) for value in values]


def test_one_lucky_window_does_not_clear_a_pose_that_has_fitted_badly():
    misfit = Misfit(model())
    assert all(follow(misfit, [0.4] * 10 + [-0.1, 0.4]))
    follow(misfit, [None] * 30)
    assert not any(follow(misfit, [-0.1] * 3))


def test_caution_allows_less_misfit():
    assert [follow(Misfit(model()), [0.15], caution) for caution in (0, 1)] == [[False], [True]]


def test_only_loud_movement_that_is_not_deliberate_is_work():
    def share(level, deliberate):
        workload = Workload(model())
        for _ in range(200):
            workload.follow(level, deliberate)
        return workload.share

    assert [share(20, -4), share(20, 2), share(1.5, -4)] == pytest.approx([1, 0, 0], abs=0.05)


def test_pushing_reads_no_starter_even_when_noise_forces_a_refit(monkeypatch):
    recognizer = Recognizer(model())
    monkeypatch.setattr("myolive.recognition.model.starters.read_model", None)
    recognizer.push(Arm(2, noise=15).frames(2000))
    assert starts(recognizer, perform(noise=15))
    assert recognizer._wearing.fitted is not model()


def test_a_single_gesture_is_not_taken_for_poses_in_general():
    alone = myolive.train(Arm(0).perform(calibration_script(["fist"])))
    assert starts(Recognizer(alone), perform(["fist"] * 4, rotation=0.25)) == ("fist",) * 4
