"""What the lines above a table say about it. To support another device, add a function to `_DIALECTS`."""

import json
import re
from dataclasses import dataclass, field
from datetime import datetime

from edgeecg.errors import InputError
from edgeecg.io.dates import parse_start
from edgeecg.io.leads import Channel, lead_of, other_signal, voltage_unit, words

_DECIMAL = r"(\d{1,9}(?:[.,]\d+)?)"
_RATE_KEY = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)|\b(?:fs|sfreq|srate)\b|abtast\w+|messrate|chantillonnage|muestreo"
)
_RATE_BY_KEY = re.compile(rf"(?:{_RATE_KEY})(?:\W{{0,3}}(?:in )?hz)?\W{{1,8}}{_DECIMAL}\s*(k?)", re.I)
_VALUE_AND_WORD = re.compile(rf"[^,;:\t]{{1,60}}[,;:\t][ \"]{{0,2}}{_DECIMAL} ?([^\d\s.,;:\"]+)[\s,;\"]*")
_HERTZ = re.compile(r"hz|hertz|herci?os|герц|гц|ヘルツ|赫[兹茲]?|헤르츠", re.I)
_FILTER = re.compile(r"filt|pass|notch|mains|band|cut|line|netz", re.I)
# A key must be made of these alone, so that no date of birth or of export passes for the start.
_START_WORD = re.compile(
    r"(start|record(ed|ing)?|acquisition|acquired|measurement|date|time|stamp)+|started|begin|on|at|of"
    r"|(start|aufzeichnungs|aufnahme|mess)?(datum|zeit|beginn)|uhrzeit|d|de|enregistrement|fecha|registro"
)


@dataclass
class Facts:
    """Only numbers, fixed words and channels' names go in here. A file's other text may name a person."""

    rate_hz: float | None = None
    unit: str | None = None
    lead: str = ""
    start: datetime | None = None
    # Names and units, if only these can be the ECG: by column, or else those of the last columns.
    signals: dict[int, tuple[str, str]] = field(default_factory=dict)
    channels: list[tuple[str, str]] = field(default_factory=list)
    counts: dict[int, int] = field(default_factory=dict)  # of samples, by column, if the heading gives them
    ignores_times: bool = False  # the other columns are no better a clock than the header
    heading_lines: int = 0
    objection: str = ""  # why a table with one signal is no ECG
    first_line: int = 1  # of the file, where a table is only a part of it
    fallback: tuple[int, str] | None = None  # the column to take if none is called an ECG, and a warning


def read_facts(preamble: list[str], names: list[str]) -> Facts:
    facts = Facts()
    lines = [line[:20_000].strip() for line in preamble[:200]]
    for dialect in _DIALECTS:
        dialect(facts, lines, names)
    return facts


def _stated_rate(facts: Facts, lines: list[str], names: list[str]) -> None:
    """`%Sample Rate = 250.0 Hz` (OpenBCI), `Messrate,511,562 Hertz` (Apple Watch), `# fs: 360`."""
    for line in lines:
        if match := _RATE_BY_KEY.search(line):
            facts.rate_hz = _hertz(match[1], kilo=bool(match[2]))
            return


def _stated_start(facts: Facts, lines: list[str], names: list[str]) -> None:
    """`Recording on: 2025-02-21 11:05:38`, or the date and the time on a line each."""
    values = []
    for line in lines:
        key, value = re.split(r"[,;:=\t]|$", line, maxsplit=1)
        is_samsungs = words(key) == ["created", "time"]
        if is_samsungs or (words(key) and all(map(_START_WORD.fullmatch, words(key)))):
            values.append(value)
    facts.start = next(filter(None, map(parse_start, [*values, " ".join(values[:2])])), None)


def _watch(facts: Facts, lines: list[str], names: list[str]) -> None:
    """Apple and Samsung watches: lines of `key,value` in the owner's language, so they are known by shape."""
    values = [re.split(r"[,;:\t]", line.strip(',;\t"'))[:2][-1].strip(' "') for line in lines]
    for number, (line, value) in enumerate(zip(lines, values, strict=True)):
        rate = _VALUE_AND_WORD.fullmatch(line)
        ends_the_block = number >= 6 and values[number + 1 : number + 3] == ["", ""]
        in_hertz = rate and (ends_the_block or _HERTZ.fullmatch(rate[2])) and not _FILTER.search(line)
        if rate and in_hertz and facts.rate_hz is None:
            facts.rate_hz = _hertz(rate[1])
        is_last_setting = number >= 6 and facts.rate_hz and values[number + 1 : number + 2] == [""]
        if voltage_unit(value) and (is_last_setting or re.match(r"\W*(unit|einheit)", line, re.I)):
            facts.unit = voltage_unit(value)
            if lead := re.search(r"\b(I{1,3})\b", values[number - 1], re.ASCII):
                facts.lead = f"Lead {lead[1]}"
    # Apple's third line, below the name and the date of birth.
    if facts.rate_hz and (recorded := re.search(r"\d{4}-\d\d-\d\d [\d:]{8} [-+]\d{4}", "".join(lines[2:3]))):
        facts.start = facts.start or (parse_start(recorded[0]) if facts.unit else None)


