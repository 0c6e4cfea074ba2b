"""The one place where a text file's bytes are decoded, so that nothing later meets an encoding."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.limits import MAX_LINE_BYTES
from edgeecg.io.recording import File

# Each call starts again at the top of the file, and yields blocks of whole lines.
Text = Callable[[], Iterator[bytes]]

BLOCK_BYTES = 1 << 20
_HEADING_BYTES = 1 << 14
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SPACE_IN_NUMBER = re.compile(r"(?<=\d)[\u00a0\u2009\u202f](?=\d{3})")
# For the bytes that are not UTF-8. Any code page will do, as digits are the same in all of them.
_NOT_UTF8 = re.compile(r"[\udc80-\udcff]")
_CODE_PAGE = {
    0xDC00 + byte: "?" if character.isnumeric() else character  # ² must not turn into a digit
    for byte, character in enumerate(bytes(range(0x80, 0x100)).decode("cp1252", errors="replace"), 0x80)
}
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\r"))


def is_text(start: bytes) -> bool:
    """Whether a file that starts with these bytes is text. A serial log may have a few stray ones."""
    start = start.rstrip(b"\0")  # memory cards pad their files
    controls = len(start) - len(start.translate(None, _CONTROL_BYTES))
    return _wide_encoding(start) is not None or controls <= 0.03 * len(start)


def line_blocks(path: File) -> Iterator[bytes]:
    """The file in UTF-8, in blocks that end with a line feed. Only the file's last line may lack one."""
    pending, blocks = b"", 0
    for chunk in _narrow_chunks(path):
        pending += chunk
        if len(pending) > MAX_LINE_BYTES and not re.search(rb"[\r\n]", pending[:MAX_LINE_BYTES]):
            lines_before = sum(block.count(b"\n") for block in islice(line_blocks(path), blocks))
            raise InputError(
                f"line {lines_before + 1:,} is longer than the limit of {MAX_LINE_BYTES >> 20} MB. "
                "Put one sample on each line"
            )
        # A carriage return at the very end may yet be followed by its line feed.
        end = (pending.rfind(b"\n") + 1) or (pending.rfind(b"\r", 0, -1) + 1)
        if end:
            block, pending = _plain(pending[:end]), pending[end:]
            blocks += 1
            yield block
    if pending := pending.rstrip(b"\0\x1a"):
        yield _plain(pending)


def first_lines(path: File) -> str:
    """The whole lines in the first few kilobytes, or nothing if the file is not text."""
    with path.open("rb") as file:
        start = file.read(_HEADING_BYTES)
    if not is_text(start):
        return ""
    encoding = _wide_encoding(start)
    text = _plain(start.decode(encoding, errors="replace").encode() if encoding else start).decode()
    return text if len(start) < _HEADING_BYTES else text.rpartition("\n")[0]


def _narrow_chunks(path: File) -> Iterator[bytes]:
    """The file's bytes, with UTF-16 and UTF-32 turned into UTF-8."""
    with path.open("rb") as file:
        encoding = _wide_encoding(file.read(512))
        file.seek(0)
        decoder = codecs.getincrementaldecoder(encoding)(errors="replace") if encoding else None
        while chunk := file.read(BLOCK_BYTES):
            yield decoder.decode(chunk).encode() if decoder else chunk


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as text in every other byte, and zeros between.
    even, odd = start[0:512:2], start[1:512:2]
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        printable = low.translate(None, _CONTROL_BYTES)
        if high.count(0) > 0.9 * len(high) and len(printable) == len(low) and re.search(rb"[\r\n ]", low):
            return encoding
    return None


def _plain(block: bytes) -> bytes:
    if not block.isascii():
        text = _NOT_UTF8.sub(
            lambda byte: byte[0].translate(_CODE_PAGE), block.decode(errors="surrogateescape")
        )
        text = _SPACE_IN_NUMBER.sub("", text.replace("\ufeff", "").replace("\N{MINUS SIGN}", "-"))
        block = unicodedata.normalize("NFKC", text).encode()
    codes = np.frombuffer(block, np.uint8)
    # Before a line feed, a carriage return is just a blank. On its own it ends a line.
    if b"\r" in block and (
        block.endswith(b"\r") or ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any()
    ):
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block
