"""From takes to a model."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from myolive.calibration.earlier import turned_back
from myolive.calibration.methods import Method
from myolive.calibration.plan import Plan
from myolive.calibration.scoring import heard_in, score_held_out, score_touchup
from myolive.calibration.snapshot import Result, names_any
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.training.train import train
from myolive.recording import Recording


class Groundwork(NamedTuple):
    """What a calibration builds on: the model to adjust, or the recordings of each earlier calibration."""

    base: Model | None = None
    earlier: Sequence[Sequence[Recording]] = ()


def in_place_of(running: Recognizer | None, model: Model) -> Recognizer:
    """A recognizer for another model, set as the running one is."""
    return Recognizer(model, caution=running.caution, gate=running.gate) if running else Recognizer(model)


def rested(model: Model, rest: Recording, like: Recognizer | None = None) -> Recognizer:
    """A recognizer that knows today's noise."""
    recognizer = in_place_of(like, model)
    recognizer.calibrate_rest(rest.emg)
    return recognizer


def resynced(model: Model, recordings: Sequence[Recording]) -> Recognizer:
    """A recognizer for the noise and band position of these recordings, of which the first is rest."""
    recognizer = rested(model, recordings[0])
    if known := [r for r in recordings if not set(r.labels).isdisjoint(model.gestures)]:
        recognizer.resync([recordings[0], *known])
    return recognizer


def kinds(recordings: Sequence[Recording], motions: Collection[str]) -> dict[str, bool]:
    """For `arm_motions`: a gesture is what the wearer marked it as, however the arm happened to move."""
    return {span.label: span.label in motions for recording in recordings for span in recording.spans()}


def trained(
    recordings: Sequence[Recording],
    method: Method,
    earlier: Sequence[Sequence[Recording]] = (),
    motions: Collection[str] = (),
) -> Model:
    """A model of one calibration and of the `earlier` ones."""
    own = _train(recordings, method, motions)
    if not (groups := [agreeing for group in earlier if (agreeing := in_agreement(group, own))]):
        return own
    model = _train([*recordings, *(recording for group in groups for recording in group)], method, motions)
    which = "calibration" if len(groups) == 1 else f"{len(groups)} calibrations"
    note = f"The model also learns from your earlier {which}, which helps on another day."
    return replace(model, notes=(*model.notes, note))


def in_agreement(recordings: Sequence[Recording], model: Model) -> list[Recording]:
    """Another day's recordings, turned to the model's band position, less any gesture that now means another."""
    recognizer = Recognizer(model)
    try:
        recognizer.resync(recordings)
    except InputError:
        return []  # they have another kind of signal, or no gesture to find the band by
    turned = turned_back([r for r in recordings if r.simulated == model.simulated], recognizer.model.placement)
    for gesture in model.gestures:
        own = [recording for recording in turned if gesture in recording.labels]
        heard = (heard_in(Recognizer(model), recording) for recording in own)
        if all(names and gesture not in names for names in heard):
            turned = [recording for recording in turned if recording not in own]
    return turned


def adjusted(
    base: Model, recordings: Sequence[Recording], learn: bool, motions: Collection[str] | None = None
) -> Model:
    """After a resync or, with `learn`, a touch-up. Without `motions`, each gesture keeps its kind."""
    recognizer = resynced(base, recordings)
    if learn:
        recognizer.learn(recordings, arm_motions=None if motions is None else kinds(recordings, motions))
    return recognizer.model


def notes_on(model: Model, base: Model | None, recorded: Collection[str]) -> tuple[str, ...]:
    """Its notes, without those that it has from `base`, unless they still hold for a gesture that was `recorded`."""
    old = base.notes if base else ()
    return tuple(note for note in model.notes if note not in old or names_any(note, recorded))


def fit(plan: Plan, takes: Sequence[Take], method: Method, groundwork: Groundwork) -> Model:
    recordings = [take.recording for take in takes]
    if not any(take.is_gesture for take in takes):
        raise InputError("No gesture was recorded; check that the band is on your arm, and calibrate again.")
    if groundwork.base:
        return adjusted(groundwork.base, recordings, plan.kind != "resync", plan.motions)
    return trained(recordings, method, groundwork.earlier, plan.motions)


def assess(plan: Plan, takes: Sequence[Take], method: Method, base: Model | None = None) -> Result:
    """How the takes are recognised by models that have not learned them."""
    if base is None:
        return score_held_out(takes, plan, lambda others: _train(others, method, plan.motions))
    # A resync also fits a starter model to these repetitions, so the one tested is given only the position.
    placed, untaught = resynced(base, [take.recording for take in takes]), Recognizer(base)
    untaught.place(placed.rotation, placed.mirrored)
    return score_touchup(takes, plan, untaught.model, lambda others: adjusted(base, others, True, plan.motions))


def _train(recordings: Sequence[Recording], method: Method, motions: Collection[str]) -> Model:
    # With no origin they count as one wearing, whether or not they were read back from files.
    together = [replace(recording, origin="") for recording in recordings]
    return train(together, arm_motions=kinds(recordings, motions), **method.options)
