from hypothesis import given
from hypothesis import strategies as st

from myolive.acquisition.myo import protocol
from myolive.acquisition.myo.bgapi import Framer


def notification(value):
    return bytes([0x80, 5 + len(value), 4, 5, 0, 0x2B, 0, 1, len(value)]) + value


@given(st.lists(st.binary(min_size=16, max_size=16), max_size=10), st.integers(1, 60))
def test_messages_come_out_whole_however_the_bytes_arrive(values, size):
    messages = [notification(value) for value in values]
    stream, framer = b"".join(messages), Framer()
    assert [
        message for at in range(0, len(stream), size) for message in framer.feed(stream[at : at + size])
    ] == messages


def test_signal_that_looks_like_a_header_is_kept():
    messages = [notification(notification(bytes(16))[:16]), notification(bytes(16))]
    assert Framer().feed(b"".join(messages)) == messages


@given(st.binary(max_size=100))
def test_it_finds_its_place_again_after_anything(garbage):
    messages = [notification(bytes([number] * 16)) for number in range(10, 14)]
    assert Framer().feed(garbage + b"".join(messages))[-2:] == messages[-2:]


@given(st.integers(1, 24))
def test_a_message_cut_short_takes_no_other_with_it(cut):
    first, second = notification(bytes([7] * 16)), notification(bytes([9] * 16))
    assert Framer().feed(first[:-cut] + second) == [second]


@given(st.binary(max_size=40))
def test_no_value_from_the_air_upsets_a_decoder(value):
    assert (protocol.decode_emg(value) is not None) == (len(value) == 16)
    assert (protocol.decode_imu(value) is not None) == (len(value) == 20)
    assert protocol.decode_battery(value) is None or value[0] <= 100
    assert protocol.advertised_name(value) is None
