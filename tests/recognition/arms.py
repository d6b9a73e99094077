"""Simulated calibrations and performances that the recognition tests share."""

from functools import cache

import myolive
from myolive.acquisition.simulated.forearm import Arm, calibration_script

GESTURES = ("flexion", "extension", "ulnar", "fist")


@cache
def calibration():
    return Arm(0).perform(calibration_script(GESTURES))


@cache
def model(classifier="lda", **options):
    return myolive.train([calibration()], classifier, **options)


def perform(gestures=GESTURES, hold=2, **arm):
    script = [step for gesture in gestures for step in (("rest", 1.5), (gesture, hold))]
    return Arm(**{"seed": 1, **arm}).perform([*script, ("rest", 2)])


def starts(recognizer, signal):
    decisions = recognizer.push(getattr(signal, "emg", signal))
    return tuple(event.gesture for d in decisions for event in d.events if event.type == "start")
