"""Whatever looks like signal is read or refused, and whatever is not EMG is refused."""

import json

import numpy as np
import pytest

from myolive import read_recording
from myolive.errors import InputError
from myolive.storage.readers.tables.table import NotARecordingError
from tests.storage.recording_files import (
    CHANNELS,
    EMG,
    FRAMES,
    LABELS,
    MILLISECONDS,
    envelope,
    fill,
    motion,
    noted,
    read,
    signed,
    text,
)

OTHER = signed(seed=5)[:, ::-1]
BOTH = np.hstack([EMG, OTHER])


def joined(row, separator):
    return separator.join(map(str, row))


CELLS = {
    "ros 2": lambda row: f"\"array('h', {row})\"",
    "numpy": lambda row: f'"array({row}, dtype=int8)"',
    "numpy scalars": lambda row: '"[' + ", ".join(f"np.int16({value})" for value in row) + ']"',
    "deque": lambda row: f'"deque({row}, maxlen=8)"',
    "quoted": lambda row: f'"{joined(row, ",")}"',
    "semicolons": lambda row: joined(row, ";"),
    "spaces": lambda row: joined(row, " "),
    "bars": lambda row: joined(row, "|") + "|",
    "braces": lambda row: '"{' + joined(row, ",") + '}"',
}


@pytest.mark.parametrize("header", ["timestamp,data,label\n", ""], ids=["header", "bare"])
@pytest.mark.parametrize("cell", CELLS)
def test_channels_inside_one_cell(tmp_path, cell, header):
    rows = zip(MILLISECONDS * 2, map(CELLS[cell], EMG.tolist()), LABELS, strict=True)
    recording = read(tmp_path, header + "".join(joined(row, ",") + "\n" for row in rows))
    assert np.array_equal(recording.emg, EMG)
    assert np.array_equal(recording.labels, LABELS)
    assert recording.rate == 100


@pytest.mark.parametrize(
    "line",
    [
        lambda row: "EMG: " + joined(row, ","),
        lambda row: "12:00:01 -> " + joined(row, ","),
        lambda row: f"b'{joined(row, ',')}\\r\\n'",
        lambda row: "<" + joined(row, ";") + ">",
        lambda row: "{" + joined(row, ", ") + "},",
        lambda row: joined(row, ",") + ";",
        lambda row: f'"{joined(row, ",")}"',
    ],
    ids=range(7),
)
def test_a_channel_that_shares_its_cell_with_text(tmp_path, line):
    assert np.array_equal(read(tmp_path, "".join(line(row) + "\n" for row in EMG.tolist())).emg, EMG)


@pytest.mark.parametrize(
    "patterns",
    [
        ("EMG{}L", "EMG{}R"),
        ("left_emg{}", "right_emg{}"),
        ("L_ch{}", "R_ch{}"),
        ("emg{}", "emg{}"),
        ("ch{}", "ch{}.1"),
        ("myo1_emg{}", "myo2_emg{}"),
        ("emg_{}_1", "emg_{}_2"),
        ("emg{}", "sensor{}"),
    ],
    ids=str,
)
def test_a_second_armband_follows_the_first(tmp_path, patterns):
    header = [pattern.format(at) for pattern in patterns for at in range(8)]
    assert np.array_equal(read(tmp_path, text(motion()[:, 7:], BOTH, header=["ALX", "ALY", "ALZ", *header])).emg, BOTH)


def test_the_left_armband_comes_first(tmp_path):
    header = [f"EMG{at}{side}" for side in "LR" for at in range(8)]
    assert np.array_equal(read(tmp_path, text(BOTH[:, ::-1], header=header[::-1])).emg, BOTH)


@pytest.mark.parametrize("start", [1_500_000_000_000, 1_500_000_000_000_000_000])
def test_a_quoted_number_with_thousands_marks_is_no_list(tmp_path, start):
    stamps = [f'"{start + at * (start // 300_000_000_000):,}"' for at in range(FRAMES)]
    recording = read(tmp_path, text(stamps, EMG, separator=", "))
    assert (recording.channels, recording.rate, recording.extras, set(recording.labels)) == (8, 200, {}, {""})


