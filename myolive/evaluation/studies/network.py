"""Method 4: classic features and a Levenberg-Marquardt network, beside the other methods on the same split."""

from collections.abc import Sequence
from typing import Any

from myolive.evaluation.parallel import Runner
from myolive.evaluation.reports.accuracy import add_outcome, open_report, over_people, warn_of_single_holds
from myolive.evaluation.reports.page import Report
from myolive.evaluation.trials import run_trials, split_by_repetition
from myolive.storage.wearings import Wearing

PUBLISHED_ACCURACY = 83.5

# The published methods get none of myolive's own additions.
_PLAIN: dict[str, Any] = {
    "smoothing_ms": 0,
    **dict.fromkeys(("unbiased", "clean_labels", "track_rotation", "adapt_noise", "track_drift"), False),
}
_CLASSIC = _PLAIN | {"features": ("mav", "rms", "var", "sd", "mnf", "zc", "ssc"), "filters": ("bandpass",)}
AS_PUBLISHED = "network, as published"
CANDIDATES = {
    AS_PUBLISHED: _CLASSIC | {"classifier": "lm", "filters": ("bandpass", "wavelet")},
    "network, wavelet:auto": _CLASSIC | {"classifier": "lm", "filters": ("bandpass", "wavelet:auto")},
    "network, no wavelet": _CLASSIC | {"classifier": "lm"},
    "lda, no wavelet": _CLASSIC | {"classifier": "lda"},
    "svm, no wavelet": _CLASSIC | {"classifier": "svm"},
    "lda on udp": _PLAIN | {"classifier": "lda", "features": ("udp",)},
    "knn on the envelope": _PLAIN | {"classifier": "knn:euclidean", "features": ("last",), "filters": ("gaussian",)},
    "myolive's defaults": {},
}


def run(wearings: Sequence[Wearing], runner: Runner) -> Report:
    report = open_report("Study: classic features and a small neural network", wearings)
    warn_of_single_holds(report, wearings)
    report.text(
        "Band-pass, db2 wavelet denoising, seven classic features and ten hidden units, beside variations and the "
        "other methods. Every second repetition is held out in turn, and the network stops early on the last 18% of "
        "the others: with six repetitions, about 70/15/15. Every figure comes from the live recognizer."
    )
    plan = split_by_repetition(wearings)
    outcome = run_trials(plan._replace(trials=plan.trials[1::2]), CANDIDATES, runner)
    ours = over_people(outcome.tallies[AS_PUBLISHED])
    report.text(
        f"Published: {PUBLISHED_ACCURACY}% on four finger gestures. Here: {ours['accuracy']:.1f}%, "
        f"or {ours['balanced']:.1f}% with every label counting equally."
    )
    report.data |= {"study": "network", "seed": runner.seed, "published_accuracy": PUBLISHED_ACCURACY}
    add_outcome(report, outcome, wearings)
    return report
