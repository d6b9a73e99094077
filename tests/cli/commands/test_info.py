import json
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

import myolive
from myolive.cli import cli
from myolive.errors import InputError
from myolive.storage.profiles.profile import create_profile
from tests.storage.recording_files import CHANNELS, EMG, LABELS, MILLISECONDS, signed, text


def info(*arguments):
    return CliRunner().invoke(cli, ["info", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture
def file(tmp_path):
    times = MILLISECONDS + 50 * (MILLISECONDS > 1000)
    (tmp_path / "a.csv").write_text(text(times, EMG / 128, LABELS, header=["time", *CHANNELS, "label"]))
    return tmp_path / "a.csv"


def test_it_shows_what_was_assumed(file):
    shown = info(file)
    for fact in ("8 channel(s) at 200 Hz", "600 frames", "fist 1.0 s", "10 frames known to be lost", "by 128", "in ms"):
        assert fact in shown


def test_json_and_flags(file):
    facts = json.loads(
        info(file, "--json", "--rate", "250", "--names", "fist=grip", "--emg-columns", "2-5", "--signed")
    )
    assert (facts["frames"], facts["rate"], facts["channels"]) == (600, 250, 4)
    assert facts["labels"] == {"rest": {"frames": 400, "stretches": 2}, "grip": {"frames": 200, "stretches": 1}}
    assert [one["path"] for one in json.loads(info(file.parent, "--json"))] == [str(file)]


def test_models_and_profiles(tmp_path):
    labels = np.repeat(["rest", "fist"] * 3, 600)
    model = myolive.train([myolive.Recording(signed(3600) * np.where(labels == "rest", 0.1, 1)[:, None], labels)])
    model.save(path := tmp_path / "no-suffix")
    create_profile("Anna").save_model(model)
    assert json.loads(info(path, "--json"))["gestures"] == ["fist"]
    assert "fist" in info("Anna")
    assert ["brief", "none"] in map(str.split, info("Anna").splitlines())
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="truncated or damaged; copy the model"):
        info(path)
    with pytest.raises(InputError, match="no file, folder or profile named 'Bob'"):
        info("Bob")


def test_a_name_that_the_output_cannot_encode(file, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    file.write_text(file.read_text().replace("fist", "拳"), "utf-8")
    assert rb"\u62f3" in subprocess.check_output([sys.executable, "-m", "myolive", "info", file])
