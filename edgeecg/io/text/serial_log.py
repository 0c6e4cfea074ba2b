"""What Arduino sketches print, rewritten as an ordinary table. Any other text is left as it is."""

import re
from collections import Counter

from edgeecg.io.leads import Channel, choose_lead
from edgeecg.io.limits import MAX_CHANNELS
from edgeecg.io.text.decoding import Text, rewritten

_MONITOR_TIME = rb"(?:(\d\d:\d\d:\d\d\.\d{3}) -> )"
_LABEL = rb"\b([A-Za-z][\w ]{0,30}?) *[:=][ \t]*(?=[-+]?\.?\d)"
_LABELLED_LINE = re.compile(_MONITOR_TIME + rb"?>?" + _LABEL + rb"[-+.\d]+(?:[\s,;]|$)")
_DIGIT = re.compile(rb"\d")
_ONLY_NUMBERS = re.compile(rb"[-+.,;!\deEnaN\s\[\]]+")


def as_table(head: bytes, text: Text, wanted: str | int | None) -> tuple[Text, str]:
    """The text as a table, and the name of its samples if the lines themselves give one."""
    lines = [line for line in head.split(b"\n", 1000)[:1000] if _DIGIT.search(line)]
    if lines and len(lines) <= 20 and _is_row_of_samples(max(lines, key=len), lines):
        return rewritten(text, _one_sample_a_line), ""
    labelled = [line[:1000] for line in lines if _LABELLED_LINE.match(line)]
    if len(labelled) > len(lines) / 2:
        return _one_label(text, labelled, wanted)
    if timed := [line for line in lines if b"->" in line and re.match(_MONITOR_TIME, line)]:
        delimiter = b"," if b"," in timed[-1] else b"\t"
        return rewritten(text, lambda block: block.replace(b" -> ", delimiter)), ""
    return text, ""


def _is_row_of_samples(line: bytes, lines: list[bytes]) -> bool:
    """`Serial.print` for `Serial.println` puts a whole recording on one line."""
    is_alone = len(line) > 0.8 * sum(map(len, lines))
    cells = len(re.findall(rb"[\s,;]+", line[: 64 * MAX_CHANNELS]))
    return is_alone and cells > 50 and _ONLY_NUMBERS.fullmatch(line[:500]) is not None


def _one_sample_a_line(block: bytes) -> bytes:
    lines = block.split(b"\n")
    for number, line in enumerate(lines):
        if len(line) > 100:
            separator = rb" *[;\t] *| +" if re.search(rb"\d[ ;\t]+[-\d]", line) else rb" *, *"
            lines[number] = b"\n".join(
                cell or b"nan" for cell in re.split(separator, line.strip(b"[] ,;\t\r"))
            )
    return b"\n".join(lines)


def _one_label(text: Text, lines: list[bytes], wanted: str | int | None) -> tuple[Text, str]:
    """Of `ECG: 512` and `BPM: 71`, on one line or on lines of their own, keep the ECG."""
    counts = Counter(label for line in lines for label in re.findall(_LABEL, line))
    labels = [label for label, count in counts.items() if count > 2]  # the others are a banner's
    chosen = choose_lead([Channel(number, name.decode()) for number, name in enumerate(labels, 1)], wanted)
    value = re.compile(
        rb"\b" + re.escape(chosen.name.encode()) + rb" *[:=][ \t]*([^\s;]*?),?(?:[\s;]|,(?=\D)|$)"
    )

    def rewrite_line(line: bytes) -> bytes:
        time = re.match(_MONITOR_TIME, line)
        if match := value.search(line):
            return (time[1] + b"\t" if time else b"") + (match[1] or b"nan")
        if _LABELLED_LINE.match(line) and re.findall(_LABEL, line[:1000])[0] in labels:
            return b"# another label's line, which takes no time"
        return line.replace(b" -> ", b"\t")

    return rewritten(text, lambda block: b"\n".join(map(rewrite_line, block.split(b"\n")))), chosen.name
