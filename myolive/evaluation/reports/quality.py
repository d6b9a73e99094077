"""The report of `myolive quality`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from myolive.evaluation.reports import quality_plots as plots
from myolive.evaluation.reports.page import Cell, Report, Tone, counted
from myolive.quality.advice import VERDICTS, advice, expected_miss, notes
from myolive.quality.assessment import Assessment
from myolive.quality.metrics import METRICS, acceptable, grade
from myolive.recording import REST

JSON_VERSION = 1
MOST_DETAILED = 4
MOST_FAULTS_LISTED = 30
_MOST_ADVICE = 10
_WORRYING_SHARE = 0.2
METRIC_COLUMNS = [metric.upper() for metric in METRICS]
METRIC_DIGITS = [2 if metric == "ohm" else 1 for metric in METRICS]
_TONES: dict[str, Tone] = {"record again": "bad", "usable": "warn", "good": "good", "excellent": "good"}
_LEGEND = (
    ("SNR", "signal against rest", "1.8 usable, 10 good, 18 excellent"),
    ("SMR", "signal against movement artefact, below 20 Hz", "over 12"),
    ("SPR", "signal against mains hum", "no limit"),
    ("OHM", "distortion of the spectrum", "under 1.4"),
    ("SHR", "signal against the top fifth of the band", "over 15"),
    ("DPR", "highest against lowest spectral density", "over 30"),
)


def quality_report(assessments: Sequence[Assessment]) -> Report:
    several = len(assessments) > 1
    report = Report(f"Quality of {f'{len(assessments)} wearings' if several else assessments[0].name}")
    wearings = [{**each.data(), "advice": advice(each), "notes": list(notes(each))} for each in assessments]
    report.data = {"version": JSON_VERSION, "wearings": wearings}
    _verdict(report, assessments)
    report.heading("Advice")
    report.bullets(_advice(assessments) or ["Found nothing to mend."])
    if remarks := list(dict.fromkeys(note for each in assessments for note in notes(each))):
        report.heading("Notes")
        report.bullets(remarks)
    if several:
        _overview(report, assessments)
    if len(assessments) > MOST_DETAILED:
        report.text("Run on one wearing for its channels, gestures, faults and all its advice; --json holds them all.")
    else:
        for assessment in assessments:
            _details(report, assessment, f"{assessment.name}: " if several else "")
    report.heading("The metrics")
    report.table(["Metric", "Compares", "Published limit"], _LEGEND)
    report.text("All are in dB except OHM. They follow Chang, Phinyomark and Scheme's assessment of NinaPro.")
    return report


def _verdict(report: Report, assessments: Sequence[Assessment]) -> None:
    for each in assessments if len(assessments) <= MOST_DETAILED else ():
        sentence, tone = _summary(each)
        report.text(f"{each.name}: {sentence}" if len(assessments) > 1 else sentence, tone)
    if len(assessments) > MOST_DETAILED:
        grades = Counter(grade(each.snr) or "not graded" for each in assessments)
        tones = {_summary(each)[1] for each in assessments}
        report.text(
            f"Grades: {', '.join(f'{count} {name}' for name, count in grades.most_common())}. "
            f"Wearings with a faulty pod: {sum(bool(each.pods) for each in assessments)}.",
            "bad" if "bad" in tones else "warn" if "warn" in tones else "good" if "good" in tones else "",
        )


def _summary(assessment: Assessment) -> tuple[str, Tone]:
    """The signal, the pods and the labels, a sentence each, in the tone of the worst."""
    graded, repetitions = grade(assessment.snr), assessment.audit.repetitions
    faulty, pods = sum(bool(r.faults) for r in repetitions), len({pod.channel for pod in assessment.pods})
    sentences = [
        f"{VERDICTS[graded]} (SNR {assessment.snr:.1f} dB)." if graded else "The signal could not be graded.",
        f"{counted(pods, 'pod has', 'pods have')} a fault." if pods else "No pod has a fault.",
    ]
    if repetitions:
        sentences.append(f"{len(repetitions) - faulty} of {counted(len(repetitions), 'repetition')} had no fault.")
    tone = _TONES.get(graded, "")
    if tone != "bad" and (pods or faulty > _WORRYING_SHARE * len(repetitions)):
        tone = "warn"
    return " ".join(sentences), tone


def _advice(assessments: Sequence[Assessment]) -> list[str]:
    """Of many wearings, only the most serious point of each."""
    if len(assessments) == 1:
        return advice(assessments[0])
    most = None if len(assessments) <= MOST_DETAILED else 1
    points = [f"{each.name}: {point}" for each in assessments for point in advice(each)[:most]]
    if most and (more := points[_MOST_ADVICE:]):
        return [*points[:_MOST_ADVICE], f"There is advice for {counted(len(more), 'more wearing')}."]
    return points


def _metric_cells(assessment: Assessment, values: Mapping[str, float]) -> list[Cell]:
    rate, judged = assessment.recordings[0].rate, REST not in assessment.metrics

    def tone(metric: str) -> Tone:
        missed = metric != "snr" and not acceptable(metric, values[metric])
        return "warn" if judged and missed and not expected_miss(metric, values[metric], rate) else ""

    return [Cell(values[metric], tone(metric)) for metric in METRICS]


def _grade_cell(snr: float) -> Cell:
    return Cell(grade(snr) or "–", _TONES.get(grade(snr), ""))


def _overview(report: Report, assessments: Sequence[Assessment]) -> None:
    rows = [
        [a.name, _grade_cell(a.snr), *_metric_cells(a, a.overall()), len(a.pods), len(a.audit.faults)]
        for a in assessments
    ]
    report.heading("Wearings")
    columns = ["Wearing", "Grade", *METRIC_COLUMNS, "Pod\nfaults", "Label\nfaults"]
    report.table(columns, rows, digits=[0, 0, *METRIC_DIGITS, 0, 0])


def _details(report: Report, assessment: Assessment, prefix: str) -> None:
    first = assessment.recordings[0]
    report.heading(f"{prefix}Channels")
    report.text(
        f"{counted(len(assessment.recordings), 'file')}, {assessment.seconds:.0f} s, "
        f"{counted(first.channels, 'channel')} at {first.rate:g} Hz."
    )
    _channels(report, assessment)
    _gestures(report, assessment, prefix)
    _labels(report, assessment, prefix)


def _channels(report: Report, assessment: Assessment) -> None:
    metrics, rows = assessment.by_channel(), []
    for channel, noise in enumerate(assessment.noise):
        faults = ", ".join(pod.kind for pod in assessment.pods if pod.channel == channel)
        cells = _metric_cells(assessment, {metric: metrics[metric][channel] for metric in METRICS})
        rows.append([channel + 1, *cells, math.sqrt(noise), Cell(faults, "bad") if faults else "ok"])
    report.table(["Channel", *METRIC_COLUMNS, "Rest RMS", "Contact"], rows, digits=[0, *METRIC_DIGITS, 1, 0])
    if assessment.spectra:
        report.plot(partial(plots.spectra, assessment), "The spectrum of each channel (thin) and their mean (thick).")


def _gestures(report: Report, assessment: Assessment, prefix: str) -> None:
    report.heading(f"{prefix}Gestures")
    counts = Counter(repetition.prompt.label for repetition in assessment.audit.repetitions)
    report.table(
        ["Gesture", "Repetitions", *METRIC_COLUMNS, "Grade"],
        [
            [plots.shown_name(label), counts.get(label), *_metric_cells(assessment, row), _grade_cell(row["snr"])]
            for label, row in assessment.by_gesture().items()
        ],
        "SNR is over each gesture's most active channels, the other metrics over all.",
        digits=[0, 0, *METRIC_DIGITS, 0],
    )
    if not np.isnan(published := assessment.overall()["snr_all_rest"]):
        report.text(f"Counting twitches and fading gestures in rest as noise, as published, SNR is {published:.1f} dB.")
    if not np.isnan(assessment.snr):
        size = (9, min(12, 1.2 + 0.3 * len(assessment.metrics)))
        report.plot(partial(plots.snr_map, assessment), "SNR by gesture and channel.", size)


def _labels(report: Report, assessment: Assessment, prefix: str) -> None:
    repetitions, faults = assessment.audit
    rate = assessment.recordings[0].rate
    if repetitions or faults:
        report.heading(f"{prefix}Labels")
        sound = sum(not repetition.faults for repetition in repetitions)
        report.text(f"Repetitions without a fault: {sound} of {len(repetitions)}.")
    # The label of a clip that is all gesture, or of a brief one, does not say when it should begin and end.
    if timed := [(r.made, r.prompt) for r in repetitions if r.made and r.prompt.start and not r.brief]:
        onset, release = np.median([(c.onset - p.start, c.release - p.stop) for c, p in timed], axis=0) / rate
        report.text(
            f"Against their labels, contractions begin at {onset:+z.2f} s and end at {release:+z.2f} s (medians)."
        )
    columns = ["File", "From (s)", "To (s)", "Label", "Fault"]
    rows = [[assessment.file_name(f.recording), f.start / rate, f.stop / rate, f.label, f.message] for f in faults]
    if len(assessment.recordings) == 1:
        columns, rows = columns[1:], [row[1:] for row in rows]
    if rows:
        report.long_table(columns, rows, MOST_FAULTS_LISTED)
    if count := len(plots.timeline_rows(assessment)):
        caption = f"Power over time. At most {plots.MOST_ROWS} rows are drawn, those with the most faults."
        report.plot(partial(plots.timeline, assessment), caption, (9, 0.8 + 1.05 * count))
