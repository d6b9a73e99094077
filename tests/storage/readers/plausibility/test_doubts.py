"""The last check names what is unlike one continuous muscle signal, whatever form it came in."""

import io
import json

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from myolive import read_recording
from myolive.errors import InputError
from myolive.storage.label_advice import label_advice
from myolive.storage.reading import read_recordings
from tests.storage.recording_files import CHANNELS, EMG, FRAMES, envelope, fill, matlab, read, signed, text


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def scored(values, axis=0):
    return (values - values.mean(axis, keepdims=True)) / values.std(axis, keepdims=True)


FORMS = {"text": text, "npy": npy, "json": lambda emg: json.dumps(emg.tolist()), "mat": lambda emg: matlab(x=emg)}
OTHER = signed(seed=1)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("emg", "cause", "flag"),
    [
        (np.vstack([EMG, EMG]), "50% of its frames repeat", {"keep_repeats": True}),
        (np.vstack([EMG, OTHER, EMG[100:300], -OTHER]), "10% of its frames repeat", {"keep_repeats": True}),
        (np.vstack([EMG, EMG[-1:].repeat(400, 0), OTHER]), "stands still for 2.0 s", {"keep_repeats": True}),
        (scored(EMG), "scaled to one spread", {"scale": 1}),
        ((EMG - EMG.min(0)) / np.ptp(EMG, axis=0) * 2 - 1, "scaled to one spread", {"scale": 1}),
        (EMG[:, :5], "5 channel(s), not 8", {"emg_columns": "1-5"}),
        (EMG[:, :7] / 128, "7 channel(s), not 8", {"emg_columns": "1-7"}),
    ],
    ids=["twice", "pasted", "frozen", "scored", "ranged", "five", "seven"],
)
def test_a_doubt_names_its_cause_and_the_flag_that_ends_it(tmp_path, caplog, form, emg, cause, flag):
    read(tmp_path, FORMS[form](emg), **flag)
    read(tmp_path, FORMS[form](EMG))
    assert not caplog.text
    assert read(tmp_path, FORMS[form](emg)).emg.shape == emg.shape
    [warning] = caplog.messages
    assert cause in warning
    assert f"--{next(iter(flag)).replace('_', '-')}" in warning


@pytest.mark.parametrize("size", [20, 50, 512])
@pytest.mark.parametrize("timed", [False, True])
def test_a_buffer_written_again_and_again_counts_once(tmp_path, caplog, size, timed):
    rows = np.concatenate([np.arange(size) + start for start in np.cumsum([0, 2, 4, 0, 2, 10, 2, 8])])
    content = text(*[rows * 5] * timed, EMG[rows], header=["time"] * timed + CHANNELS)
    recording = read(tmp_path, content)
    assert np.array_equal(recording.emg, EMG[: size + 28])
    assert (recording.rate, recording.gaps, "again and again" in caplog.text) == (200, {}, True)
    assert len(read(tmp_path, content, keep_repeats=True, time_column="none", emg_columns=CHANNELS).emg) == len(rows)


@pytest.mark.parametrize("signal", [signed, envelope])
@pytest.mark.parametrize("scaled", [lambda x: x, scored, lambda x: scored(x, 2)], ids=["raw", "column", "window"])
@pytest.mark.parametrize(("length", "hop"), [(15, 5), (52, 5), (40, 30)])
def test_overlapping_windows_are_refused_however_they_were_scaled(tmp_path, signal, scaled, length, hop):
    windows = sliding_window_view(signal(6000), length, axis=0)
    with pytest.raises(InputError, match="overlapping windows"):
        read(tmp_path, npy(scaled(windows[::hop][:200])))


def test_pieces_that_do_not_overlap_are_all_read(tmp_path, caplog):
    assert np.array_equal(read(tmp_path, npy(EMG.reshape(-1, 15, 8))).emg, EMG)
    assert "pieces of about 15 frames" in caplog.text


@pytest.mark.parametrize(("emg", "step", "rate"), [(envelope(), 55, 18.182), (EMG, 100, 10), (EMG, 0.4, 2500)])
def test_a_rate_that_no_band_has(tmp_path, caplog, emg, step, rate):
    content = text(np.arange(FRAMES) * step, emg)
    assert read(tmp_path, content, rate=rate).rate == rate
    assert not caplog.text
    assert read(tmp_path, content).rate == pytest.approx(rate)
    assert f"no such device sends {rate} frames" in caplog.text


def test_what_is_named_below_a_take_goes_with_it_alone(tmp_path, caplog):
    takes = {f"take{at}": signed(seed=at) for at in range(4)}
    np.savez(tmp_path / "a.npz", **takes, **{f"{name}/motion": signed(seed=9)[:, :6] / 7 for name in takes})
    recording = read_recording(tmp_path / "a.npz")
    assert ({name: values.shape for name, values in recording.extras.items()}, caplog.text) == (
        {"motion": (4 * FRAMES, 6)},
        "",
    )


def test_most_of_a_file_left_unread(tmp_path, caplog):
    records = [{"emg": row} for row in EMG[:50].tolist()] + [{"data": row} for row in EMG[50:].tolist()]
    assert len(read(tmp_path, json.dumps(records)).emg) == 50
    assert "most of its numbers were not read (records with 'data[1]')" in caplog.text


@pytest.mark.parametrize(
    ("odd", "cause"), [(np.abs(OTHER), "positive whole"), (OTHER / 128, "signed fractions"), (OTHER * 100, "stronger")]
)
def test_a_take_unlike_the_rest(tmp_path, caplog, odd, cause):
    read(tmp_path, json.dumps([{"emg": emg.tolist()} for emg in (EMG, -EMG, odd, -OTHER)]))
    assert "take 3 of 4" in caplog.text
    assert cause in caplog.text


def test_files_are_judged_against_each_other(tmp_path, caplog):
    steps = {"fist.csv": 51, "open.csv": 55, "rest.csv": 54}
    files = {name: text(np.arange(FRAMES) * step, signed(seed=step)) for name, step in steps.items()}
    fill(tmp_path, files | {"lengths.txt": text(np.abs(EMG[:30, 2]) + 150)})
    recording = read_recording(tmp_path)
    assert (recording.emg.shape, recording.rate) == ((3 * FRAMES, 8), 18.52)
    assert [caplog.text.count(said) for said in ("no EMG in lengths.txt", "no such device", "all are taken")] == [1] * 3


@pytest.mark.parametrize(
    ("header", "values"),
    [("STATUS", np.arange(FRAMES) // 200), ("mode", np.full(FRAMES, 300)), ("doing", np.full(FRAMES, "hello"))],
)
def test_a_column_that_could_be_the_labels_is_named(tmp_path, header, values):
    fill(tmp_path, {"a.csv": text(EMG, np.linspace(0, 1, FRAMES) ** 2, values, header=[*CHANNELS, "angle", header])})
    assert f"column 10 ({header!r}), so try --label-column 10" in label_advice(read_recordings([tmp_path]))
    assert set(read_recording(tmp_path, label_column=10).labels) - {""}


def test_a_file_that_joins_the_others_is_named(tmp_path, caplog):
    fill(tmp_path, {"fist.csv": text(EMG), "open.csv": text(OTHER), "rest_all.csv": text(np.vstack([EMG, OTHER]))})
    read_recordings([tmp_path], keep_repeats=True)
    assert not caplog.text
    read_recordings([tmp_path])
    assert f"The signal in {tmp_path / 'rest_all.csv'} is also in other files" in caplog.text
