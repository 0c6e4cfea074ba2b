"""Findings in the wearer's words. Every name and definition comes from the table of kinds."""

from collections.abc import Mapping, Sequence
from typing import Any

from edgeecg.results.clock import Clock
from edgeecg.results.findings import Finding
from edgeecg.results.highlights import Highlight
from edgeecg.results.kinds import KINDS, PACED_KIND, PATTERN_KINDS, SILENT_KINDS, Kind
from edgeecg.results.wording import as_duration, counted

# A finding that ends this near to the end of the recording was cut off by it.
_END_S = 0.1


def full_name(kind: Kind) -> str:
    """Such as "ventricular tachycardia (VT)"."""
    return f"{kind.title} ({kind.name})" if kind.is_rhythm else kind.title


def definition_of(kind: Kind, limits: Mapping[str, Any]) -> str:
    """`limits` holds `slow_bpm` and `fast_bpm`."""
    return kind.definition.format_map(limits)


def title_of(finding: Finding) -> str:
    return "sustained " * finding.sustained + full_name(KINDS[finding.kind])


def size_of(finding: Finding) -> str:
    """Such as "5 beats in 1.4 s, at 180 a minute"."""
    words = as_duration(finding.duration_s)
    if finding.beats:
        words = f"{counted(finding.beats, 'beat')} in {words}"
    return words + (f", at {finding.rate_bpm:.0f} a minute" if finding.rate_bpm else "")


def tell_kind(highlight: Highlight, clock: Clock, limits: Mapping[str, Any]) -> str:
    """The longest finding of a kind, what the kind is, how many there were, and the fastest."""
    kind, number, total_s, longest, extreme = highlight
    moment, size = clock.moment(longest.start_s), size_of(longest)
    cut_off = ", until the recording ends" * (longest.end_s >= clock.duration_s - _END_S)
    if kind.name == "pause":
        sentences = [f"A pause of {size} at {moment}, in which no heartbeat was found{cut_off}"]
    elif kind.name in SILENT_KINDS:
        sentences = [f"No beat was found for {size} at {moment}{cut_off}", f"That is {kind.meaning}"]
    else:
        inferred = kind.is_rhythm or kind.name == PACED_KIND
        subject = capitalised("possible " * inferred + title_of(longest))
        limit = "" if inferred or kind.name in PATTERN_KINDS else f"{definition_of(kind, limits)}: "
        verb = "means" if kind.name in PATTERN_KINDS else "is"
        sentences = [f"{subject} at {moment}: {size}{cut_off}", f"That {verb} {limit}{kind.meaning}"]
    if number > 1:
        which = "longest" if kind.varies_in_length else "first"
        if extreme is longest:
            which += f" and the {kind.extreme}"
        in_all = f", which last {as_duration(total_s)} in all" * kind.varies_in_length
        sentences.append(f"It is the {which} of {number:,}{in_all}")
    if extreme and extreme is not longest:
        sentences.append(f"The {kind.extreme} was at {clock.moment(extreme.start_s)}: {size_of(extreme)}")
    sentences += ["A loose contact or missed beats can look the same"] * (kind.name == "pause")
    return ". ".join(sentences) + "."


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, it leaves an abbreviation as it is."""
    return words[:1].upper() + words[1:]


def listed(parts: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
