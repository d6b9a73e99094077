"""From takes to a model."""

from collections.abc import Sequence

from myolive.calibration.takes import joined
from myolive.recognition.model import Model
from myolive.recognition.recognizer import Recognizer
from myolive.recording import REST, Recording


def labels_of(recording: Recording) -> set[str]:
    return {span.label for span in recording.spans()}


def resynced(model: Model, recordings: Sequence[Recording]) -> Recognizer:
    """A recognizer for the noise and band position of these recordings, of which the first is rest."""
    recognizer = Recognizer(model)
    recognizer.calibrate_rest(recordings[0].emg)
    known = [recording for recording in recordings if labels_of(recording) <= {REST, *model.gestures}]
    if len(known) > 1:
        recognizer.resync(joined(known))
    return recognizer


def touched_up(model: Model, recordings: Sequence[Recording]) -> Model:
    recognizer = resynced(model, recordings)
    recognizer.learn(recordings)
    return recognizer.model