def _opensignals(facts: Facts, lines: list[str], names: list[str]) -> None:
    """A line of JSON lists each device's columns, and which of them have a sensor."""
    for line in lines:
        if not (line.startswith("#") and '"sensor"' in line):
            continue
        try:
            signals, channels, first = {}, [], 0
            for device in json.loads(line[line.index("{") : line.rindex("}") + 1]).values():
                if "column" in device:
                    for label, sensor in zip(device["label"], device["sensor"], strict=False):
                        signals[first + device["column"].index(label)] = f"{label} ({sensor})", ""
                    first += len(device["column"])
                else:
                    channels += [(str(sensor), "") for sensor in device["sensor"]]
                facts.start = facts.start or parse_start(f"{device.get('date')} {device.get('time')}")
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            continue  # then it is a table like any other
        facts.signals, facts.channels, facts.ignores_times = signals, channels, True


def _movesense(facts: Facts, lines: list[str], names: list[str]) -> None:
    """A banner names the sensor, and then runs the date, the time and the rate together."""
    for line in lines:
        if banner := re.search(r"\b(\w{1,40}) +(\d\d\.\d\d\.)(\d\d)(\d\d\.\d\d\.\d\d)(\d{1,5})\b", line):
            if kind := other_signal(Channel(1, banner[1])):
                raise InputError(f"this seems to be {kind}, not an ECG. Look for the ECG file beside it")
            facts.rate_hz = float(banner[5])
            facts.start = parse_start(f"{banner[2]}20{banner[3]} {banner[4].replace('.', ':')}")


def _shimmer(facts: Facts, lines: list[str], names: list[str]) -> None:
    """The ECG amplifier's channels are named for the mode that it was left in."""
    for column, name in enumerate(names):
        if re.search(r"(EMG|ExG\d?)_CH\d_\d\dBIT", name, re.I) and facts.fallback is None:
            facts.fallback = (column, "no column is called an ECG: using the amplifier's first channel")


def _stated_kind(facts: Facts, lines: list[str], names: list[str]) -> None:
    """`# Signal: PPG` above a column with no name of its own, and `layout: interleaved`."""
    if any(map(lead_of, names[1:])) or len(names) > 2:
        return
    for line in lines:
        if re.search(
            r"(?i)(?<!non.)(?<!not )(?<!de.)\b(interleaved|multiplexed)\b(?!\W+(no|false|0)\b)", line
        ):
            facts.objection = (
                "its header says that several leads are interleaved. Save each in a column of its own"
            )
        said = re.fullmatch(
            r"(?i)\W*(?:signal|sensor|modality|channel|data)?\W?(?:type|name)?\s*[:=,\t](.{1,60})", line
        )
        if (
            said
            and other_signal(Channel(1, said[1])) == "a pulse wave"
            and not any(map(lead_of, [said[1], *names]))
        ):
            facts.objection = "this seems to be a pulse wave, not an ECG: its header says so"


def _beat_list(facts: Facts, lines: list[str], names: list[str]) -> None:
    """What `rdann` prints, and what edgeecg writes."""
    if any(re.search(r"type\W+sub\W+chan|^sample\Wtime_s\Wlabel\Wconfidence", line, re.I) for line in lines):
        raise InputError(
            "this seems to be a list of beat annotations, not an ECG. Give the signal's own file"
        )


def _hertz(number: str, kilo: bool = False) -> float:
    rate = float(number.replace(",", "."))
    # Nobody samples at 1.000 Hz: that is a thousand.
    return 1000 * rate if kilo or re.fullmatch(r"\d[.,]\d{3}", number) else rate


_DIALECTS = (
    _beat_list,
    _stated_rate,
    _stated_start,
    _watch,
    _opensignals,
    _movesense,
    _shimmer,
    _stated_kind,
)
