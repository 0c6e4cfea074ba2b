"""Opening a text file, whatever its layout."""

from functools import partial
from itertools import islice

from edgeecg.io.recording import Request, Source
from edgeecg.io.text.decoding import line_blocks
from edgeecg.io.text.listed import holds_lists, open_lists
from edgeecg.io.text.movesense_json import open_movesense_json
from edgeecg.io.text.serial_log import as_table
from edgeecg.io.text.table import open_table


def open_text(request: Request) -> list[Source]:
    text = partial(line_blocks, request.path)
    head = b"".join(islice(text(), 2))
    if head.lstrip().startswith(b"{"):
        return [open_movesense_json(request, text)]
    if holds_lists(head):
        return open_lists(request, text)
    return [open_table(request, *as_table(head, text, request.lead))]
