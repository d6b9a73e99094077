import gzip
import re

import numpy as np
import pytest

from myolive.errors import InputError
from myolive.storage.readers import opening
from myolive.storage.readers.forms import text as text_reader
from myolive.storage.readers.tables import table
from tests.storage.recording_files import CHANNELS, EMG, FRAMES, LABELS, MILLISECONDS, noted, read, text

HEADER = ["time", *CHANNELS, "label"]
CLEAN = text(MILLISECONDS / 1000, EMG / 128, LABELS, header=HEADER)
LINES = CLEAN.splitlines(keepends=True)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BARE = text(EMG)

SAVED_AGAIN = {
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "semicolons and decimal commas": GERMAN,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "padded": CLEAN.replace(",", " , "),
    "a space before the label": re.sub(",(?=rest|fist)", ", ", CLEAN),
    "bars": CLEAN.replace(",", "|"),
    "title": "Session 3, 12 May 2024,,,,,,,,\n,,,,,,,,,\n" + CLEAN,
    "excel's separator line": "sep=;\n" + GERMAN,
    "units row": LINES[0] + "s" + ",mV" * 8 + ",\n" + "".join(LINES[1:]),
    "comments": "# made today\n# " + "".join([*LINES[:9], "# a pause\n", *LINES[9:]]),
    "empty rows": "".join([*LINES[:50], "\n", ",,,,,,,,,\n", *LINES[50:], ",,,,,,,,,\n" * 40]),
    "empty columns": "".join(f",{line.rstrip()},,\n" for line in LINES),
    "upper case": CLEAN.upper(),
    "header repeated": "".join([*LINES[:300], LINES[0], *LINES[300:]]),
    "minus signs": CLEAN.replace("-", "−"),
    "accountants' negatives": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "columns reversed": "".join(",".join(line.rstrip().split(",")[::-1]) + "\n" for line in LINES),
    "row names from R": LINES[0] + "".join(f'"{at}",{line}' for at, line in enumerate(LINES[1:], 1)),
    "zeros after a crash": CLEAN + "\0" * 4000,
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("block", [2**19, 3000])
@pytest.mark.parametrize("name", SAVED_AGAIN)
def test_a_file_saved_another_way_reads_the_same(tmp_path, monkeypatch, caplog, name, block):
    monkeypatch.setattr(text_reader, "BLOCK_BYTES", block)
    recording = read(tmp_path, SAVED_AGAIN[name])
    assert np.array_equal(recording.emg, EMG)
    assert np.array_equal(recording.labels, LABELS)
    assert (recording.rate, recording.gaps, recording.extras, caplog.text) == (200, {}, {}, "")


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        "My recording\n\n" + BARE,
        BARE.replace("\n", ",\n"),
        text(EMG, header=range(8)),
        text(np.arange(FRAMES), EMG, header=["", *range(8)]),
        text(EMG.T),
        "".join(f"{tuple(row)}\n" for row in EMG.tolist()),
        "".join(f"{row}\n" for row in EMG.tolist()),
        "".join(f"{row}\n" for row in EMG),
        "time,emg\n" + "".join(f'{at * 5},"{row}"\n' for at, row in enumerate(EMG.tolist())),
        "".join(f"EMG: {' '.join(map(str, row))}\n" for row in EMG.tolist()),
    ],
    ids=range(11),
)
def test_what_scripts_print(tmp_path, content):
    recording = read(tmp_path, content)
    assert np.array_equal(recording.emg, EMG)
    assert set(recording.labels) == {""}


@pytest.mark.parametrize(
    "grouped", ["{:,}".format, lambda n: f"{n:,}".replace(",", "."), lambda n: f"{n:,}".replace(",", "\u00a0")]
)
def test_thousands_marks(tmp_path, grouped):
    recording = read(tmp_path, text([grouped(int(n)) for n in MILLISECONDS], EMG, header=HEADER[:-1], separator=";"))
    assert (recording.rate, recording.gaps, len(recording.emg)) == (200, {}, FRAMES)


def test_a_number_that_reads_two_ways_is_asked_about(tmp_path):
    content = text([f"{1000 + n:,}" for n in MILLISECONDS], EMG, header=HEADER[:-1], separator=";")
    with pytest.raises(InputError, match=r"'1,005'.*--decimal"):
        read(tmp_path, content)
    assert noted(read(tmp_path, content, decimal=","), "in s.")
    assert noted(read(tmp_path, content, decimal="."), "in ms.")


