import csv

import numpy as np
import pandas
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from myolive import Recording, read_recording
from myolive.errors import InputError
from myolive.storage import writing
from myolive.storage.writing import RecordingWriter, write_recording
from tests.storage.recording_files import EMG, FRAMES, LABELS, motion, read

NAMES = st.text(
    st.characters(exclude_categories=["Cc", "Cs", "Zl", "Zp"]) | st.sampled_from("=+-@'\",; #1"), max_size=12
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "own.csv"


@pytest.mark.parametrize(
    "emg", [EMG, EMG / 7, EMG[:, :1] * 1e-7, np.abs(EMG) * 1000, np.repeat(EMG[::4], 4, axis=0), 0 * EMG]
)
def test_everything_comes_back(path, monkeypatch, emg):
    monkeypatch.setattr(writing, "_ROWS_AT_ONCE", 250)
    sparse = np.where(np.arange(FRAMES)[:, None] % 4, np.nan, motion()[:, :3])
    extras = {
        "imu": sparse,
        "stimulus": np.arange(FRAMES) // 100,
        "=odd, name": np.linspace(0, 1, FRAMES),
        "label": EMG[:, 0],
    }
    gaps = {7: 3, 250: 0, 599: 100_000}
    write_recording(Recording(emg, LABELS, 1925.93, gaps=gaps, rectified=True, simulated=True, extras=extras), path)
    back = read_recording(path)
    assert np.array_equal(back.emg, emg)
    assert np.array_equal(back.labels, LABELS)
    assert (back.rate, back.gaps, back.rectified, back.simulated) == (1925.93, gaps, True, True)
    np.testing.assert_equal(back.extras, extras)


@given(st.lists(NAMES, min_size=1, max_size=4), st.sampled_from([1, 30]))
@example(["=1+1", "a;=cmd()", "'", " x "], 30)
@example(["a;", "b;'", "''", "\u00a0"], 1)
@example(["[1, 2]", "12:30", "1,000", "NA"], 30)
@example(["Rest", "0", "2.0", "myolive_recording=9"], 1)
def test_labels_stay_text(tmp_path_factory, names, frames):
    path = tmp_path_factory.mktemp("labels") / "own.csv"
    labels = np.repeat(np.array(names, object), frames)
    write_recording(Recording(EMG[: len(labels)], labels), path)
    assert read_recording(path).labels.tolist() == labels.tolist()
    lines = path.read_text("utf-8").split("\n")[1:-1]
    cells = [row[9] for row in csv.reader(lines)] + [cell for line in lines for cell in line.split(";")[1:]]
    assert not any(cell.lstrip(' "').startswith(("=", "+", "-", "@")) for cell in cells)


def test_pandas_opens_it(path):
    write_recording(Recording(EMG, LABELS, gaps={10: 2}), path)
    frame = pandas.read_csv(path)
    assert np.array_equal(frame.filter(regex="^emg"), EMG)
    assert frame["label"].tolist() == LABELS.tolist()
    assert frame["time"][[9, 10]].tolist() == [0.045, 0.06]


def test_it_survives_a_spreadsheet(path):
    write_recording(Recording(EMG / 4, LABELS, 50, gaps={10: 2}), path)
    header, rows = path.read_text().replace(",", ";").split("\n", 1)
    content = f"Title\n{header.upper()}\n" + rows.replace(".", ",").replace(";\n", "\n")
    back = read(path.parent, content.encode("utf-16"))
    assert np.array_equal(back.emg, EMG / 4)
    assert (back.rate, back.gaps) == (50, {10: 2})


def test_a_file_cut_anywhere_keeps_its_whole_rows(path):
    write_recording(Recording(EMG[:30], "fist", extras={"angle": np.full(30, 12.5)}), path)
    content = path.read_bytes()
    second_row = content.index(b"\n0.005") + 1
    for size in [*range(second_row, second_row + 45), *range(len(content) - 45, len(content))]:
        back = read(path.parent, content[:size])
        rows = content[: size + 1].count(b"\n") - 1
        assert np.array_equal(back.emg, EMG[:rows])
        assert (set(back.labels), set(back.extras["angle"])) == ({"fist"}, {12.5})


def test_a_newer_version_is_refused_by_name(path):
    write_recording(Recording(EMG), path)
    with pytest.raises(InputError, match=r"version 2 .* upgrade"):
        read(path.parent, path.read_text().replace("recording=1", "recording=2"))


def test_version_1_stays_readable(tmp_path):
    back = read(
        tmp_path,
        "time,emg1,emg2,label,lost,glove[1],glove[2],myolive_recording=1 channels=2 rate=50 rectified=1 simulated=0\n"
        "0,1,2,'=a,0,0.5,1,\n0.02,3,4,,-1,,,\n",
    )
    assert (back.emg.tolist(), back.labels.tolist(), back.gaps) == ([[1, 2], [3, 4]], ["=a", ""], {1: 0})
    assert (back.rate, back.rectified, back.extras["glove"][0].tolist()) == (50, True, [0.5, 1])


def test_a_file_is_only_replaced_on_request_and_by_something(path):
    path.write_text("mine")
    for attempt in (lambda: write_recording(Recording(EMG), path), lambda: RecordingWriter(path)):
        with pytest.raises(InputError, match="already exists"):
            attempt()
    RecordingWriter(path, overwrite=True).close()
    assert path.read_text() == "mine"
    writer = RecordingWriter(path, overwrite=True)
    writer.append(Recording(EMG[:100]))
    writer.append(Recording(EMG[100:]), lost=5)
    with pytest.raises(InputError, match="kind of signal changed"):
        writer.append(Recording(EMG, rate=50))
    writer.close()
    assert np.array_equal(read_recording(path).emg, EMG)
    assert read_recording(path).gaps == {100: 5}
