"""From takes to a model."""

from collections.abc import Sequence
from dataclasses import replace

from myolive.calibration.plan import Plan
from myolive.calibration.scoring import score_before_learning, score_held_out
from myolive.calibration.snapshot import Result
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.recognition.live.recognizer import Recognizer
from myolive.recognition.model.model import Model
from myolive.recognition.training.train import train
from myolive.recording import REST, Recording


def rested(model: Model, rest: Recording, caution: float = 0.5) -> Recognizer:
    """A recognizer that knows today's noise."""
    recognizer = Recognizer(model, caution=caution)
    recognizer.calibrate_rest(rest.emg)
    return recognizer


def resynced(model: Model, recordings: Sequence[Recording]) -> Recognizer:
    """A recognizer for the noise and band position of these recordings, of which the first is rest."""
    recognizer = rested(model, recordings[0])
    known = [recording for recording in recordings if set(recording.labels) <= {REST, *model.gestures}]
    if len(known) > 1:
        recognizer.resync(known)
    return recognizer


def conclude(plan: Plan, takes: Sequence[Take], classifier: str, base: Model | None) -> tuple[Model, Result | None]:
    """The finished model and, unless it is a resync, how well it does."""
    recordings = [take.recording for take in takes]
    if not any(take.is_gesture for take in takes):
        raise InputError("No gesture was recorded; check that the band is on your arm, and calibrate again.")
    if base is None:
        model, result = train(recordings, classifier), score_held_out(takes, plan.gestures, classifier)
        return model, replace(result, advice=(*result.advice, *model.notes))
    recognizer = resynced(base, recordings)
    if plan.kind == "resync":
        return recognizer.model, None
    # A resync also fits the starter model to these repetitions, so the one tested is given only the position.
    untaught = Recognizer(base)
    untaught.place(recognizer.rotation, recognizer.mirrored)
    result = score_before_learning(takes, untaught.model)
    recognizer.learn(recordings)
    return recognizer.model, result
