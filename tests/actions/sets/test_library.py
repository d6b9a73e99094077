import shutil
from pathlib import Path

import pytest

from myolive import MyoliveError
from myolive.actions.sets import library
from myolive.actions.sets.action_set import ActionSet
from myolive.actions.sets.choices import Choices, load_choices, save_choices

CLASSIC = ("fist", "open", "flexion", "extension", "double tap")


@pytest.mark.parametrize("name", library.PRESETS)
def test_presets_use_only_the_classic_gestures(name):
    actions = library.find_set(name)
    assert actions.name == name.title()
    assert actions.gestures and not actions.missing_from(CLASSIC)


def test_a_file_wins_over_a_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("slides").mkdir()
    Path("media").write_text('[keys]\nfist = "a"')
    assert library.find_set("slides").name == "Slides"
    assert library.find_set("media").keys == {"a"}


@pytest.mark.parametrize("spec", ["none.toml", "~nobody-at-all/x", "x" * 5000, "a\0b"])
def test_an_unknown_set_lists_those_there_are(spec):
    library.keep_set(ActionSet("Game"))
    with pytest.raises(MyoliveError, match="check the path, or use one of slides, media, pointer, instrument, Game"):
        library.find_set(spec)


def test_copies_never_replace_a_set_and_names_stay_out_of_paths(home):
    names = [library.keep_copy(actions).name for actions in [library.preset("media"), ActionSet("../CON")] * 2]
    assert names == ["My media", "../CON", "My media 2", "../CON 2"]
    assert library.kept_names() == sorted(names)
    assert {path.parent for path in home.rglob("*.toml")} == {home / "actions"}


def test_a_damaged_or_stray_file_is_explained_and_hides_no_other():
    library.keep_set(ActionSet("Good"))
    (library.sets_folder() / "damaged.toml").write_text("[gestures")
    (library.sets_folder() / "stray.toml").write_text("[gestures]")
    assert library.kept_names() == ["Good"]
    stray, damaged = sorted(library.kept_problems())
    assert "import it" in stray and "cannot be used" in damaged


def test_renaming():
    one, _ = library.keep_copy(library.preset("media")), library.keep_copy(ActionSet("Other"))
    for taken in ("other", "Slides", " "):
        with pytest.raises(MyoliveError, match="name"):
            library.rename_set(one, taken)
    library.rename_set(library.rename_set(one, "music"), "Music")
    assert library.kept_names() == ["Music", "Other"]
    assert library.find_set("music").gestures == one.gestures


def test_choices_are_kept_for_each_band():
    path = library.make_sets_folder() / "chosen.json"
    shutil.copy(Path(__file__).parents[2] / "stored" / "format1.chosen.json", path)
    save_choices("left", Choices("Pointer"))
    assert [load_choices(band) for band in ("", "left", "x")] == [
        Choices("Media", "synth", True),
        Choices("Pointer"),
        Choices(),
    ]
    path.write_text(later := '{"version": 2}')
    save_choices("", load_choices(""))
    assert path.read_text() == later
