import random
from dataclasses import replace

import numpy as np
import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import IDLE, flicked
from myolive.calibration.methods import Method
from myolive.calibration.plan import MYO_POSES, Plan
from myolive.calibration.prompter import ATTEMPTS
from myolive.calibration.snapshot import EFFORT_ENOUGH
from myolive.errors import InputError
from tests.calibration.wearer import SMALL, Wearer, heard, holding

ROUNDS = [IDLE, *SMALL.gestures * 2]


def failed(snapshot):
    return not snapshot.feedback_ok


def test_a_default_run_takes_about_two_minutes_and_gives_a_working_model():
    wearer, stages = Wearer(Plan()), []
    snapshot = wearer.run(lambda snapshot: stages.append(snapshot.stage))
    assert list(dict.fromkeys(stages)) == ["fit", "rest", "move", "gestures", "training", "result"]
    assert wearer.seconds == Plan().seconds < 120
    assert wearer.buzzes == 2 * len(wearer.asked) == 2 * 17
    result = snapshot.result
    assert result.labels == ("rest", *Plan().gestures)
    assert result.total == 16 and result.clean >= 15 and result.accuracy > 0.9
    assert np.allclose(np.sum(result.confusion, axis=1), 1)
    assert wearer.saved is None

    snapshot = wearer.act("tryout")
    assert (snapshot.stage, snapshot.title) == ("score", "8 of 8 recognised")
    assert heard(wearer.finish(), Plan().gestures) == list(Plan().gestures)


def test_the_myos_five_take_little_longer_and_end_with_the_arm_raised_then_lowered():
    plan = Plan(MYO_POSES)
    assert plan.brief == ("double tap",) and plan.seconds < 140
    assert [task.posture for task in plan.tasks() if task.label == "fist"] == ["", "", "raised", "lowered"]
    assert not any(task.posture for task in replace(plan, postures=False).tasks())


def test_held_and_brief_gestures_are_prompted_as_such_and_make_one_model():
    wearer, titles = Wearer(Plan(("fist", "flexion", "double tap"), 4, brief=("flexion", "double tap"))), set()
    result = wearer.run(lambda snapshot: titles.add(snapshot.title)).result
    assert {"Hold: fist", "Now: flexion", "Now: double tap"} <= titles
    assert wearer.asked == [IDLE, *["fist", flicked("flexion"), "double tap"] * 4]
    assert result.clean >= 9 and result.accuracy > 0.8
    assert sum(trial.correct for trial in wearer.act("tryout").trials) >= 5
    assert wearer.asked.count(flicked("flexion")) == 6
    assert set(wearer.finish().brief) == {"flexion", "double tap"}


@pytest.mark.parametrize(
    ("brief", "instead", "complaint"), [((), flicked("fist"), "twitch"), (("fist",), "rest", "No contraction")]
)
def test_a_twitch_is_no_hold_and_rest_is_no_flick(brief, instead, complaint):
    wearer = Wearer(Plan(("fist",), 2, brief=brief), mistakes={flicked("fist") if brief else "fist": [instead]})
    assert complaint in wearer.run(failed).feedback


def test_a_brief_gesture_that_is_held_is_asked_for_again():
    wearer = Wearer(Plan(("fist",), 2, brief=("fist",)))
    wearer.run(holding("fist"))
    wearer.machine.push(Arm().perform([("fist", 2.75)]).emg)
    assert "held" in wearer.machine.snapshot().feedback and not wearer.machine.snapshot().feedback_ok


def test_there_is_time_to_move_the_arm_and_that_movement_is_not_recorded():
    wearer = Wearer(Plan(("fist",), 3))
    snapshot = wearer.run(lambda snapshot: snapshot.posture == "raised")
    assert snapshot.title == "Get ready: fist, arm raised" and "shoulder height" in snapshot.instruction
    wearer.machine.push(Arm().perform([("open", 1), ("rest", 1)], 0).emg)
    wearer.arm.raised = 1
    assert wearer.run().repetitions == {"fist": ("good",) * 3} and wearer.asked.count("fist") == 3
    assert {take.recording.seconds for take in wearer.machine.takes if take.is_gesture} == {5.5}


def test_another_method_can_be_chosen_at_the_result_by_what_it_scores():
    wearer = Wearer()
    assert wearer.run().comparing
    while wearer.machine.comparing:
        wearer.machine.compare()
    results = wearer.machine.snapshot().results
    assert set(results) == {Method(), *Method().alternatives().values()}
    wearer.machine.choose(method := Method(smoothing=True))
    assert wearer.run().result is results[method]
    assert wearer.finish().settings.smoothing_ms > 0


