"""The public recordings, each against a parse that shares no code with the readers."""

import json

import numpy as np
import pytest
from scipy.io import loadmat

from myolive.errors import InputError
from myolive.storage.label_advice import label_advice
from myolive.storage.reading import read_recording, read_recordings
from myolive.storage.wearings import by_person, find_wearings
from myolive.storage.writing import write_recording
from tests.storage.recording_files import read

LAVAL = ["rest", "radial", "flexion", "ulnar", "extension", "fist", "open"]
SHIFT = ["fist", "open", "rest", "extension", "flexion"]
WRIST = ["rest", "flexion", "extension", "radial", "ulnar", "pronation", "supination", "fist"]


def rows(path, skip=0):
    return np.loadtxt(path, delimiter=",", skiprows=skip)


def wrist(path):
    table = np.loadtxt([line for line in path.read_text().splitlines() if line.count(",") == 8], int, delimiter=",")
    return table[:, :8], np.take(WRIST, table[:, 8]), 200


def ninapro(path):
    held = loadmat(path)
    return held["emg"], np.take(["rest", *(f"A{at}" for at in range(1, 13))], held["restimulus"][:, 0]), 200


PARSES = {
    "laval/*/*/*.dat": lambda p: (np.fromfile(p, "<i2").reshape(-1, 8), LAVAL[int(p.stem[7:]) % 7], 200),
    "shift/*/*/*.csv": lambda p: (rows(p), SHIFT[int(p.stem[-1])], 200),
    "wrist/*/*.txt": wrist,
    "formats/damaged/*": wrist,
    "formats/ninapro/*": ninapro,
    "formats/emg-*": lambda p: (rows(p, 1)[:, 1:], "", 200),
    "formats/pyomyo_200hz.csv": lambda p: (rows(p)[:, :8], "", 200),
    "formats/pyomyo_50hz.csv": lambda p: (rows(p)[:, :8], "", 50),
    "formats/pyomyo_collector.csv": lambda p: (rows(p, 1), "", 50),
    "formats/pyomyo_vals/vals[0-6].dat": lambda p: (
        np.fromfile(p, "<u2").reshape(-1, 8),
        p.stem[4].replace("0", "rest"),
        50,
    ),
    "formats/kaggle/*": lambda p: (rows(p)[:, :64].reshape(-1, 8), p.stem, 200),
    "formats/rps/*": lambda p: (rows(p, 1)[:, 2:], p.stem.split("-")[1], 200),
    "formats/angle/*": lambda p: (
        np.array([[int(line.split()[0])] for line in p.read_text().strip().splitlines()]),
        "",
        1000,
    ),
}


@pytest.mark.parametrize("pattern", PARSES)
def test_every_file(data, pattern):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in paths:
        emg, labels, rate = PARSES[pattern](path)
        recording = read_recording(path)
        assert np.array_equal(recording.emg, emg), path
        assert (recording.labels == labels).all(), path
        assert (recording.rate, recording.rectified) == (rate, rate == 50), path
        assert bool(recording.gaps) == (pattern in ("formats/damaged/*", "formats/emg-*")), path


def test_uci_keeps_every_frame_and_its_time(data):
    table = np.loadtxt(data / "formats/uci_1_raw_data.txt", skiprows=1)
    recording = read_recording(data / "formats/uci_1_raw_data.txt")

    def distinct(emg):
        return emg[np.r_[True, np.diff(emg, axis=0).any(axis=1)]]

    assert np.array_equal(distinct(recording.emg), distinct(np.rint(table[:, 1:9] * 1e5)))
    assert (recording.rate, recording.seconds) == (200, pytest.approx(table[-1, 0] / 1000, abs=0.02))
    for code, name in enumerate(["rest", "fist", "flexion", "extension", "radial", "ulnar"], 1):
        began = table[table[:, 9] == code, 0][0] / 1000
        assert np.argmax(recording.labels == name) / 200 == pytest.approx(began, abs=0.03)


