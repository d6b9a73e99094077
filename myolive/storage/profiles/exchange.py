"""A profile as one file, to take to another computer."""

import os
import time
from dataclasses import replace

import numpy as np

from myolive.archive import damaged, read_archive, replacing, write_archive
from myolive.errors import InputError
from myolive.recognition.model.file import read_fields
from myolive.storage.profiles.index import MAX_FILES, VERSION, parse_index
from myolive.storage.profiles.profile import Profile, install_profile, unused_name

SUFFIX = ".myoprofile"


def export_profile(profile: Profile, path: str | os.PathLike[str]) -> None:
    """The index, and the files that it names, end to end in the order of their names."""
    try:
        with profile.held():
            index = profile.index
            contents = [profile.path(file).read_bytes() for file in sorted(index.files())]
    except OSError as error:
        raise InputError(f"Cannot read {error.filename} ({error.strerror}); calibrate the profile again.") from None
    arrays: dict[str, np.ndarray] = {
        "sizes": np.array([len(content) for content in contents], dtype=np.int64),
        "contents": np.frombuffer(b"".join(contents), np.uint8),
    }
    write_archive(path, "profile", VERSION, index.stored(), arrays)


def import_profile(path: str | os.PathLike[str], name: str | None = None, numbered: bool = True) -> Profile:
    """Add an exported profile under `name` or its own, which if taken is `numbered` or refused. It replaces none."""
    header, arrays = read_archive(path, "profile", VERSION)
    try:
        index = parse_index(header, str(path))
        files, sizes, contents = sorted(index.files()), arrays["sizes"], arrays["contents"]
    except (InputError, KeyError):
        raise damaged(path, "profile") from None
    shaped = sizes.shape == (len(files),) and sizes.dtype.kind == "i" and contents.dtype == np.uint8
    if not shaped or len(files) > MAX_FILES or (sizes < 0).any() or contents.shape != (sum(sizes.tolist()),):
        raise damaged(path, "profile")

    def fill(profile: Profile) -> None:
        for file, content in zip(files, np.split(contents, np.cumsum(sizes)), strict=False):
            with replacing(profile.path(file)) as target:
                target.write(content.tobytes())
        if index.model:
            try:
                read_fields(profile.path(index.model))
            except InputError as error:
                raise InputError(str(error).replace(str(profile.path(index.model)), f"The model in {path}")) from None

    if name is None:
        name = unused_name(index.name) if numbered else index.name
    return install_profile(replace(index, name=name, used=time.time()), fill)
