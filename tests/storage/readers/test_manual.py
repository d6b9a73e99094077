"""The examples in the pages about recording files."""

import re
import shlex
from pathlib import Path

from click.testing import CliRunner

from myolive import read_recording
from myolive.cli import cli
from myolive.storage.writing import write_recording
from tests.storage.recording_files import read

DOCS = Path(__file__).parents[3] / "docs"
PAGE = "".join((DOCS / name).read_text("utf-8") for name in ("how-to/recordings.md", "reference/formats.md"))
BLOCKS = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE, re.S))


def test_commands_and_python(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in BLOCKS["console"].splitlines():
        assert CliRunner().invoke(cli, shlex.split(line)[2:], catch_exceptions=False).exit_code == 0
    assert read_recording("half.csv").channels == 4
    exec(BLOCKS["python"], {})
    assert capsys.readouterr().out.startswith("(200, 8) 200 grip")


def test_the_sample_is_what_myolive_writes(tmp_path):
    write_recording(read(tmp_path, BLOCKS["csv"]), tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == BLOCKS["csv"]


def test_every_flag_is_listed():
    flags = {flag for option in cli.get_command(None, "convert").params[1:] for flag in option.opts}
    assert all(f"`{flag}" in PAGE for flag in flags - {"-o", "--output", "--debug"})
