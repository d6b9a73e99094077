"""An action in a few words, for people."""

from myolive.actions.sets.action_set import Action, Binding, Knob

MEDIA_KEYS = {
    "media_play_pause": "Play or pause",
    "media_next": "Next track",
    "media_previous": "Previous track",
    "media_volume_up": "Volume up",
    "media_volume_down": "Volume down",
    "media_volume_mute": "Mute",
}
COMMAND_WORDS = {"recentre": "Re-centre", "clutch": "Hold the pointer still", "toggle_pointer": "Pointer on or off"}
SENSE_WORDS = {"roll": "twisting", "pitch": "raising", "yaw": "swinging", "strength": "squeezing"}
_KEY_WORDS = MEDIA_KEYS | {side: f"{side.title()} arrow" for side in ("left", "right", "up", "down")} | {"+": "Plus"}
_NOTES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_MODE_WORDS = {"tap": "", "hold": ", held", "repeat": ", repeated", "double": " twice"}


def note_words(number: int) -> str:
    """Middle C, number 60, is C4."""
    return f"{_NOTES[number % 12]}{number // 12 - 1}"


def chord_words(keys: tuple[str, ...]) -> str:
    return "+".join(_KEY_WORDS.get(key) or key.replace("_", " ").title() for key in keys)


def binding_words(binding: Binding) -> str:
    action, knob = binding
    return "; ".join(filter(None, (action and _action_words(action), knob and _knob_words(knob))))


def _action_words(action: Action) -> str:
    kind, value, mode = action
    if isinstance(value, tuple):
        return chord_words(value) + _MODE_WORDS[mode]
    if isinstance(value, int):
        return f"Note {note_words(value)}"
    if kind == "do":
        return COMMAND_WORDS[value]
    return (f"Scroll {value}" if kind == "scroll" else f"{value.title()} click") + _MODE_WORDS[mode]


def _knob_words(knob: Knob) -> str:
    target = knob.target.title() if isinstance(knob.target, str) else f"Controller {knob.target}"
    return f"{target} by {SENSE_WORDS[knob.by]}"
