"""The examples in the README and docs/reference/api.md, and what every page names."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import myolive
from myolive.cli import COMMANDS, cli
from myolive.storage.writing import write_recording
from tests.recognition.arms import GESTURES, calibration, model, perform

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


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
    exec(blocks("docs/reference/api.md", "python")[0], {})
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
    named = set(re.findall(r"`(?:myolive\.)?(\w+)", (ROOT / "docs/reference/api.md").read_text("utf-8")))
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


def test_every_page_is_in_the_readme():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert not [page for page in PAGES if page.name != "README.md" and page.relative_to(ROOT).as_posix() not in readme]


def test_the_pages_that_the_code_names_exist():
    code = "".join(file.read_text("utf-8") for part in ("myolive", "scripts") for file in (ROOT / part).rglob("*.py"))
    assert not [name for name in re.findall(r"docs/[\w/-]+\.md", code) if not (ROOT / name).exists()]


def test_the_flags_in_the_guides_exist():
    commands = [cli.get_command(None, name) for name in COMMANDS]
    commands += cli.get_command(None, "profiles").commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts + option.secondary_opts}
    guides = "".join(page.read_text("utf-8") for page in PAGES if page.parent.name in ("how-to", "reference"))
    of_other_programs = {"--no-deps", "--reload", "--loss"}
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", guides)) - flags == of_other_programs


def test_the_architecture_page_names_the_folders_that_there_are():
    layers = (ROOT / "docs/architecture.md").read_text("utf-8").split("## Layers")[1].split("\nLDA")[0]
    named = set(re.findall(r"`([a-z][a-z_]*)`", layers))
    folders = {file.parent.name for file in ROOT.glob("myolive/*/**/__init__.py")}
    modules = {file.stem for file in ROOT.glob("myolive/[a-z]*.py")}
    assert named - {"train", "evaluate", "presets"} == folders | modules
