"""Making sure that what was taught gets through: each repetition is played to a model that was fitted without it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from myolive.recognition.decoding.candidate import Signs
from myolive.recognition.decoding.decoder import Decoder
from myolive.recognition.decoding.starting import EASING, Case, start_rule
from myolive.recognition.examples.phases import Phase, is_tail
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.placement import Placement, nearest_placement
from myolive.recognition.gate.network import Gate
from myolive.recognition.model.classifier import Classifier
from myolive.recognition.model.model import Model
from myolive.recognition.model.prior import Prior
from myolive.recognition.model.shifts import Shifts
from myolive.recognition.model.states import fit_states
from myolive.recording import runs

_MOST_REPETITIONS, _LEAD_SECONDS, _PLAYED_SECONDS = 4, 0.8, 2.0
# The gate is eased until a gesture's weaker repetitions reach these log odds, as another day they may be weaker still.
_WANTED_ODDS, _WEAKER, _WORTH_A_NOTE = 2.5, 0.15, 2.5
# Where they reach more, it is tightened by this share of the excess.
_TIGHTENING = 0.25
_EASED, _FAILING = "looked much like everyday movement", "gave no event when its own repetitions were played back"


def rehearsed(model: Model, gestures: np.ndarray | None = None) -> Model:
    """The model with the start rule eased for each of these gestures as far as it needs, and with notes on that."""
    if model.ease is None or model.examples is None:
        return model
    played: dict[int, list[np.ndarray]] = defaultdict(list)
    for gesture, cases in _played(replace(model, ease=np.zeros_like(model.ease), shown=None), model.examples, gestures):
        played[gesture].append(cases)
    ease, failing = model.ease.copy(), []
    for gesture, repetitions in played.items():
        each = [cases for cases in repetitions if len(cases)]
        peaks = [Case(*cases.max(0)).deliberate for cases in each] or [_WANTED_ODDS]
        lacking = _WANTED_ODDS - np.quantile(peaks, _WEAKER)
        ease[gesture - 1] = max(lacking, _TIGHTENING * lacking)
        passed = any((start_rule(model)(cases + ease[gesture - 1] * EASING)[:, 0] > 0).any() for cases in each)
        # A lone repetition was played to a model that had seen none, which says nothing of this one.
        if not passed and len(repetitions) > 1 and model.gestures[gesture - 1] not in model.arm_motions:
            failing.append(model.gestures[gesture - 1])
    notes = [note for note in model.notes if _EASED not in note and (gestures is None or _FAILING not in note)]
    needed = zip(model.gestures, ease, strict=True)
    if eased := [name for name, value in needed if value > _WORTH_A_NOTE and name not in model.arm_motions]:
        notes.append(
            f"Your {', '.join(eased)} {_EASED}, so the check for deliberate gestures was eased; "
            "expect more accidents, or make the gesture more firmly."
        )
    notes += [f"Your {name} {_FAILING}; make it more firmly, or less like your other gestures." for name in failing]
    return replace(model, ease=ease, notes=tuple(notes))


def _played(model: Model, examples: Examples, gestures: np.ndarray | None) -> Iterator[tuple[int, np.ndarray]]:
    """For the latest repetitions of each gesture, every case that the start rule was asked to judge for it."""
    features, state, levels = model.features_of(examples), examples.states(), np.sqrt(examples.power.mean(1))
    lead, longest = map(model.pipeline.steps, (_LEAD_SECONDS, _PLAYED_SECONDS))
    # Clips have no rest around them, so every repetition is played between the same calm.
    real = ~np.asarray(examples.correction.any(1))
    resting = np.flatnonzero((examples.phase == Phase.REST) & real)
    calm = resting[np.argsort(levels[resting])[len(resting) // 4 :][:lead]]
    repetitions: dict[int, list[np.ndarray]] = defaultdict(list)
    for start, stop in reversed(list(runs(examples.repetition))):
        if (gesture := int(examples.label[start])) and real[start] and (gestures is None or gesture in gestures):
            returning = is_tail(examples.phase[stop : stop + lead])
            repetitions[gesture].append(np.arange(start, stop + returning.cumprod().sum()))

    for fold in range(min(_MOST_REPETITIONS, max(map(len, repetitions.values()), default=0))):
        played = {gesture: each[fold] for gesture, each in repetitions.items() if fold < len(each)}
        kept = np.ones(len(examples), bool)
        kept[np.concatenate([*played.values()])] = False
        kept |= (np.bincount(state, kept) == 0)[state]  # a state that has no other example keeps these
        prior = Prior(replace(model, states=fit_states(examples.where(kept), features[kept])))
        classifier, decoder = Classifier(prior), Decoder(prior, math.inf)
        classifier.place(nearest_placement(Placement(), model.channels), Shifts.of(prior))
        for gesture, rows in played.items():
            gate, cases = Gate(model.step), []
            decoder.finish(0)
            for row in np.r_[calm, rows[:longest], calm[: lead // 2]]:
                match = classifier.measure(features[row])
                signs = Signs(match, levels[row], gate.follow(examples.windows[row]), 0, classifier.doubt)
                decoder.advance(decoder.weigh(match), signs, 0)
                if decoder.case is not None and decoder.candidate.gesture == gesture:
                    cases.append(decoder.case)
            yield gesture, np.reshape(cases, (-1, len(EASING)))