def test_how_the_frames_are_chunked_changes_nothing():
    script = [("rest", 9), (IDLE, 16), *[("rest", 1.5), ("fist", 2.5), ("rest", 1.5)] * 2]
    emg, takes = Arm().perform(script).emg, []
    for size in (7, len(emg)):
        machine = Wearer(Plan(("fist",), 2)).machine
        for at in range(0, len(emg), size):
            machine.push(emg[at : at + size])
        assert machine.busy
        takes.append(np.vstack([take.recording.emg for take in machine.takes]))
    assert np.array_equal(*takes)


@pytest.mark.parametrize(
    ("kind", "gain", "hum"), [("flat", 0, 0), ("loose", 15, 0), ("saturated", 200, 0), ("humming", 1, 10)]
)
def test_the_fit_check_names_the_pod_and_passes_once_it_is_mended(kind, gain, hum):
    wearer = Wearer()
    wearer.arm.gains[2], wearer.arm.hum[2] = gain, hum
    snapshot = wearer.run(failed)
    assert snapshot.stage == "fit" and snapshot.feedback.startswith("Pod 3")
    assert snapshot.pods == ("", "", kind, "", "", "", "", "")
    wearer.arm.gains[2], wearer.arm.hum[2] = 1, 0
    assert not any(wearer.run(lambda snapshot: snapshot.stage == "rest").pods)


def test_a_dead_pod_that_was_accepted_is_not_complained_of_again():
    wearer = Wearer()
    wearer.arm.gains[2] = 0
    assert wearer.run().actions == ("redo", "continue")
    assert wearer.act("continue").stage == "result"
    assert wearer.asked == ROUNDS


def test_a_pod_that_dies_later_is_named():
    wearer = Wearer()
    wearer.run(lambda snapshot: snapshot.stage == "gestures")
    wearer.arm.gains[5] = 0
    assert wearer.run(failed).feedback.startswith("Pod 6")


def test_moving_during_rest_asks_for_rest_again():
    wearer = Wearer()
    wearer.run(lambda snapshot: (snapshot.stage, snapshot.phase) == ("rest", "hold"))
    wearer.machine.push(Arm().perform([("rest", 1.5), ("fist", 1), ("rest", 1.5)]).emg)
    snapshot = wearer.machine.snapshot()
    assert (snapshot.stage, snapshot.feedback) == ("rest", "The arm moved; let it lie still.")


@pytest.mark.parametrize(("instead", "complaint"), [("rest", "No contraction"), ("extension", "looks like extension")])
def test_only_the_bad_repetition_is_asked_again(instead, complaint):
    wearer = Wearer(mistakes={"fist": ["fist", instead]})
    assert complaint in wearer.run(failed).feedback
    assert wearer.run().repetitions == {"fist": ("good", "good"), "extension": ("good", "good")}
    assert wearer.asked == [IDLE, "fist", "extension", "fist", "fist", "extension"]


def test_a_wrong_first_repetition_is_outvoted():
    wearer = Wearer(mistakes={"fist": ["extension"]})
    assert wearer.run().result.clean == 4
    assert wearer.asked.count("fist") == 3


@pytest.mark.parametrize(
    ("action", "marks"), [("redo", ("good", "good")), ("skip", ("skipped", "good")), ("drop", None)]
)
def test_a_repetition_that_keeps_failing_has_ways_out(action, marks):
    wearer = Wearer(mistakes={"fist": ["rest"] * ATTEMPTS})
    snapshot = wearer.run()
    assert (snapshot.phase, snapshot.actions) == ("", ("redo", "skip", "drop"))
    snapshot = wearer.act(action)
    assert (snapshot.stage, snapshot.repetitions.get("fist")) == ("result", marks)
    assert ("recorded only once" in snapshot.result.advice[-1]) == (action == "skip")
    assert ("fist" in wearer.finish().gestures) == (action != "drop")


def test_a_doubted_repetition_can_be_kept():
    wearer = Wearer(mistakes={"fist": ["fist", *["extension"] * ATTEMPTS]})
    wearer.run()
    assert wearer.act("keep").repetitions["fist"] == ("good", "weak")


def test_skipping_everything_fails_with_a_sentence():
    wearer = Wearer(Plan(("fist",), 2), mistakes={"fist": ["rest"] * 2 * ATTEMPTS})
    wearer.run()
    wearer.act("skip")
    snapshot = wearer.act("skip")
    assert snapshot.stage == "failed" and snapshot.instruction.startswith("No gesture was recorded")


@pytest.mark.parametrize(
    ("stop", "go"),
    [
        (lambda machine: machine.act("pause"), lambda machine: machine.act("resume")),
        (lambda machine: machine.wait("Out of range."), lambda machine: machine.wait("")),
    ],
)
def test_a_pause_or_lost_link_starts_the_repetition_again(stop, go):
    wearer = Wearer()
    wearer.run(holding("extension"))
    stop(wearer.machine)
    before = wearer.machine.snapshot()
    wearer.machine.push(wearer.arm.frames(2000))
    assert replace(wearer.machine.snapshot(), effort=before.effort) == before
    go(wearer.machine)
    assert wearer.machine.snapshot().phase == "countdown"
    assert wearer.run().result.total == 4
    assert wearer.asked == [IDLE, "fist", "extension", "extension", "fist", "extension"]


