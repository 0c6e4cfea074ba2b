"""Opening a text file, whatever its layout."""

import re
from functools import partial
from itertools import islice

from edgeecg.io.recording import Request, Source
from edgeecg.io.text.decoding import line_blocks
from edgeecg.io.text.json_exports import open_json
from edgeecg.io.text.lab_exports import open_lab_export
from edgeecg.io.text.listed import holds_lists, open_lists
from edgeecg.io.text.serial_log import as_table
from edgeecg.io.text.table import open_table


def open_text(request: Request) -> list[Source]:
    text = partial(line_blocks, request.path)
    head = b"".join(islice(text(), 2))
    if re.match(rb"\s*(\[\s*)?\{", head):
        return open_json(request, text)
    if sources := open_lab_export(request, head, text):
        return sources
    if holds_lists(head):
        return open_lists(request, text)
    return open_table(request, *as_table(head, text, request.lead))