def test_a_copy_of_the_channels_is_no_second_armband(tmp_path):
    for pattern in ("emg{}f", "out{}"):
        header = [*CHANNELS, *map(pattern.format, range(8))]
        assert np.array_equal(read(tmp_path, text(EMG, EMG // 2, header=header)).emg, EMG)


@pytest.mark.parametrize(
    ("content", "found"),
    [
        (text(BOTH, header=[*CHANNELS, *"abcdefgh"]), "EMG in column 9 .* and 3 more"),
        (text(EMG, header=[*CHANNELS[:7], "egm8"]), "EMG in column 8"),
        (text(np.arange(FRAMES) // 2 % 2, EMG, header=["myo", *CHANNELS]), "two armbands"),
        (text(np.resize(["left", "right"], FRAMES), EMG), "two armbands"),
        (json.dumps([{"myo": at % 2, "emg": row} for at, row in enumerate(EMG.tolist())]), "two armbands"),
        (text(MILLISECONDS, [""] * FRAMES, EMG[:, 1:]), "column 2 is empty"),
        (text(EMG.ravel()), "8 channels in turn"),
    ],
    ids=range(7),
)
def test_signal_that_cannot_be_placed_is_refused(tmp_path, content, found):
    with pytest.raises(InputError, match=found):
        read(tmp_path, content)


@pytest.mark.parametrize("error", ["#VALUE!", "#DIV/0!", "#NAME?", "#N/A", "#WERT!", "#¡REF!", "#ЗНАЧ!", "#####"])
@pytest.mark.parametrize("columns", [slice(1), slice(3, 4), slice(8)], ids=["first", "fourth", "all"])
def test_a_spreadsheets_errors_are_damage_not_comments(tmp_path, error, columns):
    cells = EMG.astype(object)
    cells[200, columns] = error
    assert read(tmp_path, text(cells)).gaps == {200: 1}
    cells[200:240, columns] = error
    with pytest.raises(InputError, match="lines 201-240"):
        read(tmp_path, text(cells))


@pytest.mark.parametrize("column", [0, 3, 7])
def test_a_channel_that_is_mostly_errors_is_not_dropped(tmp_path, column):
    cells = EMG.astype(object)
    cells[100:, column] = "#REF!"
    with pytest.raises(InputError, match=r"lines 101-600|EMG in column"):
        read(tmp_path, text(cells))


def test_comments_stay_comments(tmp_path):
    assert not read(tmp_path, text(EMG[:99]) + "########\n#### 2 ####\n#Next take!\n#STOP!\n" + text(EMG[99:])).gaps


WINDOWS = np.lib.stride_tricks.sliding_window_view(signed(4000), 40, axis=0)[::20]
RMS = np.sqrt((WINDOWS**2.0).mean(axis=2))
LENGTH = np.abs(np.diff(WINDOWS)).sum(axis=2)


@pytest.mark.parametrize(
    "content",
    [
        text(RMS.round(), header=[f"emg{at}_rms" for at in range(8)]),
        text(RMS, LENGTH, header=[f"{name}{at}" for name in ("MAV", "WL") for at in range(8)]),
        text(RMS - RMS.mean(axis=0), header=[f"feature_{at}" for at in range(8)]),
        text(RMS),
        text(RMS, LENGTH, np.arange(len(RMS)) // 70),
        text(np.random.default_rng(0).lognormal(size=(200, 8)) - 1.6),
    ],
    ids=range(6),
)
def test_features_are_not_emg(tmp_path, content):
    with pytest.raises(NotARecordingError, match="features"):
        read(tmp_path, content)
    assert read(tmp_path, content, emg_columns="1-8").channels == 8


@pytest.mark.parametrize(
    ("emg", "heading"), [(EMG, "feature{}"), (envelope(), "Var{}"), (envelope() / 1023, "ch{}")], ids=range(3)
)
def test_signal_that_only_sounds_like_something_else(tmp_path, emg, heading):
    content = text(emg, header=[*map(heading.format, range(8))])
    recording = read(tmp_path, content, "orientation_2.csv")
    np.testing.assert_allclose(recording.emg / recording.emg.max(), emg / emg.max())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("gyro-1456.csv", text(signed(channels=3) / 16)),
        ("orientationEuler.csv", text(200 + 90 * motion()[:, :3])),
        ("a.csv", text(signed(channels=6) / 7, header=[side + axis for side in ("AL", "GL") for axis in "XYZ"])),
        ("a.csv", text(signed(channels=3) / 7, header=[f"field.linear_acceleration.{axis}" for axis in "xyz"])),
        ("a.csv", text(motion()[:, :7], signed(channels=3) / 16, header=[f"ch{at}" for at in range(10)])),
    ],
    ids=range(5),
)
def test_more_imu_files(tmp_path, name, content):
    with pytest.raises(NotARecordingError, match="IMU"):
        read(tmp_path, content, name)


def test_points_that_mark_both_decimals_and_thousands(tmp_path):
    times = np.delete(np.arange(5 * FRAMES), np.s_[3::25])
    stamps = [f"{time:,}".replace(",", ".") for time in times]
    volts = np.char.mod("%.5f", EMG[times // 5] / 1e5)
    for header in (["time", *CHANNELS], None):
        recording = read(tmp_path, text(stamps, volts, header=header, separator="\t"))
        assert np.array_equal(recording.emg, EMG)
        assert (recording.rate, recording.gaps) == (200, {})
        assert noted(recording, "thousands")


def test_rows_tagged_as_another_sensors_are_not_emg(tmp_path):
    lines = text(["EMG"] * FRAMES, MILLISECONDS, EMG).splitlines(keepends=True)
    imu = text(["IMU"] * FRAMES, MILLISECONDS, motion()).splitlines(keepends=True)
    recording = read(tmp_path, "".join(line + imu[at] * (at % 3 == 0) for at, line in enumerate(lines)))
    assert np.array_equal(recording.emg, EMG)
    assert (recording.rate, recording.gaps, set(recording.labels)) == (200, {}, {""})


@pytest.mark.parametrize("name", ["fist/emg{}.txt", "fist_ch{}.csv", "Channel {}/fist.csv"])
def test_a_file_a_channel_is_not_a_take_a_file(tmp_path, name):
    fill(tmp_path, {name.format(at + 1): text(EMG[:, at]) for at in range(8)})
    with pytest.raises(InputError, match="8 parts seem to be channels"):
        read_recording(tmp_path)
    assert read_recording(tmp_path, emg_columns="1").channels == 1


def test_numbered_takes_of_one_channel_are_read(tmp_path):
    fill(tmp_path, {f"emg{at}.txt": text(EMG[:, at]) for at in range(3)})
    assert len(read_recording(tmp_path).emg) == 3 * len(EMG)


def test_an_emptied_last_column_does_not_pass_in_silence(tmp_path, caplog):
    blank = [""] * len(EMG)
    assert read(tmp_path, text(EMG[:, :7], blank), emg_columns="1-7").channels == 7
    assert read(tmp_path, text(EMG, blank)).channels == 8
    assert not caplog.text
    read(tmp_path, text(EMG[:, :7], blank))
    assert "7 channel(s), not 8" in caplog.text


@pytest.mark.parametrize("heading", ["Warm?", "Arm", "Locked", "session"])
def test_what_a_logger_notes_of_the_armband_is_no_label(tmp_path, heading):
    content = text(EMG, np.repeat(["this", "that"], len(EMG) // 2), header=[*CHANNELS, heading])
    assert set(read(tmp_path, content, "fist.csv").labels) == {"fist"}
