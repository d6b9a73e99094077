import numpy as np
import pytest

from myolive.errors import InputError
from tests.storage.recording_files import EMG, FRAMES, LABELS, lifelike, read, signed, text


def windows(emg, starts):
    return np.array([emg[at : at + 8].ravel() for at in starts])


@pytest.mark.parametrize("scale", [1, 128])
def test_rows_that_overlap_by_a_varying_number_of_frames(tmp_path, scale):
    starts = np.cumsum([0, *np.resize([2, 4, 2, 0, 6], 100)])
    rows = np.vstack([windows(EMG, starts), windows(-EMG, starts)]) / scale
    recording = read(tmp_path, text(rows, np.repeat([0, 1], len(starts))))
    frames = starts[-1] + 8
    assert np.array_equal(recording.emg, np.vstack([EMG[:frames], -EMG[:frames]]))
    assert (recording.gaps, recording.spans()) == ({frames: 0}, [("0", 0, frames), ("1", frames, 2 * frames)])


@pytest.mark.parametrize("classes", [3, 9])
def test_windows_with_a_column_for_each_class(tmp_path, classes):
    recording = read(tmp_path, text(EMG.reshape(-1, 64), np.eye(classes, dtype=int)[np.arange(75) // 25]))
    assert np.array_equal(recording.emg, EMG)
    assert [span.label for span in recording.spans()] == ["0", "1", "2"]


@pytest.mark.parametrize("frames", [2, 3])
def test_packets_are_frames_not_more_channels(tmp_path, frames):
    content = text(np.arange(0, FRAMES, frames) * 5, EMG.reshape(-1, 8 * frames), LABELS[::frames])
    recording = read(tmp_path, content)
    assert np.array_equal(recording.emg, EMG)
    assert np.array_equal(recording.labels, LABELS[::frames].repeat(frames))
    assert (recording.rate, recording.gaps, recording.extras) == (200, {}, {})
    assert read(tmp_path, content, emg_columns=f"2-{8 * frames + 1}").channels == 8 * frames


def test_packets_without_a_clock(tmp_path):
    emg = lifelike()
    assert np.array_equal(read(tmp_path, text(emg.reshape(-1, 16))).emg, emg)


def test_two_armbands_are_not_packets(tmp_path):
    assert read(tmp_path, text(lifelike(), lifelike(seed=1))).channels == 16
    assert read(tmp_path, text(np.arange(FRAMES) * 10, EMG, signed(seed=1)[:, ::-1])).channels == 16


def test_a_packet_printed_as_a_pair_of_tuples(tmp_path):
    lines = (f'{at * 5},"{tuple(map(tuple, EMG[at : at + 2].tolist()))}"\n' for at in range(0, FRAMES, 2))
    assert np.array_equal(read(tmp_path, "".join(lines)).emg, EMG)


@pytest.mark.parametrize("axes", [(0, 1, 2), (0, 2, 1)], ids=["by frame", "by channel"])
def test_a_few_long_rows_that_are_takes_not_channels(tmp_path, axes):
    recording = read(tmp_path, text(EMG.reshape(6, 100, 8).transpose(axes).reshape(6, -1), np.arange(6) // 2))
    assert np.array_equal(recording.emg, EMG)
    assert list(recording.gaps) == [100, 200, 300, 400, 500]


def test_channels_of_several_takes_are_not_windows(tmp_path):
    with pytest.raises(InputError, match="channels of several takes"):
        read(tmp_path, text(np.vstack([take.T for take in np.split(EMG, 3)])))
