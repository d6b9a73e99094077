"""Finding the dongle's messages in a stream of bytes that may be damaged. No I/O.

A BGAPI message is its type, the length of its payload, a class and a number, then the payload. It has no start
marker and no checksum, so a header counts only if it names a message we expect, with that message's length.
"""

RESPONSE, EVENT = 0x00, 0x80
CONNECTED, DISCONNECTED = (3, 0), (3, 4)
COMPLETED, VALUE = (4, 1), (4, 5)
ADVERTISEMENT = (6, 0)

_HEADER = 4
# The payload's fixed length, and the most bytes in an array that follows it. The last fixed byte counts those.
_LAYOUTS = {
    (RESPONSE, 3, 0): (3, 0),  # connection_disconnect
    (RESPONSE, 4, 4): (3, 0),  # attclient_read_by_handle
    (RESPONSE, 4, 5): (3, 0),  # attclient_attribute_write
    (RESPONSE, 6, 2): (2, 0),  # gap_discover
    (RESPONSE, 6, 3): (3, 0),  # gap_connect_direct
    (RESPONSE, 6, 4): (2, 0),  # gap_end_procedure
    (EVENT, *CONNECTED): (16, 0),
    (EVENT, *DISCONNECTED): (3, 0),
    (EVENT, *COMPLETED): (5, 0),
    (EVENT, *VALUE): (5, 22),
    (EVENT, *ADVERTISEMENT): (11, 31),
}


class Framer:
    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The messages that `data` completes."""
        buffer, at, messages = self._buffer + data, 0, []
        while len(buffer) - at >= _HEADER:
            if not _is_header(buffer, at):
                at += 1
                continue
            end = at + _HEADER + buffer[at + 1]
            if end > len(buffer):
                break
            if _is_sound(buffer, at, end):
                messages.append(buffer[at:end])
                at = end
            else:
                at += 1
        self._buffer = buffer[at:]
        return messages


def _is_header(buffer: bytes, at: int) -> bool:
    fixed, most = _LAYOUTS.get((buffer[at], buffer[at + 2], buffer[at + 3]), (0, -1))
    return fixed <= buffer[at + 1] <= fixed + most


def _is_sound(buffer: bytes, at: int, end: int) -> bool:
    fixed, most = _LAYOUTS[buffer[at], buffer[at + 2], buffer[at + 3]]
    if not most:
        return True
    if buffer[at + _HEADER + fixed - 1] != buffer[at + 1] - fixed:
        return False
    if len(buffer) - end >= _HEADER and _is_header(buffer, end):
        return True
    # A message that was cut short swallows the start of the next, and would pass that off as signal.
    start = at
    while (start := buffer.find(EVENT, start + 1, min(end, len(buffer) - _HEADER + 1))) >= 0:
        if _is_header(buffer, start):
            return False
    return True
