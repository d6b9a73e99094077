import numpy as np
import pytest

from myolive.errors import InputError
from myolive.storage import reading
from myolive.storage.reading import read_recording, read_recordings
from tests.storage.recording_files import EMG, FRAMES, envelope, fill, motion, text


def test_a_folder_is_read_in_natural_order_and_what_is_no_recording_is_named(tmp_path, caplog):
    others = {"README.md": "Recorded in May.\n", "imu.csv": text(motion()), "empty.dat": "", ".hidden/1.csv": text(EMG)}
    fill(tmp_path, {"b/1.csv": text(EMG), "10.csv": text(EMG), "9.csv": text(EMG), **others})
    origins = [recording.origin for recording in read_recordings([tmp_path])]
    assert origins == [str(tmp_path / name) for name in ("9.csv", "10.csv", "b/1.csv")]
    assert "README.md, empty.dat, imu.csv" in caplog.text


def test_a_damaged_recording_in_a_folder_is_not_passed_over(tmp_path):
    fill(tmp_path, {"1.csv": text(EMG), "2.csv": text(EMG) + "nan," * 7 + "1\n"})
    with pytest.raises(InputError, match=r"2\.csv: line 601 has NaN"):
        read_recordings([tmp_path])


def test_a_folder_as_one_recording(tmp_path):
    fill(tmp_path, {"anna_snap_1.csv": text(EMG), "anna_wave_2.csv": text(-EMG)})
    recording = read_recording(tmp_path)
    assert np.array_equal(recording.emg, np.vstack([EMG, -EMG]))
    assert recording.gaps == {FRAMES: 0}
    assert [span.label for span in recording.spans()] == ["snap", "wave"]
    fill(tmp_path, {"other.csv": text(envelope())})
    with pytest.raises(InputError, match="differs from"):
        read_recording(tmp_path)


def test_paths_that_hold_nothing(tmp_path, monkeypatch):
    missing = "no such file|cannot find|not found"  # in the system's own words
    for path, cause in ((tmp_path, "no recordings"), (tmp_path / "x", missing), ("", "empty"), ("x" * 5000, "")):
        with pytest.raises(InputError, match=cause or "Cannot read"):
            read_recording(path)
    monkeypatch.setattr(reading, "MAX_FOLDER_FILES", 1)
    fill(tmp_path, {"1": "", "2": ""})
    with pytest.raises(InputError, match="limit"):
        read_recording(tmp_path)


@pytest.mark.parametrize(
    "wrong",
    [
        {"rate": float("nan")},
        {"scale": 0},
        {"time_unit": "h"},
        {"separator": "ab"},
        {"encoding": "zip"},
        {"names": "0=a,b"},
    ],
)
def test_overrides_are_checked(tmp_path, wrong):
    with pytest.raises(InputError, match=r"cannot be used|is not a"):
        read_recording(tmp_path, **wrong)
