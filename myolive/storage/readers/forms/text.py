"""Text files: their encoding, their lines and the table in them."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest
from typing import BinaryIO

from myolive.errors import InputError
from myolive.recording import MYO_CHANNELS
from myolive.storage.readers.forms.layout import Layout, find_layout, find_separator, is_filler, listed_frames
from myolive.storage.readers.forms.parser import Parser, as_remark, as_windows
from myolive.storage.readers.meaning.windows import rows_are_takes
from myolive.storage.readers.tables.overrides import Overrides
from myolive.storage.readers.tables.table import MAX_FILE_BYTES, Table

MAX_LINE_LENGTH = 16 * 2**20
BLOCK_BYTES = 2**19
_MOST_SIDEWAYS_ROWS = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNMARKED = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_CONTROL = re.compile("[\0-\x08\x0b-\x0c\x0e-\x19\x1b-\x1f]")
_STATED_RATE = re.compile(r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs|\brate)[^\w\n]*(?:hz\W*)?(\d+(?:\.\d+)?) ?(k?)", re.I)


def find_encoding(head: bytes, given: str | None = None) -> str | None:
    """The encoding of a file that starts so, or None if it is not text."""
    # A mark proves nothing by itself: the int16 value -2 is one.
    marked = [encoding for mark, encoding in _MARKS if head.startswith(mark)]
    found = next((name for name in (*marked, "utf-8", *_UNMARKED) if _is_text(head, name)), None)
    if given and not _is_text(head, given):
        if found:
            raise InputError(f"its text is not in {given}, but seems to be {found.upper()}; leave out --encoding.")
        return None
    return given or found


def _is_text(head: bytes, encoding: str) -> bool:
    try:
        text = codecs.getincrementaldecoder(encoding)("replace").decode(head).rstrip("\0")
    except UnicodeError:  # it needs a mark that is not there
        return False
    controls = len(_CONTROL.findall(text))
    if encoding in _UNMARKED and (controls or not re.search("[\r\n]", text)):
        return False  # an envelope stored as uint16 is nearly such text
    return len(text.encode("ascii", "ignore")) >= 0.3 * len(text) > 0 and controls <= 0.01 * len(text)


def blocks_of(file: BinaryIO, encoding: str, longest_line: int | None = None) -> Iterator[list[str]]:
    """Lists of lines. The very last is what follows the last line end: "" unless the file stops short of one."""
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    rest, total, content = "", 0, None
    longest_line = longest_line or MAX_LINE_LENGTH
    while content != b"":
        content = file.read(max(BLOCK_BYTES, len(rest)))  # or a long line would be copied over and over
        *lines, rest = (rest + decoder.decode(content, final=not content)).split("\n")
        total += len(content)
        if len(rest) > longest_line or total > MAX_FILE_BYTES:
            raise InputError(
                f"it unpacks to over {MAX_FILE_BYTES >> 30} GB or has a line of over {longest_line >> 20} MB, "
                "the limits for a recording; split it, with one row a frame."
            )
        if lines:
            yield lines
    yield [rest]


def read_text(blocks: Iterable[list[str]], overrides: Overrides, form: str = "") -> Table:
    blocks = iter(blocks)
    head = next(blocks)
    while len(head) <= 2 * _MOST_SIDEWAYS_ROWS and (more := next(blocks, None)):
        head += more
    starts = [1]
    if takes := any(len(listed_frames(line)) > 1 for line in head[:2]):
        head = _by_frame(head[len(listed_frames(head[0])) == 1 :], starts)  # a header does not fit the frames
        blocks = (_by_frame(block, starts) for block in blocks)
    sideways = _turned_upright(head, overrides)
    layout = find_layout(sideways or head, overrides)
    parser = Parser(layout)
    for block in chain([(sideways or head)[layout.first :]], blocks):
        parser.take(block)
    table = parser.finish(form or _describe(layout))
    table.titles = [[cell.strip() for cell in layout.split(as_windows(line))] for line in layout.titles]
    above = [remark for line in layout.titles if (remark := as_remark(line))]
    if above and table.remarks:
        table.remarks = dict(enumerate(above, layout.first + 1 - len(above))) | table.remarks
    if takes:
        table.breaks = starts
        table.notes.append("Each line of the file lists many frames, so lines are counted a frame each.")
    if sideways:
        table.notes.append("Each row of the file is a channel, so columns and lines are counted the other way.")
    if stated := _STATED_RATE.search("\n".join(layout.titles)[:10_000]):
        table.rate = float(stated[1]) * (1000 if stated[2] else 1)
    return table


def _by_frame(lines: list[str], starts: list[int]) -> list[str]:
    """A line a frame. `starts` gains the number of the line after each take."""
    frames: list[str] = []
    for line in lines:
        frames += (listed := listed_frames(line))
        starts.append(starts[-1] + len(listed))
    return frames


def _describe(layout: Layout) -> str:
    separator = _SEPARATOR_NAMES.get(layout.separator, repr(layout.separator))
    decimal = ", decimal commas" if layout.decimal == "," else ""
    titles = f", {len(layout.titles)} other line(s) above the data" if layout.titles else ""
    return f"text separated by {separator}{decimal}, {'a' if layout.headings else 'no'} header{titles}"


def _turned_upright(lines: list[str], overrides: Overrides) -> list[str] | None:
    """A table with a row a channel, as lines with a row a frame."""
    content = [line for line in lines[: 2 * _MOST_SIDEWAYS_ROWS + 1] if not is_filler(line)]
    if not 0 < len(content) <= _MOST_SIDEWAYS_ROWS or len(lines) > 2 * _MOST_SIDEWAYS_ROWS or len(content[-1]) < 260:
        return None
    layout = find_separator(content, overrides)
    rows = [layout.split(layout.flatten(line)) for line in content]
    if len(rows[-1]) < 130 or content[-1].count("[") >= MYO_CHANNELS or rows_are_takes(rows):
        return None
    return [*("\t".join(cells) for cells in zip_longest(*rows, fillvalue="")), ""]
