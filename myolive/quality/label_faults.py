"""Where the muscles did not follow the prompts: the five label faults, and labels moved to the true contractions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from myolive.errors import InputError
from myolive.quality.metrics import RECORD_AGAIN_DB, active_snr, grade
from myolive.quality.onsets import Contraction, block_length, block_powers, decibels, find_contraction, strongest
from myolive.recording import REST, UNLABELLED, Recording, Span, runs

Kind = Literal["no_contraction", "late_start", "early_release", "active_rest", "wrong_gesture"]
KINDS: tuple[Kind, ...] = ("no_contraction", "late_start", "early_release", "active_rest", "wrong_gesture")

# People react and let go within about this long.
REACTION_SECONDS = 1.0
SHORTEST_PROMPT_SECONDS = 0.3
_LEAST_RISE_DB = 3.0
_LEAST_SHARE_OF_USUAL_RISE = 0.4
_ACTIVE_REST_DB = 8.0
_ACTIVE_REST_SECONDS = 0.6
_WEAKER_DB = 3.0
_POSTURE_DB = 12.0
_LEAST_PATTERN_DB = 2.0
_LONE_PATTERN_DB = 5.0
# A repetition is compared with this many of each gesture, the nearest in time, since a band drifts.
_PEERS = 8


class Fault(NamedTuple):
    """Frames `start` up to `stop` of the recording numbered `recording`, which are labelled `label`."""

    kind: Kind
    recording: int
    start: int
    stop: int
    label: str
    message: str


@dataclass(eq=False)
class Repetition:
    """One prompt and what the muscles did. Without any rest to compare, `contraction` is None and `snr` NaN."""

    recording: int
    prompt: Span
    contraction: Contraction | None
    pattern: np.ndarray
    snr: float
    faults: list[Fault] = field(default_factory=list)

    @property
    def grade(self) -> str:
        return grade(self.snr)

    @property
    def made(self) -> Contraction | None:
        """The contraction, unless there was none to speak of."""
        return None if self.has("no_contraction") else self.contraction

    @property
    def problems(self) -> list[str]:
        """Why it should be made again, in plain words; empty if it is fine."""
        weak = self.snr < RECORD_AGAIN_DB and not self.has("no_contraction")
        advice = ["The gesture barely stands out from rest; make it firmer, and relax fully in between."]
        return [fault.message for fault in self.faults] + advice * weak

    def has(self, *kinds: Kind) -> bool:
        return any(fault.kind in kinds for fault in self.faults)

    def add(self, kind: Kind, message: str, start: int | None = None, stop: int | None = None) -> None:
        label, first, last = self.prompt
        span = first if start is None else start, last if stop is None else stop
        self.faults.append(Fault(kind, self.recording, *span, label, message))


class Audit(NamedTuple):
    """`faults` holds those of the repetitions and those of the rests, in order of time."""

    repetitions: list[Repetition]
    faults: list[Fault]


def audit_labels(recordings: Sequence[Recording], rest: np.ndarray | None = None) -> Audit:
    """Check the prompts of one wearing. `rest` is frames of rest; by default, those labelled so."""
    first = recordings[0]
    powers = [block_powers(r.emg, r.rate, r.rectified) for r in recordings]
    if rest is None:
        quiet = np.vstack([_resting(p, r.spans(), r.rate) for p, r in zip(powers, recordings, strict=True)])
    else:
        quiet = block_powers(np.asarray(rest), first.rate, first.rectified)
    quiet = quiet[:: len(quiet) // 2000 + 1]
    by_recording = [list(_measure(i, r, powers[i], quiet)) for i, r in enumerate(recordings)]
    repetitions = [repetition for some in by_recording for repetition in some]
    _check_effort(repetitions, first.rate)
    made = [repetition for repetition in repetitions if not repetition.has("no_contraction")]
    _check_patterns(made)
    faults = [fault for repetition in repetitions for fault in repetition.faults]
    if len(quiet):
        strengths = defaultdict(list)
        for repetition in made:
            strengths[repetition.prompt.label].append(strongest(repetition.pattern))
        weakest = min((float(np.median(levels)) for levels in strengths.values()), default=-np.inf)
        for i, recording in enumerate(recordings):
            faults += _active_rests(i, recording, powers[i], quiet, by_recording[i], weakest)
    return Audit(repetitions, sorted(faults, key=lambda fault: (fault.recording, fault.start)))


def check_repetition(repetition: Recording, rest: np.ndarray, earlier: Sequence[Recording] = ()) -> Repetition:
    """Check one prompt, labelled as prompted, against frames of rest and the accepted repetitions of any gesture."""
    audit = audit_labels([*earlier, repetition], rest)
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
            # What is left of a prompt is rest only where it adjoins rest.
            names[start : found.onset] = REST if start and names[start - 1] == REST else UNLABELLED
            names[found.release : stop] = REST if stop < len(names) and names[stop] == REST else UNLABELLED
            names[found.onset : found.release] = UNLABELLED if repetition.has("wrong_gesture") else label
    for fault in audit.faults:
        if fault.kind not in ("late_start", "early_release"):
            labels[fault.recording][fault.start : fault.stop] = UNLABELLED
    return [replace(r, labels=names) for r, names in zip(recordings, labels, strict=True)]


def _resting(powers: np.ndarray, spans: Sequence[Span], rate: float) -> np.ndarray:
    """The blocks labelled rest, less the start of each rest, where the last gesture is still fading."""
    block = block_length(rate)
    parts = [powers[-(-start // block) : stop // block] for label, start, stop in spans if label == REST]
    fading = round(REACTION_SECONDS * rate / block)
    return np.vstack([powers[:0], *(part[min(fading, len(part) // 2) :] for part in parts)])


def _measure(index: int, recording: Recording, powers: np.ndarray, quiet: np.ndarray) -> Iterator[Repetition]:
    rate, block, spans = recording.rate, block_length(recording.rate), recording.spans()
    tense = np.median(quiet.sum(1)) * 10 ** (_POSTURE_DB / 10) if len(quiet) else 0
    for at, prompt in enumerate(spans):
        label, start, stop = prompt
        if label in (REST, UNLABELLED) or stop - start < max(SHORTEST_PROMPT_SECONDS * rate, 2 * block):
            continue
        if not len(quiet):
            held = powers[start // block : stop // block]
            yield Repetition(index, prompt, None, np.median(decibels(held, held / 100), axis=0), np.nan)
            continue
        before, after = (spans[i] if 0 <= i < len(spans) else prompt for i in (at - 1, at + 1))
        low, high = -(-(start - _reach(before, rate)) // block), (stop + _reach(after, rate)) // block
        # The resting posture changes over a session, so the rest on either side is the better reference,
        # unless the gesture was held through it.
        near = _resting(powers, [before, after], rate)
        relaxed = len(near) * block >= rate and np.median(near.sum(1)) < tense
        rest = near if relaxed else quiet
        found = find_contraction(powers[low:high], max(0, start - low * block), stop - low * block, rest, block)
        onset, release = found.onset + low * block, found.release + low * block
        # Blocks are coarser than frames: a contraction that fills the search reaches the prompt's own edge.
        found = found._replace(
            onset=min(onset, start) if onset == low * block else onset,
            release=max(release, stop) if release == high * block else release,
        )
        snr = active_snr(powers[onset // block : release // block].mean(0), np.median(rest, axis=0))
        yield Repetition(index, prompt, found, found.level, snr)


def _reach(neighbour: Span, rate: float) -> int:
    """How far into the next or last stretch a contraction may run."""
    if neighbour.label not in (REST, UNLABELLED):
        return 0
    return min((neighbour.stop - neighbour.start) // 2, round(2 * REACTION_SECONDS * rate))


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
        label, start, stop = repetition.prompt
        usual = np.median([other.contraction.rise for other in near[label] if other.contraction] or [0])
        if found.rise < max(_LEAST_RISE_DB, _LEAST_SHARE_OF_USUAL_RISE * usual):
            repetition.add("no_contraction", "No contraction followed the prompt.")
            continue
        if (held := found.release - found.onset) < 0.15 * min(stop - start, 5 * rate):
            repetition.add("no_contraction", f"Only a twitch of {held / rate:.1f} s followed the prompt.")
            continue
        allowed = min(REACTION_SECONDS * rate, (stop - start) / 2)
        if (late := found.onset - start) > allowed:
            repetition.add("late_start", f"The gesture began {late / rate:.1f} s late.", stop=found.onset)
        if (early := stop - found.release) > allowed:
            repetition.add("early_release", f"The gesture was let go {early / rate:.1f} s early.", start=found.release)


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
