import re
import shlex

import pytest
from click.testing import CliRunner

from myolive.acquisition.simulated.forearm import Arm, calibration_script
from myolive.cli import COMMANDS, cli
from myolive.storage.writing import write_recording


def help_of(*command):
    return CliRunner().invoke(cli, [*command, "--help"], terminal_width=78).output


def test_the_example_of_two_wearings_names_folders_that_are_taken_as_such(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = shlex.split(re.search(r"myolive (evaluate .*--split wearing)", help_of("evaluate"))[1])
    for seed, folder in enumerate(arguments[1:3]):
        (tmp_path / folder).mkdir(parents=True)
        write_recording(Arm(seed=seed).perform(calibration_script(["fist"])), tmp_path / folder / "take.csv")
    assert "1 person, 2 wearings" in CliRunner().invoke(cli, [*arguments, "--jobs", "1"]).output


@pytest.mark.parametrize("group", [(), ("profiles",)])
def test_no_summary_of_a_command_is_cut_short(group):
    lines = help_of(*group).partition("Commands:\n")[2].splitlines()
    assert not [line for line in lines if line.endswith("...")]
    assert group or [line.split()[0] for line in lines] == list(COMMANDS)
