"""Safe files: atomic replacement, and a versioned zip of JSON and plain arrays that never unpickles."""

import errno
import io
import json
import math
import os
import secrets
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO, TypeVar

import numpy as np

from myolive.errors import InputError

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_HEADER_BYTES = 4 * 2**20
MAX_MEMBERS = 256
_HEADER = "header.json"
# What zipfile, json and numpy raise between them on a cut or altered file.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, OverflowError, RuntimeError)
_REMEDIES = {
    errno.ENOSPC: "free some space on that disk",
    errno.ENOENT: "make its folder first",
    errno.EISDIR: "a folder has that name, so move it or use another name",
    errno.ENAMETOOLONG: "use a shorter name",
}
# Windows refuses to replace a file that is being read, and to open one that is being replaced.
_SHARING_WAITS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8) if os.name == "nt" else ()
_Value = TypeVar("_Value")


class NewerFormat(InputError):
    """A later myolive wrote the file. It is not damaged, and must not be mended."""


def newer_format(origin: str, kind: str, version: object, newest: int) -> NewerFormat:
    return NewerFormat(
        f"{origin} has {kind} format version {version} and this myolive reads up to {newest}; upgrade myolive."
    )


def cannot_write(path: str | os.PathLike[str], error: OSError) -> InputError:
    """The remedy goes by the cause, since the user did not always choose the place."""
    remedy = _REMEDIES.get(error.errno or 0, "check that you may write in its folder, and that no program has it open")
    return InputError(f"Cannot write {path} ({error.strerror}); {remedy}.")


def patiently(use_file: Callable[[], _Value]) -> _Value:
    """Try again for a moment while another thread or program has the file open."""
    for seconds in _SHARING_WAITS:
        with suppress(PermissionError):
            return use_file()
        time.sleep(seconds)
    return use_file()


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write under a temporary name and rename, so that `path` is never half written."""
    target = Path(path)
    temporary = target.parent / f".{secrets.token_hex(6)}.tmp"
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: temporary.replace(target))
    except OSError as error:
        raise cannot_write(target, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_archive(
    path: str | os.PathLike[str], kind: str, version: int, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> None:
    members = {_HEADER: json.dumps({"format": f"myolive-{kind}", "version": version, **header}, indent=1).encode()}
    for name, array in arrays.items():
        np.save(buffer := io.BytesIO(), array, allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    if sum(map(len, members.values())) > MAX_UNPACKED_BYTES:
        raise InputError(f"This {kind} is over the limit of {MAX_UNPACKED_BYTES >> 20} MB; train on less signal.")
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so equal content gives equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)


def read_archive(path: str | os.PathLike[str], kind: str, newest: int) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and arrays of a file of this kind, in any format version up to `newest`."""
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"Cannot open {path} ({error.strerror}); give the path of a {kind} file.") from None
    with file:
        if (magic := file.read(2)) != b"PK":
            raise InputError(f"{path} is {'not a myolive ' + kind if magic else 'empty'}; give a {kind} file.")
        try:
            with zipfile.ZipFile(file) as archive:
                return _unpack(archive, f"{path}", kind, newest)
        except InputError:
            raise
        except (*_DAMAGE, OSError, SyntaxError, TokenError):
            raise damaged(path, kind) from None


def is_archive(path: str | os.PathLike[str]) -> bool:
    """Whether a file starts as `write_archive` starts one, whole or not."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            head = file.read(30 + len(_HEADER))
    except OSError:
        return False
    return head.startswith(b"PK") and head.endswith(_HEADER.encode())


def damaged(path: str | os.PathLike[str], kind: str) -> InputError:
    return InputError(f"{path} is truncated or damaged; copy the {kind} again or make a new one.")


def _unpack(
    archive: zipfile.ZipFile, path: str, kind: str, newest: int
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    members = archive.infolist()
    if len(members) > MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB or {MAX_MEMBERS} parts, "
            f"the limit for a {kind}; use a file that myolive wrote."
        )
    if any(Path(member.filename).name != member.filename or "\\" in member.filename for member in members):
        raise InputError(f"{path} holds paths into other folders, which a {kind} never does; use a file myolive wrote.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise ValueError("only deflate is unpacked in bounded steps")

    def content(member: zipfile.ZipInfo) -> bytes:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)

    entry = archive.getinfo(_HEADER) if _HEADER in archive.namelist() else None
    header = json.loads(content(entry)) if entry and entry.file_size <= MAX_HEADER_BYTES else None
    if not isinstance(header, dict) or header.get("format") != f"myolive-{kind}":
        raise InputError(f"{path} is not a myolive {kind}; give a {kind} file.")
    if header["version"] > newest:
        raise newer_format(path, kind, header["version"], newest)
    return header, {m.filename[:-4]: _plain_array(content(m)) for m in members if m.filename.endswith(".npy")}


def _plain_array(content: bytes) -> np.ndarray:
    # np.load would allocate whatever shape the header claims before it reads any data.
    buffer = io.BytesIO(content)
    np.lib.format.read_magic(buffer)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(buffer)
    if dtype.kind not in "biuf" or math.prod(shape) * dtype.itemsize != len(content) - buffer.tell():
        raise ValueError("not a plain array")
    array = np.frombuffer(content, dtype, offset=buffer.tell()).reshape(shape, order="F" if fortran else "C")
    if not np.isfinite(array).all():
        raise ValueError("not finite")
    return array
