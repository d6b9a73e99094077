"""Method 1: unbiased difference power under white noise (Applied Sciences 2021, 11, 1526)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from myolive.dsp.classic import CLASSIC
from myolive.dsp.conditioning import wavelet_denoise
from myolive.dsp.feature_context import FeatureContext
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.reports.accuracy import add_skipped, open_report, warn_of_single_holds
from myolive.evaluation.reports.page import Report
from myolive.evaluation.studies.folds import measure_folds
from myolive.recognition.estimators.by_name import named_classifier
from myolive.recognition.examples.folds import Fold, gesture_spans
from myolive.recognition.features.labelled_windows import labelled_windows
from myolive.recording import REST, Recording
from myolive.storage.wearings import Wearing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVELS_DB = (20, 15, 10, 5, 0)
# Each arm, with the points it lost from clean to 0 dB on NinaPro DB2.
PUBLISHED_LOSS = {
    "DP": 39,
    "wavelet, σ from details": 27,
    "wavelet, σ from rest": None,
    "UDP, true σ²": 9,
    "UDP, estimated σ²": 15,
}
# The noise is estimated over this stretch before a prompt, which ends before people begin to anticipate it.
_REST_SECONDS, _ANTICIPATION_SECONDS = 1.0, 0.5


def run(wearings: Sequence[Wearing], runner: Runner) -> Report:
    people, skipped = measure_folds(_accuracies, wearings, runner, most=6)
    mean = np.mean(list(people.values()), axis=0)
    levels = ["clean", *(f"{level} dB" for level in LEVELS_DB)]
    report = open_report("Study: unbiased difference power under noise", wearings)
    warn_of_single_holds(report, wearings)
    report.text(
        "LDA on the difference power (DP) of each channel tells the gestures apart, with each repetition held out in "
        "turn. It is trained on the signal as recorded. For the test, white noise is added until the noise, counting "
        "what was there, is the stated level below the mean gesture power. UDP subtracts twice the noise power σ²."
    )
    rows = [[arm, *row, row[0] - row[-1], loss] for (arm, loss), row in zip(PUBLISHED_LOSS.items(), mean, strict=True)]
    report.table(
        ["", *levels, "Loss", "Published\nloss"], rows, "Accuracy (%), and points lost from clean to 0 dB.", digits=1
    )
    report.text("Published: NinaPro DB2, 12 channels at 2 kHz, 14 people, 10 gestures.")

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for arm, row in zip(PUBLISHED_LOSS, mean, strict=True):
            axes.plot(levels, row, "o-", label=arm)
        axes.set(xlabel="Signal-to-noise ratio", ylabel="Accuracy (%)")
        figure.legend(loc="outside right center")

    report.plot(draw, "Accuracy as the noise grows: means over people.")
    report.table(
        ["Person", *PUBLISHED_LOSS],
        [[person, *(rows[:, 0] - rows[:, -1])] for person, rows in people.items()],
        "Points lost from clean to 0 dB, by person.",
        terminal=False,
    )
    report.data |= {"study": "noise", "seed": runner.seed, "levels_db": [None, *LEVELS_DB]}
    report.data["results"] = [
        {
            "name": arm,
            "accuracy": mean[index],
            "loss": mean[index, 0] - mean[index, -1],
            "published_loss": loss,
            "people": {person: rows[index] for person, rows in people.items()},
        }
        for index, (arm, loss) in enumerate(PUBLISHED_LOSS.items())
    ]
    add_skipped(report, skipped)
    return report


def _accuracies(fold: Fold, random: np.random.Generator) -> np.ndarray:
    """(arms, levels) in percent, clean first."""
    if fold.train[0].rectified:
        raise InputError("This study adds noise to signed EMG and the signal is rectified; give raw recordings.")
    windows, labels, _ = labelled_windows(fold.train)
    resting = labels == REST
    if not resting.any() or len(set(labels[~resting])) < 2:
        raise InputError("This study needs labelled rest and two or more gestures; give recordings that have them.")
    present = np.median(np.square(windows[resting]).mean(1), axis=0)
    signal = np.square(windows[~resting]).mean() - present.mean()
    features, labels = _features(fold.train, present)
    classifiers = [named_classifier("lda").fit(arm, labels) for arm in features]

    columns = []
    for level in (np.inf, *LEVELS_DB):
        added = np.maximum(signal / 10 ** (level / 10) - present, 0)
        noisy = [replace(r, emg=r.emg + random.normal(0, np.sqrt(added), r.emg.shape)) for r in fold.test]
        features, labels = _features(noisy, present + added)
        columns.append([100 * lda.score(arm, labels) for lda, arm in zip(classifiers, features, strict=True)])
    return np.transpose(columns)


def _features(pieces: Sequence[Recording], true_noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(arms, windows, channels) for the gestures in pieces of one repetition each, and their labels."""
    blocks, names = [], []
    for piece in pieces:
        for label, start, stop in gesture_spans(piece):
            if stop - start < 0.2 * piece.rate:
                continue
            windows = labelled_windows([piece.cut(start, stop)]).windows
            estimate = np.square(_rest_before(piece, pieces), dtype=float).mean(0)
            true = FeatureContext(piece.rate, true_noise, 1.0, true_noise)
            blocks.append(
                [
                    CLASSIC["dp"](windows, true),
                    CLASSIC["dp"](wavelet_denoise(windows), true),
                    CLASSIC["dp"](wavelet_denoise(windows, np.sqrt(estimate)), true),
                    CLASSIC["udp"](windows, true),
                    CLASSIC["udp"](windows, true._replace(noise=estimate)),
                ]
            )
            names += [label] * len(windows)
    if not blocks:
        raise InputError("No gesture lasts as long as a window; hold each for a second or more.")
    return np.concatenate(blocks, axis=1), np.array(names)


def _rest_before(piece: Recording, pieces: Sequence[Recording]) -> np.ndarray:
    """The rest just before the piece's gesture; for a clip without any, the end of the first rest in another piece."""
    for candidate in (piece, *pieces):
        for label, start, stop in candidate.spans():
            if label == REST:
                end = stop - min(round(_ANTICIPATION_SECONDS * piece.rate), (stop - start) // 2)
                return candidate.emg[max(start, end - round(_REST_SECONDS * piece.rate)) : end]
    raise InputError("This study needs labelled rest in every repetition; give recordings that have it.")
