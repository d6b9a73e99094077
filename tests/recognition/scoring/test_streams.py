"""The splicing behind the accuracy script, where a slip would shift every published figure."""

import importlib
from pathlib import Path

import numpy as np
import pytest

import myolive
from myolive.acquisition.simulated.forearm import Arm, calibration_script


@pytest.fixture
def streams(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "scripts")
    return importlib.import_module("scoring.streams")


@pytest.fixture(scope="module")
def model():
    return myolive.train([Arm().perform(calibration_script(["fist", "flexion"]))])


def made(name):
    return Arm(1).perform([("rest", 1), (name, 1.5), ("rest", 2)]).emg


def test_a_start_during_activity_is_false_and_spoils_no_cue(streams, model):
    pieces = [streams.Burst(name, made(name), 220, 540).piece() for name in ("fist", "flexion")]
    activity = np.vstack([made("rest"), made("fist")])
    performance = streams.perform(streams.Watched(model), streams.amid(activity, pieces))
    figures = performance.figures()
    assert (figures["clean"], figures["false_per_hour"]) == pytest.approx((100, 3600 / 9))
    assert 0 < figures["delay_ms"] < 700
    assert [right for _, right in performance.confidences()] == [True, True, False]


@pytest.mark.parametrize(("second", "clean"), [("flexion", 100), ("rest", 0)])
def test_a_pair_is_clean_only_with_both_its_starts(streams, model, second, clean):
    pair = streams.Burst("fist", made("fist"), 220, 540), streams.Burst("flexion", made(second), 220, 540)
    assert streams.perform_pairs(streams.Watched(model), [pair], pause=1.5)["clean"] == clean
