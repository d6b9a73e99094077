"""The problem report: a zip file that the user may choose to send. Nothing here sends anything."""

import json
import os
import platform
import re
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module, metadata
from pathlib import Path
from typing import NamedTuple

from myolive.acquisition.myo.capture_file import dump_capture
from myolive.acquisition.myo.source import ArmbandSource
from myolive.archive import replacing
from myolive.children import PACKAGED
from myolive.engine.checks.checkup import Finding
from myolive.engine.checks.privacy import Scrubber
from myolive.engine.checks.witness import Witness
from myolive.engine.live.messages import Event, NearMiss
from myolive.errors import InputError
from myolive.storage.log import read_log
from myolive.storage.writing import write_recording

ALWAYS = "the versions of myolive and your system, the band's firmware, the checks, the log and recent events"
WITH_CONSENT = "your model, the last minute of your signal, and the radio's traffic, which holds signal too"
LEFT_OUT = "User, computer, profile and armband names are taken out, and so are Bluetooth and network addresses."

_EXTRA_PACKAGES = ("pyomyo", "pylsl", "pynput", "python-rtmidi", "dbus-fast", "PyQt6", "PySide6")
_DESKTOP = ("XDG_SESSION_TYPE", "XDG_CURRENT_DESKTOP", "QT_QPA_PLATFORM", "QT_SCALE_FACTOR")


class Part(NamedTuple):
    name: str
    about: str
    content: bytes


def check_report_path(path: str | os.PathLike[str]) -> None:
    """Refuse early what `write_report` could not or must not write."""
    target = Path(path)
    if target.suffix.lower() != ".zip" or os.path.isdir(target):  # noqa: PTH112 (which never raises)
        raise InputError(f"A report cannot be saved as {path}; give a file name that ends in .zip.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"Cannot write in the folder {target.parent}; choose another place for the report.")


def write_report(
    path: str | os.PathLike[str], findings: Sequence[Finding], bands: Sequence[Witness], with_signal: bool
) -> list[Part]:
    """Returns what it holds. `with_signal` is the user's consent to WITH_CONSENT."""
    check_report_path(path)
    formats = [band.engine.status.format for band in bands]
    scrub = Scrubber(stream.device_name for stream in formats if stream)

    def text(name: str, about: str, content: str) -> Part:
        return Part(name, about, scrub(content).encode(errors="backslashreplace"))

    parts = [
        text("system.txt", "Versions of myolive, Python, its libraries and the system", _lines(_system())),
        text("checks.txt", "What the checks found", _lines(map(str, findings))),
        text("log.txt", "Link changes, rates and errors; no keystrokes or signal", read_log()),
    ]
    for number, band in enumerate(bands, 1):
        own = [
            text("state.txt", "The source, its firmware and link, and the model's settings", _lines(_state(band))),
            text("events.txt", "Recent gestures and changes of state", _lines(_events(band))),
            *(_private_parts(band, scrub) if with_signal else ()),
        ]
        parts += [part._replace(name=f"band{number}/{part.name}") if len(bands) > 1 else part for part in own]
    heading = f"A myolive problem report of {time.strftime('%Y-%m-%d %H:%M %z')}. {LEFT_OUT}"
    contents = Part("README.txt", "This list", "\n".join([heading, "", *listing(parts), ""]).encode())
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in (contents, *parts):
            archive.writestr(part.name, part.content)
    return [contents, *parts]


def listing(parts: Sequence[Part]) -> list[str]:
    width = max(len(part.name) for part in parts)
    return [f"{part.name:{width}}  {part.about}" for part in parts]


def _lines(lines: Iterator[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _system() -> Iterator[str]:
    yield f"myolive {import_module('myolive').__version__}"  # by name, as the package is the top layer
    yield f"{platform.python_implementation()} {platform.python_version()}{', packaged' * PACKAGED}"
    yield f"{platform.platform()}, {os.cpu_count()} cores"
    with suppress(OSError):
        yield platform.freedesktop_os_release()["PRETTY_NAME"]
    yield from (f"{name}={os.environ[name]}" for name in _DESKTOP if name in os.environ)
    required: list[str] = []
    with suppress(metadata.PackageNotFoundError):
        required = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("myolive") or () if "extra" not in line]
    for name in sorted({*required, *_EXTRA_PACKAGES}, key=str.lower):
        with suppress(metadata.PackageNotFoundError):
            yield f"{name} v{metadata.version(name)}"


def _state(band: Witness) -> Iterator[str]:
    engine = band.engine
    status, meter, source = engine.status, engine.meter, engine.source
    yield f"State: {status.state}"
    if stream := status.format:
        yield f"Source: {stream.name}, {stream.channels} channels at {stream.rate:g} Hz"
    if isinstance(source, ArmbandSource) and source.firmware:
        yield f"Firmware: {'.'.join(map(str, source.firmware))}"
    yield f"Frames: {meter.received} received, {meter.lost} lost"
    yield f"Battery: {status.battery}; arm: {status.arm}; lock: {status.lock}"
    if recognizer := engine.recognizer:
        model = recognizer.model
        yield f"Model: {json.dumps(model.gestures)}, of which brief {json.dumps(model.brief)}; {model.settings}"
        yield f"Caution: {recognizer.caution:g}; gate: {recognizer.gate}; needs a touch-up: {status.needs_touch_up}"
        yield f"Band: turned {recognizer.rotation:g} pods; mirrored: {recognizer.mirrored}"


def _events(band: Witness) -> Iterator[str]:
    for event in band.engine.logbook.recent.copy():
        yield f"{time.strftime('%H:%M:%S', time.localtime(event.unix_time))} {event.time:9.2f} s  {_words(event)}"


def _words(event: Event | NearMiss) -> str:
    if isinstance(event, NearMiss):
        return event.words
    if event.status:
        return f"{event.status.state}: {event.message}".removesuffix(": ")
    detail = f"{event.confidence:.0%} sure" if event.type == "start" else event.reason
    return f"{event.type} {event.gesture}, {detail}{', not sent' * event.withheld}"


def _private_parts(band: Witness, scrub: Scrubber) -> Iterator[Part]:
    if recognizer := band.engine.recognizer:
        model = replace(recognizer.model, notes=tuple(map(scrub, recognizer.model.notes)))
        yield Part("gestures.model", "The model, with what it has learned of your arm", _saved(model.save))
    if signal := band.signal():
        about = f"The last {signal.seconds:.0f} s of muscle signal, and of arm motion if that was on"
        yield Part("signal.csv", about, _saved(lambda path: write_recording(signal, path)))
    if band.capture.connections:
        about = "The radio's traffic and its times, up to a minute of each of the last few connections"
        yield Part("radio.json", about, dump_capture(band.capture, scrub).encode())


def _saved(save: Callable[[Path], object]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="myolive-") as folder:
        save(path := Path(folder, "part"))
        return path.read_bytes()
