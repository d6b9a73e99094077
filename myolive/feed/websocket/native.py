"""The feed over WebSocket."""

import time
from collections.abc import Collection
from pathlib import Path
from typing import Any

from websockets.asyncio.server import ServerConnection
from websockets.http11 import Response

from myolive.engine.live.bands import choose_engines
from myolive.errors import InputError
from myolive.feed.commands import COMMANDS
from myolive.feed.events import Event, check_streams, make_event
from myolive.feed.settings import DEFAULT_WS, LOOPBACK
from myolive.feed.websocket.server import Client, Server

# In a wheel, then in a checkout.
_PAGES = (Path(__file__).parents[1] / "gestures.html", Path(__file__).parents[3] / "examples" / "gestures.html")


class WebSocketFeed(Server):
    title = "WebSocket"
    port_remedy = "close that program or give --ws another port"

    def describe(self) -> str:
        return f"{super().describe()} (to watch it, open {self.url.replace('ws', 'http', 1)})"

    def answer_browser(self, connection: ServerConnection) -> Response:
        """The example page, pointed at this server. It holds no data, so anyone may have it."""
        if not (page := next((path for path in _PAGES if path.is_file()), None)):
            return super().answer_browser(connection)
        html = page.read_text("utf-8").replace(f'"{LOOPBACK}:{DEFAULT_WS}"', "location.host")
        response = connection.respond(200, html)
        del response.headers["Content-Type"]
        response.headers["Content-Type"] = "text/html; charset=utf-8"
        response.headers["Content-Security-Policy"] = "frame-ancestors 'none'"
        return response

    def greet(self, client: Client, query: dict[str, str]) -> None:
        names = [translator.band for translator in self.reader.translators if translator.band]
        for translator in self.reader.translators:
            active = next((start.gesture for start in translator.held()), None)
            hello = translator.make("hello", unix_time=round(time.time(), 6), **translator.state(), active=active)
            self.tell([client], [hello | {"bands": names} if names else hello])
        self.tell([client], self.reader.held())
        try:
            self.include(client, check_streams(query.get("include", "")))
        except InputError as error:
            self.complain(client, error)

    def deliver(self, clients: Collection[Client], event: Event) -> None:
        self.tell(clients, [event])

    def obey(self, client: Client, command: Any) -> None:
        match command:
            case {"type": "subscribe", "include": list(names)}:
                self.include(client, check_streams(map(str, names)))
                self.tell([client], [make_event("subscribed", include=sorted(client.streams))])
            case {"type": "vibrate"} if command.get("length", 1) in (1, 2, 3):
                self.buzzer.buzz(
                    choose_engines(self.reader.engines, command.get("band")), int(command.get("length", 1))
                )
            case {"type": str(name)} if name in COMMANDS:
                for engine in choose_engines(self.reader.engines, command.get("band")):
                    COMMANDS[name](engine)
            case _:
                raise InputError(
                    'That is not a command; send {"type": "subscribe", "include": ["emg"]}, '
                    '{"type": "vibrate", "length": 1} with a length of 1 to 3, or the type recentre, lock or unlock.'
                )

    def complain(self, client: Client, error: InputError) -> None:
        self.tell([client], [make_event("error", message=str(error))])
