"""What the lines say and which are sent, without a port."""

import re

from hypothesis import example, given
from hypothesis import strategies as st

from myolive.feed.events import make_event
from myolive.feed.serial.outbox import Outbox
from myolive.feed.serial.script import LONGEST_BAND, Line, Script


def status(gestures=("fist",), locked=False):
    return make_event("status", state="streaming", link="good", locked=locked, gestures=list(gestures))


def told(script, *events, now=0):
    return [line.encode().decode().strip() for event in events for line in script.hear(event, now)]


def test_a_shut_lock_stops_everything_and_the_heartbeat_names_the_gesture():
    script, decision = Script("left"), make_event("probabilities")
    outputs = make_event("outputs", outputs={"grip force": -0.0001, "wrist": 12.5, "unknown": None})
    assert told(script, status(locked=True), decision, outputs) == ["safe locked left"]
    assert told(script, status(), decision, decision) == ["alive rest 0 left"]
    assert told(script, outputs) == ["output grip_force 0.000 left", "output wrist 12.500 left"]
    start = make_event("start", gesture="fist", strength=0.704)
    assert told(script, start, decision, now=0.2) == ["start fist 70 left", "alive fist 70 left"]
    assert told(script, status(locked=True), decision, now=1) == ["end fist left", "safe locked left"]


def test_a_slow_wire_gets_changes_first_and_the_newest_of_every_reading_in_turn():
    outbox, sent = Outbox(9600), []
    for tick in range(500):
        now = tick / 50
        if tick % 5 == 0:
            for joint in range(22):
                outbox.put(Line("output", f"joint{joint}", str(tick)), now)
            outbox.put(Line("alive", "rest", str(tick)), now)
        sent += [(tick, line) for line in outbox.take(now)]
    assert 0.9 * 9600 < sum(len(line.encode()) for _, line in sent) < 1.01 * 9600
    assert max(tick - int(line.numbers) for tick, line in sent) < 5
    assert sum(line.kind == "alive" for _, line in sent) == 100
    assert len({line.name for _, line in sent[-40:]}) == 23
    outbox.put(Line("strength", "fist", "50"), 10)
    outbox.put(Line("end", "fist"), 10)
    kinds = [line.kind for tick in range(50) for line in outbox.take(11 + tick)]
    assert (kinds[0], "strength" in kinds) == ("end", False)


@given(st.lists(st.text(min_size=1, max_size=100).filter(lambda name: name != "rest"), unique=True, max_size=8))
@example(
    ["rést", "кулак", "кулаки", "a\nb", "a b", "a_b", "x" * 99 + "1", "x" * 99 + "2", "x" * 24, "é" * 24, "e" * 24]
)
def test_any_names_stay_distinct_words_on_short_lines(names):
    script = Script("b" * LONGEST_BAND)
    told(script, status(names))
    starts = [told(script, make_event("start", gesture=name, strength=1), make_event("end"))[0] for name in names]
    outputs = told(script, make_event("outputs", outputs=dict.fromkeys(names, -1e300)))
    assert len(set(starts)) == len(set(outputs)) == len(names)
    for line in starts + outputs:
        assert re.fullmatch(r"(start|output) [\w-]+ [-.\d]+ b+", line, re.ASCII)
        assert len(line) < 64
        assert not line.startswith("start rest ")
