"""What the name of a column, variable or sheet says about its content."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

LABEL_HEADINGS = (
    *("restimulus", "label", "labels", "gesture", "gestures", "gesturename", "gesturelabel", "gestureid", "class"),
    *("classes", "classname", "classlabel", "classid", "target", "movement", "motion", "stimulus", "prompt", "action"),
    *("category", "pose", "geste", "gesto", "klasse", "classe", "clase", "etiqueta"),
)
EMG_HEADING = re.compile(r"[a-z]*emg[a-z]*\d*[a-z]*|(ch|chan|channel|pod|sensor|electrode|canal|kanal)\d+[mu]?v?")
TIME_HEADING = re.compile(
    r".*(time|stamp|zeit|tiempo).*|(t|ts)(s|ms|us|ns)?|seconds?|secs?|ms|millis.*|micros.*|elapsed.*|temps"
)
INDEX_HEADING = re.compile(r"index|idx|id|n|no|nr|row|unnamed0|count(er)?|(sample|frame)s?(no|nr|number|index|id)?")
_NUMBERED = "(id|no|nr|number|index|name)?"
PERSON_HEADING = re.compile(f"(subject|subj|person|participant|user|patient|sujeto|usuario){_NUMBERED}")
TAKE_HEADING = re.compile(f"(session|day|wearing|file|recording|take|trial){_NUMBERED}")
# What a logger notes of the wearer or the armband.
STATE_HEADING = re.compile(r"arm|side|(x)?direction|warm\w*|(un)?locked|sync\w*|gender|sex|handedness|device\w*")
_IMU_HEADING = re.compile(r"(imu|acc|gyr|ori|quat|euler|mag|rot).*|roll|pitch|yaw|[agqom]?[wxyz]|q\d")
_IMU_WORD = re.compile(r"imu|acc|acce?l\w*|gyr|gyro\w*|ori|orientations?|quat\w*|euler|rot|mag|magnetometer")
_FEATURE_WORD = re.compile(
    r"m?mav|mavs|rms|wl|zcr?|ssc|ssi|iemg|iav|wamp|aac|dasdv|mnf|mdf|mnp|ar|var|variance|std|mean|median|min|max"
    r"|skew\w*|kurt\w*|energy|entropy|feat|features?|pca?|fft|psd|mfcc|crossings?|waveform"
)
_DERIVED_WORD = re.compile(r"filt\w*|rect\w*|env|envelopes?|smooth\w*|norm|normali[sz]ed|(pre)?processed|scaled|abs")
_BAND = re.compile(r"\b(left|right|l|r|upper|lower|(myo|band|armband|arm|device) (\d|a|b))\b")


@lru_cache(1024)  # every file of a folder has the same headings
def simplify(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold().replace("µ", "u").replace("μ", "u"))


def pieces_of(name: str) -> list[str]:
    """The words and numbers of a name such as "leftArm_2", in lower case."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def words_of(name: str) -> list[str]:
    return [piece for piece in pieces_of(name) if not piece.isdigit()]


def is_channel(name: str) -> bool:
    return bool(EMG_HEADING.fullmatch(simplify(name)))


@lru_cache(1024)
def names_imu(name: str) -> bool:
    return "emg" not in name.lower() and any(map(_IMU_WORD.fullmatch, words_of(name)))


@lru_cache(1024)
def names_feature(name: str) -> bool:
    """Whether it is a figure worked out from a window of EMG."""
    unnamed = re.fullmatch(r"Var\d+", name)  # as MATLAB heads a table's columns
    return not unnamed and any(map(_FEATURE_WORD.fullmatch, words_of(name)))


def names_copy(name: str) -> bool:
    """Whether it is something made from the raw signal, such as "emg_filtered"."""
    return names_feature(name) or any(map(_DERIVED_WORD.fullmatch, words_of(name)))


@lru_cache(1024)
def without_band(name: str) -> str | None:
    """The rest of a name that says which armband it is from, such as "emg_left"; None if it does not."""
    rest, count = _BAND.subn("", " ".join(pieces_of(name)))
    return rest.strip() if count else None


def imu_columns(headings: Sequence[str]) -> set[int]:
    """Those named after a motion sensor, and any three that differ only in a last x, y and z."""
    names = list(map(simplify, headings))
    axes = defaultdict(set)
    for name in names:
        axes[name[:-1]].add(name[-1:])
    return {
        at
        for at, name in enumerate(names)
        if "emg" not in name
        and (_IMU_HEADING.fullmatch(name) or names_imu(headings[at]) or {*"xyz"} <= axes[name[:-1]] <= {*"wxyz"})
    }
