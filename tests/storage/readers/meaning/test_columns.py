import numpy as np
import pytest

from myolive.errors import InputError
from tests.storage.recording_files import (
    CHANNELS,
    EMG,
    FRAMES,
    LABELS,
    MILLISECONDS,
    envelope,
    motion,
    noted,
    read,
    signed,
    text,
)

INDEX = np.arange(FRAMES)
CODES = np.repeat([0, 9, 0], FRAMES // 3)
PADDLE = 700 + 10 * np.cumsum(np.random.default_rng(2).integers(-1, 2, FRAMES))


@pytest.mark.parametrize("emg", [EMG, envelope()], ids=["signed", "rectified"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([INDEX], []),
        ([INDEX, MILLISECONDS], [CODES]),
        ([CODES], [MILLISECONDS]),
        ([LABELS], []),
        ([], [PADDLE, MILLISECONDS]),
        ([PADDLE], []),
        ([MILLISECONDS, motion()], [LABELS]),
        ([], [motion()]),
        ([], [(motion() * np.repeat([16384, 2048, 16], [4, 3, 3])).astype(int)]),
    ],
    ids=range(9),
)
def test_channels_are_found_among_other_columns_without_a_header(tmp_path, emg, before, after):
    recording = read(tmp_path, text(*before, emg, *after))
    assert np.array_equal(recording.emg, emg)
    assert recording.rectified == (emg.min() > 0)
    labelled = any(part is CODES or part is LABELS for part in before + after)
    assert len(recording.spans()) == (3 if labelled else 1)


@pytest.mark.parametrize("dead", [0, 3, 7])
@pytest.mark.parametrize("after", [[], [CODES], [0 * CODES]], ids=range(3))
def test_a_dead_pod_is_still_a_channel(tmp_path, dead, after):
    emg = EMG * (np.arange(8) != dead)
    assert np.array_equal(read(tmp_path, text(emg, *after)).emg, emg)


@pytest.mark.parametrize("channels", [1, 2, 4, 7, 9, 12, 16])
def test_any_channel_count(tmp_path, channels):
    emg = signed(channels=channels)
    assert np.array_equal(read(tmp_path, text(INDEX / 1000, emg, LABELS)).emg, emg)
    assert np.array_equal(read(tmp_path, text(emg, CODES)).emg, emg)


@pytest.mark.parametrize("pattern", ["EMG_{}", "Channel {}", "ch{} (mV)", "pod{}", "s{}", "{}", "myo.emg[{}]"])
def test_headings(tmp_path, pattern):
    imu = [*(f"ori_{axis}" for axis in "wxyz"), *(f"{kind}_{axis}" for kind in ("acc", "gyro") for axis in "xyz")]
    header = ["Timestamp", *imu, *(pattern.format(at) for at in range(8)), "moving", "Gesture"]
    recording = read(tmp_path, text(MILLISECONDS, motion(), EMG, CODES, LABELS, header=header))
    assert np.array_equal(recording.emg, EMG)
    assert np.array_equal(recording.labels, LABELS)
    assert list(recording.extras) == [*imu, "moving"]


def test_sensors_that_take_turns_in_one_log(tmp_path):
    lines = (
        text(MILLISECONDS, EMG, header=["time", *CHANNELS])
        .replace("\n", ",\n")
        .replace(",\n", ",acc\n", 1)
        .splitlines()
    )
    content = "".join(f"{line}\n" + (f"{at * 5},,,,,,,,,0.5\n" if at % 4 == 1 else "") for at, line in enumerate(lines))
    recording = read(tmp_path, content)
    assert np.array_equal(recording.emg, EMG)
    assert not recording.gaps


@pytest.mark.parametrize(
    "content",
    [
        text(INDEX * 20, motion()[:, 4:7], header=["timestamp", "x", "y", "z"]),
        text(INDEX * 20, motion()[:, :4], header=["timestamp", "x", "y", "z", "w"]),
        text(INDEX * 20, 9 + motion()[:, 4:7], header=["timestamp", "roll", "pitch", "yaw"]),
        text(INDEX, INDEX * 20, motion(), header=["index", "timestamp", *range(10)]),
        text(INDEX * 20, signed(channels=3)),
        text(motion()),
        text(motion()[:, 7:]),
        text(motion()[:, :8]),
        text(INDEX * 20, motion()[:, :7]),
        text((motion() * np.repeat([16384, 2048, 16], [4, 3, 3])).astype(int)),
    ],
    ids=range(10),
)
def test_an_imu_file_is_not_taken_for_emg(tmp_path, content):
    with pytest.raises(InputError, match="IMU"):
        read(tmp_path, content, "emg.csv")


@pytest.mark.parametrize("order", ["frames", "channels", "overlapping"])
def test_rows_that_hold_a_window(tmp_path, order):
    emg = signed(2400)
    windows = np.lib.stride_tricks.sliding_window_view(emg, 8, axis=0)[:: 4 if order == "overlapping" else 8]
    rows = (windows if order == "channels" else windows.transpose(0, 2, 1)).reshape(-1, 64)
    recording = read(tmp_path, text(rows * 1.0, np.zeros(len(rows))))
    assert np.array_equal(recording.emg, emg)
    assert set(recording.labels) == {"0"}


def test_a_grid_of_electrodes_is_not_unpacked(tmp_path):
    emg = signed(channels=32) // np.repeat([1, 8, 3, 1], 8)
    assert read(tmp_path, text(emg[:, np.random.default_rng(0).permutation(32)])).channels == 32


@pytest.mark.parametrize("trimmed", [False, True])
def test_a_column_sampled_more_slowly(tmp_path, trimmed):
    emg, angle = signed(2000, 1)[:, 0] * 20, [*range(-3000, -2000, 10), *[""] * 1900]
    content = text(emg, np.array(angle, object), separator="\t")
    recording = read(tmp_path, content.replace("\t\n", "\n") if trimmed else content)
    assert np.array_equal(recording.emg[:, 0], emg)
    assert recording.extras["column2"][[0, 10, 20]].tolist() == [-3000, -2995, -2990]
    assert recording.rate == 1000


def test_two_columns_that_could_be_labels(tmp_path):
    content = text(EMG, CODES, np.repeat([1, 2], FRAMES // 2))
    with pytest.raises(InputError, match=r"columns 9-10 .*--label-column"):
        read(tmp_path, content)
    assert set(read(tmp_path, content, label_column=10).labels) == {"1", "2"}
    assert set(read(tmp_path, content, label_column="none").labels) == {""}


def test_columns_can_be_chosen(tmp_path):
    content = text(MILLISECONDS * 2, EMG, header=["time", *CHANNELS])
    recording = read(tmp_path, content, emg_columns="EMG8,2-3", time_column="none")
    assert np.array_equal(recording.emg, EMG[:, [7, 0, 1]])
    assert recording.rate == 200
    for wrong in ("emg9", "0", "5-20", "3-2"):
        with pytest.raises(InputError, match=f"no column '{wrong}'"):
            read(tmp_path, content, emg_columns=wrong)


@pytest.mark.parametrize(
    "stored",
    [EMG / 128, EMG / 127, (EMG / 128).round(3), EMG * 1e-5, EMG * 0.01, EMG * 10, EMG + 128, EMG % 256, EMG * 1.0],
    ids=["/128", "/127", "rounded", "volts", "millivolts", "microvolts", "offset", "bytes", "floats"],
)
def test_scales_come_back_to_the_myos_units(tmp_path, stored):
    recording = read(tmp_path, text(stored))
    assert recording.emg.dtype == np.int16
    assert np.array_equal(recording.emg, EMG)
    assert not recording.rectified


@pytest.mark.parametrize(("stored", "factor"), [(1e-5, 1e5), (1 / 128, 128), (1, 1)])
def test_the_scale_of_filtered_signal_is_judged_by_its_size(tmp_path, stored, factor):
    filtered = (EMG[1:] - 0.3137 * EMG[:-1] * np.pi) / 2.5
    recording = read(tmp_path, text(filtered * stored))
    assert np.allclose(recording.emg, filtered)
    assert noted(recording, "--scale")
    assert np.allclose(read(tmp_path, text(filtered * stored), scale=2 * factor).emg, 2 * filtered)


def test_rectified(tmp_path):
    recording = read(tmp_path, text(envelope()))
    assert (recording.rectified, recording.rate) == (True, 50)
    absolute = read(tmp_path, text(np.abs(EMG)))
    assert (absolute.rectified, absolute.rate) == (True, 200)
    assert not read(tmp_path, text(envelope()), rectified=False).rectified
