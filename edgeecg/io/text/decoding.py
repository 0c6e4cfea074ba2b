"""The one place where a text file's bytes are decoded, so that nothing later meets an encoding."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.limits import MAX_LINE_BYTES
from edgeecg.io.recording import File

# Each call starts again at the top of the file, and yields blocks of whole lines.
Text = Callable[[], Iterator[bytes]]

BLOCK_BYTES = 1 << 20
_HEADING_BYTES = 1 << 14
# Digits are the same in every code page, so one stands for all. Any bytes are Latin-1.
NARROW_ENCODINGS = ("utf_8", "latin_1")
_ENCODINGS = (*NARROW_ENCODINGS, "utf_16", "utf_16_le", "utf_16_be", "utf_32")
_SPACE_IN_NUMBER = re.compile(r"(?<=\d)[\u00a0\u2009\u202f](?=\d{3})")
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f]")


@lru_cache(maxsize=8)
def _encoding(sample: bytes, among: tuple[str, ...] = _ENCODINGS) -> str:
    from charset_normalizer import from_bytes

    # Under the usual threshold, which is set for prose, a table of numbers may be too untidy to be text.
    best = from_bytes(sample, cp_isolation=[*among], threshold=9, preemptive_behaviour=False).best()
    assert best is not None
    return best.encoding.replace("latin_1", "cp1252")  # as in a browser, it means Windows' superset


def decoded(content: bytes, among: tuple[str, ...] = _ENCODINGS) -> str:
    """The text of a whole file, or of a field in a binary one."""
    return content.decode(_encoding(content, among), errors="replace").removeprefix("\ufeff")


def _sample(start: bytes) -> bytes:
    """A file's first bytes, up to the end of a character."""
    return start[: next((end for end in range(len(start) & -4, 0, -4) if start[end - 1] < 0x80), None)]


def is_text(start: bytes) -> bool:
    """Whether a file that starts with these bytes is text. A serial log may have a few stray ones."""
    text = decoded(_sample(start)).rstrip("\0")  # memory cards pad their files
    return len(_CONTROL.findall(text)) <= 0.03 * len(text) and len(text.encode()) <= 2.5 * len(text)


def as_line(cells: Iterable[object], delimiter: str = "\t") -> bytes:
    """A row of a table that was not text, as a line of one that is."""
    texts = ["" if cell is None else " ".join(str(cell).replace('"', "").split()) for cell in cells]
    line = delimiter.join(f'"{text}"' if delimiter in text else text for text in texts)
    return _plain((line.rstrip(delimiter) + "\n").encode(errors="replace"))


def line_blocks(path: File) -> Iterator[bytes]:
    """The file in UTF-8, in blocks that end with a line feed. Only the file's last line may lack one."""
    pending, blocks = b"", 0
    for chunk in _chunks(path, BLOCK_BYTES):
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


def rewritten(text: Text, rewrite: Callable[[bytes], bytes]) -> Text:
    """The text with each block rewritten as it is read."""
    return lambda: map(rewrite, text())


def first_lines(path: File) -> str:
    """The whole lines in the first few kilobytes, or nothing if the file is not text."""
    with path.open("rb") as file:
        start = file.read(_HEADING_BYTES)
    text = _plain(next(_chunks(path, _HEADING_BYTES), b"")).decode() if is_text(start[:4096]) else ""
    return text if len(start) < _HEADING_BYTES else text.rpartition("\n")[0]


def _chunks(path: File, size: int) -> Iterator[bytes]:
    """The file in UTF-8, in pieces of whole characters."""
    with path.open("rb") as file:
        encoding = _encoding(_sample(file.read(4096)))
        decoder, holds_ascii = (
            codecs.getincrementaldecoder(encoding)("replace"),
            len("0".encode(encoding)) == 1,
        )
        file.seek(0)
        while chunk := file.read(size):
            # Nearly every piece is ASCII, and decoding those would slow a table's reading by a fifth.
            is_plain = holds_ascii and chunk.isascii() and not decoder.getstate()[0]
            yield chunk if is_plain else decoder.decode(chunk).encode()


def _plain(block: bytes) -> bytes:
    """With the signs and spaces of typeset numbers as those of plain ones."""
    if not block.isascii():
        text = _SPACE_IN_NUMBER.sub("", block.decode().replace("\ufeff", "").replace("\N{MINUS SIGN}", "-"))
        text = re.sub("[¹²³¼½¾]", "?", text)  # ² must not turn into a digit
        block = unicodedata.normalize("NFKC", text).encode()
    codes = np.frombuffer(block, np.uint8)
    # Before a line feed, a carriage return is just a blank. On its own it ends a line.
    if b"\r" in block and (
        block.endswith(b"\r") or ((codes[:-1] == ord("\r")) & (codes[1:] != ord("\n"))).any()
    ):
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block
