"""Method 5: a joint angle from the adaptive myopulse rate and a Kalman filter, and a glove's angles by regression."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from myolive.dsp.classic import CLASSIC
from myolive.dsp.feature_context import FeatureContext
from myolive.dsp.kalman import kalman_filter
from myolive.dsp.windows import window_starts
from myolive.errors import InputError
from myolive.evaluation.parallel import Runner
from myolive.evaluation.reports.accuracy import add_skipped, open_report
from myolive.evaluation.reports.page import Report
from myolive.recognition.examples.folds import repetition_folds
from myolive.recognition.outputs.by_name import Proportional, find_column, fit_proportional
from myolive.recognition.outputs.myopulse import disjoint_windows, fit_scaling
from myolive.recording import Recording
from myolive.storage.wearings import Wearing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEATURES = ("myopm", "myop", "rms", "iemg", "wamp", "var", "ssc", "mav", "log", "wl", "aac", "dasdv", "zc")
LEVELS_DB = (60, 30, 20, 10, 7, 3, 0)
# The fixed thresholds of MYOP, WAMP, SSC and ZC, as the share of the clean RMS that one Myo step stands for.
_STEP_SHARE = 0.1
_TRACE_WINDOWS = 600


class Task(NamedTuple):
    """Pieces whose extras hold "angles", as (frames, joints)."""

    name: str
    column: str
    train: list[Recording]
    test: list[Recording]


def run(wearings: Sequence[Wearing], runner: Runner) -> Report:
    outcomes = runner.map(partial(_measure, runner.seed), wearings, "Calibrating and testing")
    skipped = [outcome for outcome in outcomes if isinstance(outcome, str)]
    results = [outcome for outcome in outcomes if isinstance(outcome, dict)]
    if not results:
        raise InputError(skipped[0])
    report = open_report("Study: joint angles from MYOPM and a Kalman filter", wearings)
    report.text(
        "Each feature is taken on disjoint 100 ms windows, scaled to the angle by least squares and passed through a "
        "Kalman filter, whose Q is chosen in calibration. White noise is added to calibration and test alike. "
        "Repetitions 2 and 5 are held out; without repetitions, the second half is. Errors are in the column's unit. "
        "Published, for the elbow: a median of 9° with MYOPM against about 13°, 28% under MYOP, "
        "and VAR best below 7 dB."
    )
    for result in results:
        _add_result(report, result)
    report.heading("Regression on the default features")
    report.table(
        ["Wearing", "Joints", "R², weighted\nby variance", "R², mean\nover joints"],
        [[r["name"], r["joints"], r["regression"]["r2_weighted"], r["regression"]["r2_mean"]] for r in results],
        "All joints at once, without added noise.",
        digits=2,
    )
    figures = [{key: value for key, value in result.items() if key != "traces"} for result in results]
    report.data |= {"study": "angle", "seed": runner.seed, "levels_db": LEVELS_DB, "results": figures}
    add_skipped(report, skipped)
    return report


def _add_result(report: Report, result: dict[str, Any]) -> None:
    medians, levels = result["median_rmse"], [f"{level} dB" for level in LEVELS_DB]
    report.heading(f"{result['name']}: {result['joint']}")
    report.table(
        ["Feature", *levels, "Median"],
        [[name.upper(), *result["rmse"][name], medians[name]] for name in sorted(medians, key=medians.get)],
        "RMS error by signal-to-noise ratio, best first.",
    )
    report.text(
        f"Always guessing the mean gives {result['rmse_of_mean']:.1f}. "
        f"MYOPM's median error is {medians['myopm'] / medians['myop']:.0%} of MYOP's."
    )

    def draw(figure: "Figure") -> None:
        errors, trace = figure.subplots(1, 2, width_ratios=(2, 3))
        for name, row in result["rmse"].items():
            if name in ("myopm", "myop", "var"):
                errors.plot(list(map(str, LEVELS_DB)), row, "o-", markersize=4, label=name.upper(), zorder=3)
            else:
                errors.plot(list(map(str, LEVELS_DB)), row, color="#cccccc", linewidth=0.8)
        errors.set(xlabel="Signal-to-noise ratio (dB)", ylabel="RMS error")
        errors.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
        for (name, values), colour in zip(result["traces"].items(), ("#333333", "C0", "C3"), strict=True):
            trace.plot(np.arange(len(values)) / 10, values, color=colour, linewidth=1, label=name)
        trace.set(xlabel="Held-out time (s)", ylabel="Angle")
        trace.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))

    report.plot(draw, "Left: error under noise, the other features in grey. Right: estimates without added noise.")


def _varies(values: np.ndarray) -> bool:
    return values.dtype.kind in "iuf" and len(np.unique(values[np.isfinite(values)])) > 2


def _task(wearing: Wearing) -> Task:
    found = wearing.recordings
    names = sorted({name for r in found for name, values in r.extras.items() if _varies(values)})
    column = find_column(found, "angle") or find_column(found, "glove") or (names[0] if len(names) == 1 else None)
    if not column:
        raise InputError("This study needs a recorded angle; give recordings with a column named angle or glove.")
    recordings = [
        replace(r, extras={"angles": r.extras[column].reshape(len(r.emg), -1)}) for r in found if column in r.extras
    ]
    if len({(r.channels, r.rate, r.rectified) for r in recordings}) > 1 or recordings[0].rectified:
        raise InputError("This study needs signed EMG from one kind of device; give such recordings.")
    try:
        folds = repetition_folds(recordings)
        test = [piece for fold in folds[1::3] for piece in fold.test]
        train = [piece for piece in folds[1].train if piece not in test]
    except InputError:
        train = [r.cut(0, len(r.emg) // 2) for r in recordings if len(r.emg) > 1]
        test = [r.cut(len(r.emg) // 2, len(r.emg)) for r in recordings]
    train, test = (
        [r.cut(a, b) for r in part for a, b in r.unbroken() if b - a >= r.rate / 2] for part in (train, test)
    )
    if not (train and test):
        raise InputError("The recordings are too short for this study; give several movements without gaps.")
    return Task(wearing.name, column, train, test)


def _follow(
    estimator: Proportional, pieces: Sequence[Recording], window: int, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """The live estimates and the recorded angles, where those are known, each as (windows, joints)."""
    estimates, truths = [], []
    for piece in pieces:
        follow, starts = estimator.follow(), window_starts(len(piece.emg), window, step)
        estimates += [list(follow(piece.emg[start : start + window].astype(float)).values()) for start in starts]
        truths.append(piece.extras["angles"][starts + window - 1])
    truth = np.vstack(truths)
    known = np.isfinite(truth).all(1)
    return np.array(estimates)[known], truth[known]


def _measure(seed: int, wearing: Wearing) -> dict[str, Any] | str:
    """One wearing's figures, or why it was left out."""
    try:
        return _figures(_task(wearing), np.random.default_rng(seed))
    except InputError as error:
        return f"{wearing.name}: {error}"


