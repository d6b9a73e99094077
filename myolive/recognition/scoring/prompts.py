"""Which starts count toward each labelled gesture of a recording."""

from myolive.recognition.examples.folds import gesture_spans
from myolive.recognition.scoring.events import Cue
from myolive.recording import Recording

# A start from this long before a prompt until this long after its end counts toward that prompt.
_LEAD_SECONDS, _TAIL_SECONDS = 1.0, 2.5


def labelled_cues(recording: Recording) -> list[Cue]:
    """One for each of its `gesture_spans`."""
    rate, prompts = recording.rate, gesture_spans(recording)
    lows = [
        max(prompt.start - round(_LEAD_SECONDS * rate), (prompts[i - 1].stop + prompt.start) // 2 if i else 0)
        for i, prompt in enumerate(prompts)
    ]
    return [
        Cue(prompt.label, low, min(prompt.stop + round(_TAIL_SECONDS * rate), limit))
        for prompt, low, limit in zip(prompts, lows, [*lows[1:], len(recording.emg)], strict=False)
    ]
