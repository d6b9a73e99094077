"""Arm motions through the public API, on the simulated arm."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import myolive
from myolive import MyoliveError, Recognizer, Recording
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.acquisition.simulated.muscles import swung
from myolive.archive import read_archive, write_archive
from myolive.calibration.scoring import heard_in
from myolive.recognition.features.placement import channel_orders
from myolive.recognition.live.arm import ArmStage
from myolive.recognition.scoring.events import starts_in
from myolive.recognition.scoring.playback import play
from tests.recognition import arms

POSES = ("fist", "open", "double tap")
SWIPES = ("swipe left", "swipe right", "swipe up", "swipe down")
MOTIONS = (*SWIPES, "circle", "punch")


@cache
def calibration(gestures=(*POSES, *MOTIONS)):
    return Arm(0).perform(calibration_script(gestures))


@cache
def model(*gestures):
    return myolive.train(calibration(*[gestures] * bool(gestures)))


def perform(gestures, pace=1.0, pause=2.5, **arm):
    made = Arm(**{"seed": 1, **arm})
    made.pace = pace
    return made.perform([("rest", 1), *(step for g in gestures for step in ((g, 2 / min(pace, 1)), ("rest", pause)))])


def heard(recording, trained=None):
    return heard_in(Recognizer(trained or model()), recording)


def reworn(recording, pods, flipped=False):
    """The band turned about the forearm, after being flipped end for end."""
    cos, sin = np.cos(pods * np.pi / 4), np.sin(pods * np.pi / 4)
    turn = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]) @ np.diag([-1, -1, 1] if flipped else [1, 1, 1])
    motion = (recording.motion.reshape(-1, 2, 3) @ turn.T).reshape(-1, 6)
    return replace(recording, emg=recording.emg[:, np.argsort(channel_orders(8)[8 * flipped + pods])], motion=motion)


def test_training_tells_motions_from_poses_and_each_movement_gives_one_event():
    assert model().arm_motions == MOTIONS
    assert not [note for note in model().notes if any(name in note for name in MOTIONS)]
    assert model().summary()["arm_motions"] == list(MOTIONS)
    script = ("punch", "fist", "swipe left", "double tap", "circle", "swipe down", "open", "swipe right", "swipe up")
    assert heard(perform(script)) == script


def test_a_held_pose_has_the_probability_that_the_muscles_give_to_a_motion_with_that_pose():
    decisions = play(Recognizer(model()), perform(["fist", "fist", "punch"]))
    held = [decision.probabilities["fist"] for decision in decisions if decision.gesture == "fist"]
    assert np.mean(np.greater(held, 0.7)) > 0.75


@pytest.mark.parametrize("pace", [0.5, 1.8])
def test_slow_and_fast(pace):
    script = ("swipe up", "circle", "swipe left")
    assert heard(perform(script, pace)) == script


def test_the_answer_comes_soon_after_the_end():
    recording = perform(["swipe left"])
    end = np.flatnonzero(np.abs(recording.motion[:, 3:]).max(1) > 100)[-1]
    start, stop = (event for decision in play(Recognizer(model()), recording) for event in decision.events)
    assert (start.type, stop.type) == ("start", "end")
    assert 0 < start.sample - end < 100


def test_a_motions_strength_is_its_speed():
    def strengths(pace):
        decisions = play(Recognizer(model()), perform(["swipe left"], pace))
        shown = {decision.strength for decision in decisions if decision.gesture}
        assert shown == {starts_in(decisions)[0].strength}
        return shown.pop()

    assert 0.2 < strengths(0.5) < 0.5 < strengths(1) < 0.9 < strengths(1.8)


def test_a_slow_swipe_counts_from_a_still_arm_but_not_amid_other_movement():
    slow, before = perform(["rest", "swipe up"], 0.4, pause=1), 1400
    still, twisting = slow.motion.copy(), slow.motion.copy()
    still[:before] = [*slow.motion[before, :3], 0, 0, 0]
    twisting[:before, 3] += 40 * np.sin(np.arange(before) / 15)
    assert heard(replace(slow, motion=still)) == ("swipe up",)
    decisions = play(Recognizer(model()), replace(slow, motion=twisting))
    assert not starts_in(decisions) and ("swipe up", "work") in [decision.held_back for decision in decisions]


def test_any_chunks_give_the_same_decisions():
    recording, recognizer = perform(["punch", "fist", "circle"]), Recognizer(model())
    cuts = np.sort(np.random.default_rng(0).integers(len(recording.emg), size=400))
    parts = zip(np.split(recording.emg, cuts), np.split(recording.motion, cuts), strict=True)
    chunked = [decision for emg, motion in parts for decision in recognizer.push(emg, motion=motion)]
    assert chunked == Recognizer(model()).push(recording.emg, motion=recording.motion)


def test_every_start_has_its_end_while_the_sensor_comes_and_goes():
    recording, random = (
        perform(["punch", "fist", "circle", "open", "double tap"] * 3, pause=0.5),
        np.random.default_rng(0),
    )
    recognizer, events = Recognizer(model()), []
    for at in range(0, len(recording.emg), 150):
        rows = slice(at, at + 150)
        decisions = recognizer.push(recording.emg[rows], recording.motion[rows] if random.random() < 0.7 else None)
        events += [event for decision in decisions for event in decision.events]
        events += recognizer.finish() if random.random() < 0.1 else []
    events += recognizer.finish()
    assert len(events) > 10
    assert [(e.type, e.gesture) for e in events] == [(t, e.gesture) for e in events[::2] for t in ("start", "end")]


def test_half_the_frames_may_be_lost():
    whole = perform(["swipe left", "circle"])
    kept = np.arange(len(whole.emg)) % 20 < 10
    gaps = dict.fromkeys(range(10, kept.sum(), 10), 10)
    assert heard(Recording(whole.emg[kept], motion=whole.motion[kept], gaps=gaps)) == ("swipe left", "circle")


@pytest.mark.parametrize(("pods", "flipped"), [(3, False), (6, True)])
def test_motion_follows_the_band(pods, flipped):
    recognizer = Recognizer(model())
    recognizer.resync(reworn(perform(["fist", "open", "punch"], seed=2), pods, flipped))
    assert heard_in(recognizer, reworn(perform(MOTIONS), pods, flipped)) == MOTIONS


def test_wearings_in_other_folders_are_turned_to_match():
    first, second = calibration(SWIPES), reworn(Arm(3).perform(calibration_script(SWIPES)), 2, flipped=True)
    trained = myolive.train([replace(first, origin="monday/all.csv"), replace(second, origin="friday/all.csv")])
    assert heard(perform(SWIPES * 2), trained) == SWIPES * 2


def test_without_motion_it_says_so_and_the_emg_decides(caplog):
    recording, recognizer = perform(["open", "double tap", "punch"]), Recognizer(model())
    assert recognizer.push(recording.emg) == Recognizer(replace(model(), motions=None)).push(recording.emg)
    assert recognizer.lacks_motion and caplog.text.count("no motion was given") == 1
    recognizer.push(recording.emg, motion=recording.motion)
    assert not recognizer.lacks_motion


def test_a_model_without_arm_motions_does_not_look_at_motion():
    emg, recognizer = arms.perform().emg, Recognizer(arms.model())
    assert recognizer.push(emg, motion="not looked at") == Recognizer(arms.model()).push(emg)
    assert not recognizer.lacks_motion


def test_swipes_that_leave_no_trace_in_the_muscles():
    def limp(recording):
        return replace(recording, emg=Arm(4).frames(len(recording.emg)))

    trained = myolive.train(limp(calibration(SWIPES)))
    assert trained.gestures == trained.arm_motions == SWIPES
    assert heard(limp(perform(SWIPES)), trained) == SWIPES
    assert heard(replace(limp(perform(SWIPES)), motion=None), trained) == ()


def test_the_wearer_overrules():
    trained = myolive.train(calibration(("fist", "circle", "punch")), arm_motions={"punch": False})
    assert trained.arm_motions == ("circle",)
    for recording, chosen, cause in [
        (calibration(SWIPES), {"swipe lfet": True}, "no gesture named"),
        (calibration(SWIPES), ["swipe left"], "not a dictionary"),
        (arms.calibration(), {"fist": True}, "no recording of it has motion"),
        (
            replace(arms.calibration(), motion=np.tile([0, 0, 1, 0, 0, 0], (len(arms.calibration().emg), 1))),
            {"fist": True},
            "No movement",
        ),
    ]:
        with pytest.raises(MyoliveError, match=cause):
            myolive.train(recording, arm_motions=chosen)


def test_a_starter_learns_a_motion_and_forgets_it():
    recognizer, script = Recognizer(myolive.load_model("classic")), [swung("wave"), "fist"]
    recognizer.learn(perform([swung("wave")] * 3, seed=2))
    assert recognizer.model.arm_motions == ("wave",)
    assert heard_in(recognizer, perform(script)) == ("wave", "fist")
    assert recognizer.undo()
    assert recognizer.model.arm_motions == ()
    assert "wave" not in heard_in(recognizer, perform(script))


def test_a_movement_can_be_ignored():
    recognizer, slow = Recognizer(model(*SWIPES)), perform(["swipe left"] * 3, 0.65, seed=2)
    assert heard_in(recognizer, slow) == ("swipe left",) * 3
    recognizer.learn(replace(slow, labels="rest"))
    decisions = play(recognizer, slow)
    assert not any(decision.events for decision in decisions)
    assert ("swipe left", "work") in [decision.held_back for decision in decisions]
    assert heard_in(recognizer, perform(["swipe left"])) == ("swipe left",)


def test_the_way_back_is_no_swipe():
    there, back = perform(["swipe left"]).cut(0, 370), perform(["swipe right"], pause=1).cut(220, 800)
    both = Recording(np.vstack([there.emg, back.emg]), motion=np.vstack([there.motion, back.motion]))
    assert heard(both) == ("swipe left",)


@pytest.mark.parametrize(
    ("motion", "cause"),
    [(np.zeros((39, 6)), "shape"), (np.zeros((40, 3)), "shape"), ("left", "numbers"), (np.full((40, 6), 2048), "in g")],
)
def test_bad_motion_is_refused(motion, cause):
    recognizer = Recognizer(model())
    for give in (Recording, recognizer.push):
        with pytest.raises(MyoliveError, match=cause):
            give(np.zeros((40, 8)), motion=motion)
    assert recognizer.sample == 0


def test_a_saved_model_decides_as_it_did_and_an_altered_one_is_refused(tmp_path):
    model().save(path := tmp_path / "m")
    recording = perform(MOTIONS)
    assert play(Recognizer(myolive.load_model(path)), recording) == play(Recognizer(model()), recording)
    header, arrays = read_archive(path, "model", 3)
    write_archive(path, "model", 3, header, arrays | {"motions.ticks": arrays["motions.ticks"][1:]})
    with pytest.raises(MyoliveError, match="damaged"):
        myolive.load_model(path)


@pytest.mark.parametrize(("steps", "events"), [(3, 1), (20, 2)])
def test_a_pose_that_stood_in_for_a_motion_starts_again_if_it_lasts_but_not_for_its_release(steps, events):
    trained, told = model(), [None] * 10 + ["punch"] * 10 + [None] + ["fist"] * steps + [None] * 10
    still = perform(["punch"]).motion[:1].repeat(trained.step * len(told), 0)
    frames, decisions = np.ones((len(still), 8)), []
    (blank,) = Recognizer(trained).push(frames[: trained.window], still[: trained.window])
    for at, name in enumerate(told, 1):
        chances = dict.fromkeys(blank.probabilities, 0.0) | {"fist" if name else "rest": 1.0}
        decisions.append(blank._replace(sample=at * trained.step, gesture=name, probabilities=chances))
    final = ArmStage(trained).follow(trained, decisions, frames, still, 0, 0.5)
    assert [event.gesture for each in final for event in each.events if event.type == "start"] == ["fist"] * events
