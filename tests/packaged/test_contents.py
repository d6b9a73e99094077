"""What a build would take, which is checked without building."""

import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]
contents = runpy.run_path(str(ROOT / "scripts/package/contents.py"))


def test_nothing_that_myolive_imports_is_left_out():
    source = "\n".join(file.read_text("utf-8") for file in ROOT.glob("myolive/**/*.py"))
    imported = re.findall(r"^\s*(?:from|import) ([\w.]+)", source, re.MULTILINE)
    unused = tuple(f"{name}." for name in contents["UNUSED_MODULES"])
    assert [name for name in imported if f"{name}.".startswith(unused)] == []
    assert {"myolive.cli.commands.run", "sklearn.ensemble"} <= set(contents["hidden_imports"]("linux"))


def test_every_data_file_goes_where_the_wheel_has_it():
    places = {Path(folder, Path(file).name).as_posix(): file for file, folder in contents["data_files"]()}
    assert {"myolive/feed/gestures.html", "myolive/recognition/gate/weights.gate", "myolive/py.typed"} <= set(places)
    assert {f"myolive/models/{file.name}" for file in (ROOT / "models").iterdir()} <= set(places)
    assert all(contents["is_wanted"](place, file) for place, file in places.items())
