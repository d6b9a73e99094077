"""The examples in the README and docs/api.md, and the links of every page."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import myolive
from myolive.cli import cli
from myolive.storage.writing import write_recording
from tests.recognition.arms import GESTURES, calibration, model, perform

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def fill(path, recording):
        Path(path).parent.mkdir()
        write_recording(recording, path)

    return fill


def test_the_api_example(folder, capsys):
    folder("monday/all.csv", calibration())
    folder("tuesday/all.csv", perform(["extension", *GESTURES], rotation=3))
    exec(blocks("docs/api.md", "python")[0], {})
    assert tuple(re.findall(r"start (\w+)", capsys.readouterr().out))[-4:] == GESTURES


def test_the_readmes_python_example(capsys):
    exec(blocks("README.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("fist 0.9")


def test_the_readmes_commands_on_recordings(folder):
    folder("recordings/fist.csv", calibration())
    *offline, replay = (shlex.split(line, comments=True)[1:] for line in blocks("README.md", "sh")[1].splitlines())
    for arguments in offline:
        result = CliRunner().invoke(cli, arguments, catch_exceptions=False)
        assert result.exit_code == 0
        assert "ulnar" in result.output
    assert cli.get_command(None, "run").make_context("run", replay[1:]).params["models"] == ("me.model",)
    assert myolive.load_model("me.model").gestures == GESTURES


def test_every_public_name_and_option_is_in_the_api_page():
    named = set(re.findall(r"`(?:myolive\.)?(\w+)", (ROOT / "docs/api.md").read_text("utf-8")))
    assert {
        *myolive.__all__,
        *vars(model().settings),
        *myolive.Recognizer(model()).push(perform().emg)[0]._fields,
    } <= named


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(.*?)\)", page.read_text("utf-8"))
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], target
