import numpy as np
import pytest
from click.testing import CliRunner

from myolive import read_recording
from myolive.cli import cli
from myolive.errors import InputError
from tests.storage.recording_files import EMG, FRAMES, text


def convert(*arguments):
    assert CliRunner().invoke(cli, ["convert", *arguments], catch_exceptions=False).exit_code == 0


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in/day 2").mkdir(parents=True)
    (tmp_path / "in/fist.csv").write_text(text(EMG / 128))
    EMG.astype("<i2").tofile("in/day 2/classe_6.dat")


def test_a_file_with_flags():
    convert("in/fist.csv", "-o", "out.csv", "--rate", "100")
    back = read_recording("out.csv")
    assert np.array_equal(back.emg, EMG)
    assert (back.rate, set(back.labels)) == (100, {"fist"})


def test_a_folder_keeps_its_layout_or_is_joined():
    convert("in", "-o", "out")
    assert set(read_recording("out/day 2/classe_6.csv").labels) == {"open"}
    convert("in", "-o", "all.csv")
    assert read_recording("all.csv").gaps == read_recording("out").gaps == {FRAMES: 0}


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/fist.csv").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        convert("in", "-o", "out")
    assert [file.read_text() for file in (tmp_path / "out").iterdir()] == ["mine"]
    with pytest.raises(InputError, match="being read"):
        convert("in", "-o", "in", "--force")
    convert("in", "-o", "out", "--force")
    assert len(read_recording("out/fist.csv").emg) == FRAMES
    (tmp_path / "in/fist.txt").write_text(text(EMG))
    with pytest.raises(InputError, match="would both become"):
        convert("in", "-o", "again")
