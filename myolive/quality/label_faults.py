"""Where the muscles did not follow the prompts: the five label faults, and labels moved to the true contractions."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myolive.errors import InputError
from myolive.quality.onsets import block_length, block_powers, decibels, strongest
from myolive.quality.repetitions import (
    REACTION_SECONDS,
    SHORTEST_PROMPT_SECONDS,
    Fault,
    Kind,
    Repetition,
    measure_repetitions,
    resting_blocks,
)
from myolive.recording import REST, UNLABELLED, Recording, runs

KINDS: tuple[Kind, ...] = ("no_contraction", "late_start", "early_release", "active_rest", "wrong_gesture")

# A burst is the loudest moment of its prompt, so chance alone lifts it further.
_LEAST_RISE_DB, _LEAST_BRIEF_RISE_DB = 3.0, 6.0
_LEAST_SHARE_OF_USUAL_RISE = 0.4
_LONGEST_TWITCH_SECONDS = 0.9
# A brief gesture is still being held if, this long after its prompt, it has faded by less than this share of its rise.
_OVERSTAY_SECONDS, _FADED_SHARE = 0.5, 0.25
_ACTIVE_REST_DB = 8.0
_ACTIVE_REST_SECONDS = 0.6
_WEAKER_DB = 3.0
_LEAST_PATTERN_DB = 2.0
_LONE_PATTERN_DB = 5.0
# A repetition is compared with this many of each gesture, the nearest in time, since a band drifts.
_PEERS = 8


class Audit(NamedTuple):
    """`faults` holds those of the repetitions and those of the rests, in order of time."""

    repetitions: list[Repetition]
    faults: list[Fault]


def audit_labels(
    recordings: Sequence[Recording], rest: np.ndarray | None = None, brief: Collection[str] | None = None
) -> Audit:
    """Check the prompts of one wearing.

    `rest` is frames of rest; by default, those labelled so. `brief` names the gestures that are meant to be made once
    and let go, the others being meant as holds; by default, that is worked out from the signal as training does.
    """
    first = recordings[0]
    powers = [block_powers(r.emg, r.rate, r.rectified) for r in recordings]
    if rest is None:
        quiet = np.vstack([resting_blocks(p, r.spans(), r.rate) for p, r in zip(powers, recordings, strict=True)])
    else:
        quiet = block_powers(np.asarray(rest), first.rate, first.rectified)
    quiet = quiet[:: len(quiet) // 2000 + 1]
    by_recording = measure_repetitions(recordings, powers, quiet, brief)
    repetitions = [repetition for some in by_recording for repetition in some]
    _check_effort(repetitions, first.rate)
    made = [repetition for repetition in repetitions if not repetition.has("no_contraction")]
    _check_patterns(made)
    for repetition in made:
        if repetition.brief:
            _check_let_go(repetition, powers[repetition.recording], quiet, first.rate)
    faults = [fault for repetition in repetitions for fault in repetition.faults]
    if len(quiet):
        strengths = defaultdict(list)
        for repetition in made:
            strengths[repetition.prompt.label].append(strongest(repetition.pattern))
        weakest = min((float(np.median(levels)) for levels in strengths.values()), default=-np.inf)
        for i, recording in enumerate(recordings):
            faults += _active_rests(i, recording, powers[i], quiet, by_recording[i], weakest)
    return Audit(repetitions, sorted(faults, key=lambda fault: (fault.recording, fault.start)))


def check_repetition(
    repetition: Recording, rest: np.ndarray, earlier: Sequence[Recording] = (), brief: Collection[str] | None = ()
) -> Repetition:
    """Check one prompt, labelled as prompted, against frames of rest and the accepted repetitions of any gesture.

    Every gesture is meant as a hold unless it is named in `brief`.
    """
    audit = audit_labels([*earlier, repetition], rest, brief)
    mine = [r for r in audit.repetitions if r.recording == len(earlier)]
    if not mine:
        raise InputError(f"The repetition holds no gesture; prompt one for {SHORTEST_PROMPT_SECONDS} s or more.")
    mine[-1].faults = [fault for fault in audit.faults if fault.recording == len(earlier)]
    return mine[-1]


def relabel(recordings: Sequence[Recording], audit: Audit) -> list[Recording]:
    """Copies with each gesture moved to its contraction. What cannot be trusted becomes unlabelled."""
    labels = [recording.labels.copy() for recording in recordings]
    for repetition in audit.repetitions:
        if found := repetition.made:
            (label, start, stop), names = repetition.prompt, labels[repetition.recording]
            # What is left of a prompt is rest only where it adjoins rest, or was never meant to be filled.
            spare = repetition.brief or repetition.loose
            names[start : found.onset] = REST if spare or (start and names[start - 1] == REST) else UNLABELLED
            names[found.release : stop] = REST if spare or (stop < len(names) and names[stop] == REST) else UNLABELLED
            names[found.onset : found.release] = UNLABELLED if repetition.has("wrong_gesture") else label
    for fault in audit.faults:
        if fault.kind not in ("late_start", "early_release"):
            labels[fault.recording][fault.start : fault.stop] = UNLABELLED
    return [replace(r, labels=names) for r, names in zip(recordings, labels, strict=True)]


def _peers(repetitions: Sequence[Repetition]) -> Iterator[tuple[Repetition, dict[str, list[Repetition]]]]:
    """Each repetition with the others near it, by gesture."""
    groups = defaultdict(list)
    for repetition in repetitions:
        groups[repetition.prompt.label].append(repetition)
    seen = dict.fromkeys(groups, 0)
    for repetition in repetitions:
        near = {}
        for label, group in groups.items():
            first = max(0, min(seen[label] - _PEERS // 2, len(group) - _PEERS))
            near[label] = [other for other in group[first : first + _PEERS] if other is not repetition]
        seen[repetition.prompt.label] += 1
        yield repetition, near


def _check_effort(repetitions: Sequence[Repetition], rate: float) -> None:
    for repetition, near in _peers(repetitions):
        if not (found := repetition.contraction):
            continue
        usual = np.median([o.contraction.rise for o in near[repetition.prompt.label] if o.contraction] or [0])
        least = _LEAST_BRIEF_RISE_DB if repetition.brief else _LEAST_RISE_DB
        if found.rise < max(least, _LEAST_SHARE_OF_USUAL_RISE * usual):
            repetition.add("no_contraction", "No contraction followed the prompt.")
        elif not repetition.brief:
            _check_hold(repetition, found.onset, found.release, rate)


def _check_hold(repetition: Repetition, onset: int, release: int, rate: float) -> None:
    (_, start, stop), held = repetition.prompt, (release - onset) / rate
    if held < (_LONGEST_TWITCH_SECONDS if repetition.burst else 0.15 * min((stop - start) / rate, 5)):
        repetition.add("no_contraction", f"Only a twitch of {held:.1f} s followed the prompt, rather than a hold.")
        return
    if repetition.loose:
        return
    allowed = min(REACTION_SECONDS * rate, (stop - start) / 2)
    if (late := onset - start) > allowed:
        repetition.add("late_start", f"The gesture began {late / rate:.1f} s late.", stop=onset)
    if (early := stop - release) > allowed:
        repetition.add("early_release", f"The gesture was let go {early / rate:.1f} s early.", start=release)


def _check_let_go(repetition: Repetition, powers: np.ndarray, quiet: np.ndarray, rate: float) -> None:
    found, (label, _, stop), block = repetition.contraction, repetition.prompt, block_length(rate)
    late = stop + round(_OVERSTAY_SECONDS * rate)
    if not found or found.release < late:
        return
    last = np.median(decibels(powers[stop // block : found.release // block], quiet), axis=0)
    if strongest(last - found.rest) > (1 - _FADED_SHARE) * found.rise:
        repetition.add("active_rest", f"{label} was held; make it once and let go.", stop, found.release)


def _distance(repetition: Repetition, others: Sequence[Repetition]) -> float:
    """How far its pattern around the arm lies from most of the others, in dB RMS, whatever the effort."""
    apart = np.std([other.pattern - repetition.pattern for other in others], axis=1)
    return float(np.sort(apart)[(len(apart) - 1) // 2])


def _check_patterns(repetitions: Sequence[Repetition]) -> None:
    for repetition, near in _peers(repetitions):
        label = repetition.prompt.label
        if not (own := near.pop(label)) or (apart := _distance(repetition, own)) < _LEAST_PATTERN_DB:
            continue
        rivals = {name: _distance(repetition, others) for name, others in near.items()}
        rival = min(rivals, key=rivals.__getitem__, default=None)
        spread = np.median([_distance(o, [p for p in own if p is not o]) for o in own]) if len(own) > 1 else 0
        if rival is not None and apart > 2 * max(rivals[rival], spread):
            repetition.add("wrong_gesture", f"This looks like {rival}, not {label}.")
        elif spread and apart > max(_LONE_PATTERN_DB, 3 * spread):
            repetition.add("wrong_gesture", f"This is unlike the other repetitions of {label}.")


def _active_rests(
    index: int,
    recording: Recording,
    powers: np.ndarray,
    quiet: np.ndarray,
    repetitions: Sequence[Repetition],
    weakest: float,
) -> Iterator[Fault]:
    """Stretches labelled rest that are well above rest and about as strong as the weakest gesture, in dB."""
    block = block_length(recording.rate)
    reaction = round(REACTION_SECONDS * recording.rate / block)
    shortest = max(1, round(_ACTIVE_REST_SECONDS * recording.rate / block))
    if len(powers) <= shortest:
        return
    resting = recording.labels[block // 2 :: block][: len(powers)] == REST
    own = powers[resting] if repetitions and resting.sum() > 10 * reaction else quiet
    for _, start, stop in (repetition.prompt for repetition in repetitions):
        resting[max(0, start // block - reaction) : stop // block + round(1.5 * reaction)] = False
    levels = decibels(powers, quiet)
    loud = (strongest(levels - np.median(decibels(own, quiet), axis=0)) > _ACTIVE_REST_DB) & (
        strongest(levels) > weakest - _WEAKER_DB
    )
    active = resting & (np.convolve(loud, np.ones(shortest) / shortest, "same") >= 0.5)
    for start, stop in runs(active):
        if active[start] and stop - start >= shortest:
            message = f"The arm was active for {(stop - start) * block / recording.rate:.1f} s during rest."
            yield Fault("active_rest", index, start * block, stop * block, REST, message)
