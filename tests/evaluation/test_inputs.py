import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.muscles import IDLE
from myolive.cli import cli
from myolive.errors import InputError
from myolive.evaluation.inputs import sort_inputs
from myolive.storage.profiles.exchange import import_profile
from myolive.storage.profiles.index import Entry, Session
from myolive.storage.profiles.profile import create_profile
from myolive.storage.writing import write_recording

GESTURES = ("fist", "open")


def session(profile, kind, repetitions):
    arm, scripts = Arm(repetitions), {("rest", 0): [("rest", 3)], (IDLE, 0): [(IDLE, 4)]}
    scripts |= {(name, n): [("rest", 1.5), (name, 2), ("rest", 1.5)] for n in range(repetitions) for name in GESTURES}
    entries = [Entry(*key, "good", profile.store_recording(arm.perform(s), key[0])) for key, s in scripts.items()]
    return Session(kind, GESTURES, repetitions, tuple(entries))


@pytest.fixture
def ann():
    profile = create_profile("Ann")
    sessions = tuple(session(profile, *each) for each in (("full", 2), ("correction", 1), ("touchup", 1)))
    profile.change(lambda index: replace(index, sessions=sessions))


def report(*arguments):
    return json.loads(CliRunner().invoke(cli, [*arguments, "--json"], catch_exceptions=False).stdout)


@pytest.mark.parametrize(
    ("split", "wearings"), [("repetition", ["Ann"]), ("wearing", ["Ann, calibration 1", "Ann, touch-up 1"])]
)
def test_evaluate_takes_a_profiles_calibrations_for_wearings(ann, split, wearings):
    figures = report("evaluate", "ann", "--split", split, "--jobs", "1")
    assert figures["wearings"] == {"Ann": wearings}
    assert figures["results"][0]["clean"] > 70


def test_quality_does_not_fault_a_profiles_everyday_movement(ann):
    calibration, touch_up = report("quality", "ann")["wearings"]
    assert (len(calibration["files"]), len(touch_up["files"])) == (5, 3)
    assert calibration["faults"] == touch_up["faults"] == []


def test_a_profile_of_the_first_release_is_read():
    profile = import_profile(Path(__file__).parents[1] / "stored" / "format1.myoprofile")
    wearings = sort_inputs([profile.name]).wearings({})
    assert {label for each in wearings[0].recordings for label in each.labels} == {"rest", *profile.gestures}


def test_a_file_wins_over_a_profile_of_its_name(ann, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ann").mkdir()
    write_recording(Arm().perform([("rest", 1)]), Path("ann/rest.csv"))
    assert sort_inputs(["ann"]) == (["ann"], [])


@pytest.mark.parametrize(("name", "cause"), [("bob", "no file, folder or profile named"), ("new", "no recordings")])
def test_what_cannot_be_read_is_named(name, cause):
    create_profile("new")
    with pytest.raises(InputError, match=cause):
        sort_inputs([name]).wearings({})
