"""The serial feed, with a pseudo-terminal for the board."""

import os
import threading
import time
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from myolive import MyoliveError
from myolive.acquisition.myo.claims import Claim
from myolive.acquisition.myo.radio import Wanted
from myolive.acquisition.source import Imu, Link, LinkQuality
from myolive.feed.serial import board as serial_board
from myolive.feed.serial.port import Address, find_boards
from tests.feed.rig import MARKUP
from tests.support import until

DONGLE, UNO, MODEM = (0x2458, 1, "1"), (0x2341, 0x43, "A"), (0x1234, 1, "B")


@pytest.fixture(autouse=True)
def quick_boot(monkeypatch):
    monkeypatch.setattr(serial_board, "BOOT_SECONDS", 0.05)
    monkeypatch.setattr(serial_board, "REOPEN_SECONDS", 0.05)


@pytest.fixture
def usb(monkeypatch):
    """What USB says is on each port."""
    devices = {}

    def listed():
        fields = "vid", "pid", "serial_number"
        return [
            SimpleNamespace(device=str(port), location=None, **dict(zip(fields, of, strict=True)))
            for port, of in devices.items()
        ]

    monkeypatch.setattr(list_ports, "comports", listed)
    return devices


@pytest.fixture
def feeds(rig, board):
    feeds = rig.feeds(serial=str(board.port))
    rig.start()
    until(lambda: board.lines("alive"))
    board.forget()
    return feeds


def test_gestures_strength_and_heartbeat_arrive_and_the_end_is_safe(rig, board, feeds):
    rig.make("flexion", MARKUP)
    until(
        lambda: rig.hold("fist", 1) or (board.lines("alive")[-1:] and board.lines("alive")[-1].startswith("alive fist"))
    )
    feeds.close()
    odd = board.lines("start")[1].split()[1]
    assert board.changes() == [
        *(f"{kind} {name}" for name in ("flexion", odd, "fist") for kind in ("start", "end")),
        "safe stopped",
    ]
    assert 0 < int(board.lines("strength")[-1].removeprefix("strength fist ")) <= 100
    assert board.lines()[-1] == "safe stopped"


@pytest.mark.parametrize("loss", [Link("reconnecting"), LinkQuality("poor")])
def test_a_lost_band_is_safe_until_it_is_back(rig, board, feeds, loss):
    rig.hold("fist")
    rig.band.sink.notify(loss)
    rig.write(rig.arm.frames(400))
    until(lambda: "safe lost" in board.lines())
    assert (board.changes(), board.lines()[-1]) == (["start fist", "end fist", "safe lost"], "safe lost")
    rig.band.sink.notify(Link("streaming"))
    rig.hold("rest")
    until(lambda: board.lines()[-1].startswith(("alive", "end")))


def test_the_board_asks_for_a_buzz_and_angles_and_its_chatter_is_ignored(rig, board, feeds, caplog):
    caplog.set_level("INFO")
    assert not rig.band.imu_wanted
    board.say(b"\xfe\xff\n" + b"x" * 2000 + b"vibrate 1\nvibrate 9\nsensor = 5\nvibrate 3\rangles on\n")
    until(lambda: rig.hold("rest") or rig.band.imu_wanted)
    rig.band.sink.notify(Imu((0.5**0.5, 0.5**0.5, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 0.0)))
    assert until(lambda: board.lines("angles")) == ["angles 90 0 0"]
    assert rig.band.buzzes == [3]
    assert caplog.text.count("no command") == caplog.text.count("115200 baud.") == 1
    board.say("angles off")
    until(lambda: rig.hold("rest") or not rig.band.imu_wanted)


def test_nothing_is_said_to_a_bootloader_and_a_reset_board_is_told_the_present(rig, board, monkeypatch):
    monkeypatch.setattr(serial_board, "BOOT_SECONDS", 1000)
    rig.start()
    opening = threading.Thread(target=rig.feeds, kwargs={"serial": f"{board.port}@9600"})
    opening.start()
    rig.make("flexion")
    rig.hold("fist")
    assert not board.lines()
    until(lambda: board.say(b"\0ready\r\n") or opening.join(0.5) or not opening.is_alive())
    until(lambda: board.changes()[:1] == ["start fist"])
    assert board.lines()[0] == "myolive 1"
    board.forget()
    board.say("ready")
    until(lambda: board.changes()[:1] == ["start fist"])


def test_a_board_that_is_plugged_in_again_hears_nothing_that_it_missed(rig, board, feeds, caplog):
    rig.hold("flexion")
    until(board.changes)
    board.forget()
    board.unplug()
    until(lambda: not feeds.clients)
    rig.make("rest", "extension")
    rig.hold("fist")
    board.plug_in()
    until(lambda: "start fist" in board.changes())
    assert board.changes() == ["end flexion", "start fist"]
    assert "is gone" in caplog.text


def test_a_board_that_stops_reading_holds_nothing_up_and_gets_no_backlog(rig, board, feeds, monkeypatch, caplog):
    with monkeypatch.context() as stalled:
        stalled.setattr(serial.Serial, "out_waiting", 64)
        rig.make(*["flexion", "extension"] * 5)
        rig.hold("fist")
        until(lambda: "does not keep up" in caplog.text)
    until(board.changes)
    assert board.changes() == ["start fist"]


def test_a_full_virtual_port_is_emptied(rig, board, feeds):
    filler = os.open(board.port, os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK)
    with os.fdopen(filler, "wb", buffering=0) as old:
        old.write(b"start old 1\n" * 1000)
    time.sleep(0.3)
    rig.hold("fist")
    feeds.close()
    assert board.changes().count("start old") * 12 <= 4096  # what the far end itself has taken in
    assert board.changes()[-2:] == ["end fist", "safe stopped"]


def test_a_board_is_found_again_by_what_it_is_and_never_mistaken(board, usb, tmp_path):
    moved = tmp_path / "moved"
    moved.symlink_to(board.port)
    usb[tmp_path / "first"] = UNO
    address = Address(str(tmp_path / "first"))
    for newcomer in (DONGLE, MODEM):
        usb[tmp_path / "first"] = newcomer
        with pytest.raises(MyoliveError, match="The board is not on"):
            address.reopen()
    usb[moved] = UNO
    with address.reopen() as port:
        assert port.name == str(moved)


def test_the_dongle_is_not_a_board(rig, board, usb):
    usb |= {os.path.realpath(board.port): DONGLE, "COM7": UNO}
    assert find_boards() == ["COM7"]
    with pytest.raises(MyoliveError, match="is the Myo's dongle, not a board; choose COM7"):
        rig.feeds(serial=str(board.port))
    usb.clear()
    claim = Claim("", Wanted("dongle", port=str(board.port)), Wanted())
    with pytest.raises(MyoliveError, match="is the Myo's dongle"):
        rig.feeds(serial=str(board.port))
    claim.release()
    assert not board.lines()


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("{}@fast", "not a baud rate"),
        ("{}@300", "not a baud rate from 9600"),
        ("@9600", "names no serial port"),
        ("{}-not", "There is no port"),
        (__file__, "cannot be opened as a serial port"),
        ("{}", "in use"),
    ],
    ids=["word", "slow", "unnamed", "missing", "file", "taken"],
)
def test_a_port_that_cannot_be_used_is_explained(rig, board, usb, target, cause):
    with serial.Serial(str(board.port), exclusive=True), pytest.raises(MyoliveError, match=cause):
        rig.feeds(serial=target.format(board.port))
