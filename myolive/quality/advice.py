"""What to do about a wearing's quality, in plain words."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from myolive.quality.assessment import Assessment
from myolive.quality.metrics import acceptable, grade
from myolive.recording import REST, UNLABELLED

# Below this rate EMG fills the whole band, and what lies above the band folds back into it.
FULL_BAND_RATE = 500
# The SMR of a flat spectrum at 200 Hz. Folding alone cannot take a channel below it.
_FLAT_SMR = 7
_LEAST_SPR = 10
_MOST_REPEATS = 0.2

VERDICTS = {
    "record again": "Record again: the gestures do not stand out from rest",
    "usable": "The signal is usable, and worth improving",
    "good": "The signal is good: noise has little influence",
    "excellent": "The signal is excellent: noise is negligible",
    "implausible": "The signal is cleaner than real skin gives, so it is simulated or its rest was zeroed",
}
_REMEDIES = {
    "no_contraction": "Prompts with no contraction: {}. Record those again, or hold the gesture more firmly.",
    "wrong_gesture": "Repetitions that look like a wrong gesture: {}. Correct their labels or record them again.",
    "late_start": "Late starts: {}. A countdown before each prompt helps.",
    "early_release": "Early releases: {}. Shorter holds are easier to keep up.",
    "active_rest": "Rests in which the arm was moving: {}. That is fine only if you meant them to be ignored.",
}


def expected_miss(metric: str, value: float, rate: float) -> bool:
    """True where a healthy signal misses the published limit because of its low rate."""
    return rate < FULL_BAND_RATE and (metric in ("shr", "dpr") or (metric == "smr" and value >= _FLAT_SMR))


def advice(assessment: Assessment) -> list[str]:
    """The things to mend, the most serious first."""
    return [*_contact(assessment), *_strength(assessment), *_spectrum(assessment), *_labels(assessment)]


def notes(assessment: Assessment) -> Iterator[str]:
    """What could not be measured, and what only looks like a fault."""
    first, labels = assessment.recordings[0], set(assessment.metrics)
    if any(recording.simulated for recording in assessment.recordings):
        yield "This signal is simulated."
    if labels == {REST}:
        yield "Only rest is labelled, so there is no SNR. The limits are meant for gestures: add a recording of some."
    elif assessment.rest_from == "quietest":
        yield "No rest is labelled, so SNR is estimated against the quietest tenth of the unlabelled signal."
    elif assessment.rest_from == "none":
        yield "There is no rest to compare with, so no SNR; give a recording of rest as well, or the whole folder."
    if labels == {UNLABELLED}:
        yield "No gesture is labelled, so there are no prompts to check."
    elif labels != {REST} and assessment.rest_from != "labels":
        yield "Without labelled rest, the only label fault that can be found is a wrong gesture."
    if brief := sorted(assessment.brief):
        yield (
            f"These gestures are brief rather than held: {_some(brief, 12)}. Each is measured where it lies within its "
            "label, and may begin and end anywhere in it."
        )
    if any(repetition.loose for repetition in assessment.audit.repetitions):
        yield "Most clips have rest at an end, under the gesture's label. That is no fault: training finds the gesture."
    if first.rectified:
        yield "The signal is a rectified envelope, so of the six metrics only SNR applies."
    elif first.rate < FULL_BAND_RATE:
        yield (
            f"At {first.rate:g} Hz muscle signal fills the whole band, so a healthy Myo always misses the limits for "
            "SHR and DPR, and often that for SMR. That is no fault."
        )


def _some(names: Iterable[object], most: int = 8) -> str:
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def _contact(assessment: Assessment) -> Iterator[str]:
    for pod, share in assessment.pods.items():
        yield f"{pod.message[:-1]} (seen {share:.0%} of the time)."
    if lost := sum(sum(recording.gaps.values()) for recording in assessment.recordings):
        share = lost / (lost + sum(len(recording.emg) for recording in assessment.recordings))
        if share >= 0.01:
            yield f"About {share:.0%} of the frames were lost; keep the band near the receiver and in sight of it."


def _strength(assessment: Assessment) -> Iterator[str]:
    if UNLABELLED in assessment.snrs:
        if grade(assessment.snr) in ("record again", "usable"):
            yield "The signal rises little above its quietest parts; record with some true rest and firm movement."
        return
    for wanted, remedy in (
        ("record again", "Record again, more firmly and with the arm relaxed in between"),
        ("usable", "Let the band warm up on the skin and relax fully between gestures, to lift the SNR of"),
    ):
        if weak := [label for label, snr in assessment.snrs.items() if grade(snr) == wanted]:
            yield f"{remedy}: {_some(weak)}."


def _spectrum(assessment: Assessment) -> Iterator[str]:
    if REST in assessment.metrics:
        return
    rate, channels = assessment.recordings[0].rate, assessment.by_channel()
    repeats = np.concatenate([(r.emg[1:] == r.emg[:-1]).all(1) for r in assessment.recordings]).mean()
    if assessment.spectra and len(assessment.noise) > 3 and _MOST_REPEATS < repeats < 1:
        yield f"{repeats:.0%} of the frames repeat the one before, which distorts every metric but SNR; check the rate."
        return
    if len(humming := np.flatnonzero(channels["spr"] < _LEAST_SPR)):
        yield (
            f"Mains hum is over a tenth of the power on channel {_some(humming + 1)}; move away from chargers and "
            f"cables, or train with --filters notch:{assessment.mains}."
        )
    for metric, remedy in (
        ("smr", "strong movement artefact; fix the electrodes and cables in place, or filter below 20 Hz"),
        ("ohm", "a distorted spectrum; check the contact, and for interference"),
        ("shr", "noise at high frequencies; use a low-pass filter, or a higher rate"),
        ("dpr", "a spectrum too flat for muscle alone; check the contact and the amplifier's gain"),
    ):
        missed = [not acceptable(metric, v) and not expected_miss(metric, v, rate) for v in channels[metric]]
        if any(missed):
            yield f"{metric.upper()} on channel {_some(np.flatnonzero(missed) + 1)} shows {remedy}."


def _labels(assessment: Assessment) -> Iterator[str]:
    counts = Counter[str](fault.kind for fault in assessment.audit.faults)
    yield from (remedy.format(counts[kind]) for kind, remedy in _REMEDIES.items() if counts[kind])
    if counts:
        yield "Add --relabel PATH to write a copy with the labels on the contractions and the faulty parts unlabelled."
