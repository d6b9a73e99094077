"""Method 3: signal quality and how well it foretells accuracy (Chang, Phinyomark and Scheme)."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from myolive.dsp.features import extract
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.reports.accuracy import add_skipped, open_report
from myolive.evaluation.reports.page import Report
from myolive.evaluation.reports.quality import METRIC_COLUMNS, METRIC_DIGITS
from myolive.quality.assessment import assess, mean_known
from myolive.quality.label_faults import KINDS
from myolive.quality.metrics import METRICS
from myolive.recognition.examples.folds import repetition_folds
from myolive.recognition.features.labelled_windows import context_of, labelled_windows
from myolive.recording import Recording
from myolive.storage.wearings import Wearing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEATURES = ("mav", "zc", "ssc", "wl")
PUBLISHED_DB5 = {"snr": None, "snr_all_rest": 13.1, "smr": 15.4, "spr": 20.1, "ohm": 1.1, "shr": -1.3, "dpr": 14.7}
PUBLISHED_SNR_CORRELATION = 0.35
_LEAST_PAIRS = 5


def run(wearings: Sequence[Wearing], runner: Runner) -> Report:
    outcomes = runner.map(_measure, wearings, "Measuring and classifying")
    skipped = [outcome for outcome in outcomes if isinstance(outcome, str)]
    results = [outcome for outcome in outcomes if isinstance(outcome, dict)]
    if not results:
        raise InputError(skipped[0])
    gestures = [row for result in results for row in result["gestures"].values()]
    summary = {
        metric: {
            "mean": mean_known(result[metric] for result in results),
            "sd": np.std([result[metric] for result in results]),
            "published_db5": published,
            "by_gesture": {"r": _correlation(gestures, metric)["r"]},
            "by_wearing": _correlation(results, metric),
        }
        for metric, published in PUBLISHED_DB5.items()
    }
    report = open_report("Study: signal quality and accuracy", wearings)
    report.data |= {"study": "quality", "metrics": summary, "results": results}
    report.text(
        "A linear SVM on MAV, ZC, SSC and WL, in 200 ms windows at 100 ms steps, is tested with each repetition held "
        "out in turn. A gesture's accuracy is the share of its windows recognised; a wearing's is the mean over its "
        "gestures and rest. Labels are used as given."
    )
    report.table(
        ["Metric", "Mean", "SD", "Published\n(DB5)", "r over\ngestures", "r over\nwearings", "p over\nwearings"],
        [
            [
                metric.upper().replace("_ALL_REST", ", all rest"),
                row["mean"],
                row["sd"],
                row["published_db5"],
                row["by_gesture"]["r"],
                *row["by_wearing"].values(),
            ]
            for metric, row in summary.items()
        ],
        f"Each metric, and Pearson's r with accuracy over {len(gestures)} gestures and {len(results)} wearings.",
        digits=[0, 2, 2, 1, 2, 2, 3],
    )
    report.text(
        f"Published r for SNR: {PUBLISHED_SNR_CORRELATION}. The gestures of one wearing are not independent, so their "
        "r has no p. SNR is against settled rest; the published form, against all rest, counts twitches and fading "
        "gestures as noise."
    )
    report.plot(partial(_scatter, gestures), "Each dot is one gesture of one wearing.", (9, 5))
    report.table(
        ["Wearing", *METRIC_COLUMNS, "Label faults", "Accuracy %"],
        [[r["name"], *(r[metric] for metric in METRICS), sum(r["faults"].values()), r["accuracy"]] for r in results],
        "By wearing.",
        digits=[0, *METRIC_DIGITS, 0, 1],
    )
    for part, names in (("gestures", "Gesture"), ("channels", "Channel")):
        keys = dict.fromkeys(key for result in results for key in result[part])
        report.table(
            [names, *METRIC_COLUMNS],
            [[key, *(mean_known(r[part][key][m] for r in results if key in r[part]) for m in METRICS)] for key in keys],
            f"By {names.lower()}, as means over the wearings.",
            digits=[0, *METRIC_DIGITS],
        )
    add_skipped(report, skipped)
    return report


def _measure(wearing: Wearing) -> dict[str, Any] | str:
    """One wearing's figures, or why it was left out."""
    try:
        recalls = _recalls(wearing.recordings)
        assessment = assess(wearing.name, wearing.recordings)
    except InputError as error:
        return f"{wearing.name}: {error}"
    channels = assessment.by_channel()
    return {
        "name": wearing.name,
        **assessment.overall(),
        "accuracy": np.mean(list(recalls.values())),
        "faults": {kind: sum(fault.kind == kind for fault in assessment.audit.faults) for kind in KINDS},
        "gestures": {
            name: {**row, "accuracy": recalls.get(name, np.nan)} for name, row in assessment.by_gesture().items()
        },
        "channels": {i + 1: {metric: channels[metric][i] for metric in METRICS} for i in range(len(assessment.noise))},
    }


def _recalls(recordings: Sequence[Recording]) -> dict[str, float]:
    """The percentage of each label's held-out windows that were recognised."""
    folds, context = repetition_folds(recordings), context_of(recordings)
    truths, guesses = [], []
    for fold in folds:
        train, test = labelled_windows(fold.train), labelled_windows(fold.test)
        if len(set(train.labels)) < 2:
            raise InputError("This study needs two or more labels, each held twice or more; give more recordings.")
        svm = make_pipeline(StandardScaler(), LinearSVC(dual=False, tol=1e-3))
        svm.fit(extract(train.windows, FEATURES, context), train.labels)
        truths.append(test.labels)
        guesses.append(svm.predict(extract(test.windows, FEATURES, context)))
    truth, guess = np.concatenate(truths), np.concatenate(guesses)
    return {str(label): 100 * float(np.mean(guess[truth == label] == label)) for label in np.unique(truth)}


def _correlation(rows: Sequence[dict[str, Any]], metric: str) -> dict[str, float]:
    pairs = np.array([[row[metric], row["accuracy"]] for row in rows])
    pairs = pairs[np.isfinite(pairs).all(1)]
    if len(pairs) < _LEAST_PAIRS or not np.ptp(pairs, axis=0).all():
        return {"r": np.nan, "p": np.nan}
    r, p = stats.pearsonr(*pairs.T)
    return {"r": r, "p": p}


def _scatter(gestures: Sequence[dict[str, Any]], figure: "Figure") -> None:
    for axes, metric in zip(figure.subplots(2, 3, sharey=True).flat, METRICS, strict=True):
        axes.plot([row[metric] for row in gestures], [row["accuracy"] for row in gestures], ".", alpha=0.5)
        axes.set_xlabel(metric.upper() + " (dB)" * (metric != "ohm"))
    figure.supylabel("Accuracy (%)", fontsize=9)
