"""Damaged files give a recording, a model or one sentence. MYOLIVE_FUZZ_ROUNDS makes the search longer."""

import gzip
import io
import json
import os
import random
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import myolive
from myolive.storage.writing import write_recording
from tests.storage.recording_files import CHANNELS, EMG, LABELS, MILLISECONDS, motion, read, signed, text

ROUNDS = int(os.environ.get("MYOLIVE_FUZZ_ROUNDS", "25"))
PIECES = [
    *(b",", b";", b"\t", b"\n", b"\r", b'"', b"\0", b"\xff", b"-", b".", b" ", b"#", b"[", b"]", b"(", b"{"),
    *(b"nan", b"1e308", b"-1e30", b"9" * 30, b"12:30:01", b"label", b"time", b"myolive_recording=1", b"\xef\xbb\xbf"),
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    3,
    1e-300,
    1e300,
    10**30,
    10**7,
    float("nan"),
    "",
    "x",
    "\n",
    [],
    [1],
    ["x", "x"],
    {},
    {"a": 1},
]
pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.timeout(10 * ROUNDS),
]


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5, 30])):
        at = rng.randrange(min(len(content), rng.choice([150, 10**9])) + 1)
        change = rng.random()
        if change < 0.1:
            del content[at:]
        elif change < 0.25:
            content = content.replace(rng.choice(PIECES[:11]), rng.choice([b"", *PIECES]), rng.choice([3, -1]))[
                :200_000
            ]
        elif change < 0.6:
            content[at : at + 1] = rng.randbytes(1)
        else:
            content[at : at + rng.choice([0, 1, 4, 40])] = rng.choice([b"", *PIECES])
    return bytes(content)


def with_a_member_changed(content, rng, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        chosen = rng.choice([old.namelist()[0], rng.choice(old.namelist())])
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)) if name == chosen else old.read(name))
    return buffer.getvalue()


