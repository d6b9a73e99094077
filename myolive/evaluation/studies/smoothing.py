"""Method 2: Gaussian smoothing before frame-by-frame classification (Jasim, Ghalyan and Kapila)."""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import gaussian_filter1d

from myolive.dsp.conditioning import gaussian_delay_ms
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.reports.accuracy import add_skipped, open_report, warn_of_single_holds
from myolive.evaluation.reports.page import Report
from myolive.evaluation.studies.folds import measure_folds
from myolive.recognition.estimators.by_name import named_classifier
from myolive.recognition.examples.folds import Fold
from myolive.recognition.features.labelled_windows import conditioned
from myolive.recognition.features.settings import Settings
from myolive.recognition.training.auto_filters import DELAY_BUDGET_MS, resolve_filters
from myolive.recording import UNLABELLED, Recording
from myolive.storage.wearings import Wearing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Accuracy without and with smoothing. The paper gives one pair for its three distances.
PUBLISHED = {
    "svm": (79.8, 94.5),
    "lda": (83.3, 93.2),
    "nb": (86.3, 93.8),
    **dict.fromkeys(("knn:euclidean", "knn:manhattan", "knn:minkowski"), (93.6, 98.1)),
}
ARMS = ("signed", "signed, centred", "rectified", "rectified, centred", "rectified, causal", "rectified, auto")
_WITHOUT, _WITH = ARMS.index("rectified"), ARMS.index("rectified, centred")
_SIGMA_FRAMES = 2
# Evenly spaced frames stand for the rest: an SVM would take minutes a fold on all of them.
_TRAINING_FRAMES, _TEST_FRAMES = 2000, 1000
_MEASURES = ("accuracy", "train_ms", "test_ms", "sigma_ms", "delay_ms")


def run(wearings: Sequence[Wearing], runner: Runner) -> Report:
    people, skipped = measure_folds(_measure, wearings, runner, most=4)
    mean = np.mean(list(people.values()), axis=0)
    accuracy, train_ms, test_ms, sigma_ms, delay_ms = np.moveaxis(mean, -1, 0)
    report = open_report("Study: Gaussian smoothing", wearings)
    warn_of_single_holds(report, wearings)
    report.text(
        "Single frames, as many of each label, are classified with repetitions held out. "
        "Centred is the whole Gaussian with σ = 2 frames, which looks ahead. "
        "Causal is its past half, as used live. Auto is causal with σ chosen on the training "
        f"repetitions, for a delay of at most {DELAY_BUDGET_MS} ms: on average σ = {sigma_ms[0, -1]:.0f} ms, "
        f"{delay_ms[0, -1]:.0f} ms late."
    )
    report.table(
        ["", *(arm.replace(", ", "\n") for arm in ARMS)],
        [[name, *row] for name, row in zip(PUBLISHED, accuracy, strict=True)],
        "Accuracy (%).",
    )
    pair = [_WITHOUT, _WITH]
    report.table(
        ["", "Accuracy\n%", "Published\n%", "Training\nms", "Test\nms"],
        [
            [name, *(f"{a:.1f} → {b:.1f}" for a, b in (accuracy[i, pair], paper, train_ms[i, pair], test_ms[i, pair]))]
            for i, (name, paper) in enumerate(PUBLISHED.items())
        ],
        f"The rectified signal without → with centred smoothing. Processor time is for about {_TRAINING_FRAMES} "
        f"training and {_TEST_FRAMES} test frames.",
    )
    report.text("Published: one Myo, six gestures.")

    def draw(figure: "Figure") -> None:
        axes, width = figure.subplots(), 1 / (len(ARMS) + 1)
        for index, arm in enumerate(ARMS):
            axes.bar(np.arange(len(PUBLISHED)) + (index + 1) * width - 0.5, accuracy[:, index], width, label=arm)
        axes.set_xticks(range(len(PUBLISHED)), list(PUBLISHED))
        axes.set(ylabel="Accuracy (%)", ylim=(0, 100))
        figure.legend(loc="outside right center")

    report.plot(draw, "Frame-by-frame accuracy: means over people.")
    report.data |= {"study": "smoothing", "published": PUBLISHED}
    report.data["results"] = [
        {
            "classifier": name,
            "arm": arm,
            **dict(zip(_MEASURES, mean[i, j], strict=True)),
            "people": {person: rows[i, j, 0] for person, rows in people.items()},
        }
        for i, name in enumerate(PUBLISHED)
        for j, arm in enumerate(ARMS)
    ]
    add_skipped(report, skipped)
    return report


def _measure(fold: Fold, _: np.random.Generator) -> np.ndarray:
    """(classifiers, arms, measures)"""
    rate = fold.train[0].rate
    fixed = min(_SIGMA_FRAMES * 1000 / rate, 500)
    try:
        automatic = resolve_filters(fold.train, Settings(features=("last",), filters=("gaussian:auto",))).filters
    except InputError:
        raise InputError("This study needs three or more repetitions of each gesture; record more.") from None
    chosen = float(automatic[0].partition(":")[2])

    def centred(signal: np.ndarray) -> np.ndarray:
        return gaussian_filter1d(signal, _SIGMA_FRAMES, axis=0, output=float)

    # Live, a centred kernel would have to wait for its newest frame, 4 σ ahead.
    arms: list[tuple[Callable[[Recording], np.ndarray], float, float]] = [
        (lambda r: r.emg, 0, 0),
        (lambda r: centred(r.emg), fixed, 4 * fixed),
        (lambda r: conditioned(r, ["gaussian:0"]), 0, 0),
        (lambda r: centred(conditioned(r, ["gaussian:0"])), fixed, 4 * fixed),
        (lambda r: conditioned(r, [f"gaussian:{fixed}"]), fixed, gaussian_delay_ms(fixed, rate)),
        (lambda r: conditioned(r, automatic), chosen, gaussian_delay_ms(chosen, rate)),
    ]
    results = np.empty((len(PUBLISHED), len(ARMS), len(_MEASURES)))
    for j, (signal, sigma, delay) in enumerate(arms):
        train, test = _frames(fold.train, signal, _TRAINING_FRAMES), _frames(fold.test, signal, _TEST_FRAMES)
        if len(set(train[1])) < 2:
            raise InputError("This study needs two or more labels; give recordings that have them.")
        for i, name in enumerate(PUBLISHED):
            classifier, started = named_classifier(name, len(train[1])), time.process_time()
            classifier.fit(*train)
            fitted = time.process_time()
            accuracy = 100 * classifier.score(*test)
            results[i, j] = accuracy, 1000 * (fitted - started), 1000 * (time.process_time() - fitted), sigma, delay
    return results


def _frames(
    recordings: Sequence[Recording], signal: Callable[[Recording], np.ndarray], count: int
) -> tuple[np.ndarray, np.ndarray]:
    labels = np.concatenate([recording.labels for recording in recordings])
    groups = [np.flatnonzero(labels == name) for name in sorted(set(labels) - {UNLABELLED})]
    # As many of each label, or plentiful rest would flatter every classifier.
    kept = np.concatenate(
        [rows[np.linspace(0, len(rows) - 1, min(count // len(groups) + 1, len(rows)), dtype=int)] for rows in groups]
    )
    return np.vstack([signal(recording) for recording in recordings])[kept].astype(float), labels[kept].astype(str)
