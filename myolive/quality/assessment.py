"""The signal and label quality of one wearing."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Literal

import numpy as np

from myolive.errors import InputError
from myolive.quality.contact import PodFault, check_contact
from myolive.quality.label_faults import KINDS, Audit, audit_labels
from myolive.quality.metrics import (
    METRICS,
    Spectrum,
    active_snr,
    grade,
    likely_mains,
    pool,
    ratio_db,
    spectral_metrics,
    spectrum,
)
from myolive.quality.onsets import block_length, block_powers
from myolive.quality.repetitions import REACTION_SECONDS
from myolive.recording import REST, UNLABELLED, Recording
from myolive.storage.wearings import Wearing

MAX_GESTURES = 200
LEAST_SECONDS = 0.5
_LEAST_FRAMES = 4
_POD_CHECK_SECONDS = 2
_MOST_POD_CHECKS = 1000
_LEAST_POD_SHARE = 0.1

Metrics = dict[str, np.ndarray]


def mean_known(values: Iterable[Any]) -> Any:
    """The mean along the first axis of what is not NaN."""
    array = np.array(list(values), dtype=float)
    with np.errstate(invalid="ignore"):
        return np.nansum(array, axis=0) / (~np.isnan(array)).sum(0)


@dataclass(eq=False)
class Assessment:
    """metrics: for each gesture, each metric on each channel. Without gestures, for the unlabelled signal or rest.

    snrs: each gesture's SNR on its most active channels. noise: each channel's power in settled rest.
    snrs_all_rest: as published, against every frame labelled rest, twitches and fading gestures included.
    spectra: of "rest" and of the "signal". pods: each pod fault, with the share of the time it was there.
    """

    name: str
    recordings: list[Recording]
    rest_from: Literal["labels", "quietest", "none"]
    noise: np.ndarray
    mains: int
    metrics: dict[str, Metrics]
    snrs: dict[str, float]
    snrs_all_rest: dict[str, float]
    spectra: dict[str, Spectrum]
    pods: dict[PodFault, float]
    audit: Audit

    @property
    def snr(self) -> float:
        return float(mean_known(self.snrs.values()))

    @property
    def seconds(self) -> float:
        return sum(recording.seconds for recording in self.recordings)

    @property
    def brief(self) -> set[str]:
        return {repetition.prompt.label for repetition in self.audit.repetitions if repetition.brief}

    def file_name(self, recording: int) -> str:
        return PurePath(self.recordings[recording].origin).name

    def by_channel(self) -> Metrics:
        return {metric: mean_known(each[metric] for each in self.metrics.values()) for metric in METRICS}

    def by_gesture(self) -> dict[str, dict[str, float]]:
        return {
            label: {metric: mean_known(each[metric]) for metric in METRICS}
            | {"snr": self.snrs[label], "snr_all_rest": self.snrs_all_rest[label]}
            for label, each in self.metrics.items()
        }

    def overall(self) -> dict[str, float]:
        rows = self.by_gesture().values()
        return {metric: mean_known(row[metric] for row in rows) for metric in (*METRICS, "snr_all_rest")}

    def data(self) -> dict[str, Any]:
        """The figures for JSON. Times are seconds from the start of each file, and channels count from 1."""
        first, channels, brief = self.recordings[0], self.by_channel(), self.brief
        files, rate = [recording.origin for recording in self.recordings], first.rate
        counts = Counter(fault.kind for fault in self.audit.faults)
        return {
            "name": self.name,
            "files": files,
            "seconds": self.seconds,
            "rate": rate,
            "rectified": first.rectified,
            "simulated": any(recording.simulated for recording in self.recordings),
            "mains": self.mains,
            "rest_from": self.rest_from,
            "grade": grade(self.snr) or None,
            "metrics": {**self.overall(), "snr_all_channels": mean_known(channels["snr"])},
            "channels": [
                {"channel": i + 1, "rest_rms": math.sqrt(self.noise[i]), **{m: channels[m][i] for m in METRICS}}
                for i in range(first.channels)
            ],
            "gestures": [
                {
                    "gesture": label,
                    "brief": label in brief,
                    "grade": grade(row["snr"]) or None,
                    **row,
                    "by_channel": self.metrics[label],
                }
                for label, row in self.by_gesture().items()
            ],
            "pod_faults": [
                {"channel": pod.channel + 1, "kind": pod.kind, "share": share} for pod, share in self.pods.items()
            ],
            "fault_counts": {kind: counts[kind] for kind in KINDS},
            "faults": [
                {
                    "kind": fault.kind,
                    "file": files[fault.recording],
                    "start": fault.start / rate,
                    "stop": fault.stop / rate,
                    "label": fault.label,
                    "message": fault.message,
                }
                for fault in self.audit.faults
            ],
            "repetitions": [
                {
                    "gesture": r.prompt.label,
                    "file": files[r.recording],
                    "start": r.prompt.start / rate,
                    "stop": r.prompt.stop / rate,
                    "onset": r.made.onset / rate if r.made else None,
                    "release": r.made.release / rate if r.made else None,
                    "snr": r.snr,
                    "grade": r.grade or None,
                }
                for r in self.audit.repetitions
            ],
        }


def assess_all(wearings: Sequence[Wearing], mains: int | None = None) -> list[Assessment]:
    """One assessment for each wearing. Recordings that differ in channels, rate or rectification are kept apart."""
    assessments = []
    for wearing in wearings:
        groups = defaultdict(list)
        for recording in wearing.recordings:
            groups[recording.channels, recording.rate, recording.rectified].append(recording)
        for group in groups.values():
            name = wearing.name
            if len(group) == 1 and (len(groups) > 1 or len(wearings) == 1):
                name = PurePath(group[0].origin).name
            elif len(groups) > 1:
                name += f" ({group[0].channels} channels, {group[0].rate:g} Hz)"
            assessments.append(assess(name, group, mains))
    return assessments


def assess(name: str, recordings: Sequence[Recording], mains: int | None = None) -> Assessment:
    """Measure recordings of one wearing. Rest in any of them serves all."""
    first, stretches = recordings[0], _stretches(name, recordings)
    audit = audit_labels(recordings)
    stretches |= _efforts(recordings, audit)
    gestures = [label for label in stretches if label not in (REST, UNLABELLED)]
    measured = gestures or [UNLABELLED if UNLABELLED in stretches else REST]
    powers = {
        label: np.average([_power(s, first.rectified) for s in parts], axis=0, weights=[len(s) for s in parts])
        for label, parts in stretches.items()
        if label in measured
    }

    unknown = np.full(first.channels, np.nan)
    rest_from: Literal["labels", "quietest", "none"] = "none"
    noise = unknown
    if REST in stretches:
        # The median over the rests, so that one of everyday movement does not pass for noise.
        rest_from, noise = "labels", np.median([_power(s, first.rectified) for s in stretches[REST]], axis=0)
    elif extremes := _quietest_and_loudest(stretches.get(UNLABELLED, []), first):
        rest_from, (noise, powers[UNLABELLED]) = "quietest", extremes
    powers[REST] = unknown

    signed = [] if first.rectified else [label for label in stretches if label in (REST, *measured)]
    spectra = {label: spectrum(stretches[label], first.rate) for label in signed}
    shown = {"rest": spectra[REST]} if REST in spectra else {}
    if signal := [found for label, found in spectra.items() if label != REST]:
        shown["signal"] = pool(signal)
    mains = mains or (likely_mains(pool(spectra.values())) if spectra else 50)
    metrics = {
        label: {
            **dict.fromkeys(METRICS, unknown),
            **(spectral_metrics(spectra[label], mains) if label in spectra else {}),
            "snr": ratio_db(powers[label], noise),
        }
        for label in measured
    }
    snrs = {label: active_snr(powers[label], noise) for label in measured}
    all_rest = np.vstack([recording.emg[recording.labels == REST] for recording in recordings])
    unsettled = _power(all_rest, first.rectified) if REST in stretches else unknown
    published = {label: active_snr(powers[label], unsettled) for label in measured}
    pods = _pod_faults(recordings)
    return Assessment(name, list(recordings), rest_from, noise, mains, metrics, snrs, published, shown, pods, audit)


def _stretches(name: str, recordings: Sequence[Recording]) -> dict[str, list[np.ndarray]]:
    """The frames of each stretch that is long enough to measure, by label."""
    stretches = defaultdict(list)
    for recording in recordings:
        for label, start, stop in recording.spans():
            if stop - start >= max(_LEAST_FRAMES, LEAST_SECONDS * recording.rate):
                # The gesture before a rest takes a moment to fade.
                fading = min(round(REACTION_SECONDS * recording.rate), (stop - start) // 2, start) * (label == REST)
                stretches[label].append(recording.emg[start + fading : stop])
    if not stretches:
        raise InputError(
            f"{name} has no stretch of {LEAST_SECONDS} s under one label; give a longer recording, "
            "or check its rate and label column with 'myolive info'."
        )
    if len(stretches) > MAX_GESTURES + 2:
        raise InputError(f"{name} has over {MAX_GESTURES} gestures; check its label column with 'myolive info'.")
    return dict(stretches)


def _efforts(recordings: Sequence[Recording], audit: Audit) -> dict[str, list[np.ndarray]]:
    """The frames of the contractions of brief gestures and loose clips, whose labels take in rest as well."""
    efforts = defaultdict(list)
    for repetition in audit.repetitions:
        made = repetition.made
        if made and (repetition.brief or repetition.loose) and made.release - made.onset >= _LEAST_FRAMES:
            efforts[repetition.prompt.label].append(recordings[repetition.recording].emg[made.onset : made.release])
    return efforts


def _power(frames: np.ndarray, rectified: bool) -> np.ndarray:
    return np.square(frames, dtype=float).mean(0) if rectified else frames.var(0, dtype=float)


def _quietest_and_loudest(stretches: Sequence[np.ndarray], like: Recording) -> tuple[np.ndarray, np.ndarray] | None:
    """The power of the quietest tenth and loudest third of the half seconds, if one is clearly above the other."""
    blocks = max(1, round(0.5 * like.rate / block_length(like.rate)))
    parts = [block_powers(frames, like.rate, like.rectified) for frames in stretches]
    halves = [row for p in parts for row in p[: len(p) // blocks * blocks].reshape(-1, blocks, like.channels).mean(1)]
    halves = sorted((row for row in halves if row.any()), key=np.sum)
    if len(halves) < 3:
        return None
    quiet, loud = np.mean(halves[: max(1, len(halves) // 10)], axis=0), np.mean(halves[-(len(halves) // 3) :], axis=0)
    return (quiet, loud) if loud.sum() > 3 * quiet.sum() else None


def _pod_faults(recordings: Sequence[Recording]) -> dict[PodFault, float]:
    rate, rectified = recordings[0].rate, recordings[0].rectified
    length = round(_POD_CHECK_SECONDS * rate)
    windows = [r.emg[at : at + length] for r in recordings for at in range(0, max(1, len(r.emg) - length + 1), length)]
    windows = windows[:: len(windows) // _MOST_POD_CHECKS + 1]
    counts = Counter(fault for window in windows for fault in check_contact(window, rate, rectified=rectified))
    return {
        pod: count / len(windows) for pod, count in sorted(counts.items()) if count >= _LEAST_POD_SHARE * len(windows)
    }
