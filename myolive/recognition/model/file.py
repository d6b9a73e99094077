"""The model file: a model's fields as JSON and plain arrays, checked on the way in. See docs/reference/api.md."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from myolive.archive import damaged, read_archive, write_archive
from myolive.dsp.feature_context import FeatureContext
from myolive.errors import InputError
from myolive.recognition.estimators.by_name import restore_estimator
from myolive.recognition.examples.movements import PARTS, Shown
from myolive.recognition.examples.phases import Phase, is_core
from myolive.recognition.examples.table import Examples
from myolive.recognition.features.pipeline import Pipeline
from myolive.recognition.features.placement import Placement
from myolive.recognition.features.settings import Settings
from myolive.recognition.gate.features import suits_gate
from myolive.recognition.model.states import States, regularised, whitening
from myolive.recognition.motions.taught import restore_motions
from myolive.recognition.outputs.by_name import restore_proportional
from myolive.recording import MAX_AMPLITUDE, MAX_CHANNELS, MAX_RATE, REST, UNLABELLED, check_name

FORMAT_VERSION = 3
MAX_GESTURES = 200
_MAX_STATES = 12 * MAX_GESTURES
_LARGEST = MAX_AMPLITUDE**4


def write_fields(path: str | os.PathLike[str], fields: Mapping[str, Any]) -> None:
    pipeline, context, examples = fields["pipeline"], fields["context"], fields["examples"]
    header = {
        "settings": asdict(pipeline.settings),
        "channels": pipeline.channels,
        "rate": pipeline.rate,
        "rectified": bool(pipeline.rectified),
        "floor": context.floor,
        "placement": fields["placement"]._asdict(),
        **{name: fields[name] for name in ("gestures", "simulated", "notes")},
    }
    parts = {
        "signal": {"noise": context.noise, "reference": context.reference, "rest_ceiling": fields["rest_ceiling"]},
        "states": asdict(fields["states"]),
        "examples": examples.arrays() if examples else {},
        "gate": {} if fields["ease"] is None else {"ease": fields["ease"]},
        "shown": fields["shown"]._asdict() if fields["shown"] else {},
    }
    for name in ("estimator", "proportional", "motions"):
        header[name], parts[name] = fields[name].stored() if fields[name] else (None, {})
    arrays = {f"{part}.{name}": array for part, members in parts.items() for name, array in members.items()}
    write_archive(path, "model", FORMAT_VERSION, header, arrays)


def read_fields(path: str | os.PathLike[str]) -> tuple[int, dict[str, Any]]:
    """The file's version, and the model's fields."""
    header, arrays = read_archive(path, "model", FORMAT_VERSION)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return header["version"], _restore(header, arrays)
    except InputError as error:
        raise InputError(f"{path} cannot be used: {error}") from None
    except (LookupError, ValueError, TypeError, AttributeError, ArithmeticError):
        raise damaged(path, "model") from None


def _restore(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    def part(prefix: str) -> dict[str, np.ndarray]:
        return {name.partition(".")[2]: array for name, array in arrays.items() if name.startswith(f"{prefix}.")}

    channels, rate, floor = header["channels"], header["rate"], float(header["floor"])
    _require(type(channels) is int and 1 <= channels <= MAX_CHANNELS and 1 <= rate <= MAX_RATE)
    _require(
        1 / _LARGEST < floor <= 1 and all(np.abs(a, dtype=float).max(initial=0) < _LARGEST for a in arrays.values())
    )
    pipeline = Pipeline(Settings(**header["settings"]), channels, rate, bool(header["rectified"]))
    gestures = tuple(check_name(name) for name in header["gestures"])
    _require(all(isinstance(name, str) for name in gestures))
    _require(len({*gestures, REST, UNLABELLED}) == len(gestures) + 2 <= MAX_GESTURES + 2)
    signal = part("signal")
    _require(
        all(array.shape == (channels,) and array.dtype.kind == "f" and array.min() >= 0 for array in signal.values())
    )
    placement = Placement(float(header["placement"]["rotation"]), bool(header["placement"]["mirrored"]))
    _require(abs(placement.rotation) <= channels)

    states = States(**part("states"))
    _check_states(states, pipeline, len(gestures))
    examples = Examples(**part("examples")) if part("examples") else None
    if examples is not None:
        _check_examples(examples, states, pipeline)

    ease = _ease_of_version_1(examples, pipeline, len(gestures)) if header["version"] == 1 else arrays.get("gate.ease")
    _require(ease is None or (suits_gate(pipeline) and ease.shape == (len(gestures),) and ease.dtype.kind == "f"))

    if shown := Shown(**part("shown")) if part("shown") else None:
        _check_shown(shown, len(gestures), len(pipeline.blocks))

    estimator = proportional = None
    if header["estimator"]:
        estimator = restore_estimator(header["estimator"], part("estimator"))
        _require(estimator.probabilities(states.means[0]).shape == np.unique(states.label).shape)
    if header["proportional"]:
        proportional = restore_proportional(header["proportional"], part("proportional"))
        proportional.follow()(np.zeros((pipeline.window, channels)))
    return {
        "pipeline": pipeline,
        "gestures": gestures,
        "states": states,
        "context": FeatureContext(rate, signal["noise"].astype(float), floor, signal["reference"].astype(float)),
        "rest_ceiling": signal["rest_ceiling"],
        "examples": examples,
        "estimator": estimator,
        "proportional": proportional,
        "placement": placement,
        "simulated": bool(header["simulated"]),
        "notes": tuple(map(str, header["notes"])),
        "ease": ease,
        "shown": shown,
        "motions": restore_motions(moves, part("motions"), gestures, channels)
        if (moves := header.get("motions"))
        else None,
    }


def _ease_of_version_1(examples: Examples | None, pipeline: Pipeline, gestures: int) -> np.ndarray | None:
    """Those files came before the gate. A starter is a Myo's, and so are examples that were stored as bytes."""
    a_myos = examples is None or examples.correction.size or examples.windows.dtype == np.int8
    return np.zeros(gestures) if a_myos and suits_gate(pipeline) else None


