from myolive.recognition.live.decision import Decision, GestureEvent
from myolive.recognition.scoring.events import Cue, score_events


def starting(*starts):
    return [
        Decision(sample, name, {}, (GestureEvent("start", name, sample, 1, 1),), name, 0, 0, (), {})
        for name, sample in starts
    ]


def test_a_start_belongs_to_the_cue_in_which_its_window_ends():
    decisions = starting(("a", 100), ("a", 200), ("b", 201), ("b", 301))
    answers, unasked = score_events(decisions, [Cue("a", 100, 200), Cue("b", 200, 300)])
    assert [answer.verdict for answer in answers] == ["clean", "clean"]
    assert [start.sample for start in unasked] == [100, 301]


def test_the_delay_runs_to_the_first_right_start():
    (answer,), _ = score_events(starting(("b", 40), ("a", 60), ("a", 80)), [Cue("a", 0, 100, onset=15)])
    assert (answer.heard, answer.verdict, answer.delay) == (("b", "a", "a"), "extra", 45)


def test_a_recording_too_short_for_a_decision_misses_its_cue():
    (answer,), _ = score_events([], [Cue("a", 0, 30, 0, holding=range(30))])
    assert (answer.verdict, answer.delay, answer.held, answer.released) == ("missed", None, 0, None)