def test_a_short_gap_is_noted_and_a_long_one_starts_again():
    wearer = Wearer()
    wearer.run(holding("fist"))
    wearer.machine.gap(4)
    wearer.run(holding("extension"))
    assert wearer.machine.takes[-1].recording.gaps == {300: 4}
    wearer.machine.gap(400)
    assert wearer.machine.snapshot().phase == "countdown"


def test_a_band_that_was_away_for_minutes_is_found_again():
    wearer = Wearer()
    wearer.run(holding("extension"))
    wearer.machine.gap(200 * 300)
    wearer.arm.rotation = 5
    assert wearer.run().result.clean == 4
    assert wearer.asked == [IDLE, "fist", "extension", "fist", "extension", "fist", "extension"]


def test_redo_in_a_countdown_means_the_repetition_before():
    wearer = Wearer()
    wearer.run(lambda snapshot: snapshot.gesture == "extension")
    first = wearer.machine.takes[-1]
    wearer.act("redo", until=holding("extension"))
    wearer.act("redo")
    assert wearer.asked == [IDLE, "fist", "fist", "extension", "extension", "fist", "extension"]
    assert first not in wearer.machine.takes


def test_the_effort_meter_follows_the_arm():
    wearer = Wearer()
    assert wearer.run(holding("fist")).effort < EFFORT_ENOUGH
    assert wearer.run(lambda snapshot: snapshot.phase_progress > 0.5).effort > EFFORT_ENOUGH


@pytest.mark.parametrize("action", ["redo", "drop"])
def test_advice_names_the_pair_most_confused_and_following_it_helps(action):
    wearer = Wearer(Plan(("fist", "grip", "extension"), 2), mistakes={"grip": ["fist"] * 20})
    while wearer.run().stage == "gestures":
        wearer.act("keep")
    result = wearer.machine.snapshot().result
    assert "fist" in result.advice[0] and "grip" in result.advice[0] and result.accuracy < 0.9
    wearer.mistakes.clear()
    assert wearer.act(action, "grip").result.accuracy > 0.9


def test_the_try_out_scores_a_miss():
    wearer = Wearer()
    wearer.run()
    wearer.mistakes["extension"] = ["rest"]
    snapshot = wearer.act("tryout")
    assert (snapshot.title, snapshot.weakest) == ("3 of 4 recognised", "extension")


def test_any_order_of_choices_and_mishaps_can_still_be_finished():
    chance, wearer = random.Random(0), Wearer(Plan(("fist", "extension", "ulnar"), 2))
    machine = wearer.machine
    wearer.run(holding("ulnar"))
    for _ in range(30):
        until = wearer.seconds + chance.uniform(0, 9)
        actions = [
            action for action in wearer.run(lambda _, until=until: wearer.seconds > until).actions if action != "finish"
        ]
        machine.act(chance.choice([*actions, "drop", "keep"]))
        machine.gap(chance.choice([0, 3, 3, 3, 500, 50_000]))
        machine.wait(chance.choice(["", "", "", "Away."]))
        wearer.arm.effort = chance.choice([0, 1, 1])
    machine.wait("")
    wearer.arm.effort = 1
    while (snapshot := wearer.run()).stage != "done":
        wearer.act("finish" if "finish" in snapshot.actions else snapshot.actions[0])
    assert set(wearer.saved.gestures) <= set(machine.plan.gestures)


def test_a_failed_save_can_be_tried_again(monkeypatch):
    def full_disk(model):
        raise InputError("The disk is full.")

    wearer = Wearer()
    wearer.run()
    with monkeypatch.context() as patch:
        patch.setattr(wearer, "save", full_disk)
        assert wearer.act("finish").feedback == "The disk is full."
    assert wearer.act("finish").stage == "done"


@pytest.mark.parametrize(
    ("gestures", "repetitions", "cause"),
    [
        ((), 3, "0 gestures"),
        (tuple("abcdefghijklmnopqrstu"), 3, "21 gestures"),
        (("fist", " Fist"), 3, "twice"),
        (("Rest",), 3, "always recorded"),
        ((" ",), 3, "no name"),
        (("a\nb",), 3, "control character"),
        (("fist",), 1, "1 repetitions"),
    ],
)
def test_a_bad_plan_is_refused(gestures, repetitions, cause):
    with pytest.raises(InputError, match=cause):
        Plan(gestures, repetitions)
