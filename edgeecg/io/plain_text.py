"""Text with one sample on each line."""

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.recording import Recording, Request, Source


def open_text(request: Request) -> list[Source]:
    samples = []
    with request.path.open(encoding="utf-8-sig", errors="replace") as lines:
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    samples.append(float(line))
            except ValueError:
                raise InputError(f"line {number} is not a number. Give one sample a line") from None
    if not samples:
        raise InputError("it holds no samples")
    channel = choose_lead([Channel(1, "")], request.lead)
    return [Source.of(Recording(np.array(samples), request.rate(None), channel.title))]
