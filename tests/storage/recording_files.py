"""Made-up signals, and the files that other programs would write of them."""

import io

import numpy as np
import openpyxl
from scipy.io import savemat
from scipy.signal import lfilter

from myolive import read_recording

FRAMES = 600
CHANNELS = [f"emg{at}" for at in range(1, 9)]
LABELS = np.repeat(["rest", "fist", "rest"], FRAMES // 3)
MILLISECONDS = np.arange(FRAMES) * 5


def signed(frames=FRAMES, channels=8, seed=0):
    noise = np.random.default_rng(seed).normal(size=(frames, channels))
    gains = np.resize([4, 9, 30, 14, 3, 6, 20, 11], channels)
    return (noise * gains).round().clip(-128, 127).astype(int)


def lifelike(frames=FRAMES, seed=0):
    """With each frame leaning against the one before, as a Myo's do."""
    return lfilter([1, -0.4], 1, signed(frames, seed=seed), axis=0).round().clip(-128, 127).astype(int)


def envelope(frames=FRAMES):
    sizes = np.abs(signed(frames + 9))
    return 15 + sum(sizes[at : at + frames] for at in range(10))


def motion(frames=FRAMES):
    """Quaternion, acceleration and rotation of an arm that waves about."""
    angle = np.sin(np.arange(frames) / 40)
    noise = np.random.default_rng(1).normal(size=(frames, 6))
    quaternion = np.column_stack([np.cos(angle), *(np.sin(angle) * part for part in (0.6, -0.48, 0.64))])
    gravity = np.column_stack([np.sin(angle), 0 * angle, -np.cos(angle)]) + 0.02 * noise[:, :3]
    return np.column_stack(
        [quaternion, gravity, 40 * np.outer(np.cos(np.arange(frames) / 9), [1, -1, 2]) + noise[:, 3:]]
    )


EMG = signed()


def text(*parts, header=None, separator=","):
    """Columns and matrices side by side."""
    columns = [column.tolist() for part in map(np.asarray, parts) for column in part.reshape(len(part), -1).T]
    rows = [*([header] if header else []), *zip(*columns, strict=True)]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def matlab(compressed=False, **variables):
    savemat(file := io.BytesIO(), variables, do_compression=compressed)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)


def read(folder, content, name="data.csv", **overrides):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_recording(path, **overrides)


def noted(recording, words):
    return any(words in note for note in recording.notes)
