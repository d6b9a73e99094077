from dataclasses import replace

import numpy as np
import pytest

from myolive import read_recording
from myolive.storage.readers.meaning.imu import with_imu
from myolive.storage.writing import write_recording
from tests.storage.recording_files import CHANNELS, EMG, motion, read, text

RAW = (motion() * np.repeat([16384, 2048, 16], [4, 3, 3])).round()
NUMBERED = [f"{name}{at + 1}" for name, count in (("orientation", 4), ("acc", 3), ("gyro", 3)) for at in range(count)]
LETTERED = [f"{name}_{axis}" for name, axes in (("Quat", "xyzw"), ("Accel", "xyz"), ("Gyro", "xyz")) for axis in axes]


@pytest.mark.parametrize(
    ("values", "headings"),
    [(RAW, NUMBERED), (motion()[:, [1, 2, 3, 0, *range(4, 10)]], LETTERED)],
    ids=["raw", "w last"],
)
def test_other_programs_columns_become_ours(tmp_path, values, headings):
    recording = with_imu(read(tmp_path, text(values, EMG, header=[*headings, *CHANNELS])))
    readings = np.hstack([recording.extras[name] for name in ("orientation", "acceleration", "gyroscope")])
    np.testing.assert_allclose(readings, motion(), atol=1 / 32)
    np.testing.assert_array_equal(with_imu(recording).extras["gyroscope"], readings[:, 7:])


def test_a_recording_without_every_sensor_is_left_alone(tmp_path):
    recording = read(tmp_path, text(RAW[:, :7], EMG, header=[*NUMBERED[:7], *CHANNELS]))
    assert with_imu(recording) is recording


@pytest.mark.parametrize("columns", [slice(None), slice(4, None)], ids=["all sensors", "no orientation"])
def test_they_become_the_motion_which_is_written_and_read_again(tmp_path, columns):
    recording = read(tmp_path, text(RAW[:, columns], EMG, header=[*NUMBERED[columns], *CHANNELS]))
    np.testing.assert_allclose(recording.motion, motion()[:, 4:], atol=1 / 32)
    for written in (recording, replace(recording, motion=recording.motion[::-1])):
        write_recording(written, tmp_path / "own.csv", overwrite=True)
        np.testing.assert_allclose(read_recording(tmp_path / "own.csv").motion, written.motion, atol=1e-3)
