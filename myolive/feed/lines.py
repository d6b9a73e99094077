"""JSON lines on standard output."""

import errno
import sys
import time
from collections.abc import Collection

from myolive.engine.live.bands import Bands
from myolive.engine.live.core import Engine
from myolive.errors import MyoliveError
from myolive.feed.events import Event, to_json
from myolive.feed.transport import Reader, Transport

# Windows reports a closed pipe as EINVAL.
_READER_GONE = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)


class JsonLines(Transport):
    """Ends quietly when the pipe is closed; any other failure to write is kept in `error`."""

    description = "Standard output"

    def __init__(self, bands: Engine | Bands, streams: Collection[str] = ()) -> None:
        self.error: MyoliveError | None = None
        # Unbuffered: nothing is left to flush, or to block on, when the program exits. A service may have no output.
        buffer = sys.stdout.buffer if sys.stdout else None
        self._file = getattr(buffer, "raw", buffer)
        self.start(Reader(bands, streams))

    def run(self) -> None:
        try:
            super().run()
        except OSError as error:
            if error.errno not in _READER_GONE:
                self.error = MyoliveError(f"Events cannot be written ({error.strerror}); send the output elsewhere.")

    def send(self, event: Event) -> None:
        line = f"{to_json(event)}\n".encode()
        while line and self._file:
            if (written := self._file.write(line)) is None:  # a full pipe that its owner made non-blocking
                time.sleep(0.01)
            line = line[written or 0 :]
