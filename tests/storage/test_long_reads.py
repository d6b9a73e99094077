"""Long JSON in batches, progress, and running out of memory."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myolive.errors import InputError
from myolive.storage import long_json, progress, reading
from tests.storage.recording_files import CHANNELS, EMG, LABELS, MILLISECONDS, read, text
from tests.support import until

ROWS = EMG.tolist()
RECORDS = [{"time": at * 5, "emg": row, "label": LABELS[at]} for at, row in enumerate(ROWS)]
TEXTS = st.text('a,:"\\[]{}é ', max_size=6)
VALUES = st.recursive(st.none() | st.integers() | TEXTS, lambda inner: st.lists(inner) | st.dictionaries(TEXTS, inner))


def whole(value):
    parts = list(long_json.batches(value))
    if isinstance(parts[0], dict):
        return {key: whole(inner) for part in parts for key, inner in part.items()}
    return [whole(inner) for part in parts for inner in part] if isinstance(parts[0], list) else value


@given(VALUES, st.integers(3, 40), st.sampled_from([None, 1]))
def test_batches_add_up_to_the_document(value, size, indent):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_json, "BATCH_CHARACTERS", size)
        written = json.dumps([value, value], indent=indent, ensure_ascii=False)
        assert whole(long_json.decode(written)) == [value, value]
        with pytest.raises(ValueError):
            whole(long_json.decode(written[:-1]))


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(ROWS),
        json.dumps(EMG.T.tolist()),
        json.dumps({"about": "me", "frames": RECORDS}, indent=1),
        json.dumps({f"id{at}": record for at, record in enumerate(RECORDS)}),
        json.dumps({name: dict(enumerate(column)) for name, column in zip(CHANNELS, EMG.T.tolist(), strict=True)}),
        json.dumps({"time": MILLISECONDS.tolist(), "emg": ROWS, "label": LABELS.tolist()}),
        json.dumps([{"emg": take.tolist()} for take in np.split(EMG, 3)]),
        "\n".join(map(json.dumps, RECORDS)),
    ],
    ids=range(8),
)
def test_a_long_document_reads_as_a_short_one(tmp_path, monkeypatch, content):
    short = read(tmp_path, content)
    monkeypatch.setattr(long_json, "BATCH_CHARACTERS", 4500)
    monkeypatch.setattr("myolive.storage.readers.forms.text.BLOCK_BYTES", 4500)
    long = read(tmp_path, content)
    assert np.array_equal(long.emg, EMG)
    assert (long.notes, long.spans(), long.gaps) == (short.notes, short.spans(), short.gaps)


@pytest.mark.parametrize(
    "extra", [{"note": "first go"}, {"gain": 2}, {"emg_mode": "raw"}, {"about": dict.fromkeys("abcdefghijklm", "text")}]
)
@pytest.mark.parametrize("at", [0, 400])
@pytest.mark.parametrize("key", ["emg", "values"])
def test_an_extra_key_costs_no_frame(tmp_path, caplog, extra, at, key):
    records = [{key: row} for row in ROWS]
    records[at] = extra | records[at]
    recording = read(tmp_path, json.dumps(records))
    assert np.array_equal(recording.emg, EMG)
    assert (set(recording.labels), caplog.text) == ({""}, "")


def test_running_out_of_memory_is_one_sentence(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "assemble", lambda *_: np.empty(2**62, np.int8))
    with pytest.raises(InputError, match=r"data\.csv: the memory ran out; close"):
        read(tmp_path, text(EMG))


def test_a_long_read_says_how_far_it_has_got(tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    (path := tmp_path / "a.csv").write_bytes(bytes(100))
    with progress.Progress(3) as reporter:
        with path.open("rb") as file:
            file.read(40)
            reporter.follow(path, file, 100)
            until(lambda: "a.csv, file 1 of 3: 40%" in caplog.text)
        until(lambda: "working out what it holds" in caplog.text)
