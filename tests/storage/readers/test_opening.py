import io
import json
import pickle
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from myolive import read_recording
from myolive.errors import InputError
from tests.storage.recording_files import (
    CHANNELS,
    EMG,
    FRAMES,
    LABELS,
    MILLISECONDS,
    envelope,
    noted,
    read,
    signed,
    text,
)


def saved(save, *arguments, **variables):
    save(buffer := io.BytesIO(), *arguments, **variables)
    return buffer.getvalue()


def ninapro(emg, movements=12, **more):
    stimulus = np.repeat(np.arange(movements + 1), len(emg))[:: movements + 1, None]
    variables = {"stimulus": stimulus, "restimulus": np.roll(stimulus, 5), "repetition": stimulus > 0}
    return saved(savemat, {"emg": emg, "glove": np.ones((len(emg), 22)) / 3, "sensor": "Myo", **variables, **more})


@pytest.mark.parametrize("kind", ["<i2", ">i2", "<i4", "<f4", "<f8", "i1"])
def test_bare_frames(tmp_path, kind):
    assert np.array_equal(read(tmp_path, EMG.astype(kind).tobytes()).emg, EMG)


def test_bare_frames_that_start_like_a_byte_order_mark(tmp_path):
    emg = np.vstack([np.full(8, -2), EMG // 10])
    assert np.array_equal(read(tmp_path, emg.astype("<i2").tobytes()).emg, emg)


def test_bare_envelopes_that_resemble_utf_16(tmp_path):
    quiet = 32 + envelope() // 5
    recording = read(tmp_path, quiet.astype("<u2").tobytes()[:-3])
    assert np.array_equal(recording.emg, quiet[:-1])
    assert (recording.rectified, recording.rate) == (True, 50)
    assert noted(recording, "cut off")


@pytest.mark.parametrize(
    "content",
    [
        saved(np.save, EMG),
        saved(np.save, EMG.T / 128),
        saved(np.save, np.column_stack([MILLISECONDS, EMG])),
        saved(np.savez_compressed, x=EMG, fs=200),
        saved(savemat, {"data": EMG.T * 1.0, "note": "hello"}),
        saved(savemat, {"about": {"who": [1, 2]}, "x": EMG.astype("i1")}, do_compression=True),
        json.dumps(EMG.tolist()),
        json.dumps({"session": {"emg": EMG.tolist(), "time": MILLISECONDS.tolist()}}, indent=1),
        json.dumps(dict(zip(CHANNELS, EMG.T.tolist(), strict=True))),
        "\n".join(
            json.dumps(["event", message])
            for at, row in enumerate(EMG.tolist())
            for message in ({"type": "emg", "myo": 0, "timestamp": str(at * 5000), "emg": row}, {"type": "rssi"})
        ),
    ],
    ids=range(10),
)
def test_arrays_and_json(tmp_path, content):
    recording = read(tmp_path, content)
    assert np.array_equal(recording.emg, EMG)
    assert (recording.rate, set(recording.labels)) == (200, {""})


def test_labels_and_rate_among_variables(tmp_path):
    recording = read(tmp_path, saved(np.savez, emg=EMG, labels=LABELS, rate=500))
    assert np.array_equal(recording.labels, LABELS)
    assert recording.rate == 500


def test_ninapro_with_two_myos(tmp_path):
    emg = signed(channels=16)
    recording = read(tmp_path, ninapro(emg.astype(np.float32), frequency=200))
    assert np.array_equal(recording.emg, emg)
    assert [span.label for span in recording.spans()] == ["A12", "rest", *(f"A{at}" for at in range(1, 13))]
    shapes = {name: values.shape for name, values in recording.extras.items()}
    assert shapes == {"glove": (FRAMES, 22), **dict.fromkeys(["stimulus", "restimulus", "repetition"], (FRAMES,))}
    prompts = read_recording(recording.origin, emg_columns="1-8", label_column="stimulus")
    assert (prompts.channels, prompts.labels[0]) == (8, "rest")


def test_ninapro_in_volts_at_2_khz(tmp_path):
    volts = np.random.default_rng(0).normal(0, 4e-5, (2000, 12))
    recording = read(tmp_path, ninapro(volts, 17, restimulus=np.arange(1999) // 112))
    assert (recording.rate, recording.labels[-1]) == (2000, "B17")
    assert np.allclose(recording.emg, volts * 1e5)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the session"])
    sheet = book.create_sheet("signal")
    for row in (["Anna, left arm"], [], ["Time", *CHANNELS, "Label"]):
        sheet.append(row)
    for time, frame, label in zip(MILLISECONDS.tolist(), EMG.tolist(), LABELS.tolist(), strict=True):
        sheet.append([time / 1000, *frame, label])
    recording = read(tmp_path, saved(book.save))
    assert np.array_equal(recording.emg, EMG)
    assert np.array_equal(recording.labels, LABELS)


def lying_npy():
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(buffer, {"descr": "<f8", "fortran_order": False, "shape": (10**11, 8)})
    return buffer.getvalue()


def zipped(name):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, "{}")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *((pickle.dumps(value, age), "a Python pickle") for value in (EMG, {"a": EMG.tolist()}) for age in range(6)),
        ("[" * 5000 + "1" + "]" * 5000, "nested hundreds deep"),
        (saved(np.save, np.array([{}], object)), "pickled"),
        (lying_npy(), "limit"),
        (saved(np.save, EMG)[:-99], "truncated"),
        (ninapro(EMG)[:-99], "truncated"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "-v7"),
        (zipped("header.json"), "model or profile"),
        (np.random.default_rng(0).bytes(4096), "not in a form"),
        (bytes(4096), "not in a form"),
        ('{"name": "settings"}', "without a list of frames"),
    ],
    ids=range(22),
)
def test_refusals_name_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", " "])
@pytest.mark.parametrize("header", [["time", *CHANNELS], None])
@pytest.mark.parametrize(("start", "separator"), [(1_600_000_000_000, ";"), (0, ";"), (123_456, ",")])
def test_spaces_between_the_thousands_of_a_timestamp(tmp_path, space, header, start, separator):
    stamps = [f"{start + time:,}".replace(",", space) for time in MILLISECONDS.tolist()]
    recording = read(tmp_path, text(stamps, EMG, header=header, separator=separator))
    assert np.array_equal(recording.emg, EMG)
    assert (recording.rate, recording.extras, set(recording.labels)) == (200, {}, {""})


def test_an_encoding_is_found_followed_or_named_as_the_cause(tmp_path):
    assert np.array_equal(read(tmp_path, text(EMG).encode("utf-32-le")).emg, EMG)
    assert np.array_equal(read(tmp_path, text(EMG).encode("cp037"), encoding="cp037").emg, EMG)
    with pytest.raises(InputError, match="--encoding"):
        read(tmp_path, text(EMG).encode("cp037"))
    with pytest.raises(InputError, match="not in utf-16, but seems to be UTF-8"):
        read(tmp_path, text(EMG), encoding="utf-16")
