"""Choosing a reader by what a file holds. Its name plays no part."""

import gzip
import os
import pickletools
import re
import stat
import struct
import zipfile
import zlib
from contextlib import suppress
from itertools import islice
from pathlib import Path
from tokenize import TokenError
from typing import BinaryIO, cast

from myolive.errors import InputError
from myolive.storage.progress import Progress
from myolive.storage.readers.forms import arrays, documents, own, text
from myolive.storage.readers.forms.cells import free_numbers
from myolive.storage.readers.forms.json_values import read_json
from myolive.storage.readers.nested.takes import split_blocks
from myolive.storage.readers.nested.tree import read_tree
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import MAX_FILE_BYTES, NotARecordingError, Table, check_size

_HEAD_BYTES = 8192
_BEST_DEFLATION = 1032
_JSON = re.compile(r'(?:\s*(?://|#|```).*\n){0,20}\s*(\{|\[\s*[\[{"])')
_BRACED_NUMBERS = re.compile(r"\s*\{\s*-?\d")
_NUMBER = re.compile(r"\d[-+\d.eE]*")
_OTHER_FORMS = {
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook",
    b"\x89HDF": "an HDF5 file",
    b"XDF:": "an XDF file",
    b"PAR1": "a Parquet file",
    b"RIFF": "a sound or video file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff\xe0": "a picture",
    b"%PDF": "a PDF",
}
# What the libraries raise between them on a cut or altered file.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, TokenError, SyntaxError, EOFError, OSError),
    *(ValueError, TypeError, LookupError, ArithmeticError, RuntimeError, StopIteration),
)


def read_table(path: Path, overrides: Overrides, progress: Progress) -> Table:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise NotARecordingError("it is a pipe or device; save it to a file first.")
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{error.strerror}; give the path of a recording or a folder of them.") from None
    with file:
        size = os.fstat(file.fileno()).st_size
        if size > MAX_FILE_BYTES:
            raise InputError(f"it is larger than {MAX_FILE_BYTES >> 30} GB, the limit for a recording; split it.")
        progress.follow(path, file, size)
        try:
            return _read(file, size, overrides)
        except InputError:
            raise
        except RecursionError:
            raise InputError("its lists or structs are nested hundreds deep, past the limit; save it flat.") from None
        except _DAMAGE as error:
            raise InputError("it is truncated or damaged; copy it again or save it as CSV.") from error


def _read(file: BinaryIO, size: int, overrides: Overrides) -> Table:
    head = _head(file)
    if head.startswith(b"MATLAB"):
        return arrays.read_matlab(file, overrides)
    if head.startswith(b"\x93NUMPY"):
        return arrays.read_npy(file, overrides)
    if head.startswith(b"PK\x03\x04"):
        return _read_zip(file, overrides)
    if packed := head.startswith(b"\x1f\x8b\x08"):
        file.seek(-4, os.SEEK_END)
        stated = int.from_bytes(file.read(), "little")
        size = stated if stated < _BEST_DEFLATION * size else size  # a cut file's last bytes are no size
        file.seek(0)
        file = cast(BinaryIO, gzip.GzipFile(fileobj=file))
        head = _head(file)
    if not head.strip(b" \t\r\n\xef\xbb\xbf"):
        raise NotARecordingError("it is empty; give a recording with at least one frame.")
    for magic, form in _OTHER_FORMS.items():
        if head.startswith(magic):
            raise NotARecordingError(f"it is {form}; give a recording, such as a CSV with one row a frame.")
    if _is_pickle(head):
        raise NotARecordingError("it is a Python pickle, which could run code; save its arrays as CSV or .npz.")
    if encoding := text.find_encoding(head, overrides.encoding):
        start = head.decode(encoding, "replace")
        # Judged by its start, so that a file far past the limit is refused without being read.
        check_size(len(_NUMBER.findall(start)) * size // len(head) * 3 // 4, 1)
        if _JSON.match(start) and not _BRACED_NUMBERS.match(start):
            table = read_json(text.blocks_of(file, encoding, documents.MAX_DOCUMENT_BYTES), overrides)
        else:
            table = _with_every_take(text.read_text(text.blocks_of(file, encoding), overrides), overrides)
        if not encoding.startswith("utf-8"):
            table.form += f", in {encoding.upper()}"
        return table
    if packed:
        raise NotARecordingError("it is compressed and not text; unpack it first.")
    return arrays.read_bare(file, size)


def _is_pickle(head: bytes) -> bool:
    """Its first instructions are only listed, never run. Those of the oldest pickles are plain text."""
    with suppress(ValueError):
        steps = list(islice(pickletools.genops(head), 8)) if head[:1] in b"\x80(c]}" else []
        return any(step.name.endswith(("PUT", "MEMOIZE")) for step, _, _ in steps)
    return head.startswith((b"\x80\x04\x95", b"\x80\x05\x95"))


def _with_every_take(table: Table, overrides: Overrides) -> Table:
    if own.stated_facts(table):
        return table
    free_numbers(table)
    blocks = split_blocks(table, overrides)
    return read_tree(blocks, table.form, overrides) if blocks else table


def _head(file: BinaryIO) -> bytes:
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    return head


def _read_zip(file: BinaryIO, overrides: Overrides) -> Table:
    with zipfile.ZipFile(file) as archive:
        members, names = archive.infolist(), archive.namelist()
        workbook = "xl/workbook.xml" in names
        if not workbook and not all(name.endswith(".npy") for name in names):
            kind = "a myolive model or profile" if "header.json" in names else "an archive or document"
            raise NotARecordingError(f"it is {kind}, not a recording; give a CSV, a workbook or a folder of them.")
        limit = documents.MAX_DOCUMENT_BYTES if workbook else MAX_FILE_BYTES
        if sum(member.file_size for member in members) > limit:
            raise InputError(f"it unpacks to more than {limit >> 20} MB, the limit for its form; save it as CSV.")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise ValueError("only deflate is unpacked in bounded steps")
        return documents.read_workbook(file, overrides) if workbook else arrays.read_npz(archive, overrides)
