import pytest

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import IDLE, flicked
from myolive.calibration.correction import find_attempt
from myolive.recording import Span


def test_a_gesture_recognised_in_scraps_is_one_attempt():
    recent = Arm().perform([("rest", 3), ("fist", 2.5), ("rest", 3)], reaction=0)
    attempt = find_attempt(recent, [Span("open", 800, 1080), Span("ulnar", 1100, 1180)], {})
    assert attempt.heard == "open"
    assert (attempt.stop - attempt.start) / 200 == pytest.approx(2.8, abs=0.4)


def test_of_two_gestures_in_a_row_only_the_second_is_the_attempt():
    recent = Arm().perform([("rest", 3), ("fist", 2), ("open", 2), ("rest", 3)], reaction=0)
    attempt = find_attempt(recent, [Span("fist", 660, 1060), Span("ulnar", 1060, 1460)], {})
    assert (attempt.heard, attempt.start) == ("ulnar", 0)
    assert attempt.stop / 200 == pytest.approx(2.3, abs=0.4)


def test_a_missed_snap_is_the_attempt_and_reaching_for_the_mouse_is_not():
    recent = Arm().perform([("rest", 2), ("fist", 2), ("rest", 2), ("snap", 1.5), (IDLE, 2), ("rest", 1)], reaction=0)
    attempt = find_attempt(recent, [Span("fist", 460, 860)], {})
    made = attempt.recording.emg[attempt.start : attempt.stop]
    assert attempt.heard is None and len(made) < 200 and made.max() == recent.emg[1200:1300].max()


def test_a_brief_gesture_that_is_named_after_it_is_over_is_found():
    recent = Arm().perform([("rest", 3), ("snap", 1), ("rest", 3)], reaction=0)
    attempt = find_attempt(recent, [Span("double tap", 780, 800)], {}, ["double tap"])
    assert (
        attempt.heard == "double tap" and attempt.recording.emg[attempt.start : attempt.stop].max() == recent.emg.max()
    )


def test_of_two_flicks_only_the_second_is_the_attempt():
    recent = Arm().perform([("rest", 3), (flicked("fist"), 1.2), (flicked("open"), 1), ("rest", 3)], reaction=0)
    attempt = find_attempt(recent, [Span("fist", 660, 740), Span("ulnar", 900, 970)], {})
    assert attempt.heard == "ulnar" and attempt.stop - attempt.start < 180


def test_a_gesture_missed_after_a_recognised_one_is_the_attempt():
    recent = Arm().perform([("rest", 2), ("fist", 2), ("rest", 2), ("open", 2), ("rest", 2)], reaction=0)
    assert find_attempt(recent, [Span("fist", 460, 860)], {}).heard is None
