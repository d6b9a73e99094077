import json

import click
import pytest
from click.testing import CliRunner

import myolive
from myolive.acquisition.simulated.forearm import Arm
from myolive.cli import cli
from myolive.cli.options.training import training_options
from myolive.errors import InputError
from myolive.storage.writing import write_recording

MARKUP = "<b>[red]$x$"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    for seed, name in enumerate(("ann-1", "ann-2", "bob-1")):
        (folder / name).mkdir()
        recording = Arm(seed).perform([("rest", 3), ("fist", 2), ("rest", 3), (MARKUP, 2)] * 2)
        write_recording(recording, folder / name / "gestures.csv")
    return folder


def evaluate(*arguments):
    arguments = ["evaluate", "--jobs", "1", *map(str, arguments)]
    return CliRunner().invoke(cli, arguments, standalone_mode=False, catch_exceptions=False).stdout


@pytest.mark.parametrize(("split", "people"), [("repetition", "ann bob"), ("wearing", "ann"), ("person", "ann bob")])
def test_each_split(folder, split, people):
    figures = json.loads(evaluate(folder, "--split", split, "--json"))
    (result,) = figures["results"]
    assert figures["wearings"] == {"ann": ["ann-1", "ann-2"], "bob": ["bob-1"]}
    assert list(result["people"]) == people.split()
    assert result["accuracy"] > 90 and result["clean"] > 70


def test_a_comparison_as_a_table_and_a_page(folder, tmp_path):
    comparison = "--compare-classifiers lda,NB --compare-features mav,wl --compare-features default".split()  # noqa: SIM905
    table = evaluate(folder / "bob-1", *comparison, "--html", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "nb on mav wl" in table and "nb on default features" in page
    assert MARKUP in table and MARKUP not in page
    assert "Simulated" in table and "Bars are means" in page


def test_the_page_opens_with_the_verdict_and_shows_its_mistakes_and_one_confusion_matrix(tmp_path):
    recording = Arm().perform([("rest", 3), ("fist", 2), ("rest", 3), ("open", 2)] * 4)
    recording.labels[-400:] = "fist"
    write_recording(recording, tmp_path / "slip.csv")
    figures = json.loads(evaluate(tmp_path / "slip.csv", "--json", "--html", tmp_path / "report.html"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert figures["results"][0]["mistakes"][-1] == {
        **{"file": str(tmp_path / "slip.csv"), "start": 38, "stop": 40},
        **{"label": "fist", "heard": ["open"], "verdict": "wrong"},
    }
    assert page.index(figures["verdict"]) < page.index(figures["advice"][0]) < page.index("<table")
    assert "<img" in page.partition("<h2>Mistakes")[2].partition("<h2>")[0]
    assert page.partition("<h2>Confusion")[2].count("<figure") == 1


def test_gestures_made_only_once_get_figures_and_a_warning(tmp_path):
    write_recording(Arm().perform([("rest", 5), ("fist", 5)]), tmp_path / "once.csv")
    assert "flatters" in evaluate(tmp_path / "once.csv")
    assert json.loads(evaluate(tmp_path / "once.csv", "--json"))["single_holds"] == ["once"]


def test_a_saved_model_is_tested_as_it_is(folder, tmp_path):
    myolive.train([myolive.read_recording(folder / "ann-1" / "gestures.csv")]).save(tmp_path / "ann.model")
    figures = json.loads(evaluate(folder / "ann-2", "--model", tmp_path / "ann.model", "--json"))
    assert figures["split"] is None and figures["results"][0]["accuracy"] > 90


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--classifier forest", "no classifier named"),
        ("--compare-features mav,zx", "no feature named"),
        ("--filters lowpass", "no filter named"),
        ("--study noise --split person", "fixes its own split"),
        ("--model default --classifier svm", "tested as it is"),
    ],
)
def test_mistakes_are_named(folder, options, cause):
    with pytest.raises((InputError, click.UsageError), match=cause):
        evaluate(folder, *options.split())


def test_training_options_pass_on_only_what_was_given():
    command = click.command()(training_options(lambda training: training))
    assert command.main([], standalone_mode=False) == {}
    given = command.main(["--features", "MAV, zc:0", "--filters", "none", "--no-clean-labels"], standalone_mode=False)
    assert given == {"features": ("mav", "zc:0"), "filters": (), "clean_labels": False}
