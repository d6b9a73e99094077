from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from rich.console import Console

from myolive import MyoliveError, Recognizer
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import swung
from myolive.calibration.correction import find_attempt, with_arm_motion
from myolive.calibration.plan import Plan, usual_motions
from myolive.calibration.retraining import retrain
from myolive.calibration.saving import Keeper
from myolive.calibration.scoring import heard_in
from myolive.cli import cli
from myolive.cli.options.calibration import Request, Wanted
from myolive.cli.terminal.calibration_view import draw
from myolive.recording import Span
from myolive.storage.profiles.exchange import import_profile
from myolive.storage.profiles.profile import create_profile
from tests.calibration.wearer import Wearer, calibrated
from tests.recognition.arms import perform

MIXED = Plan(("fist", "swipe left", "wave"), 3, postures=False, motions={"swipe left", "wave"})
SWIPES = Plan(("swipe left", "swipe up"), 2)


@cache
def mixed():
    wearer = Wearer(MIXED)
    return wearer, wearer.run()


def test_motions_are_calibrated_beside_a_pose_and_tried_out():
    wearer, result = mixed()
    assert (result.stage, result.result.clean, result.result.total) == ("result", 9, 9)
    assert wearer.machine.model.arm_motions == ("swipe left", "wave")
    score = wearer.act("tryout")
    assert score.title == "6 of 6 recognised"


def test_the_trail_shows_the_way_that_the_arm_went():
    wearer = Wearer(SWIPES)
    snapshot = wearer.run(lambda snapshot: snapshot.trail)
    (right, up), console = snapshot.trail[-1], Console(width=80, record=True)
    assert right < -30 and abs(up) < 20
    console.print(draw(snapshot, "me"))
    (line,) = (line for line in console.export_text().splitlines() if "@" in line)
    assert "@*" in line
    right, up = wearer.run(lambda now: now.trail != snapshot.trail).trail[-1]
    assert up > 30 and abs(right) < 20


@pytest.mark.parametrize(
    ("instead", "said"), [(["swipe left", "swipe up"], "more like swipe up"), (["fist"], "No clear movement")]
)
def test_a_wrong_movement_is_asked_for_again(instead, said):
    wearer = Wearer(SWIPES, mistakes={"swipe left": instead})
    assert said in wearer.run(lambda snapshot: not snapshot.feedback_ok).feedback
    assert wearer.run().result.clean == 4


def test_without_a_motion_sensor_the_wearer_is_told_and_can_leave_it_out():
    wearer = Wearer(Plan(("fist", "circle"), 2))
    wearer.sensor = None
    stuck = wearer.run()
    assert "No motion came" in stuck.feedback and "keep" not in stuck.actions
    assert wearer.act("drop").stage == "result"


def test_a_touch_up_adds_a_motion_and_the_profile_keeps_it():
    profile = calibrated("me")
    Wearer(keeper=Keeper(profile, Plan.touchup(["circle"], profile.gestures))).finish()
    assert profile.arm_motions == ("circle",)
    assert heard_in(Recognizer(retrain(profile)), perform(["circle", "fist"])) == ("circle", "fist")
    assert "circle" in usual_motions(profile)


def test_a_profile_of_motions_alone_resyncs():
    profile = create_profile("me")
    Wearer(keeper=Keeper(profile, SWIPES)).finish()
    model = Wearer(keeper=Keeper(profile, Plan.resync(profile.gestures)), arm=Arm(5, rotation=3)).finish()
    assert heard_in(Recognizer(model), perform(SWIPES.gestures, rotation=3)) == SWIPES.gestures


def test_a_profile_of_format_3_imports_and_retrains():
    profile = import_profile(Path(__file__).parents[1] / "stored" / "format3.myoprofile")
    assert profile.arm_motions == ("wave",)
    assert heard_in(Recognizer(retrain(profile)), perform([swung("wave"), "fist"])) == ("wave", "fist")


def test_the_flags_mark_the_kinds():
    wanted = Wanted.given("fist,wave,circle,punch,swipe up", held="circle", brief="punch", motions="wave")
    plan, _ = Request(None, "full", wanted).plan(None)
    assert (plan.motions, plan.brief) == (("wave", "swipe up"), ("wave", "punch", "swipe up"))
    with pytest.raises(MyoliveError, match="both held and an arm motion"):
        Wanted.given("wave", held="wave", motions="wave")


@pytest.mark.parametrize("events", [[], [Span("swipe up", 460, 520)]], ids=["missed", "mistaken"])
def test_a_correction_finds_the_motion(events):
    recent = replace(perform(["swipe left"]), labels=None)
    attempt = with_arm_motion(find_attempt(recent, events, {}, ["swipe up"]), recent, events, {}, ["swipe up"])
    taught = attempt.as_arm_motion("swipe left").labelled("swipe left")
    assert attempt.heard == (events[0].label if events else None)
    assert np.nansum(taught.motion[taught.labels == "swipe left", 5]) / 200 == pytest.approx(50, abs=18)


def test_a_study_records_motion_that_train_and_evaluate_use(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    gestures = ["--gestures", "fist,swipe left,swipe right", "--repetitions", 3]
    run("study", tmp_path / "s", "P1", "--source", "sim", "--speed", "max", *gestures)
    said = run("train", tmp_path / "s", "-o", tmp_path / "m", "--not-motions", "swipe right")
    assert "Known by how the arm moves: swipe left;" in said
    assert "9 of 9 gestures" in run("evaluate", tmp_path / "s")
