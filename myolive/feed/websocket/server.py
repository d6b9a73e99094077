"""A WebSocket server that never waits for a client. Subclasses say what is spoken over it."""

import asyncio
import json
import logging
import math
import socket
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar
from urllib.parse import parse_qs

from websockets.asyncio.server import ServerConnection, broadcast, serve
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.http11 import Request, Response

from myolive.engine.live.bands import Bands
from myolive.engine.live.core import Engine
from myolive.errors import InputError
from myolive.feed.commands import Buzzer
from myolive.feed.events import STREAMS, Event, to_json
from myolive.feed.settings import join_address
from myolive.feed.transport import Reader, Transport, log
from myolive.feed.websocket.access import Gate, listen_on

MAX_CLIENTS = 100
MAX_SOCKETS = 220
MAX_MESSAGE_BYTES = 4096
MAX_BACKLOG_BYTES = 2**20
PING_SECONDS = 10.0
_KERNEL_BUFFER_BYTES = 2**16
_HANDSHAKE_SECONDS = 5
_COMMAND_SECONDS = 0.002
_REFUSAL_LOG_SECONDS = 10

# The library logs a traceback for each stray connection; what matters is said here in one line.
_library_log = logging.Logger("myolive.feed.websockets", logging.CRITICAL)


class _CountedConnection(ServerConnection):
    """Counted from before the handshake, so that idle sockets cannot use up the process's descriptors."""

    _open: ClassVar[set[ServerConnection]] = set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._open.add(self)
        # Left to itself the kernel would hide megabytes of a stalled client's backlog.
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER_BYTES)
        if len(self._open) > MAX_SOCKETS:
            self.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._open.discard(self)
        super().connection_lost(exc)


@dataclass(eq=False)
class Client:
    connection: ServerConnection
    name: str
    streams: frozenset[str] = frozenset()


