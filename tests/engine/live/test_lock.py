import pytest

from myolive import MyoliveError
from myolive.engine.live.lock import Lock, LockSettings


def gets_out(lock, gesture, start, end=None):
    passed = lock.start(gesture, start)
    lock.advance(end or start + 1)
    lock.end(end or start + 1)
    return passed


def test_a_timed_lock_stays_open_while_it_is_in_use():
    lock = Lock(LockSettings("Poing Serré", 5))
    assert not gets_out(lock, "open", 0)
    assert not gets_out(lock, "poing serre\u0301", 2, 12)
    assert gets_out(lock, "open", 16, 40)
    assert not gets_out(lock, "poing serré", 44)
    lock.advance(49.9)
    assert not lock.locked
    lock.advance(50.1)
    assert lock.locked
    assert not gets_out(lock, "open", 51)


def test_without_a_time_the_gesture_is_a_switch():
    lock = Lock(LockSettings("fist", None))
    gestures = ["fist", "open", "open", "fist", "open", "fist", "open"]
    passed = [gets_out(lock, gesture, 1000 * at) for at, gesture in enumerate(gestures)]
    assert passed == [False, True, True, False, False, False, True]


@pytest.mark.parametrize(
    ("brief", "end", "next_start", "passes"),
    [(True, 1.5, 1.7, False), (True, 1.5, 1.8, True), (True, 0.7, 0.7, True), (False, 1.5, 1.5, True)],
)
def test_a_brief_unlocking_gesture_that_drags_on_must_be_followed_by_a_pause(brief, end, next_start, passes):
    lock = Lock(LockSettings())
    lock.start("double tap", 0, brief)
    lock.end(end)
    assert gets_out(lock, "open", next_start) == passes
    assert gets_out(lock, "open", 3)


def test_a_program_can_hold_it_open():
    lock = Lock(LockSettings())
    lock.unlock(0, hold=True)
    assert gets_out(lock, "fist", 100)
    lock.unlock(200)
    assert not gets_out(lock, "fist", 300)


@pytest.mark.parametrize("settings", [("rest",), ("",), ("a\nb",), ("fist", 0), ("fist", float("nan")), ("fist", "3")])
def test_bad_settings_are_refused(settings):
    with pytest.raises(MyoliveError):
        LockSettings(*settings)
