import queue
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myolive.acquisition.ring import RingBuffer
from myolive.acquisition.source import Battery, Gap, Imu


def numbered(start, count):
    return np.arange(start, start + count)[:, None] * [1, -1]


@given(st.integers(1, 30), st.lists(st.tuples(st.sampled_from(["write", "read", "notify"]), st.integers(1, 50))))
def test_frames_keep_their_order_and_every_loss_is_reported(capacity, moves):
    ring = RingBuffer(capacity, 2)
    written = position = lost = 0
    notices = []

    def read(most):
        nonlocal position, lost
        item = ring.read(most)
        if isinstance(item, Gap):
            position, lost = position + item.lost, lost + item.lost
        elif isinstance(item, Battery):
            assert item.percent == notices.pop(0)
            assert position == item.percent or (lost and position > item.percent)
        elif item is not None:
            assert 0 < len(item) <= most
            assert np.array_equal(item, numbered(position, len(item)))
            position += len(item)
            assert not notices or position <= notices[0]
        return item

    for move, count in moves:
        if move == "write":
            ring.write(numbered(written, count))
            written += count
        elif move == "notify":
            ring.notify(Battery(written))
            notices.append(written)
        elif position < written or notices:
            read(count)
    ring.close()
    while read(7) is not None:
        pass
    assert (position, lost, notices) == (written, ring.overruns, [])


def test_a_lossless_buffer_makes_the_writer_wait():
    ring = RingBuffer(16, 2, lossless=True)
    threading.Thread(target=lambda: (ring.write(numbered(0, 5000)), ring.close())).start()
    chunks = []
    while (chunk := ring.read(5)) is not None:
        chunks.append(chunk)
    assert np.array_equal(np.vstack(chunks), numbered(0, 5000))
    assert ring.overruns == 0


def test_a_reader_that_wants_more_sleeps_until_it_has_them_or_something_happens():
    ring, got = RingBuffer(16, 2), queue.Queue()
    ring.write(numbered(0, 3))
    ring.notify(imu := Imu((), (), ()))
    threading.Thread(target=lambda: [got.put(ring.read(9, wanted=5)) for _ in range(4)], daemon=True).start()
    with pytest.raises(queue.Empty):
        got.get(timeout=0.05)
    ring.write(numbered(3, 2))
    assert len(got.get(timeout=20)) == 3
    ring.notify(Gap(1))
    assert (got.get(timeout=20), len(got.get(timeout=20)), got.get(timeout=20)) == (imu, 2, Gap(1))


def test_closing_releases_a_waiting_writer():
    ring = RingBuffer(4, 2, lossless=True)
    writer = threading.Thread(target=ring.write, args=[numbered(0, 100)])
    writer.start()
    assert len(ring.read(4)) == 4
    ring.close()
    writer.join(20)
    assert not writer.is_alive()
