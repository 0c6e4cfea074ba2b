"""Opening a text file, whatever its layout."""

from functools import partial
from itertools import islice

from edgeecg.io.recording import Request, Source
from edgeecg.io.text.decoding import Text, line_blocks
from edgeecg.io.text.lab_exports import open_lab_export
from edgeecg.io.text.listed import holds_lists, open_lists
from edgeecg.io.text.serial_log import as_table
from edgeecg.io.text.table import open_table
from edgeecg.io.text.wide import one_sample_a_row


def open_text(request: Request) -> list[Source]:
    return open_lines(request, partial(line_blocks, request.path))


def open_lines(request: Request, text: Text) -> list[Source]:
    head = b"".join(islice(text(), 2))
    if sources := open_lab_export(request, head, text):
        return sources
    if holds_lists(head):
        return open_lists(request, text)
    if (rewritten := one_sample_a_row(head, text)) is not text:
        return open_table(request, rewritten)
    return open_table(request, *as_table(head, text, request.lead))
