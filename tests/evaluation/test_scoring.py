import numpy as np
import pytest

import myolive
from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.evaluation.marks import marked
from myolive.evaluation.scoring import score, tally_events, tally_windows
from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recording import Recording
from myolive.storage.reading import read_recordings


def prompted(*stretches):
    labels = np.repeat([label for label, _ in stretches], [200 * seconds for _, seconds in stretches])
    # The muscles follow 0.1 s behind the labels.
    emg = np.random.default_rng(0).normal(0, np.where(np.roll(labels, 20) == "rest", 1, 30), (8, len(labels))).T
    return marked([Recording(emg, labels)])[0]


def decided(recording, *holds):
    """Decisions that hold each (gesture, from, to), in seconds."""
    decisions = []
    for sample in range(40, len(recording.emg) + 1, 20):
        now = [(name, round(start * 200)) for name, start, stop in holds if round(start * 200) <= sample < stop * 200]
        events = tuple(GestureEvent("start", name, sample, 1, 1) for name, start in now if start == sample)
        gesture = now[0][0] if now else None
        decisions.append(Decision(sample, gesture or "rest", {}, events, gesture, 0, 0, (), {}))
    return decisions


def test_each_prompt_gets_one_outcome():
    recording = prompted(*[("rest", 5), ("a", 3)] * 4, ("rest", 5))
    holds = [("a", 5.4, 8.3), ("a", 13.2, 16), ("b", 16.2, 16.6), ("b", 21.5, 24), ("b", 35, 36)]
    tally = tally_events(decided(recording, *holds), recording)
    assert tally.outcomes == {"clean": 1, "extra": 1, "wrong": 1, "missed": 1}
    assert tally.delays_ms == pytest.approx([300, 100], abs=50)
    assert tally.held == [1, 1, 0, 0]
    assert tally.released == [1, 1, 1, 1]
    assert (tally.false_starts, tally.rest_seconds) == (1, 4 + 3 * 1.5 + 2.5)
    assert tally.figures()["false_per_min"] == pytest.approx(60 / 11)


def test_a_gesture_that_sticks_is_not_released():
    recording = prompted(("rest", 2), ("a", 2), ("rest", 4))
    assert tally_events(decided(recording, ("a", 2.2, 5.5)), recording).released == [pytest.approx(2 / 3)]


def test_gestures_with_no_rest_between_keep_their_own_starts():
    recording = prompted(("a", 2), ("b", 2))
    tally = tally_events(decided(recording, ("a", 0.4, 2.3), ("b", 2.3, 4)), recording)
    assert tally.outcomes == {"clean": 2}
    assert np.isnan([tally.figures()[name] for name in ("released", "false_per_min", "delay_ms")]).all()


def test_windows_across_a_change_or_without_a_label_are_not_scored():
    recording = prompted(("rest", 2), ("a", 3), ("", 1))
    tally = tally_windows(decided(recording, ("a", 2.6, 6)), recording, 40)
    assert tally.confusion == {("rest", "rest"): 19, ("a", "a"): 19}
    assert (tally.windows, tally.windows_right) == (48, 44)


def test_scores_are_those_of_pushing_the_frames_as_they_come_live():
    model = myolive.train([Arm().perform(calibration_script(["fist", "flexion"]))])
    recording = Arm(seed=1).perform([("rest", 3), ("fist", 3), ("rest", 4), ("flexion", 3), ("rest", 3)])
    live = myolive.Recognizer(model)
    decisions = [d for frames in np.split(recording.emg, 1600) for d in live.push(frames)]
    tally = score(myolive.Recognizer(model), [recording])
    assert tally.confusion == tally_windows(decisions, *marked([recording]), 40).confusion
    assert tally.outcomes == {"clean": 2}
    assert 0 < tally.figures()["delay_ms"] < 700


def test_a_mistake_in_a_piece_is_timed_from_the_start_of_its_file():
    piece = prompted(*[("rest", 5), ("a", 3)] * 2, ("rest", 5)).cut(2000, 4200)
    moments = tally_events(decided(piece, ("b", 3.5, 5), ("a", 10, 10.5)), piece).moments
    assert [moment[1:] for moment in moments] == [(13, 16, "a", ("b",), "wrong"), (20, 20, "rest", ("a",), "false")]


def clip(*seconds):
    """Rest, effort and rest, all labelled "a", in a wearing that has some labelled rest."""
    rms = np.repeat([1, 30, 1], np.multiply(seconds, 200).astype(int))
    emg = np.random.default_rng(0).normal(0, rms, (8, len(rms))).T
    return marked([Recording(emg, "a"), Recording(emg[-100:], "rest")])[0]


def test_a_brief_gesture_is_scored_on_its_burst_and_timed_from_its_onset():
    recording = clip(0.3, 0.5, 2.2)
    decisions = decided(recording, ("a", 0.4, 1))
    assert set(tally_windows(decisions, recording, 40).confusion) == {("a", "a")}
    tally = tally_events(decisions, recording)
    assert (tally.outcomes, tally.held, tally.released) == ({"clean": 1}, [], [1])
    assert tally.delays_ms == pytest.approx([100], abs=110)


def test_the_rest_at_the_ends_of_a_loosely_labelled_hold_is_not_counted_against_it():
    recording = clip(1.5, 3, 2)
    decisions = decided(recording, ("a", 1.6, 4.8))
    assert set(tally_windows(decisions, recording, 40).confusion) == {("a", "a")}
    tally = tally_events(decisions, recording)
    assert (tally.held, tally.released) == ([1], [1])


def test_real_clips_that_begin_with_their_gesture_are_not_missed_for_want_of_rest_before_it(data):
    clips = read_recordings([data / "brief/S1/day1"])[:100]
    outcomes = score(myolive.Recognizer(myolive.train(clips[:50])), clips[50:]).outcomes
    assert outcomes.total() == 45
    assert outcomes["missed"] <= 2
