"""myolive evaluate"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from myolive.cli.options.reading import reading_options
from myolive.cli.options.reports import deliver, report_options
from myolive.cli.options.training import split_names, training_options

if TYPE_CHECKING:
    from myolive.evaluation.trials import Candidate

STUDIES = ("noise", "smoothing", "quality", "network", "angle")
MAX_CANDIDATES = 100


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="FILE_FOLDER_OR_PROFILE...")
@click.option(
    "--split", type=click.Choice(("repetition", "wearing", "person")), help="What to hold out. Default: repetition."
)
@click.option("--person", metavar="REGEX", help="The part of each path that names the person, if the guess is wrong.")
@click.option("--model", metavar="MODEL", help="Train nothing: test this model file, profile or starter model.")
@click.option("--resync", metavar="GESTURE", help="Resync on this gesture's first repetition in each tested wearing.")
@click.option("--compare-classifiers", type=split_names, metavar="A,B,...", help="Try each of these classifiers.")
@click.option(
    "--compare-features",
    type=split_names,
    multiple=True,
    metavar="A,B,...",
    help="A set of features to try, or 'default'. Give it once for each set.",
)
@click.option("--study", type=click.Choice(STUDIES), help="Repeat a published experiment on these recordings.")
@click.option("--jobs", type=click.IntRange(1, 256), metavar="N", help="Processes to use. Default: one a core.")
@click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, metavar="N", help="For added noise and shuffling."
)
@report_options
@training_options
@reading_options
def evaluate(
    paths: tuple[str, ...],
    split: str | None,
    person: str | None,
    model: str | None,
    resync: str | None,
    compare_classifiers: tuple[str, ...] | None,
    compare_features: tuple[tuple[str, ...], ...],
    study: str | None,
    jobs: int | None,
    seed: int,
    as_json: bool,
    html: Path | None,
    training: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Measure recognition on labelled recordings.

    It trains on one part and tests on the rest, each part in turn. Give files, folders or the name of a profile.

    \b
    Examples:
      myolive evaluate ann --html report.html
      myolive evaluate ann-1/ ann-2/ --split wearing
      myolive evaluate ann-2/ --model ann
    """
    trains = split or compare_classifiers or compare_features or training
    if study and (trains or model or resync):
        raise click.UsageError("A study fixes its own split and methods, so leave out the options that choose them")
    if model and trains:
        raise click.UsageError("--model is tested as it is, so leave out --split and the training options")

    from myolive.evaluation.inputs import sort_inputs
    from myolive.evaluation.parallel import Runner
    from myolive.evaluation.reports.accuracy import add_outcome, add_verdict, open_report, warn_of_single_holds
    from myolive.evaluation.reports.verdict import Conditions
    from myolive.evaluation.trials import SPLITS, hold_out_everything, run_trials
    from myolive.storage.models import load_model, profile_behind

    trained = load_model(model) if model else None
    candidates = {str(model): trained} if trained else _candidates(training, compare_classifiers, compare_features)
    split = None if model else split or "repetition"
    inputs = sort_inputs(paths)
    # A touch-up has one repetition of each gesture, so none can be held out of it.
    wearings = inputs.wearings(reading, person, touch_ups=split != "repetition")
    runner = Runner(jobs or -1, seed, progress=True)
    if study:
        deliver(import_module(f"myolive.evaluation.studies.{study}").run(wearings, runner), as_json, html)
        return

    outcome = run_trials(
        SPLITS[split](wearings) if split else hold_out_everything(wearings), candidates, runner, resync
    )
    report = open_report(f"Recognition with each {split} held out" if split else "Recognition by a model", wearings)
    report.data |= {"split": split, "seed": seed, "resync": resync, "training": training}
    if split == "repetition":
        warn_of_single_holds(report, wearings)
    if model and profile_behind(model) in inputs.profiles:
        report.text("This model was trained on these very recordings, which flatters it; leave out --model.", "warn")
    if training:
        report.text(f"Trained with {', '.join(f'{name}={value}' for name, value in training.items())}.")
    if resync:
        report.text(f"Each tested wearing began with a resync on {resync}; that repetition is not scored.")
    add_verdict(report, outcome, Conditions(split, bool(resync), trained.gestures if trained else None))
    add_outcome(report, outcome, wearings)
    deliver(report, as_json, html)


def _candidates(
    training: dict[str, Any], classifiers: tuple[str, ...] | None, feature_sets: tuple[tuple[str, ...], ...]
) -> "dict[str, Candidate]":
    """Every classifier with every set of features, by name. Misspelt names are refused before any work."""
    from myolive.dsp.features import DEFAULT_FEATURES, check_features
    from myolive.recognition.estimators.by_name import check_classifier

    candidates: dict[str, Candidate] = {}
    for features in feature_sets or [training.get("features", ("default",))]:
        names = check_features(
            [one for name in features for one in (DEFAULT_FEATURES if name == "default" else [name])]
        )
        for classifier in classifiers or [training.get("classifier", "lda")]:
            check_classifier(classifier)
            title = f"{classifier} on {' '.join(features)}" + " features" * (features == ("default",))
            candidates[title] = training | {"classifier": classifier, "features": names}
    if len(candidates) > MAX_CANDIDATES:
        raise click.UsageError(f"That makes {len(candidates)} combinations, and the limit is {MAX_CANDIDATES}")
    return candidates
