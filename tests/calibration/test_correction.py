import pytest

from myolive.acquisition.simulated.forearm import Arm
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


def test_a_gesture_missed_after_a_recognised_one_is_the_attempt():
    recent = Arm().perform([("rest", 2), ("fist", 2), ("rest", 2), ("open", 2), ("rest", 2)], reaction=0)
    assert find_attempt(recent, [Span("fist", 460, 860)], {}).heard is None
