"""A simulated person who follows a calibration, with no threads."""

import time
from functools import cache

import numpy as np

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.motion import Motion
from myolive.acquisition.source import StreamFormat
from myolive.calibration.machine import Calibration
from myolive.calibration.plan import Plan
from myolive.calibration.saving import Keeper
from myolive.recognition.live.recognizer import Recognizer
from myolive.storage.profiles.profile import create_profile

SIMULATED = StreamFormat("simulator", simulated=True)
SMALL = Plan(("fist", "extension"), 2)


class Wearer:
    """`mistakes` lists, for a gesture, what is done in its place the next few times that it is asked for."""

    def __init__(self, plan=SMALL, arm=None, keeper=None, mistakes=(), **options):
        self.arm, self.keeper, self.mistakes = arm or Arm(seed=3), keeper, dict(mistakes)
        self.asked, self.buzzes, self.seconds, self.saved = [], 0, 0.0, None
        self._wanted, self.sensor = "rest", Motion()
        if keeper:
            keeper.check(SIMULATED)
            plan, options = keeper.plan, {"groundwork": keeper.groundwork, "takes": keeper.takes, **options}
        self.machine = Calibration(plan, SIMULATED, self, **options)

    def prompt(self, gesture):
        if gesture != "rest":
            self.asked.append(gesture)
        self._wanted = self.mistakes[gesture].pop(0) if self.mistakes.get(gesture) else gesture

    def vibrate(self, length):
        self.buzzes += 1

    def keep(self, plan, takes):
        if self.keeper:
            self.keeper.keep(plan, takes)

    def save(self, model):
        self.saved, news = self.keeper.save(model) if self.keeper else (model, "")
        return news

    def step(self):
        frames = self.arm.frames(50)
        begins = self._wanted not in (self.arm.gesture, "rest")
        self.arm.hold(self._wanted)
        if self.machine.plan.motions and self.sensor:
            for packet in np.array_split(frames, 13):
                self.machine.imu(self.sensor.read(len(packet) / 200))
                self.machine.push(packet)
            if begins:
                self.sensor.begin(self.arm.gesture)
        else:
            self.machine.push(frames)
        self.seconds += 0.25

    def run(self, until=lambda snapshot: False):
        """Until the condition holds or the machine waits for a choice."""
        while not until(snapshot := self.machine.snapshot()):
            if self.machine.busy:
                self.machine.work()
            elif snapshot.phase:
                self.step()
            else:
                break
        return snapshot

    def act(self, action, gesture=None, until=lambda snapshot: False):
        assert action in self.machine.actions()
        self.machine.act(action, gesture)
        return self.run(until)

    def finish(self):
        if self.run().stage != "done":
            assert self.act("finish").stage == "done"
        return self.saved


def heard(model, gestures, **arm):
    """The gestures that start when a simulated arm makes these."""
    script = [("rest", 1), *(step for gesture in gestures for step in ((gesture, 1.5), ("rest", 1.5)))]
    decisions = Recognizer(model).push(Arm(seed=9, **arm).perform(script).emg)
    return [event.gesture for decision in decisions for event in decision.events if event.type == "start"]


@cache
def _first_calibration():
    wearer = Wearer()
    wearer.finish()
    return wearer.machine


def calibrated(name):
    """A profile that knows fist and extension."""
    profile, machine = create_profile(name), _first_calibration()
    keeper = Keeper(profile, SMALL)
    keeper.check(SIMULATED)
    keeper.keep(SMALL, machine.takes)
    keeper.save(machine.model)
    return profile


def holding(gesture):
    return lambda snapshot: (snapshot.gesture, snapshot.phase) == (gesture, "hold")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value
