"""Detection and false-alarm rates of the label and pod checks, on real recordings with faults planted in them.

    python scripts/studies/planted_faults.py [FOLDER ...] [--ninapro FOLDER] [--brief FOLDER ...]

FOLDER holds a folder for each wearing, of continuous recordings in which prompts alternate with a few seconds of
rest. Label faults are made by splicing the wearing's own signal; pod faults are synthetic, added to its real rest.
Each --brief folder is one wearing of short clips, each labelled whole with a brief gesture or with rest.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myolive.evaluation.reports.page import Report
from myolive.quality.contact import check_contact
from myolive.quality.label_faults import KINDS, audit_labels, check_repetition
from myolive.quality.repetitions import Kind
from myolive.recording import REST, Recording, Span
from myolive.storage.reading import read_recordings
from myolive.storage.wearings import find_wearings

SHIFT_SECONDS = 2.0
BURST_SECONDS = 1.5
POD_SECONDS = 1.5


class Planted(NamedTuple):
    """Frames `start` up to `stop` of a recording hold the fault."""

    recording: int
    start: int
    stop: int


def prompts(recording: Recording) -> Iterator[tuple[Span, Span]]:
    """Each whole prompt that has rest on both sides, with the rest before it."""
    spans = recording.spans()
    for before, prompt, after in zip(spans, spans[1:], spans[2:], strict=False):
        long_enough = min(span.stop - span.start for span in (before, prompt)) >= 4 * recording.rate
        if before.label == after.label == REST and long_enough:
            yield before, prompt


def middle(recording: Recording, span: Span, frames: int) -> np.ndarray:
    """The settled part of a stretch, mirrored end to end to fill `frames`."""
    part = recording.emg[span.start + round(1.5 * recording.rate) : span.stop - round(0.7 * recording.rate)]
    return np.pad(part, ((0, max(0, frames - len(part))), (0, 0)), "symmetric")[:frames]


def plant(
    recordings: list[Recording], kind: Kind, index: int, random: np.random.Generator
) -> tuple[Recording, Planted]:
    """One recording with one fault, in a repetition drawn at random."""
    recording = recordings[index]
    choices = list(prompts(recording))
    before, prompt = choices[random.integers(len(choices))]
    emg, second, shift = recording.emg.copy(), round(recording.rate), round(SHIFT_SECONDS * recording.rate)
    _, start, stop = prompt
    # A contraction may begin before its prompt and fade after it, so the splice reaches past both ends.
    low, high = start - second, min(stop + round(1.5 * second), len(emg))
    if kind == "no_contraction":
        emg[low:high] = middle(recording, before, high - low)
    elif kind == "late_start":
        emg[low + shift : stop - second] = recording.emg[low : stop - second - shift]
        emg[low : low + shift] = middle(recording, before, shift)
        stop = start + shift
    elif kind == "early_release":
        emg[stop - second - shift : high - shift] = recording.emg[stop - second : high]
        emg[high - shift : high] = middle(recording, before, shift)
        start = stop - shift
    elif kind == "active_rest":
        start = before.start + 2 * second
        stop = start + round(BURST_SECONDS * second)
        emg[start:stop] = middle(recording, prompt, stop - start)
    else:
        others = [(r, span) for r in recordings for _, span in prompts(r) if span.label != prompt.label]
        donor, span = others[random.integers(len(others))]
        emg[low:high] = np.pad(donor.emg, ((0, high - low), (0, 0)), "symmetric")[span.start - second :][: high - low]
    return replace(recording, emg=emg), Planted(index, start, stop)


def label_rates(wearings: list[list[Recording]], random: np.random.Generator, report: Report) -> None:
    named, noticed, alarms = defaultdict(list), defaultdict(list), Counter[str]()
    repetitions = flagged = 0
    for recordings in wearings:
        clean = audit_labels(recordings)
        prompted = [i for i, recording in enumerate(recordings) if any(prompts(recording))]
        repetitions += len(clean.repetitions)
        flagged += sum(bool(repetition.faults) for repetition in clean.repetitions)
        # Recordings without prompts are left out: their "rest" is everyday movement on purpose.
        alarms.update(fault.kind for fault in clean.faults if fault.recording in prompted)
        for kind in KINDS:
            planted = {i: plant(recordings, kind, i, random) for i in prompted}
            faults = audit_labels([planted[i][0] if i in planted else r for i, r in enumerate(recordings)]).faults
            for _, (index, start, stop) in planted.values():
                found = {f.kind for f in faults if f.recording == index and f.start < stop and f.stop > start}
                named[kind].append(kind in found)
                noticed[kind].append(bool(found))
    report.table(
        ["Label fault", "Planted", "Named %", "Any fault %", "Alarms per 100 untouched repetitions"],
        [
            [
                kind,
                len(named[kind]),
                100 * np.mean(named[kind]),
                100 * np.mean(noticed[kind]),
                100 * alarms[kind] / repetitions,
            ]
            for kind in KINDS
        ],
    )
    report.text(f"{100 * flagged / repetitions:.1f}% of {repetitions} untouched repetitions have a fault of their own.")


def calibration_rate(wearings: list[list[Recording]], report: Report) -> None:
    """Check untouched repetitions one by one, as the guided calibration does, against those accepted so far."""
    refused = []
    for recordings in wearings:
        series = [[(r, *pair) for pair in prompts(r)] for r in recordings if any(prompts(r))]
        recording, before, _ = series[0][0]
        rest = middle(recording, before, round(2.5 * recording.rate))
        accepted: list[Recording] = []
        for recording, _, prompt in chain.from_iterable(zip(*series, strict=False)):
            repetition = recording.cut(prompt.start - round(recording.rate), prompt.stop + round(2 * recording.rate))
            refused.append(bool(check_repetition(repetition, rest, accepted).problems))
            accepted += [] if refused[-1] else [repetition]
    report.text(f"Checked one by one, as in calibration, {100 * np.mean(refused):.1f}% would be asked for again.")


def brief_rates(wearings: list[list[Recording]], random: np.random.Generator, report: Report) -> None:
    """One clip of each gesture is swapped for a clip of rest, or of another gesture."""
    named, alarms, repetitions = defaultdict[str, list[bool]](list), Counter[str](), 0
    for clips in wearings:
        clean, labels = audit_labels(clips), np.array([clip.labels[0] for clip in clips])
        repetitions += len(clean.repetitions)
        alarms.update(fault.kind for fault in clean.faults)
        for kind in ("no_contraction", "wrong_gesture"):
            planted, targets = list(clips), []
            for label in sorted(set(labels) - {REST}):
                donors = labels == REST if kind == "no_contraction" else (labels != REST) & (labels != label)
                targets.append(random.choice(np.flatnonzero(labels == label)))
                planted[targets[-1]] = replace(clips[random.choice(np.flatnonzero(donors))], labels=label)
            found = {fault.recording for fault in audit_labels(planted).faults if fault.kind == kind}
            named[kind] += [target in found for target in targets]
    report.table(
        ["Label fault in brief clips", "Planted", "Named %", "Alarms per 100 untouched clips"],
        [
            [kind, len(named[kind]), 100 * np.mean(named[kind] or np.nan), 100 * alarms[kind] / repetitions]
            for kind in KINDS
        ],
    )


def brief_calibration_rates(wearings: list[list[Recording]], report: Report) -> None:
    """Set the first clips between real rest, and check each as a calibration does: as brief, and as a hold."""
    refused = defaultdict(list)
    for clips in wearings:
        rests = [clip.emg for clip in clips if clip.labels[0] == REST]
        names, rate = {clip.labels[0] for clip in clips} - {REST}, clips[0].rate
        lead, accepted = round(1.5 * rate), list[Recording]()
        for at, clip in enumerate([clip for clip in clips if clip.labels[0] != REST][: 4 * len(names)]):
            rest = rests[min(at // len(names), len(rests) - 1)]
            emg = np.vstack([rest[-lead:], clip.emg, rest[::-1]])
            for seconds, brief in ((1.5, names), (2.5, set())):
                labels = np.full(len(emg), REST, dtype=object)
                labels[lead : lead + round(seconds * rate)] = clip.labels[0]
                repetition = Recording(emg, labels, rate)
                problems = check_repetition(repetition, rests[0], accepted if brief else [], brief).problems
                refused[bool(brief)].append(bool(problems))
                accepted += [repetition] if brief and not problems else []
    report.text(
        f"Of {len(refused[True])} brief gestures checked one by one, {100 * np.mean(refused[True]):.1f}% would be "
        f"asked for again, and {100 * np.mean(refused[False]):.1f}% if a hold of 2.5 s had been wanted."
    )


def pod_rates(wearings: list[list[Recording]], random: np.random.Generator, report: Report) -> None:
    rate = wearings[0][0].rate
    frames = round(POD_SECONDS * rate)
    time = np.arange(frames) / rate
    damage: dict[str, Callable[[np.ndarray], np.ndarray]] = {
        "flat": np.zeros_like,
        "saturated": lambda signal: signal + random.normal(0, 150, frames),
        "humming": lambda signal: signal + 15 * np.sin(2 * np.pi * random.choice([50, 60]) * time),
        "loose": lambda signal: signal + 20 * np.sin(2 * np.pi * random.uniform(1, 10) * time),
    }
    rests, holds = (
        [middle(r, pair[side], frames) for recordings in wearings for r in recordings for pair in prompts(r)]
        for side in (0, 1)
    )
    resting = [{fault.kind for fault in check_contact(rest, rate, at_rest=True)} for rest in rests]
    holding = [{fault.kind for fault in check_contact(hold, rate)} for hold in holds]
    rows = []
    for kind, spoil in damage.items():
        hits = 0
        for rest in rests:
            spoilt, pod = rest.astype(float), random.integers(rest.shape[1])
            spoilt[:, pod] = np.clip(np.round(spoil(spoilt[:, pod])), -128, 127)
            hits += (pod, kind) in check_contact(spoilt, rate, at_rest=True)
        alarms = [100 * np.mean([kind in found for found in checks]) for checks in (resting, holding)]
        rows.append([kind, len(rests), 100 * hits / len(rests), *alarms])
    report.table(["Pod fault", "Planted", "Named %", "Alarms at rest %", "Alarms in gestures %"], rows)


def onset_agreement(recordings: list[Recording], report: Report) -> None:
    """Relabel NinaPro's prompts, and compare the times with the database's own relabelling."""
    errors, skipped = [], 0
    for recording in recordings:
        prompted = recording.extras["stimulus"]
        audit = audit_labels([replace(recording, labels=np.where(prompted, prompted.astype(str), REST))])
        theirs = np.array([span[1:] for span in recording.spans() if span.label != REST])
        for repetition in audit.repetitions:
            nearest = theirs[np.abs(theirs.mean(1) - np.mean(repetition.prompt[1:])).argmin()]
            skipped += not repetition.made
            if repetition.made:
                errors.append(np.abs([repetition.prompt[1:], repetition.made[:2]] - nearest) / recording.rate)
    report.table(
        ["Against NinaPro's relabelling", "Onset (s)", "Release (s)"],
        [[name, *row] for name, row in zip(("prompts", "relabelled"), np.median(errors, axis=0), strict=True)],
        f"Median distance over {len(errors)} repetitions; {skipped} more had no contraction.",
        digits=2,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--ninapro", type=Path, metavar="FOLDER", help="also compare onsets with those of these files")
    parser.add_argument("--brief", nargs="+", default=[], type=Path, metavar="FOLDER", help="also check these clips")
    arguments = parser.parse_args()
    if not (arguments.folders or arguments.brief or arguments.ninapro):
        parser.error("give a folder of recordings")
    report, random = Report("Planted faults"), np.random.default_rng(arguments.seed)
    if arguments.folders:
        wearings = [wearing.recordings for wearing in find_wearings(read_recordings(arguments.folders))]
        label_rates(wearings, random, report)
        calibration_rate(wearings, report)
        pod_rates(wearings, random, report)
    if clips := [read_recordings([folder]) for folder in arguments.brief]:
        brief_rates(clips, random, report)
        brief_calibration_rates(clips, report)
    if arguments.ninapro:
        onset_agreement(read_recordings([arguments.ninapro]), report)
    report.print()


if __name__ == "__main__":
    main()
