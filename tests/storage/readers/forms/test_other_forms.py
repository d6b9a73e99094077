"""Files as other people's scripts leave them."""

import json

import numpy as np
import pytest
from scipy.signal import resample_poly

from myolive.errors import InputError
from tests.storage.recording_files import (
    CHANNELS,
    EMG,
    FRAMES,
    LABELS,
    MILLISECONDS,
    envelope,
    matlab,
    motion,
    noted,
    read,
    signed,
    text,
)

INDEX = np.arange(FRAMES)
CODES = np.repeat([0, 9, 0], FRAMES // 3)
NAMED_CODES = np.where(CODES, "9", "rest")


def assert_same(recording, emg=EMG, labels=None, rate=200):
    np.testing.assert_allclose(recording.emg, emg, atol=1e-6)
    assert recording.rate == rate
    assert labels is None or (recording.labels == labels).all()


@pytest.mark.parametrize("frames", [60, 200])
@pytest.mark.parametrize(("start", "unit", "pause"), [(1.6e9, 1, 1), (0, 1000, 1), (0, 1000, 30)])
def test_pauses_between_short_takes_are_gaps_and_leave_the_rate_alone(tmp_path, frames, start, unit, pause):
    index = np.arange(3000)
    times = start + unit * (index / 200 + index // frames * pause)
    recording = read(tmp_path, text(times, signed(3000), header=["time", *CHANNELS]))
    assert recording.rate == 200
    assert list(recording.gaps) == list(range(frames, 3000, frames))


def test_a_clock_that_restarts_with_each_short_take(tmp_path):
    assert_same(read(tmp_path, text(INDEX % 60 / 200, EMG, header=["time", *CHANNELS])))


@pytest.mark.parametrize("unit", [1, 10**3, 10**6])
def test_an_uptime_is_not_taken_for_a_date(tmp_path, unit):
    assert_same(read(tmp_path, text(EMG, 2 * 10**9 + MILLISECONDS * unit)))


def test_a_short_backlog_does_not_raise_the_rate(tmp_path):
    assert_same(read(tmp_path, text(EMG[:100], 1.6e9 + INDEX[:100] // 4 * 0.01)), EMG[:100])


@pytest.mark.parametrize("position", [20 + 10 * INDEX, 7000 - 10 * INDEX])
def test_a_position_that_moves_one_way_is_not_the_time(tmp_path, position):
    assert_same(read(tmp_path, text(envelope(), position, 10**12 + INDEX * 2 * 10**7)), envelope(), rate=50)


def test_two_armbands_in_alternate_rows_are_refused(tmp_path):
    content = text(INDEX / 400, EMG, header=["time", *CHANNELS])
    with pytest.raises(InputError, match="two armbands"):
        read(tmp_path, content)
    assert_same(read(tmp_path, content, rate=400), rate=400)


def test_held_values_are_timed_and_named_without_their_header(tmp_path):
    times = np.delete(np.arange(5 * FRAMES), np.s_[3::25])
    parts = times, EMG[times // 5] / 1e5, np.where(CODES, 2, 1)[times // 5]
    recording = read(tmp_path, text(*parts))
    assert_same(recording, labels=LABELS)
    assert noted(recording, "Time: column 1")


def test_subjects_numbers_are_not_the_labels(tmp_path):
    content = text(EMG, CODES, 1 + INDEX // 250, header=[*CHANNELS, "class", "label"])
    assert_same(read(tmp_path, content), labels=NAMED_CODES)


def test_labels_in_order_outrank_the_armbands_pose(tmp_path):
    content = text(EMG, LABELS, 1 + INDEX // 250, header=[*CHANNELS, "pose", "label"])
    assert set(read(tmp_path, content).labels) == {"1", "2", "3"}


@pytest.mark.parametrize("heading", ["y", "Output"])
def test_codes_under_a_vague_heading(tmp_path, heading):
    assert_same(read(tmp_path, text(EMG, CODES, header=[*CHANNELS, heading])), labels=NAMED_CODES)


def test_none_is_no_gesture(tmp_path):
    assert_same(read(tmp_path, text(EMG, np.where(CODES, "fist", "None"), header=[*CHANNELS, "label"])), labels=LABELS)


def test_none_in_a_files_name_is_no_label(tmp_path):
    assert_same(read(tmp_path, text(EMG), "filter_none.csv"), labels="")


def test_one_name_in_two_unicode_forms(tmp_path):
    names = np.where(CODES, "ferme\u0301", "ferm\u00e9")
    assert_same(read(tmp_path, text(EMG, names, header=[*CHANNELS, "label"])), labels="ferm\u00e9")


def test_shift_jis_that_is_partly_valid_utf8_is_refused(tmp_path):
    content = text(EMG, np.where(CODES, "栃箆表ォセゴジ", "rest"), header=[*CHANNELS, "label"]).encode("cp932")
    with pytest.raises(InputError, match="--encoding"):
        read(tmp_path, content)


def test_shuffled_rows_are_refused(tmp_path):
    content = text(EMG, np.random.default_rng(0).permutation(LABELS), header=[*CHANNELS, "label"])
    with pytest.raises(InputError, match="shuffled"):
        read(tmp_path, content)
    assert_same(read(tmp_path, content, label_column="label"))


def test_one_bare_row_is_refused(tmp_path):
    with pytest.raises(InputError, match="one row"):
        read(tmp_path, text(EMG[:1]))


def test_the_index_of_packed_rows_is_not_the_time(tmp_path):
    assert_same(read(tmp_path, text(INDEX[:75], EMG.reshape(-1, 64), CODES[::8])))


def test_fractions_beside_unnamed_imu_columns(tmp_path):
    readings = motion()
    readings[:, 7:] = np.random.default_rng(0).normal(0, 8, (FRAMES, 3))
    assert_same(read(tmp_path, text(readings, EMG / 128)))


def test_raw_channels_are_preferred_to_their_envelope(tmp_path):
    assert_same(read(tmp_path, text(envelope(), EMG, header=[*(f"{name}_rms" for name in CHANNELS), *CHANNELS])))


def test_every_unnamed_channel_of_a_fast_amplifier_is_kept(tmp_path):
    emg = np.column_stack([resample_poly(signed()[:, at % 8] * 1.1, 4 + at % 3 * 3, 1)[:2000] for at in range(12)])
    assert_same(read(tmp_path, text(np.arange(2000) / 2000, emg)), emg, rate=2000)


def test_values_scaled_from_0_to_1(tmp_path):
    assert_same(read(tmp_path, text(((EMG + 128) / 255).round(6))))


def test_an_envelope_with_decimals_is_not_taken_for_volts(tmp_path):
    assert_same(read(tmp_path, text(envelope() / 10)), envelope() / 10, rate=50)


def test_values_in_brackets_of_their_own(tmp_path):
    assert_same(read(tmp_path, "".join("".join(f"[{value:<4}]" for value in frame) + "\n" for frame in EMG)))


def test_a_take_a_line(tmp_path):
    takes = (f"{LABELS[at]} {list(map(tuple, EMG[at : at + 200].tolist()))}\n" for at in range(0, FRAMES, 200))
    assert_same(read(tmp_path, "".join(takes)), labels=LABELS)


def test_json_columns_by_row_number(tmp_path):
    columns = {name: dict(enumerate(column)) for name, column in zip(CHANNELS, EMG.T.tolist(), strict=True)}
    assert_same(read(tmp_path, json.dumps(columns)))


def test_a_json_label_beside_nested_channels(tmp_path):
    document = {"gestureName": "fist", "emg": dict(zip(CHANNELS, EMG.T.tolist(), strict=True))}
    assert_same(read(tmp_path, json.dumps(document)), labels="fist")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    ("variables", "labels"),
    [
        ({"emg": EMG, "labels": np.where(CODES, "wave in", "rest")}, np.where(CODES, "wave in", "rest")),
        ({"emg": EMG, "labels": LABELS.astype(object)}, LABELS),
        ({"emg": EMG, "gesture": "fist", "comment": "left arm"}, "fist"),
        ({"take": {"signals": {"emg": EMG}, "label": CODES, "time": INDEX / 200}}, NAMED_CODES),
        ({"X": EMG, "y": CODES}, NAMED_CODES),
        ({"time": INDEX / 200, **{f"ch{at + 1}": EMG[:, at] for at in range(8)}}, ""),
    ],
    ids=["characters", "cells", "one name", "struct", "X and y", "a variable a channel"],
)
def test_matlab_variables(tmp_path, variables, labels, compressed):
    assert_same(read(tmp_path, matlab(compressed, **variables)), labels=labels)


def test_a_second_recording_in_a_matlab_file_is_not_dropped_silently(tmp_path):
    assert read(tmp_path, matlab(first={"emg": EMG}, second={"emg": EMG[:400]})).gaps == {FRAMES: 0}
    assert noted(read(tmp_path, matlab(raw=EMG, filtered=EMG / 3)), "not 'filtered'")


def test_a_trimmed_ninapro_file_keeps_its_rate(tmp_path):
    assert read(tmp_path, matlab(emg=signed(channels=12) * 1.3e-6, restimulus=CODES)).rate == 2000
