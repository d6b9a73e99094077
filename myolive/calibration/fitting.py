"""From takes to a model."""

from collections.abc import Sequence

from myolive.calibration.plan import Plan
from myolive.calibration.scoring import score_before_learning, score_held_out
from myolive.calibration.snapshot import Result
from myolive.calibration.takes import Take
from myolive.errors import InputError
from myolive.recognition.model import Model
from myolive.recognition.recognizer import Recognizer
from myolive.recognition.training import train
from myolive.recording import REST, Recording
from myolive.storage.reading import join_recordings


def resynced(model: Model, recordings: Sequence[Recording]) -> Recognizer:
    """A recognizer for the noise and band position of these recordings, of which the first is rest."""
    recognizer = Recognizer(model)
    recognizer.calibrate_rest(recordings[0].emg)
    known = [recording for recording in recordings if set(recording.labels) <= {REST, *model.gestures}]
    if len(known) > 1:
        recognizer.resync(join_recordings(known, "the calibration"))
    return recognizer


def conclude(plan: Plan, takes: Sequence[Take], classifier: str, base: Model | None) -> tuple[Model, Result | None]:
    """The finished model and, unless it is a resync, how well it does."""
    recordings = [take.recording for take in takes]
    if not any(take.is_gesture for take in takes):
        raise InputError("No gesture was recorded; check that the band is on your arm, and calibrate again.")
    if base is None:
        return train(recordings, classifier), score_held_out(takes, plan.gestures, classifier)
    recognizer = resynced(base, recordings)
    if plan.kind == "resync":
        return recognizer.model, None
    result = score_before_learning(takes, recognizer.model)
    recognizer.learn(recordings)
    return recognizer.model, result
