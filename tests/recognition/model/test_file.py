from pathlib import Path

import pytest
from click.testing import CliRunner

import myolive
from myolive import MyoliveError, Recognizer
from myolive.archive import read_archive, write_archive
from myolive.calibration.scoring import heard_in
from myolive.cli import cli
from myolive.recognition.model.file import FORMAT_VERSION
from tests.recognition.arms import GESTURES, model, perform, starts

STORED = Path(__file__).parents[2] / "stored"


@pytest.mark.parametrize("start", [model, lambda: model("knn"), lambda: myolive.load_model("default")])
def test_a_saved_model_decides_as_it_did(start, tmp_path):
    recognizer = Recognizer(start())
    recognizer.learn(perform([*GESTURES, "wave <b>/é"], rotation=2, seed=2))
    recognizer.model.save(tmp_path / "m")
    loaded, emg = myolive.load_model(tmp_path / "m"), perform(rotation=2).emg
    assert loaded.summary() == recognizer.model.summary()
    assert Recognizer(loaded).push(emg) == Recognizer(recognizer.model).push(emg)


def test_format_1_opens_whole():
    """The stored files are simulated, and must never be written again: they stand for users' files."""
    loaded = myolive.load_model(STORED / "format1.model")
    summary = loaded.summary()
    assert (loaded.gestures, summary["rotation"], list(summary["outputs"])) == (("fist", "extension"), 2, ["effort"])
    recording = myolive.read_recording(STORED / "format1.csv")
    assert (recording.emg.shape, recording.gaps, recording.simulated) == ((1800, 8), {100: 6}, True)
    assert [span.label for span in recording.spans()] == ["rest", "fist", "rest", "extension", "rest"]
    recognizer = Recognizer(loaded)
    assert starts(recognizer, recording) == ("fist", "extension")
    recognizer.learn(recording)
    assert starts(recognizer, recording) == ("fist", "extension")
    assert (summary["gate"], loaded.brief) == (True, ())


def test_format_2_opens_whole():
    loaded = myolive.load_model(STORED / "format2.model")
    assert (loaded.gestures, loaded.brief, loaded.summary()["gate"]) == (("fist", "snap"), ("snap",), True)
    assert starts(Recognizer(loaded), perform(["snap", "fist"])) == ("snap", "fist")


def test_format_3_opens_whole():
    loaded, gestures = myolive.load_model(STORED / "format3.model"), ("swipe left", "fist", "circle")
    assert (set(loaded.gestures), loaded.arm_motions) == (set(gestures), ("swipe left", "circle"))
    assert heard_in(Recognizer(loaded), perform(gestures)) == gestures


def test_a_file_named_classic_wins_over_the_starter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert myolive.load_model("classic").gestures == ("fist", "open", "flexion", "extension", "double tap")
    model().save("classic")
    assert myolive.load_model("classic").gestures == GESTURES


@pytest.mark.parametrize("starter", ["default", "classic"])
def test_a_starter_model_holds_statistics_only(starter):
    path = Path(__file__).parents[3] / "models" / f"{starter}.model"
    assert {name.split(".")[0] for name in read_archive(path, "model", FORMAT_VERSION)[1]} <= {
        "signal",
        "states",
        "gate",
    }
    assert path.stat().st_size < 1e6


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda header, arrays: header.update(version=4), "format version 4"),
        (lambda header, arrays: header.update(gestures=["fist"]), "damaged"),
        (lambda header, arrays: header.update(channels=9), "damaged"),
        (lambda header, arrays: header["settings"].update(features=["oracle"]), "no feature named"),
        (lambda header, arrays: arrays.update({"gate.ease": arrays["gate.ease"][:1]}), "damaged"),
        (lambda header, arrays: arrays.pop("states.means"), "damaged"),
        (lambda header, arrays: arrays.update({"states.scatter": -arrays["states.scatter"]}), "damaged"),
        (lambda header, arrays: arrays.update({"states.levels": arrays["states.levels"] > 0}), "damaged"),
        (lambda header, arrays: arrays.update({"examples.phase": arrays["examples.phase"] * 0}), "damaged"),
    ],
)
def test_an_altered_file_is_refused(change, cause, tmp_path):
    model().save(tmp_path / "m")
    header, arrays = read_archive(tmp_path / "m", "model", FORMAT_VERSION)
    change(header, arrays)
    write_archive(tmp_path / "m", "model", FORMAT_VERSION, header, arrays)
    with pytest.raises(MyoliveError, match=cause):
        myolive.load_model(tmp_path / "m")


def test_a_profile_of_format_1_imports_retrains_and_recognises():
    for arguments in (["import", str(STORED / "format1.myoprofile")], ["retrain", "stored", "--classifier", "knn"]):
        assert CliRunner().invoke(cli, ["profiles", *arguments], catch_exceptions=False).exit_code == 0
        assert starts(Recognizer(myolive.load_model("stored")), perform(["fist", "extension"])) == ("fist", "extension")
    assert myolive.load_model("stored").summary()["classifier"] == "knn"
