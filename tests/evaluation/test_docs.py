"""The examples and lists in docs/how-to/evaluate.md and docs/reference/methods.md."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import myolive
from myolive.acquisition.simulated.forearm import Arm
from myolive.cli import cli
from myolive.dsp.classic import CLASSIC
from myolive.recognition.estimators.as_json import STORABLE
from myolive.recognition.estimators.by_name import NAMES
from myolive.storage.writing import write_recording

EVALUATE, METHODS = (
    (Path(__file__).parents[2] / "docs" / name).read_text("utf-8")
    for name in ("how-to/evaluate.md", "reference/methods.md")
)
COMMANDS = [
    *(f"{line} --jobs 1" for line in re.findall(r"^    myolive (evaluate ann.*)", EVALUATE, re.MULTILINE)),
    *re.findall(r"^    myolive (train .*)", METHODS, re.MULTILINE),
    *(f"train ann-1 -o m.model {options}" for options in re.findall(r"^\| \d\..*? `(--.*?)`", METHODS, re.MULTILINE)),
]


@pytest.fixture(autouse=True)
def wearings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(("ann-1", "ann-2", "bob-1")):
        Path(name).mkdir()
        recording = Arm(seed).perform([("rest", 2), ("extension", 2), ("rest", 2), ("flexion", 2)] * 2)
        write_recording(recording, Path(name, "gestures.csv"))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands_run(command):
    result = CliRunner().invoke(cli, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0 and "flexion" in result.output


def test_the_python_example_runs():
    exec(re.search(r"```python\n(.*?)```", METHODS, re.DOTALL)[1], {})
    assert myolive.load_model("ann.model").gestures == ("extension", "flexion")


def test_every_name_is_listed():
    assert {*CLASSIC, *NAMES, *STORABLE} <= set(re.findall(r"[\w:]+", METHODS))
