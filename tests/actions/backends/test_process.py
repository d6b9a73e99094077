"""The child processes, with a real X server and a real MIDI receiver."""

import sys
from contextlib import closing

import psutil
import pytest

from myolive import MyoliveError
from myolive.actions.backends.process import Line, midi_ports
from myolive.actions.orders import Order
from tests.actions.receivers import Mouse, press_both_shifts
from tests.feed.rig import Process
from tests.support import until

HOLD_AND_WAIT = """
import time
from myolive.actions.backends.process import Line
from myolive.actions.orders import Order
Line("desktop").send([Order("key", "a", 1), Order("button", "left", 1)])
Line("midi", "monitor").send([Order("control", (1, 64), 127), Order("note", (1, 60), 100)])
time.sleep(60)
"""


def test_a_kill_leaves_no_key_button_note_or_pedal_down(desktop, synth):
    mouse = Mouse(desktop)
    with Process(sys.executable, "-c", HOLD_AND_WAIT) as myolive:
        until(lambda: desktop.any_down() and mouse.buttons() == "+1" and len(synth.heard()) == 2)
        children = psutil.Process(myolive.pid).children()
        myolive.kill()
        until(lambda: not desktop.any_down() and mouse.buttons() == "+1 -1" and len(synth.heard()) == 4)
        psutil.wait_procs(children, 1)
    assert synth.heard() == ["b0 40 7f", "90 3c 64", "80 3c 00", "b0 40 00"]


def test_a_kill_of_the_child_itself_is_cleaned_up_too(desktop):
    endings = []
    with closing(Line("desktop", ended=endings.append)) as line:
        line.send([Order("key", "a", 1)])
        until(desktop.any_down)
        line._process._child.kill()
        assert "switch them on again" in until(lambda: endings)[0]
        until(lambda: not desktop.any_down())


def test_two_bands_share_a_key_and_both_stop_at_the_shift_keys(desktop):
    endings = []
    with closing(Line("desktop", ended=endings.append)) as one, closing(Line("desktop", ended=endings.append)) as two:
        for line in (one, two):
            line.send([Order("key", "a", 1)])
        one.send([Order("key", "a"), Order("key", "b", 1)])
        until(lambda: desktop.keys() == ["+a", "+b"])
        press_both_shifts(desktop)
        until(lambda: len(endings) == 2 and not desktop.any_down())
    assert all("both Shift keys" in why for why in endings)


def test_going_back_is_exact_at_the_edge_of_the_screen(desktop):
    mouse = Mouse(desktop)
    with closing(Line("desktop")) as line:
        line.send([Order("move", (500, 20)), Order("move", (30, 5)), Order("move", (30, 5)), Order("move_back", 2)])
        line.send([Order("double_click", "right"), Order("scroll", (0, 1))])
        until(lambda: mouse.buttons() == "+3 -3 +3 -3 +5 -5")
    assert {place for _, place in mouse.clicks()} == {(99, 70)}


def test_midi_ports(synth):
    assert synth.port in midi_ports()
    with pytest.raises(MyoliveError, match=r"No MIDI port has 'piano'.*midi-monitor"):
        Line("midi", "piano")