@pytest.mark.parametrize(
    "line",
    [
        "1,2,3",
        "1,2,3,4,5,6,7,8,9,0",
        "1,2,3,4-5,6,7,8,9",
        "1,2,,4,5,6,7,8",
        "1,2,-1212,4,5,6,7,8",
        '1,"2,3,4,5,6,7,8',
        "\x01\x02,3,4,5",
    ],
)
@pytest.mark.parametrize("at", [0, 300, FRAMES - 1])
def test_a_garbled_line_is_skipped_and_named(tmp_path, caplog, line, at):
    lines = BARE.splitlines()
    lines[at] = line
    recording = read(tmp_path, "\n".join([",".join(CHANNELS), *lines]))
    assert np.array_equal(recording.emg, np.delete(EMG, at, axis=0))
    assert recording.gaps == ({at: 1} if at == 300 else {})
    assert noted(recording, f"line {at + 2}:")
    assert f"line {at + 2}:" in caplog.text


@pytest.mark.parametrize("cut", range(2, 30, 3))
def test_a_last_line_that_was_cut_off(tmp_path, cut):
    recording = read(tmp_path, CLEAN[:-cut])
    assert np.array_equal(recording.labels, LABELS[:-1])
    assert noted(recording, f"line {FRAMES + 1}:")


def test_many_garbled_lines_need_consent(tmp_path):
    content = "".join(line if at % 10 else "1,2,x\n" for at, line in enumerate(LINES[1:], 1))
    with pytest.raises(InputError, match=r"60 lines are garbled.*lines 10, 20, .*--skip-damaged"):
        read(tmp_path, content)
    assert len(read(tmp_path, content, skip_damaged=True).emg) == FRAMES - 60


@pytest.mark.parametrize("word", ["nan", "NaN", "inf", "-inf", "1e400"])
def test_nan_is_named(tmp_path, word):
    content = BARE + f"1,2,{word},4,5,6,7,8\n" + BARE
    with pytest.raises(InputError, match=f"line {FRAMES + 1} has NaN"):
        read(tmp_path, content)
    assert read(tmp_path, content, skip_damaged=True).gaps == {FRAMES: 1}


def test_code_pages(tmp_path):
    western = read(tmp_path, CLEAN.replace("fist", "poing fermé").encode("cp1252"))
    assert "poing fermé" in western.labels
    assert noted(western, "Windows-1252")
    russian = CLEAN.replace("fist", "кулак").encode("cp1251")
    with pytest.raises(InputError, match="--encoding"):
        read(tmp_path, russian)
    assert "кулак" in read(tmp_path, russian, encoding="cp1251").labels


@pytest.mark.parametrize(
    ("content", "cause"),
    [("", "is empty"), ("\n \n", "is empty"), (LINES[0], "no rows of numbers"), ("Dear reader,\nhello.\n", "no rows")],
)
def test_files_without_frames(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"data\.csv: .*{cause}"):
        read(tmp_path, content)


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 2**19)
    monkeypatch.setattr(text_reader, "MAX_FILE_BYTES", 2**19)
    monkeypatch.setattr(text_reader, "MAX_LINE_LENGTH", 2**16)
    for content in (BARE * 100, gzip.compress(BARE.encode() * 100), "1," * 2**16, ("1," * 5000 + "1\n") * 45):
        with pytest.raises(InputError, match="limit"):
            read(tmp_path, content)


def test_a_file_far_past_the_cell_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_CELLS", 10_000)
    monkeypatch.setattr(text_reader, "read_text", None)
    for content in (BARE * 10, gzip.compress(BARE.encode() * 10)):
        with pytest.raises(InputError, match="limit"):
            read(tmp_path, content)


@pytest.mark.parametrize("row", [0, 50])
def test_full_width_digits_are_numbers(tmp_path, row):
    lines = text(EMG).splitlines(keepends=True)
    lines[row] = lines[row].translate({ord(mark): ord(mark) + 0xFEE0 for mark in "-0123456789"})
    assert np.array_equal(read(tmp_path, "".join(lines)).emg, EMG)


def test_a_first_row_whose_channels_became_text_is_reported(tmp_path, caplog):
    rows = [f'{5 * at},"{frame}"\n' for at, frame in enumerate(EMG.tolist())]
    read(tmp_path, "".join(["time,data\n", "0,no reading\n", *rows[1:]]))
    assert "skipped line 2" in caplog.text


def test_a_code_fence_is_no_garbled_line(tmp_path, caplog):
    assert np.array_equal(read(tmp_path, f"```csv\n{text(EMG)}```\n").emg, EMG) and not caplog.text