def sample(form, folder):
    rows, buffer = slice(150, 250), io.BytesIO()
    table = text(MILLISECONDS[rows] / 1000, EMG[rows] / 128, LABELS[rows], header=["time", *CHANNELS, "label"])
    if form == "own":
        write_recording(myolive.Recording(EMG[rows], LABELS[rows], extras={"imu": motion()[rows, :2]}), folder / "own")
        return (folder / "own").read_bytes()
    if form == "matlab":
        savemat(
            buffer, {"emg": EMG[rows], "stimulus": np.arange(100) // 50, "repetition": np.ones(100), "frequency": 200}
        )
    elif form == "matlab takes":
        savemat(buffer, {"reps": {"fist": [{"emg": EMG[:30], "n": 1}, {"emg": EMG[30:70]}], "open": EMG[100:125]}})
    elif form == "numpy":
        np.savez(buffer, emg=EMG[rows], labels=LABELS[rows], rate=200)
    elif form == "workbook":
        book = openpyxl.Workbook()
        for row in EMG[:20].tolist():
            book.active.append(row)
        book.save(buffer)
    texts = {
        "table": table.encode(),
        "german": table.replace(",", ";").replace(".", ",").encode("utf-16"),
        "gzip": gzip.compress(table.encode(), mtime=0),
        "bare": text(EMG[rows], np.arange(100) // 50, MILLISECONDS[rows]).encode(),
        "held": text(np.arange(200), np.repeat(EMG[:25], 8, axis=0), separator="\t").encode(),
        "windows": text(EMG.reshape(-1, 64)[:20], np.ones(20)).encode(),
        "lists": "".join(f'{at * 5},"{row}"\n' for at, row in enumerate(EMG[rows].tolist())).encode(),
        "json": json.dumps(
            {"rate": 200, "frames": [{"t": at * 5, "emg": row} for at, row in enumerate(EMG[:50].tolist())]}
        ).encode(),
        "json takes": json.dumps(
            [{"label": at, "emg": dict(zip(CHANNELS, EMG[at : at * 9].T.tolist(), strict=True))} for at in (5, 9)]
        ).encode(),
        "blocks": text(EMG[:40], LABELS[:40], EMG[40:80], LABELS[300:340], header=[*CHANNELS, "label"] * 2).encode(),
        "cells": "".join(f"{at * 5},{';'.join(map(str, row))},fist\n" for at, row in enumerate(EMG[rows])).encode(),
        "binary": EMG[rows].astype("<i2").tobytes(),
    }
    return buffer.getvalue() or texts[form]


@pytest.mark.parametrize(
    "form",
    [
        "table",
        "german",
        "gzip",
        "bare",
        "held",
        "windows",
        "lists",
        "json",
        "binary",
        "own",
        "matlab",
        "numpy",
        "workbook",
        *("matlab takes", "json takes", "blocks", "cells"),
    ],
)
def test_recordings(tmp_path, form):
    rng, content = random.Random(form), sample(form, tmp_path)
    assert read(tmp_path, content).channels == 8
    for _ in range(ROUNDS):
        if content.startswith(b"PK") and rng.random() < 0.7:
            damaged = with_a_member_changed(content, rng, lambda _, member: mutated(member, rng))
        else:
            damaged = mutated(content, rng)
        try:
            recording = read(tmp_path, damaged, skip_damaged=rng.random() < 0.5)
        except myolive.MyoliveError as error:
            assert "\n" not in str(error)
        else:
            assert np.isfinite(recording.emg).all()
            assert all(len(values) == len(recording.emg) for values in recording.extras.values())


def changed_value(value, rng):
    if isinstance(value, dict | list) and value and rng.random() < 0.85:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if rng.random() < 0.1:
            del value[key]
        else:
            value[key] = changed_value(value[key], rng)
        return value
    return rng.choice(VALUES)


def changed_array(array, rng):
    changes = [
        np.ravel,
        np.transpose,
        np.zeros_like,
        np.negative,
        np.sum,
        lambda a: a[:0],
        lambda a: a[..., 1:],
        lambda a: a[1:],
    ]
    changes += [
        lambda a: a * 1e300,
        lambda a: a + 10**6,
        lambda a: a.astype(bool),
        lambda a: a.astype(np.int8),
        lambda a: a + 0.5,
    ]
    with np.errstate(all="ignore"):
        return rng.choice(changes)(np.atleast_1d(array).astype(np.result_type(array, np.int32)))


@pytest.mark.parametrize(("classifier", "proportional"), [("lda", None), ("knn", None), ("nb", "effort")])
def test_models(tmp_path, classifier, proportional):
    rng, path = random.Random(classifier), tmp_path / "model"
    labels = np.repeat(["rest", "fist", "rest", "open"] * 2, 400)
    gains = (
        np.where((labels[:, None] == "fist") == (np.arange(8) < 4), 1, 0.3)
        * np.where(labels == "rest", 0.1, 1)[:, None]
    )
    emg = signed(len(labels)) * gains
    myolive.train([myolive.Recording(emg, labels)], classifier, proportional=proportional).save(path)
    content = path.read_bytes()

    def change(name, member):
        if name.endswith(".json"):
            return json.dumps(changed_value(json.loads(member), rng))
        np.save(buffer := io.BytesIO(), changed_array(np.load(io.BytesIO(member)), rng))
        return mutated(member, rng) if rng.random() < 0.2 else buffer.getvalue()

    for _ in range(2 * ROUNDS):
        path.write_bytes(mutated(content, rng) if rng.random() < 0.2 else with_a_member_changed(content, rng, change))
        try:
            model = myolive.load_model(path)
            json.dumps(model.summary())
            decisions = myolive.Recognizer(model).push(emg[300:600])
        except myolive.MyoliveError as error:
            assert "\n" not in str(error)
        else:
            assert all(decision.label in model.labels for decision in decisions)
