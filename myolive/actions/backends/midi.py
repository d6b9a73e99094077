"""A MIDI output, through RtMidi."""

import ctypes
import sys
import time
from contextlib import suppress
from typing import Any

from myolive.actions.orders import Order
from myolive.errors import DeviceError

OWN_PORT = "myolive"
_NOTE_OFF, _NOTE_ON, _CONTROL = 0x80, 0x90, 0xB0
_DRAIN_SECONDS = 0.1


class Midi:
    """Opens the port that has `wanted` in its name. With "" it makes a port, or takes the first where it cannot.

    With None it only lists the ports.
    """

    def __init__(self, wanted: str | None) -> None:
        self._systems = _open_systems()
        try:
            self.facts = self._open(wanted)
        except BaseException:
            self.close()
            raise

    def _open(self, wanted: str | None) -> dict[str, Any]:
        ports = {name: (system, at) for system, names in self._systems for at, name in enumerate(names)}
        self._output, name = self._systems[0][0], wanted
        if wanted == "":
            with suppress(NotImplementedError):  # Windows has no virtual ports
                self._output.open_virtual_port(name := OWN_PORT)
        if wanted is not None and not self._output.is_port_open:
            self._output, at = ports[name := _choose(wanted, list(ports))]
            try:
                self._output.open_port(at, OWN_PORT)
            except Exception:
                raise DeviceError(f"The MIDI port {name!r} does not open; close the program that holds it.") from None
        return {"port": name, "ports": list(ports)}

    def carry_out(self, order: Order) -> None:
        channel, number = order.target
        status = _CONTROL if order.kind == "control" else _NOTE_ON if order.value else _NOTE_OFF
        self._output.send_message([status | channel - 1, number, order.value])

    def close(self) -> None:
        time.sleep(_DRAIN_SECONDS)  # the last note's end is lost if its port goes first
        for system, _ in self._systems:  # JACK stalls on a client that leaves without a word
            system.close_port()
            system.delete()


def _open_systems() -> list[tuple[Any, list[str]]]:
    """An output and the names of the ports for each MIDI system that is running. Linux has two."""
    if sys.platform == "linux":
        # The wheel brings a JACK library that only an old server understands. One loaded before it is used instead.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    try:
        from supriya_midi import MidiOut, RtMidiAPI, get_compiled_apis
    except ModuleNotFoundError:
        raise DeviceError("MIDI needs supriya-midi; run: pip install supriya-midi") from None
    except ImportError as error:
        remedy = "install ALSA's library, libasound2" if sys.platform == "linux" else "install myolive again"
        raise DeviceError(f"MIDI does not load ({error}); {remedy}.") from None
    systems = []
    for api in get_compiled_apis():
        if api != RtMidiAPI.RTMIDI_DUMMY:
            with suppress(Exception):
                output = MidiOut(api, OWN_PORT)
                systems.append((output, output.get_ports()))
    if not systems:
        raise DeviceError(
            "This computer has no MIDI system running; on Linux, run 'sudo modprobe snd-seq' or start JACK."
        )
    return systems


def _choose(wanted: str, ports: list[str]) -> str:
    if not ports:
        raise DeviceError("There is no MIDI port to send to; start a synthesizer, or loopMIDI on Windows.")
    matches = [wanted] if wanted in ports else [port for port in ports if wanted.casefold() in port.casefold()]
    if len(matches) == 1 or not wanted:
        return matches[0]
    problem = "Several MIDI ports have" if matches else "No MIDI port has"
    raise DeviceError(f"{problem} {wanted[:60]!r} in the name; choose from {', '.join(map(repr, matches or ports))}.")
