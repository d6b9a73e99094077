from dataclasses import replace

import numpy as np
import pytest

import myolive
from myolive import Recognizer
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.recognition.gate.network import WEIGHTS, Gate
from myolive.storage.reading import read_recordings
from tests.recognition.arms import GESTURES, calibration, model, perform, starts


def odds(emg, step=20):
    gate = Gate(step)
    return np.array([gate.follow(emg[start : start + step]) for start in range(0, len(emg), step)])


def test_it_tells_a_gesture_from_rest_however_the_band_is_worn():
    emg = perform(["flexion"]).emg
    assert odds(emg)[:15].max() < 0 < odds(emg)[21:30].min()
    for worn in (np.roll(emg, 3, axis=1), emg[:, ::-1]):
        assert odds(worn) == pytest.approx(odds(emg), abs=1e-3)
    assert WEIGHTS.stat().st_size < 1e6


def test_it_keeps_its_own_pace_whatever_the_models_step():
    emg = perform(["fist"]).emg
    assert odds(emg, 10)[1::2] == pytest.approx(odds(emg))


@pytest.mark.parametrize(
    "change", [{"rate": 1000}, {"emg": calibration().emg * 1e-6}, {"emg": calibration().emg * 7.3}]
)
def test_it_is_off_for_other_amplifiers(change):
    other = replace(calibration(), **change)
    trained = myolive.train(other)
    assert (model().summary()["gate"], trained.summary()["gate"]) == (True, False)
    assert Recognizer(trained).push(other.emg[:2000]) == Recognizer(trained, gate=False).push(other.emg[:2000])


def test_it_can_be_switched_off_while_running():
    recognizer, emg = Recognizer(model()), perform().emg
    recognizer.gate = False
    assert recognizer.push(emg) == Recognizer(model(), gate=False).push(emg) != Recognizer(model()).push(emg)


def test_it_is_eased_for_weak_muscles_and_training_says_so():
    def weakly(seed, script):
        arm = Arm(seed)
        arm.effort = 0.07
        return arm.perform(script)

    weak = myolive.train(weakly(0, [step for step in calibration_script(GESTURES) if step[0] in ("rest", *GESTURES)]))
    played = weakly(1, calibration_script(GESTURES, 1)[2:])
    assert "was eased" in weak.notes[-1]
    assert model().notes == ()
    assert starts(Recognizer(weak), played) == GESTURES
    eased, uneased = (Recognizer(each).push(played.emg) for each in (weak, replace(weak, ease=np.zeros(4))))
    assert sum(d.gesture is not None for d in eased) > 1.2 * sum(d.gesture is not None for d in uneased)


def test_real_work_starts_less_and_is_never_taken_for_noise(data):
    emg = np.vstack([recording.emg for recording in read_recordings([data / "everyday" / "S3"])])
    trained = myolive.train(read_recordings([data / "wrist" / "10000-1"]))
    recognizer = Recognizer(trained)
    assert 2 * len(starts(recognizer, emg)) < len(starts(Recognizer(trained, gate=False), emg))
    assert recognizer._wearing.fitted.states is trained.states
