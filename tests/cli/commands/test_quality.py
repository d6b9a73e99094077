import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from myolive.acquisition.simulated.forearm import Arm
from myolive.cli.commands.quality import quality
from myolive.recording import REST
from myolive.storage.reading import read_recording
from myolive.storage.writing import write_recording

NAME = "<b>[red]$fist$"


def run(*arguments):
    return CliRunner().invoke(quality, list(map(str, arguments)))


@pytest.fixture
def late(tmp_path):
    """A recording whose second repetition, prompted at 9 s, begins 1.7 s late."""
    acted = Arm().perform([(REST, 3), ("fist", 3), (REST, 4.5), ("fist", 1.5), (REST, 3)])
    (tmp_path / "in").mkdir()
    write_recording(replace(acted, labels=np.repeat([REST, NAME, REST, NAME, REST], 600)), tmp_path / "in/a.csv")
    return tmp_path / "in/a.csv"


def test_table_json_and_page(late, tmp_path):
    table = run(late, "--html", tmp_path / "page.html").stdout
    assert NAME in table
    assert "late" in table
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert page.index("1 of 2 repetitions had no fault") < page.index("Late starts: 1") < page.index("<table")
    (wearing,) = json.loads(run(late, "--json", "--mains", "60").stdout)["wearings"]
    assert [(fault["kind"], fault["start"]) for fault in wearing["faults"]] == [("late_start", 9)]
    assert wearing["mains"] == 60


def test_the_relabelled_copy_has_no_fault_and_the_same_signal(late, tmp_path):
    assert run(late, "--relabel", tmp_path / "new.csv").exit_code == 0
    assert np.array_equal(read_recording(tmp_path / "new.csv").emg, read_recording(late).emg)
    assert json.loads(run(tmp_path / "new.csv", "--json").stdout)["wearings"][0]["faults"] == []


def test_a_folder_is_relabelled_into_a_folder(late, tmp_path):
    late.with_name("b.csv").write_bytes(late.read_bytes())
    assert "give --relabel a folder" in str(run(late.parent, "--relabel", tmp_path / "one.csv").exception)
    assert run(late.parent, "--relabel", tmp_path / "out").exit_code == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.csv", "b.csv"]


def test_a_recording_is_never_overwritten(late):
    before = late.read_bytes()
    assert "exists" in str(run(late, "--relabel", late).exception)
    assert "exists" in str(run(late, "--relabel", late.parent).exception)
    assert "must end in .html" in run("--html", late, late).stderr
    assert late.read_bytes() == before


def test_every_real_form_gives_a_report(data):
    forms = [data / "laval/Male0/training0", data / "shift/subject0/training", data / "wrist/12345-1/2.txt"]
    for path in [*forms, *(path for path in (data / "formats").iterdir() if not path.name.startswith("imu"))]:
        result = run(path, "--json")
        assert result.exit_code == 0, (path, result.exception)
        assert all(wearing["channels"] for wearing in json.loads(result.stdout)["wearings"])
