import numpy as np
import pytest

from myolive.acquisition.simulated.forearm import GESTURES, Arm
from myolive.quality.contact import check_contact


@pytest.mark.parametrize("gesture", ["rest", *GESTURES])
def test_a_healthy_band_has_no_fault(gesture):
    arm = Arm()
    arm.hold(gesture)
    assert check_contact(arm.frames(300), 200, at_rest=gesture == "rest") == []


def test_each_fault_is_named_on_its_pod():
    arm = Arm()
    arm.gains[[0, 4, 6]] = 200, 0, 15
    arm.hum[2] = 10
    faults = check_contact(arm.frames(300), 200, at_rest=True)
    assert faults[:3] == [(0, "saturated"), (2, "humming"), (4, "flat")]
    assert faults[1].message.startswith("Pod 3 ")
    assert (7, "loose") not in faults


@pytest.mark.parametrize("gain", [15, 0.03])
def test_a_pod_unlike_both_neighbours_is_loose(gain):
    frames = np.random.default_rng(0).normal(0, 1e-5, (400, 16))
    frames[:, 8] *= gain
    assert check_contact(frames, 200, at_rest=True) == [(8, "loose")]


@pytest.mark.parametrize(("hertz", "kind"), [(3, "loose"), (50, "humming"), (60, "humming")])
def test_another_amplifier_in_volts(hertz, kind):
    frames = np.random.default_rng(0).normal(0, 1e-5, (3000, 3))
    frames[:, 1] += 5e-5 * np.sin(2 * np.pi * hertz * np.arange(3000) / 2000)
    assert check_contact(frames, 2000) == [(1, kind)]


def test_a_pod_stuck_at_the_rail_is_saturated():
    frames = Arm().frames(300)
    frames[:, 3] = -128
    assert check_contact(frames, 200) == [(3, "saturated")]


def test_an_envelope_can_only_be_flat():
    frames = np.random.default_rng(0).integers(15, 900, (100, 8))
    frames[:, 5] = 0
    assert check_contact(frames, 50, rectified=True) == [(5, "flat")]


def test_too_little_signal_gives_no_verdict():
    assert check_contact(np.zeros((20, 8)), 200) == []
