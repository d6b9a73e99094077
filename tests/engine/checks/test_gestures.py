import math
from functools import cache

import pytest

from myolive import Recognizer, load_model
from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.source import DEMO_GESTURES, SimulatorSource
from myolive.calibration.retraining import retrain
from myolive.engine.checks.checking import Checking
from myolive.engine.checks.gestures import GestureCheck
from myolive.engine.checks.replay_score import ReplayScore
from myolive.engine.demo.model import simulated_model
from myolive.engine.live.core import Engine
from myolive.storage.profiles.profile import list_profiles
from tests.calibration.wearer import SIMULATED, Wearer, calibrated
from tests.support import until

model = cache(lambda: simulated_model(gestures=DEMO_GESTURES))


def checked(mistakes=()):
    wearer = Wearer(mistakes=mistakes)
    wearer.machine = check = GestureCheck(Recognizer(model()), SIMULATED, wearer)
    while check.snapshot().stage != "score":
        wearer.step()
    return wearer, check


def test_each_gesture_gets_a_plain_verdict_within_half_a_minute():
    wearer, check = checked({"fist": ["extension"], "open": ["rest"]})
    verdicts = {verdict.gesture: verdict for verdict in check.snapshot().verdicts}
    assert wearer.seconds < 30 and tuple(verdicts) == model().gestures
    assert verdicts["fist"].words == "taken for extension." and verdicts["flexion"].words == "recognised."
    assert verdicts["open"].words.startswith("no movement")
    assert "open" not in [take.label for take in check.takes]


def test_a_prompt_that_barely_rose_from_rest_is_not_learned():
    wearer = Wearer()
    wearer.arm.effort = 0.08
    wearer.machine = check = GestureCheck(Recognizer(model()), SIMULATED, wearer)
    while check.snapshot().stage != "score":
        wearer.step()
    faint = [verdict for verdict in check.snapshot().verdicts if "It barely stood out" in verdict.words]
    assert faint and not any(verdict.take for verdict in faint)


@pytest.mark.parametrize("case", ["own profile", "new profile", "not kept"])
def test_what_was_recorded_is_learned_and_kept(case):
    profile = calibrated("me") if case == "own profile" else None
    with Engine(before := Recognizer(profile.load_model() if profile else load_model("classic"))) as engine:
        engine.start(SimulatorSource(speed=math.inf))
        with Checking(engine, profile) as run:
            until(lambda: run.snapshot.stage == "score")
            if case == "new profile":
                run.learn("default")
                until(lambda: "choose another" in run.snapshot.feedback)
            run.learn("me" * (case == "new profile"))
            until(lambda: run.snapshot.stage == "done")
        assert engine.recognizer not in (None, before)
    assert [each.index.sessions[-1].kind for each in list_profiles()] == ["touchup"] * (case != "not kept")
    if run.profile:
        assert retrain(run.profile).gestures == before.model.gestures


def test_a_replays_score_counts_what_was_played_against_its_labels():
    recording = Arm(seed=4).perform(calibration_script(["fist", "flexion", "pinch"], 1))
    recording.labels[recording.labels == "flexion"] = "open"
    with Engine(Recognizer(model())) as engine:
        score, replay = ReplayScore(engine), ReplaySource(recording, math.inf)
        engine.start(replay)
        engine.wait(30)
        assert score.sentence().startswith("1 of 2 labelled gestures gave just the right event, 1 gave the wrong one;")
        assert score.sentence().endswith("does not know 1 of the labelled gestures.")
        replay.seek(next(span.stop for span in recording.spans() if span.label == "fist"))
        engine.start(replay)
        engine.wait(30)
        assert score.sentence().startswith("0 of 1 ")