def _figures(task: Task, random: np.random.Generator) -> dict[str, Any]:
    step = max(3, round(task.train[0].rate / 10))
    regression = fit_proportional("glove:angles", task.train, 2 * step, step)
    estimates, truth = _follow(regression, task.test, 2 * step, step)
    errors, variances = np.square(estimates - truth).mean(0), truth.var(0)
    if not (moving := variances > 0).any():
        raise InputError("The angle does not change in the held-out part; record it while the joint moves.")

    # Of several joints, the features are compared on the one that the regression fits best in calibration.
    fitted, known = _follow(regression, task.train, 2 * step, step)
    joint = int(np.argmin(np.where(moving, np.square(fitted - known).mean(0) / (known.var(0) + 1e-30), np.inf)))
    emg = np.vstack([piece.emg for piece in task.train])
    offset, power = emg.mean(0), emg.var(0)

    def prepared(pieces: Sequence[Recording], level: float) -> list[Recording]:
        sigma = np.sqrt(power / 10 ** (level / 10))
        return [
            replace(
                r,
                emg=r.emg - offset + random.normal(0, sigma, r.emg.shape),
                extras={"angles": r.extras["angles"][:, [joint]]},
            )
            for r in pieces
        ]

    context = FeatureContext(task.train[0].rate, 0 * power, _STEP_SHARE**2 * power.mean(), np.sqrt(power))
    rmse: dict[str, list[float]] = {name: [] for name in FEATURES}
    for level in LEVELS_DB:
        train, test = prepared(task.train, level), prepared(task.test, level)
        for name in FEATURES:
            estimate, angle = _myopm(train, test, step) if name == "myopm" else _plain(name, train, test, step, context)
            rmse[name].append(float(np.sqrt(np.nanmean(np.square(estimate - angle)))))

    train, test = prepared(task.train, np.inf), prepared(task.test, np.inf)
    myopm, _ = _follow(fit_proportional("angle:angles", train, step, step), test, 2 * step, step)
    traces = {"recorded": truth[:, joint], "MYOPM": myopm[:, 0], "regression": estimates[:, joint]}
    return {
        "name": task.name,
        "joint": task.column + f" {joint + 1}" * (len(variances) > 1),
        "joints": len(variances),
        "rmse": rmse,
        "median_rmse": {name: np.median(row) for name, row in rmse.items()},
        "rmse_of_mean": np.sqrt(np.square(truth[:, joint] - known[:, joint].mean()).mean()),
        "regression": {
            "r2_weighted": 1 - errors.sum() / variances.sum(),
            "r2_mean": 1 - np.mean(errors[moving] / variances[moving]),
        },
        "traces": {name: values[:_TRACE_WINDOWS] for name, values in traces.items()},
    }


def _myopm(train: Sequence[Recording], test: Sequence[Recording], step: int) -> tuple[np.ndarray, np.ndarray]:
    return _follow(fit_proportional("angle:angles", train, step, step), test, step, step)


def _plain(
    name: str, train: Sequence[Recording], test: Sequence[Recording], step: int, context: FeatureContext
) -> tuple[np.ndarray, np.ndarray]:
    """As `_myopm`, for a feature without memory."""

    def features(pieces: Sequence[Recording]) -> list[np.ndarray]:
        return [CLASSIC[name](disjoint_windows(piece.emg, step), context) for piece in pieces]

    known, wanted = ([piece.extras["angles"][step - 1 :: step, 0] for piece in pieces] for pieces in (train, test))
    _, weights, bias, q = fit_scaling(features(train), known)
    estimate = np.concatenate([kalman_filter(rows @ weights + bias, q) for rows in features(test)])
    return np.clip(estimate, np.nanmin(np.concatenate(known)), np.nanmax(np.concatenate(known))), np.concatenate(wanted)
