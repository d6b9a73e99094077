"""Several named sources in one program."""

import sys
from functools import partial

import pytest

from myolive.acquisition.myo import discovery
from myolive.acquisition.myo import source as armband
from myolive.acquisition.myo.claims import check_distinct
from myolive.acquisition.myo.discovery import SeveralBands
from myolive.acquisition.myo.radio import Band
from myolive.acquisition.myo.source import ArmbandSource
from myolive.engine.choosing.sources import parse_armband
from myolive.errors import DeviceError, InputError
from myolive.storage.remembered_band import remember_band, remembered_band
from tests.emulators.fixtures import numbered
from tests.emulators.myo import Myo
from tests.support import until

pytest_plugins = ["tests.emulators.fixtures"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux can the real Bluetooth be kept out")


def emulated(number):
    return Myo(numbered(400), loop=True, address=f"D0:0D:00:00:00:0{number}", rssi=-40 - number)


@pytest.fixture
def bands(hardware, monkeypatch):
    monkeypatch.setattr(discovery, "ROLL_CALL_SECONDS", 0.3)
    monkeypatch.setattr(armband, "BETWEEN_BUZZES_SECONDS", 0.01)
    return emulated(1), emulated(2)


def sources(**specs):
    return [
        ArmbandSource(parse_armband(spec), remembered_band(name), None, partial(remember_band, name=name), name, count)
        for count, (name, spec) in enumerate(specs.items(), 1)
    ]


def connect(hardware, **specs):
    watches = [hardware.watch(source) for source in sources(**specs)]
    for watch in watches:
        watch.receive(2)
    return watches


def addresses(watches):
    return [watch.engine.status.format.address for watch in watches]


@pytest.mark.parametrize(
    ("left", "right", "dongles"),
    [("dongle", "dongle", 2), ("ble", "ble", 0), ("dongle", "ble", 1), (None, "dongle", 1)],
)
def test_two_sources_take_a_band_each_buzz_apart_and_are_remembered(hardware, bands, left, right, dongles):
    for _ in range(dongles):
        hardware.dongle(*bands)
    hardware.ble(*bands)
    taken = addresses(connect(hardware, left=left, right=right))
    assert sorted(taken) == [band.address for band in bands]
    assert [remembered_band(name).address for name in ("left", "right")] == taken
    until(lambda: {band.address: band.vibrations for band in bands} == {taken[0]: [1], taken[1]: [1, 1]})
    assert [band.connections for band in bands] == [1, 1]


def test_a_source_leaves_another_the_band_that_it_remembers_even_before_that_one_opens(hardware, bands):
    hardware.ble(*bands)
    remember_band(Band("", bands[0].address, "ble"), "right")
    left, _right = sources(left="ble", right="ble")
    hardware.watch(left).receive(2)
    assert left.band.address == bands[1].address


def test_naming_one_address_swaps_the_two(hardware, bands):
    hardware.ble(*bands)
    for name, band in zip(("left", "right"), bands, strict=True):
        remember_band(Band("", band.address, "ble"), name)
    taken = addresses(connect(hardware, left=f"ble:{bands[1].address}", right="ble"))
    assert taken == [remembered_band(name).address for name in ("left", "right")] == [b.address for b in bands[::-1]]


def test_a_band_that_is_away_gets_no_stand_in_from_the_other_arm(hardware, bands, brief_scan):
    hardware.ble(bands[1])
    remember_band(Band("", bands[0].address, "ble"), "left")
    left, right = sources(left="ble", right="ble")
    with pytest.raises(DeviceError, match="does not answer"):
        hardware.watch(left).engine.wait()
    hardware.watch(right).receive(2)


def test_a_third_band_in_range_is_never_taken_unasked(hardware, bands):
    hardware.ble(*bands, emulated(3))
    left, _right = sources(left="ble", right="ble")
    with pytest.raises(SeveralBands, match=f"--source left=ble:{bands[0].address}"):
        hardware.watch(left).engine.wait()


def test_a_streaming_band_is_not_taken_over(hardware, bands, brief_scan):
    hardware.ble(bands[0])
    (left,) = connect(hardware, left="ble")
    for spec, message in (("ble", "No armband answers"), (f"ble:{bands[0].address}", "belongs to another source")):
        with pytest.raises(DeviceError, match=message):
            connect(hardware, right=spec)
    left.receive_more()
    assert bands[0].connections == 1


def test_one_dongle_for_two_is_refused_with_what_to_do(hardware, bands):
    port = hardware.dongle(*bands).port
    remedy = "cannot carry the raw EMG of two armbands; plug in another dongle, or .* --source right=ble"
    for spec in ("dongle", f"dongle:{port}"):
        with pytest.raises(InputError, match=remedy):
            check_distinct({"left": parse_armband(spec), "right": parse_armband(spec)})
    connect(hardware, left=f"dongle:@{bands[0].address}")
    with pytest.raises(DeviceError, match=f"serves 'left', and one dongle {remedy}"):
        connect(hardware, right="dongle")


def test_one_address_for_two_is_refused(hardware):
    with pytest.raises(InputError, match="'a' and 'b' are both the armband"):
        check_distinct({"a": parse_armband("ble:D0:0D:00:00:00:01"), "b": parse_armband("dongle:@d0:0d:00:00:00:01")})


def test_an_unplugged_dongle_leaves_the_other_alone_and_comes_back_on_a_new_port(hardware, bands):
    dongles = {dongle.port: dongle for dongle in (hardware.dongle(*bands), hardware.dongle(*bands))}
    left, right = connect(hardware, left="dongle", right="dongle")
    dongles[right.engine.source.band.port].unplug()
    until(lambda: right.said("No Myo dongle"))
    hardware.dongle(*bands)
    until(lambda: right.said("is back"))
    assert not left.said("reconnecting")


def test_one_band_out_of_range_on_shared_bluetooth_leaves_the_other_alone(hardware, bands):
    hardware.ble(*bands)
    left, right = connect(hardware, left=f"ble:{bands[0].address}", right=f"ble:{bands[1].address}")
    bands[1].in_range = False
    until(lambda: right.said("reconnecting"))
    bands[1].in_range = True
    until(lambda: right.said("is back"))
    left.receive_more()
    assert bands[0].connections == 1