def test_the_goniometer(data):
    path = data / "formats/angle/elbow.txt"
    assert np.array_equal(
        read_recording(path).extras["column2"][::20][:1241], np.loadtxt(path, usecols=1, max_rows=1241)
    )


@pytest.mark.parametrize(
    "name",
    [
        "wrist/10000-1/2.txt",
        "formats/emg-1541872950.csv",
        "formats/pyomyo_200hz.csv",
        "formats/kaggle/1.csv",
        "formats/uci_1_raw_data.txt",
    ],
)
def test_saved_by_a_german_spreadsheet(data, tmp_path, name):
    clean = read_recording(data / name)
    content = (data / name).read_text().replace(",", ";").replace("\t", ";").replace(".", ",").upper()
    again = read(tmp_path, f"Messung 3;;\n;;\n{content}\n;;\n".replace("\n", "\r\n").encode("utf-16"))
    assert np.array_equal(again.emg, clean.emg)
    assert np.array_equal(again.labels, clean.labels)
    assert (again.rate, again.gaps) == (clean.rate, clean.gaps)


def test_conversion_loses_nothing(data, tmp_path):
    for recording in read_recordings([data / "formats"]):
        part = recording.cut(0, 5000)
        write_recording(part, tmp_path / "own.csv", overwrite=True)
        back = read_recording(tmp_path / "own.csv")
        for name in ("emg", "labels", "rate", "gaps", "rectified", "extras"):
            np.testing.assert_equal(getattr(back, name), getattr(part, name), recording.origin)


@pytest.mark.parametrize(
    "name",
    [
        *("ros2_emg.csv", "packed_windows.csv", "two_bands.csv", "days_side_by_side.xlsx"),
        *("many_takes.json", "many_takes.mat", "named_by_folder", "half_lost.txt"),
    ],
)
def test_layouts_that_were_reported(data, name):
    expected = json.loads((data / "reported/expected.json").read_text())[name]
    recording = read_recording(data / "reported" / name)
    assert (list(recording.emg.shape), np.abs(recording.emg).sum()) == (expected["shape"], expected["sum_abs"])
    assert (set(recording.labels) - {""}, recording.rate) == (set(expected["labels"] or ()), 200)
    if "labelled_frames" in expected:
        assert np.sum(recording.labels != "") == pytest.approx(expected["labelled_frames"], abs=4)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("buffer_dumps.csv", "--keep-repeats"),
        ("polled_rates", "--rate"),
        ("slow_rms_no_header.csv", "18.02 frames a second"),
        ("spaced_thousands.csv", ""),
        ("lengths_beside", "no EMG in p1_double_c.txt"),
    ],
)
def test_files_that_were_misread(data, name, warning, caplog):
    expected = json.loads((data / "misread/expected.json").read_text())[name]
    recording = read_recording(data / "misread" / name)
    assert (list(recording.emg.shape), round(np.abs(recording.emg).sum())) == (expected["shape"], expected["sum_abs"])
    assert set(recording.labels) - {""} == set(expected.get("labels") or ())
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize(("name", "cause"), [("text_pickle.pkl", "pickle, which"), ("scaled_windows", "overlapping")])
def test_files_that_are_no_recording(data, name, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(data / "misread" / name)


def test_a_file_that_joins_the_gestures_is_no_person(data):
    assert len(by_person(find_wearings(read_recordings([data / "misread/folders_and_joined"])))) == 1


def test_the_column_that_holds_the_gesture_is_named(data):
    assert "--label-column 10" in label_advice(read_recordings([data / "misread/status_column.csv"]))
    assert set(read_recording(data / "misread/status_column.csv", label_column=10).labels) == {"1", "2", "3"}


@pytest.mark.parametrize("name", ["wrist/10000-1", "laval/Male0", "formats/ninapro", "formats/uci_1_raw_data.txt"])
def test_good_files_are_not_doubted(data, name):
    assert not [note for one in read_recordings([data / name]) for note in one.notes if note.startswith("Doubtful")]
