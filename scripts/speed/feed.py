"""Time from an event in the engine to WebSocket clients on loopback, one of them stalled.

The clients are in a second process, which notes the clock as each one's bytes are read and decodes them afterwards.
The signal is simulated, and sped up to give enough events.
"""

import argparse
import json
import logging
import multiprocessing
import selectors
import socket
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

from myolive.acquisition.replay import ReplaySource
from myolive.acquisition.simulated.forearm import Arm
from myolive.acquisition.simulated.source import DEMO_GESTURES, DEMO_SCRIPT
from myolive.engine.demo.model import simulated_model
from myolive.engine.live.core import Engine
from myolive.feed.feeds import Feeds
from myolive.feed.settings import LOOPBACK, FeedSettings
from myolive.recognition.live.recognizer import Recognizer

# The server drops a stalled client sooner or later, so a new one joins this often.
STALL_SECONDS = 10


def dial(port: int, query: str = "") -> tuple[socket.socket, ClientProtocol]:
    line, protocol = socket.create_connection((LOOPBACK, port)), ClientProtocol(parse_uri(f"ws://{LOOPBACK}/{query}"))
    protocol.send_request(protocol.connect())
    line.sendall(b"".join(protocol.data_to_send()))
    return line, protocol


def read_clients(port: int, count: int, query: str, results: Connection) -> None:
    """Sends back each reading client's delays, in seconds."""
    selector = selectors.DefaultSelector()
    stalled, stall_at = [], 0.0
    delays: list[list[float]] = [[] for _ in range(count - 1)]
    for own in delays:
        line, protocol = dial(port, query)
        selector.register(line, selectors.EVENT_READ, (line, protocol, own))
    unread: list[tuple[Any, bytes, float]] = []
    while selector.get_map():
        if time.monotonic() > stall_at and not unread:
            stall_at = time.monotonic() + STALL_SECONDS
            with suppress(ConnectionError):  # the run has just ended
                stalled.append(dial(port, "?include=strength,probabilities,emg,imu"))
        # Decoding waits for a lull, so that one client's work does not count as the next one's delay.
        ready = selector.select(0.002 if unread else None)
        unread += [(key.data, key.data[0].recv(2**16), time.time()) for key, _ in ready]
        if ready and all(data for _, data, _ in unread[-len(ready) :]) and len(unread) < 20 * count:
            continue
        for (line, protocol, own), data, arrival in unread:
            protocol.receive_data(data)
            for frame in protocol.events_received():
                text = bytes(frame.data) if isinstance(frame, Frame) and frame.opcode is Opcode.TEXT else b""
                if text.startswith((b'{"type": "start"', b'{"type": "end"')):
                    own.append(arrival - json.loads(text)["unix_time"])
            line.sendall(b"".join(protocol.data_to_send()))
            if not data:
                selector.unregister(line)
                line.close()
        unread = []
    results.send(delays)


def measure(clients: int, seconds: float, speed: float, include: str) -> None:
    engine = Engine(Recognizer(simulated_model(gestures=DEMO_GESTURES)))
    source = ReplaySource(Arm(seed=1).perform(DEMO_SCRIPT), speed, loop=True)
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    with Feeds(engine, FeedSettings(ws="0", wait_for=clients)) as feeds:
        port = urlsplit(feeds.descriptions[0].split()[-1]).port
        reader = context.Process(target=read_clients, args=(port, clients, f"?include={include}", theirs), daemon=True)
        reader.start()
        feeds.wait_until_ready()
        began = time.process_time()
        engine.start(source)
        engine.wait(seconds)
        load = (time.process_time() - began) / seconds
        engine.close()
    delays = 1000 * np.array(ours.recv())  # fails unless every client got as many events
    p50, p99 = np.percentile(delays, [50, 99])
    print(
        f"{len(delays)} reading clients and 1 stalled, {delays.shape[1]} events each, streams: {include or 'none'}\n"
        f"event to client: median {p50:.2f} ms, p99 {p99:.2f} ms, worst {delays.max():.2f} ms\n"
        f"server: {load:.0%} of a core at {speed:g} times real time"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--speed", type=float, default=10)
    parser.add_argument("--include", default="", help="streams for the reading clients too, such as strength,emg")
    logging.basicConfig(format="%(message)s")
    measure(**vars(parser.parse_args()))