class Server(Transport):
    """Everything but `__init__`, `clients` and `stop` runs on the server's own event loop."""

    title = ""
    path = "/"
    port_remedy = ""
    sees_withheld = False

    def __init__(self, bands: Engine | Bands, host: str, port: int, gate: Gate) -> None:
        self._gate = gate
        self._sockets = listen_on(host, port, self.port_remedy)
        self.url = f"ws://{join_address(host, self._sockets[0].getsockname()[1])}{self.path}"
        self.description = self.describe()
        self._clients: set[Client] = set()
        self._leaving: set[asyncio.Task[None]] = set()
        self._refused = -math.inf
        self.buzzer = Buzzer()
        self.start(Reader(bands, sees_withheld=self.sees_withheld))

    @property
    def clients(self) -> int:
        return len(self._clients)

    def describe(self) -> str:
        return f"{self.title} at {self.url}"

    def answer_browser(self, connection: ServerConnection) -> Response:
        """For someone who opens the address as a page."""
        return connection.respond(426, f"This is myolive's {self.title} feed; connect a program to it.\n")

    def greet(self, client: Client, query: dict[str, str]) -> None:
        """Bring a new client up to date."""
        raise NotImplementedError

    def deliver(self, clients: Collection[Client], event: Event) -> None:
        """Tell these clients of an event."""
        raise NotImplementedError

    def obey(self, client: Client, command: Any) -> None:
        """Act on a JSON value from a client (None if it was not JSON), or raise InputError."""
        raise NotImplementedError

    def complain(self, client: Client, error: InputError) -> None:
        """Tell a client of its mistake, if the protocol has a way to."""

    def tell(self, clients: Collection[Client], values: Iterable[object]) -> None:
        for value in values:
            reachable = (client.connection for client in clients if not client.connection.transport.is_closing())
            broadcast(reachable, to_json(value))

    def include(self, client: Client, streams: frozenset[str]) -> None:
        """Set a client's streams. The engine is asked only for those that someone wants."""
        client.streams = streams
        if not self.reader.subscription.closed:
            self.reader.include({name for each in self._clients for name in each.streams})

    def send(self, event: Event) -> None:
        clients = [client for client in self._clients if event.type not in STREAMS or event.type in client.streams]
        self.deliver(clients, event)
        self._drop_slow(clients)

    def run(self) -> None:
        asyncio.run(self._serve())

    async def _serve(self) -> None:
        servers = [
            await serve(
                self._attend,
                sock=listener,
                create_connection=_CountedConnection,
                process_request=self._screen,
                compression=None,
                server_header=None,
                open_timeout=_HANDSHAKE_SECONDS,
                close_timeout=PING_SECONDS,
                ping_interval=PING_SECONDS,
                ping_timeout=PING_SECONDS,
                max_size=MAX_MESSAGE_BYTES,
                write_limit=2 * MAX_BACKLOG_BYTES,  # or a ping would wait behind the backlog, and never time out
                logger=_library_log,
            )
            for listener in self._sockets
        ]
        try:
            await self._relay()
        finally:
            for server in servers:
                server.close(close_connections=False)
            for client in list(self._clients):
                self._dismiss(client, CloseCode.GOING_AWAY, "myolive has stopped")
            await asyncio.sleep(0)
            await asyncio.gather(*self._leaving)

    async def _relay(self) -> None:
        while (message := await self.reader.receive()) is not None:
            for event in self.reader.translate(message):
                self.send(event)
            await asyncio.sleep(0)  # lets the sockets empty during a fast replay
        for event in self.reader.parting():
            self.send(event)

    def _screen(self, connection: ServerConnection, request: Request) -> Response | None:
        path, query = _split_target(request.path)
        if path == self.path and "Upgrade" not in request.headers:
            return self.answer_browser(connection)
        bearer = "".join(request.headers.get_all("Authorization")).removeprefix("Bearer ")
        refusal = self._gate.refusal(request.headers.get_all("Origin"), query.get("token", bearer))
        if not refusal and path != self.path:
            refusal = 404, f"it asked for {path[:100]!a}; the feed is at {self.path}"
        if not refusal and len(self._clients) >= MAX_CLIENTS:
            refusal = 503, f"there are {MAX_CLIENTS} clients already; close one"
        if not refusal:
            return None
        sentence = f"A {self.title} client was refused: {refusal[1]}."
        if (now := time.monotonic()) - self._refused >= _REFUSAL_LOG_SECONDS:
            self._refused = now
            log.warning("%s", sentence)
        return connection.respond(refusal[0], f"{sentence}\n")

    async def _attend(self, connection: ServerConnection) -> None:
        assert connection.request
        client = Client(connection, join_address(*connection.remote_address[:2]))
        self._clients.add(client)
        try:
            self.greet(client, _split_target(connection.request.path)[1])
            async for text in connection:
                if client in self._clients:
                    self._take_command(client, text)
                await asyncio.sleep(_COMMAND_SECONDS)  # a flood of commands slows only its sender
        except ConnectionClosed as closed:
            if client in self._clients:
                self._log_drop(client, _explain(closed))
        finally:
            self._clients.discard(client)
            self.include(client, frozenset())

    def _take_command(self, client: Client, text: str | bytes) -> None:
        try:
            command = json.loads(text)
        except (ValueError, RecursionError):
            command = None
        try:
            self.obey(client, command)
        except InputError as error:
            self.complain(client, error)
        self._drop_slow([client])

    def _drop_slow(self, clients: list[Client]) -> None:
        for client in clients:
            if client.connection.transport.get_write_buffer_size() > MAX_BACKLOG_BYTES:
                self._log_drop(client, "it does not keep up")
                # If it wakes in time, it reads this end before the close.
                for end in self.reader.cut_short("dropped"):
                    self.deliver([client], end)
                self._dismiss(client, CloseCode.TRY_AGAIN_LATER, "too slow")

    def _dismiss(self, client: Client, code: int, reason: str) -> None:
        self._clients.discard(client)
        leaving = asyncio.create_task(_close(client.connection, code, reason))
        self._leaving.add(leaving)
        leaving.add_done_callback(self._leaving.discard)

    def _log_drop(self, client: Client, why: str) -> None:
        log.warning("Dropped the %s client at %s: %s.", self.title, client.name, why)


async def _close(connection: ServerConnection, code: int, reason: str) -> None:
    try:
        await asyncio.wait_for(connection.close(code, reason), PING_SECONDS)
    except TimeoutError:
        connection.transport.abort()


def _split_target(target: str) -> tuple[str, dict[str, str]]:
    path, _, query = target.partition("?")
    # A token may hold "+", which stands for a space only in forms.
    return path, {name: ",".join(values) for name, values in parse_qs(query.replace("+", "%2B")).items()}


def _explain(closed: ConnectionClosed) -> str:
    if closed.sent and closed.sent.code == CloseCode.MESSAGE_TOO_BIG:
        return f"it sent a message of over {MAX_MESSAGE_BYTES} bytes"
    if closed.sent and closed.sent.code == CloseCode.INTERNAL_ERROR:
        return "it does not answer"
    return "its connection broke"
