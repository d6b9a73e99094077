import json
import random
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from myolive import archive
from myolive.archive import MAX_UNPACKED_BYTES, read_archive, write_archive
from myolive.calibration.retraining import retrain
from myolive.errors import InputError
from myolive.recognition.training.stored import read_model
from myolive.storage.models import load_model
from myolive.storage.profiles.exchange import export_profile, import_profile
from myolive.storage.profiles.index import VERSION
from myolive.storage.profiles.profile import (
    create_profile,
    find_profile,
    last_used,
    list_profiles,
    open_profile,
    profile_problems,
    profiles_folder,
)
from tests.calibration.wearer import calibrated, heard


@pytest.fixture
def exported(tmp_path):
    profile = calibrated("Zoë")
    export_profile(profile, path := tmp_path / "zoe.myoprofile")
    profile.delete()
    return path


@pytest.mark.parametrize(
    "name", ["..", "../../x", "/etc/x", "C:\\x", "CON", "nul.txt", "a.", "*?<>|", "日本語", "é" * 100]
)
def test_any_name_stays_text_and_gets_a_safe_folder(name):
    folder = create_profile(name).folder
    assert open_profile(name).name == name
    assert folder.parent == profiles_folder() and re.fullmatch("[a-z0-9-]{1,24}-[0-9a-f]{8}", folder.name)


@pytest.mark.parametrize("name", ["", "  ", "Default", "a\0b", "x" * 101, "ZOE\u0308"])
def test_an_unusable_or_taken_name_is_refused(name):
    create_profile("Zoë")
    with pytest.raises(InputError):
        create_profile(name)
    assert len(list_profiles()) == 1


def test_rename_delete_and_last_used():
    assert last_used() is None
    anna, bo, empty = calibrated("anna"), calibrated("bo"), create_profile("empty")
    assert list_profiles() == [empty, bo, anna] and last_used() == bo
    anna.mark_used()
    open_profile("anna").rename("Anna")
    assert last_used().name == anna.name == "Anna"
    with pytest.raises(InputError, match="already"):
        anna.rename("BO")
    anna.delete()
    assert find_profile("anna") is None and not anna.folder.exists()


def test_a_damaged_or_newer_profile_is_named_and_hides_no_other(caplog):
    good, cut, newer = (create_profile(name) for name in ("good", "cut", "newer"))
    (cut.folder / "profile.json").write_text("{")
    (newer.folder / "profile.json").write_text(json.dumps({"name": "newer", "version": 99}))
    assert list_profiles() == [good] and str(cut.folder) in caplog.text
    with pytest.raises(InputError, match="version 99"):
        open_profile("newer")
    with pytest.raises(InputError, match=r"cut-\w+ is damaged"):
        open_profile("Cut")
    assert ["damaged" in problem for problem in profile_problems()] == [True, False]


def test_processes_that_change_a_profile_at_once_lose_no_change():
    profile = create_profile("me")
    profile.change(lambda index: replace(index, used=0))
    program = (
        "from dataclasses import replace; from myolive.storage.profiles.profile import open_profile\n"
        "profile = open_profile('me'); print(flush=True); input()\n"
        "for _ in range(40): profile.change(lambda index: replace(index, used=index.used + 1))"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        other.stdin.write(b"\n")
        other.stdin.flush()
        for _ in range(40):
            profile.change(lambda index: replace(index, used=index.used + 1))
    assert profile.used == 80


@pytest.mark.parametrize("call", ["replace", "open"])
def test_a_collision_as_on_windows_is_waited_out(monkeypatch, call):
    profile, real, refusals = create_profile("me"), getattr(Path, call), [PermissionError(13, "Access is denied")] * 2

    def colliding(path, *arguments):
        if refusals and "profile.json" in f"{path}{arguments}":
            raise refusals.pop()
        return real(path, *arguments)

    monkeypatch.setattr(archive, "_SHARING_WAITS", (0, 0, 0))
    monkeypatch.setattr(Path, call, colliding)
    profile.mark_used()
    assert not refusals


def test_a_model_replaced_while_it_is_being_loaded_is_not_taken_for_damage(monkeypatch):
    profile = calibrated("me")
    model = profile.load_model()

    def overtaken(path):
        monkeypatch.setattr("myolive.storage.profiles.profile.read_model", read_model)
        profile.save_model(model)
        return read_model(path)

    monkeypatch.setattr("myolive.storage.profiles.profile.read_model", overtaken)
    assert profile.load_model().gestures == model.gestures


def test_load_model_takes_a_path_a_profile_or_the_starter(tmp_path, monkeypatch):
    model = calibrated("a/b").load_model()
    model.save(path := tmp_path / "default.model")
    monkeypatch.setattr("myolive.recognition.model.starters.FOLDERS", (tmp_path / "absent", tmp_path))
    assert {load_model(name).gestures for name in (path, str(path), "A/B", "default")} == {model.gestures}
    create_profile("empty")
    for name, cause in (
        ("nobody", "no model file or profile"),
        ("x" * 5000, "no model file"),
        ("empty", "no model yet"),
    ):
        with pytest.raises(InputError, match=cause):
            load_model(name)


def test_an_exported_profile_imports_whole_and_replaces_none(exported):
    profile = import_profile(exported)
    assert profile.name == "Zoë" and retrain(profile).gestures == profile.gestures
    with pytest.raises(InputError, match="already"):
        import_profile(exported, "zoë")
    assert [import_profile(exported).name for _ in range(2)] == ["Zoë 2", "Zoë 3"]
    assert import_profile(exported, "copy").load_model().gestures == profile.gestures


def test_a_profile_of_format_2_opens_whole_and_retrains():
    profile = import_profile(Path(__file__).parents[2] / "stored" / "format2.myoprofile")
    index = profile.index
    assert [session.kind for session in index.sessions] == ["full", "touchup"] and len(index.earlier) == 1
    assert profile.brief == {"snap"} and index.smoothing
    for model in (profile.load_model(), retrain(profile)):
        assert heard(model, ["fist", "extension"], rotation=1) == ["fist", "extension"]
        assert model.brief == ("snap",) and model.settings.smoothing_ms > 0


def refused(path, cause):
    with pytest.raises(InputError, match=cause):
        import_profile(path)
    assert not any(profiles_folder().iterdir())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"model": "../outside-00000000.model"}, "damaged"),
        ({"model": "/outside-00000000.model"}, "damaged"),
        ({"model": "zzz-00000000.model"}, "The model in"),
        ({"sessions": []}, "damaged"),
        ({"sessions": [3]}, "damaged"),
        ({"name": None}, "damaged"),
        ({"version": 99}, "version 99"),
    ],
)
def test_an_altered_export_is_refused(exported, changes, cause):
    header, arrays = read_archive(exported, "profile", VERSION)
    write_archive(exported, "profile", VERSION, header | changes, arrays)
    refused(exported, cause)


def test_an_export_that_reaches_outside_its_folder_is_refused(exported):
    with zipfile.ZipFile(exported, "a") as archive:
        archive.writestr("../outside.npy", b"")
    refused(exported, "other folders")


def test_an_export_that_unpacks_to_something_huge_is_refused_unread(exported):
    with zipfile.ZipFile(exported, "a") as archive:
        archive.writestr("huge.npy", b"")
        archive.getinfo("huge.npy").file_size = MAX_UNPACKED_BYTES + 1
    refused(exported, "unpacks to more than")


def test_a_cut_export_is_refused(exported):
    content = exported.read_bytes()
    for length in random.Random(0).sample(range(3, len(content)), 10):
        exported.write_bytes(content[:length])
        refused(exported, "damaged")
