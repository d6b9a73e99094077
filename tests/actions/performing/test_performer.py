import math
import tomllib

import pytest

from myolive.actions.orders import Order
from myolive.actions.performing.performer import Performer
from myolive.actions.sets.library import preset
from myolive.actions.sets.parsing import parse_set


def performer(text, channel=1):
    return Performer(parse_set(tomllib.loads(f"[gestures]\n{text}")), channel)


def keys(orders):
    return " ".join("-+"[order.value] + order.target for order in orders if order.kind in ("key", "button"))


def sweep(player, angle, begin, end, readings=50):
    values = (begin + (end - begin) * at / readings for at in range(readings + 1))
    angles = ({"roll": 0, "pitch": 0, "yaw": 0, angle: (value + 180) % 360 - 180} for value in values)
    return [order for each in angles for order in player.orient(**each)]


def moved(orders):
    return sum(complex(*order.target) for order in orders if order.kind == "move")


def test_tap_and_hold():
    player = performer('fist = "ctrl+z"\nopen = { key = "shift+w", mode = "hold" }')
    assert (keys(player.start("FIST", 1, 0)), player.end()) == ("+ctrl +z -z -ctrl", [])
    assert (keys(player.start("open", 1, 1)), keys(player.end())) == ("+shift +w", "-w -shift")
    assert player.start("unbound", 1, 2) == player.end() == []


def test_repeating_waits_half_a_second_and_stops_at_the_end():
    player = performer('fist = { key = "a", mode = "repeat" }')
    player.start("fist", 1, 0)
    assert [tenth for tenth in range(1, 12) if player.decide(1, {}, tenth / 10)] == [5, 7, 9, 11]
    player.end()
    assert player.decide(0, {}, 5) == []


@pytest.mark.parametrize(("strength", "velocity"), [(0, 1), (0.5, 64), (1, 127)])
def test_a_notes_velocity_is_the_strength(strength, velocity):
    player = performer("fist = { note = 60 }", channel=2)
    assert player.start("fist", strength, 0) + player.end() == [
        Order("note", (2, 60), velocity),
        Order("note", (2, 60), 0),
    ]


def test_fist_and_twist_turns_the_volume_also_across_the_half_turn():
    player = Performer(preset("media"))
    assert sweep(player, "roll", 0, 170) == []
    player.start("fist", 1, 0)
    assert keys(sweep(player, "roll", 170, 192)).count("+media_volume_up") == 4
    assert keys(sweep(player, "roll", 192, 178)) == " ".join(["+media_volume_down -media_volume_down"] * 2)
    player.end()
    assert sweep(player, "roll", 178, 0) == []


def test_a_controller_knob_goes_on_from_where_it_was():
    player = performer('fist = { knob = 7, by = "pitch", reverse = true }')
    levels = []
    for _ in range(3):
        player.lose_track()
        player.start("fist", 1, 0)
        levels.append(sweep(player, "pitch", 0, 18)[-1].value)
        player.end()
    assert levels == pytest.approx([38, 13, 0], abs=1)


def test_strength_sets_a_controller_and_the_pace_of_scrolling():
    player = performer('fist = { knob = 11, by = "strength" }\nopen = { knob = "scroll", by = "strength" }')
    player.start("fist", 1, 0)
    assert [order.value for order in player.decide(0.5, {}, 0.1) + player.end()] == [64, 0]
    player.start("open", 1, 1)
    notches = [order.target for tenth in range(11, 32) for order in player.decide(0.5, {}, tenth / 10)]
    assert notches == [(0, -1)] * 10


def test_controllers_follow_angles_and_outputs_and_send_only_changes():
    player = performer('[controllers]\n1 = "pitch"\n20 = { output = "roll" }\n21 = { output = "a", range = [0, 90] }')
    assert [order.value for order in sweep(player, "pitch", -60, 60, 1000)] == list(range(128))
    assert player.orient(math.nan, 0, 0) == []
    player.output_ranges = {"roll": (10, 90)}
    sent = [player.decide(0, {"roll": value, "a": value}, 0) for value in (10, 90, 50, math.nan)]
    assert [[order.value for order in orders] for orders in sent] == [[0, 14], [127, 127], [64, 71], []]


def test_the_pointer_follows_the_arm_unless_it_is_clutched_or_switched_off():
    player = Performer(preset("pointer"))
    assert moved(sweep(player, "yaw", 0, 30)) == pytest.approx(30 * 30, rel=0.1)
    player.start("flexion", 1, 0)
    assert moved(sweep(player, "yaw", 30, 0) + sweep(player, "yaw", 0, 0)) == 0
    player.start("double tap", 1, 0)
    player.end()
    assert moved(sweep(player, "pitch", 0, -30) + sweep(player, "pitch", -30, -30)) == 0
    player.start("double tap", 1, 0)
    player.end()
    assert moved(sweep(player, "pitch", -30, 0)) == pytest.approx(-30 * 30j, rel=0.1)


def test_the_pointer_does_not_jump_at_a_recentring():
    player = Performer(preset("pointer"))
    sweep(player, "yaw", 40, 40)
    player.lose_track()
    assert sweep(player, "yaw", 0, 0) == []


def test_a_click_undoes_the_jolt_and_a_drag_takes_a_clear_movement():
    player = Performer(preset("pointer"))
    sweep(player, "yaw", 0, 0)
    jolt = sweep(player, "yaw", 0, 2.5, 7) + sweep(player, "yaw", 2.5, 2.5, 12)
    assert player.start("fist", 1, 0) == [Order("move_back", len(jolt)), Order("button", "left", 1)]
    assert sweep(player, "yaw", 2.5, 4.5) == []
    assert moved(sweep(player, "yaw", 4.5, 30) + sweep(player, "yaw", 30, 30)).real > 500
    opening = sweep(player, "yaw", 30, 28, 7) + sweep(player, "yaw", 28, 28, 8)
    assert player.end() == [Order("move_back", len(opening)), Order("button", "left")]