def _check_shown(shown: Shown, gestures: int, features: int) -> None:
    _require(shown.gesture.dtype.kind == "i" and shown.parts.dtype.kind == "f" and shown.gesture.ndim == 1)
    _require(shown.parts.shape == (len(shown.gesture), PARTS, features))
    _require(shown.gesture.min() >= 1 and shown.gesture.max() <= gestures)


def _check_states(states: States, pipeline: Pipeline, gestures: int) -> None:
    count, width = len(states.gesture), len(pipeline.blocks)
    _require(0 < count <= _MAX_STATES and states.means.shape == (count, width) and states.scatter.shape == (width,) * 2)
    _require(states.gesture.shape == states.phase.shape == states.levels.shape == (count,))
    _require(states.gesture.dtype.kind == states.phase.dtype.kind == "i")
    _require(states.means.dtype.kind == states.levels.dtype.kind == states.scatter.dtype.kind == "f")
    _require(states.phase.min() >= Phase.REST and states.phase.max() <= Phase.RETURN)
    _require(np.array_equal(states.gesture == 0, states.phase == Phase.REST) and (np.diff(states.label) >= 0).all())
    _require(np.unique(states.gesture[is_core(states.phase)]).tolist() == list(range(1, gestures + 1)))
    _require(states.gesture.min() >= 0 and states.gesture.max() <= gestures)
    whitening(regularised(states.scatter, pipeline, states))


def _check_examples(examples: Examples, states: States, pipeline: Pipeline) -> None:
    count = len(examples)
    columns = examples.gesture, examples.phase, examples.variant, examples.weight, examples.follows
    _require(examples.windows.shape == (count, pipeline.window, pipeline.channels))
    _require(all(column.shape == (count,) for column in columns) and examples.follows.dtype == bool)
    _require(examples.noise.shape == (count, pipeline.channels) and examples.weight.min() > 0)
    _require(examples.correction.shape in ((count, 0), (count, len(pipeline.blocks))))
    first = np.unique(examples.states(), return_index=True)[1]
    _require(np.array_equal([examples.gesture[first], examples.phase[first]], [states.gesture, states.phase]))


def _require(condition: object) -> None:
    if not condition:
        raise ValueError("not a model that myolive wrote")
