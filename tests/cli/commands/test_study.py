import json

import numpy as np
import pytest
from click.testing import CliRunner

from myolive import read_recording
from myolive.calibration.study import Study
from myolive.cli.commands.evaluate import evaluate
from myolive.cli.commands.study import study

FAST = ("--source", "sim", "--speed", "max")


def run(command, *arguments):
    result = CliRunner().invoke(command, [str(argument) for argument in arguments])
    return result.output + (str(result.exception) if result.exit_code else "")


def test_a_study_is_labelled_emg_and_motion_that_evaluate_splits_by_person(tmp_path):
    protocol = ("--gestures", "fist,=a/b", "--repetitions", 2, "--hold-seconds", 2, "--rest-seconds", 2.5, "--seed", 1)
    for participant in ("anna-1", "anna-2", "anna-2"):
        assert "4 of 4 repetitions" in run(study, tmp_path / "s", participant, *FAST, *protocol)
    note = json.loads((folder := tmp_path / "s/anna-2/session-2").joinpath("session.json").read_text())
    assert note["finished"] and note["seed"] == 1
    assert sorted(file.name for file in folder.glob("*.csv")) == [entry["file"] for entry in note["recordings"]]
    last = read_recording(folder / note["recordings"][-1]["file"])
    spans = [(label, (stop - start) / 200) for label, start, stop in last.spans()]
    assert spans == [("rest", 1.25), (note["recordings"][-1]["label"], 2), ("rest", 1.25)] and last.simulated
    assert np.isfinite(last.extras["orientation"][:, 0]).mean() == pytest.approx(0.25, abs=0.01)
    report = run(evaluate, tmp_path / "s", "--split", "person")
    assert "anna-1" in report and "anna-2" in report


def test_each_round_has_every_gesture_in_an_order_that_the_seed_fixes():
    def order(seed):
        return [task.label for task in Study(tuple("abcde"), 3, seed=seed).tasks() if task.is_gesture]

    assert order(None) == list("abcde" * 3)
    assert order(1) == order(1) != order(2)
    rounds = ["".join(order(1)[at : at + 5]) for at in (0, 5, 10)]
    assert len(set(rounds)) > 1 and all(sorted(one) == list("abcde") for one in rounds)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["../x"], "cannot name"),
        (["NUL"], "cannot name"),
        (["P1", "--repetitions", "51"], "1 to 50"),
        (["P1", "--hold-seconds", "nan"], "1.5 to 30"),
        (["P1", "--rest-seconds", "0"], "2 to 60"),
        (["P1", "--no-shuffle", "--seed", "1"], "--seed"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_made(tmp_path, arguments, cause):
    assert cause in run(study, tmp_path / "s", *FAST, *arguments)
    assert not (tmp_path / "s").exists()
