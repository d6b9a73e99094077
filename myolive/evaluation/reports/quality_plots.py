"""The plots of the quality report."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from myolive.evaluation.reports.page import COLOURS, shortened
from myolive.quality.assessment import Assessment, mean_known
from myolive.quality.metrics import ratio_db
from myolive.quality.onsets import block_length, block_powers, decibels
from myolive.recording import REST, UNLABELLED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROW_SECONDS = 130
MOST_ROWS = 10


def shown_name(label: str) -> str:
    return label or "(unlabelled)"


def snr_map(assessment: Assessment, figure: "Figure") -> None:
    values = np.array([metrics["snr"] for metrics in assessment.metrics.values()])
    axes = figure.subplots()
    figure.colorbar(axes.imshow(values, aspect="auto", vmin=0, vmax=25), label="SNR (dB)")
    axes.set_xticks(range(values.shape[1]), [str(i + 1) for i in range(values.shape[1])])
    axes.set_yticks(range(len(values)), [shortened(shown_name(label)) for label in assessment.metrics])
    axes.set_xlabel("Channel")
    if values.shape[1] <= 24 and len(values) <= 30:
        for (row, column), value in np.ndenumerate(values):
            if not np.isnan(value):
                axes.text(column, row, f"{value:z.0f}", ha="center", va="center", color="k" if value > 14 else "w")


def spectra(assessment: Assessment, figure: "Figure") -> None:
    axes = figure.subplots()
    for name, (hertz, power, _) in assessment.spectra.items():
        levels, colour = ratio_db(power[1:-1], hertz[1]), COLOURS[name == REST]
        axes.plot(hertz[1:-1], levels, color=colour, alpha=0.25, linewidth=0.7)
        axes.plot(hertz[1:-1], mean_known(levels.T), color=colour, linewidth=2, label=name)
    axes.axvline(assessment.mains, color="grey", linestyle=":", label=f"mains, {assessment.mains} Hz")
    axes.set(xlabel="Frequency (Hz)", ylabel="Power density (dB)")
    figure.legend(loc="outside upper right", ncols=3)


def timeline_rows(assessment: Assessment) -> list[tuple[int, int]]:
    """(recording, first frame) of each row to draw. Where not all fit, those with the most faults."""
    length = round(ROW_SECONDS * assessment.recordings[0].rate)
    rows = [
        (index, start)
        for index, recording in enumerate(assessment.recordings)
        for start in range(0, len(recording.emg) - 2 * block_length(recording.rate), length)
    ]
    faults = Counter((fault.recording, fault.start // length * length) for fault in assessment.audit.faults)
    return sorted(sorted(rows, key=lambda row: -faults[row])[:MOST_ROWS])


def timeline(assessment: Assessment, figure: "Figure") -> None:
    rows = timeline_rows(assessment)
    grid = figure.subplots(len(rows), sharey=True, squeeze=False)[:, 0]
    for axes, (index, start) in zip(grid, rows, strict=True):
        recording = assessment.recordings[index]
        rate, stop = recording.rate, min(len(recording.emg), start + round(ROW_SECONDS * recording.rate))
        powers = block_powers(recording.emg[start:stop], rate, recording.rectified).mean(1)
        times = (start + (np.arange(len(powers)) + 0.5) * block_length(rate)) / rate
        axes.plot(times, decibels(powers, powers / 100), color="#333", linewidth=0.5)
        prompts = [
            (start + a, start + b)
            for name, a, b in recording.cut(start, stop).spans()
            if name not in (REST, UNLABELLED)
        ]
        made = [r.made[:2] for r in assessment.audit.repetitions if r.recording == index and r.made]
        faults = [(fault.start, fault.stop) for fault in assessment.audit.faults if fault.recording == index]
        for name, spans, height, colour, alpha in (
            ("labelled gesture", prompts, (0, 1), COLOURS[5], 0.25),
            ("contraction found", made, (0, 0.07), COLOURS[2], 1),
            ("fault", faults, (0, 1), COLOURS[3], 0.45),
        ):
            bars = [(a / rate, (b - a) / rate) for a, b in spans if a < stop and b > start]
            axes.broken_barh(
                bars, height, transform=axes.get_xaxis_transform(), color=colour, alpha=alpha, linewidth=0, label=name
            )
        axes.set(xlim=(start / rate, stop / rate), ylabel="dB")
        axes.set_title(assessment.file_name(index), loc="left", fontsize=8, pad=2)
    grid[-1].set_xlabel("Time (s)")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
