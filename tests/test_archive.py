import io
import zipfile

import numpy as np
import pytest

from myolive import archive
from myolive.archive import is_archive, read_archive, replacing, write_archive
from myolive.errors import InputError


@pytest.fixture
def path(tmp_path):
    write_archive(tmp_path / "file", "model", 2, {"name": "é"}, {"weights": np.eye(3)})
    return tmp_path / "file"


def add(path, name, content, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "a", method) as file:
        file.writestr(name, content)


def test_round_trip_kind_and_version(path):
    header, arrays = read_archive(path, "model", 2)
    assert (header["name"], arrays["weights"].tolist(), is_archive(path)) == ("é", np.eye(3).tolist(), True)
    with pytest.raises(InputError, match=r"version 2 .* upgrade"):
        read_archive(path, "model", 1)
    with pytest.raises(InputError, match="not a myolive profile"):
        read_archive(path, "profile", 2)


def test_every_truncation_is_named(path):
    content = path.read_bytes()
    for size in range(2, len(content), 7):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match="truncated or damaged"):
            read_archive(path, "model", 2)


@pytest.mark.parametrize("name", ["../out.npy", "/tmp/out.npy", "a\\..\\b.npy"])
def test_paths_into_other_folders(path, name):
    add(path, name, "")
    with pytest.raises(InputError, match="other folders"):
        read_archive(path, "model", 2)


def test_what_unpacks_to_something_huge(path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    add(path, "zeros.npy", bytes(2**21))
    with pytest.raises(InputError, match="limit"):
        read_archive(path, "model", 2)


@pytest.mark.parametrize(("kind", "shape"), [("<f8", (10**12,)), ("|O", (1,))])
def test_arrays_that_lie_or_would_unpickle(path, kind, shape):
    np.lib.format.write_array_header_1_0(
        buffer := io.BytesIO(), {"descr": kind, "fortran_order": False, "shape": shape}
    )
    add(path, "bad.npy", buffer.getvalue() + bytes(8))
    with pytest.raises(InputError, match="damaged"):
        read_archive(path, "model", 2)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(path):
    before = path.read_bytes()
    with pytest.raises(InputError, match="No space"), replacing(path) as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]
