"""What programs can rely on, as one fact a line. It uses myolive only from outside, so it can describe any release:

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/surface.py > tests/stored/surface-VERSION.txt
"""

import inspect
import json
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from importlib.resources import files
from pathlib import Path

import click
from pythonosc.osc_message import OscMessage
from websockets.sync.client import connect

import myolive
from myolive.cli import cli

STORED = Path(__file__).parent / "stored"
HOME = Path(myolive.__file__).parents[1]


def python_facts():
    """Of all members; `documented` leaves the public ones."""
    recording, model = myolive.read_recording(STORED / "format1.csv"), myolive.load_model(STORED / "format1.model")
    recognizer = myolive.Recognizer(model)
    decision = next(decision for decision in recognizer.push(recording.emg) if decision.events)
    for name in myolive.__all__:
        yield f"python {name}"
        yield from _arguments(name, getattr(myolive, name))
    yield from (f"python train option {name}" for name in vars(model.settings))
    yield from (f"python Event field {name}" for name in myolive.Event.__annotations__)
    with myolive.listen("sim", model) as listener:
        things = {
            "Recording": recording,
            "Span": recording.spans()[0],
            "Model": model,
            "Recognizer": recognizer,
            "Decision": decision,
            "GestureEvent": decision.events[0],
            "FeatureTransformer": myolive.FeatureTransformer(),
            "Listener": listener,
        }
        for kind, thing in things.items():
            yield from _members(kind, thing)


def documented(fact):
    """A class with a section in the API page has only the members named there. Others have none of scikit-learn's."""
    if not (member := re.match(r"python (\w+)\.(\w+)", fact)):
        return True
    if member[1] == "FeatureTransformer":
        return member[2] in {*vars(myolive.FeatureTransformer), *vars(myolive.FeatureTransformer())}
    section = re.search(
        rf"^## {member[1]}\n(.*?)^## ", (HOME / "docs/reference/api.md").read_text("utf-8"), re.M | re.S
    )
    return not section or re.search(rf"`{member[2]}[`(]", section[1])


def _members(kind, thing):
    protocols = {"__enter__", "__aenter__", "__next__", "__anext__"}
    for name in dir(thing):
        if name in protocols or not (name.startswith("_") or hasattr(tuple, name)):
            yield f"python {kind}.{name}"
            if name not in protocols and inspect.isfunction(getattr(type(thing), name, None)):
                yield from _arguments(f"{kind}.{name}", getattr(thing, name))
    yield from (f"python {kind}.{name} is item {at}" for at, name in enumerate(getattr(thing, "_fields", ())))


def _arguments(name, function):
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # a built-in constructor
        return
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    yield f"python {name} needs only ({', '.join(each.name for each in named if each.default is each.empty)})"
    for at, each in enumerate(named):
        yield f"python {name} takes {each.name}" + (f" = {each.default!r}" if each.default is not each.empty else "")
        if each.kind is not each.KEYWORD_ONLY:
            yield f"python {name} takes {each.name} as argument {at}"


def command_facts(command=cli, path="myolive"):
    yield f"command {path}"
    for at, argument in enumerate(each for each in command.params if isinstance(each, click.Argument)):
        yield f"command {path} takes argument {at}" + " and more" * (argument.nargs == -1)
    yield f"command {path} needs only {sum(each.required for each in command.params)} parameters"
    for option in (each for each in command.params if isinstance(each, click.Option)):
        for flag in option.opts + option.secondary_opts:
            yield f"command {path} {flag}" + " VALUE" * (not option.is_flag)
            yield from (f"command {path} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
            if option.multiple:
                yield f"command {path} {flag} may be repeated"
            if option._flag_needs_value:
                yield f"command {path} {flag} may stand alone"
            if option.envvar:
                yield f"command {path} {flag} is read from {option.envvar}"
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from command_facts(command.get_command(context, name), f"{path} {name}")


def schema_facts():
    schema = json.loads((files("myolive.feed") / "events.schema.json").read_text("utf-8"))
    for name, field in schema["properties"].items():
        kinds = field.get("type", [])
        yield f"schema {name} is {kinds if isinstance(kinds, str) else ' or '.join(kinds) or field.get('const')}"
        yield from (f"schema {name} may be {value}" for value in field.get("items", field).get("enum", ()))
    for form in schema["oneOf"]:
        yield from (f"schema {form['properties']['type']['const']} has {name}" for name in form["required"])


def feed_facts(seconds, enough=None):
    """What clients get from a running myolive within `seconds`, or until they have seen `enough`."""
    with ExitStack() as stack:
        receivers = {layout: stack.enter_context(_udp()) for layout in ("", "myo-osc@", "wekinator@")}
        targets = [f"--osc={layout}127.0.0.1:{udp.getsockname()[1]}" for layout, udp in receivers.items()]
        run = "run --headless --source sim --speed 8 --ws 0 --myo-connect 0 --wait-for 2 --model"
        command = [sys.executable, "-m", "myolive", *run.split(), STORED / "format1.model", *targets]
        process = subprocess.Popen(command, cwd=HOME, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        stack.enter_context(process)
        stack.callback(process.kill)
        urls = (found[0] for line in process.stderr if (found := re.search(r"ws://\S+", line)))
        native, myo = (stack.enter_context(connect(next(urls), proxy=None, close_timeout=0)) for _ in range(2))
        facts = {f"feed route {client.request.path}" for client in (native, myo)}
        streams = ["strength", "probabilities", "outputs", "emg", "imu"]
        native.send(json.dumps({"type": "subscribe", "include": streams}))
        native.send("not a command")
        myo.send(json.dumps(["command", {"command": "set_stream_emg", "type": "enabled"}]))
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not (enough and enough <= facts):
            time.sleep(0.02)
            facts |= {f"feed {event['type']} has {field}" for event in _waiting(native) for field in event}
            facts |= {f"feed myo-connect {event['type']} has {field}" for _, event in _waiting(myo) for field in event}
            for layout, udp in receivers.items():
                with suppress(BlockingIOError):
                    while message := OscMessage(udp.recv(4096)):
                        kinds = "".join(type(value).__name__[0] for value in message.params)
                        address = re.sub(r"(/gesture|/strength)/.*", r"\1/NAME", message.address)
                        facts.add(f"feed osc {layout}{address} {kinds}")
        return facts


def _udp():
    udp = socket.socket(type=socket.SOCK_DGRAM)
    udp.bind(("127.0.0.1", 0))
    udp.setblocking(False)
    return udp


def _waiting(client):
    with suppress(TimeoutError):
        for _ in range(1000):
            yield json.loads(client.recv(0))


if __name__ == "__main__":
    print(*sorted({*filter(documented, python_facts()), *command_facts(), *schema_facts(), *feed_facts(8)}), sep="\n")
