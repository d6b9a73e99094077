"""Reading and writing an action set's file."""

import tomllib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import tomli_w

from myolive.actions.sets.action_set import MODES, ActionSet, Binding, Controller
from myolive.actions.sets.parsing import MAX_NAME, VERSION, parse_set
from myolive.archive import replacing
from myolive.errors import InputError

MAX_BYTES = 64 * 1024


def read_set(path: Path) -> ActionSet:
    """A set that gives no name takes its file's."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError(f"it is over {MAX_BYTES // 1024} KB; give a small TOML file")
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        actions = parse_set(tomllib.loads(content.decode("utf-16" if utf16 else "utf-8-sig")))
        stem = "".join(filter(str.isprintable, path.stem))[:MAX_NAME].strip()
        return replace(actions, name=actions.name or stem or "Unnamed")
    except OSError as error:
        problem = f"{(error.strerror or 'it does not open').lower()}; check the path"
    except InputError as error:
        problem = str(error).rstrip(".")
    except UnicodeError:
        problem = "its text is not in UTF-8; save it with that encoding"
    except RecursionError:
        problem = "its brackets are nested hundreds deep, past the limit; take them out"
    except ValueError as error:
        problem = f"{error}; mend that line, with quotes around keys and around names that hold spaces or accents"
    raise InputError(f"The actions in {path} cannot be used: {problem}.")


def write_set(actions: ActionSet, path: Path) -> None:
    document = _given(
        version=VERSION,
        name=actions.name or None,
        channel=actions.channel,
        lock=_given(**asdict(actions.lock)) if actions.lock else None,
        pointer={"speed": actions.pointer} if actions.pointer else None,
        gestures={name: _binding_table(binding) for name, binding in actions.gestures.items()},
        controllers={str(one.number): _controller_table(one) for one in actions.controllers} or None,
    )
    with replacing(path) as file:
        tomli_w.dump(document, file)


def _binding_table(binding: Binding) -> dict[str, Any]:
    table: dict[str, Any] = {}
    if action := binding.action:
        kind, value, mode = action
        if isinstance(value, tuple):
            value = "+".join("plus" if key == "+" else key for key in value)
        table |= _given(**{kind: value}, mode=None if mode == MODES[kind][0] else mode)
    if knob := binding.knob:
        table |= _given(knob=knob.target, by=knob.by, reverse=knob.reverse or None)
    return table


def _controller_table(controller: Controller) -> dict[str, Any]:
    return _given(**{"output" if controller.is_output else "by": controller.follows}, range=controller.range)


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
