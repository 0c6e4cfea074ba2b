"""Telling from their names which of a file's channels is the ECG."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from edgeecg.errors import InputError
from edgeecg.io.recording import warn

_VOLTAGES = {"v": "V", "mv": "mV", "uv": "uV", "nv": "nV"}
_VOLTAGES |= {"volt": "V", "millivolt": "mV", "microvolt": "uV"}
_ECG_WORD = re.compile(r"(ecg|ekg)\w*|electrocardiogram")
_LEAD_WORD = re.compile(
    r"(?:ml|lead|d)?(i{1,3})|(?:ml|lead|d)([1-3])|av[rlf]|v[1-9]?|mv[12]|mcl[1-6]?|c[cms][1-6]"
)
# BioSemi's are A1 to H32. With no others and no ECG beside them, D1 to D3 are limb leads, as in French.
_SCALP_ELECTRODE = re.compile(r"[a-h]\d\d?|di")  # DI may be a digital input
_ELECTRODE_PAIRS = {"ll ra": "ii", "la ra": "i", "ll la": "iii"}
_PREFERENCE = {"ii": 0, "i": 1, "avr": 3}
_FILLERS = {"lead", "ml", "ableitung", "derivation", "derivacion", "raw", "filtered"}

# What people bring by mistake, or what stands beside the ECG, and the words that give it away.
_OTHER_SIGNALS = {
    "heart rate": r"hr|hrv|bpm|heartrate|(heart|ecg) rate|pulse rate|ecgtohr",
    "RR intervals": r"rr(i|data|ms|intervals?)?|ibi|nn (ms|intervals?)|nni",
    "blood pressure": r"n?a?bp|art|pap|cvp|icp|mmhg|pressure|nibp\d+[a-z]",
    "EEG": r"eeg(\d*|\d+[a-z]|bit\w*)|(fp|af|fc|cp|po|[fcpo])z|fp[12]|[fcp][34]|f[78]|t[3-8]",
    "eye or muscle activity": r"([hv]?eog|emg)(\d*|\d+[a-z]|bit\w*)",
    "a pulse wave": r"(photo)?pleth\w*|ppg\w*|bvp\w*|spo2|sao2|pulse (wave|ox|trans)\w*|oximet\w+",
    "a pulse wave or its rate": r"pulse",
    "breathing": r"resp\w*|rsp(\d+[a-z])?|airflow|breath\w*|pzt",
    "motion": r"acc[xyz]?|accel\w*|gyro\w*|mg",
    "temperature or skin conductance": r"temp|temperature|(eda|gsr|skt)(\d+[a-z]|bit\w*)?",
    "a flash or a stimulus": r"photic|photo|flash|strobe|stim\w*",
    "status codes": r"status\d*|markers?|events?|annotations?|labels?|quality|trigger|battery|peaks?",
}
_OTHER_PATTERNS = {kind: re.compile(rf"\b({pattern})\b") for kind, pattern in _OTHER_SIGNALS.items()}


class UnclearLead(InputError):
    """The names leave several channels that could be the ECG. `candidates` are their numbers."""

    candidates: tuple[int, ...] = ()


@dataclass(frozen=True)
class Channel:
    """A signal or column as its file describes it. `number` counts from 1."""

    number: int
    name: str
    unit: str = ""
    flat: bool = False  # never changes, as an unused input, or only between 0 and 1, as a flag
    rivals: tuple[
        int, ...
    ] = ()  # if it was chosen by default: the numbers of the other ECG leads, best first

    @property
    def title(self) -> str:
        return self.name or f"channel {self.number}"

    @property
    def voltage_unit(self) -> str | None:
        # A last word "V" is a chest lead, unless it stands in brackets.
        named = words(self.name)[-1:] if not re.search(r"(?i)(^|[\s_])v$", self.name) else []
        return voltage_unit(self.unit) or voltage_unit("".join(named))


def words(name: str) -> list[str]:
    """The lower-case words of a name, without accents or punctuation."""
    plain = unicodedata.normalize("NFKD", name).casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


def voltage_unit(text: str) -> str | None:
    """ "V", "mV", "uV" or "nV", however `text` spells it, or None if it is no voltage."""
    return _VOLTAGES.get("".join(words(text)).removesuffix("s"))


def other_signal(channel: Channel) -> str | None:
    """What the channel seems to be, if it is plainly not an ECG."""
    text = " ".join(words(f"{channel.name} {channel.unit}"))
    kinds = (kind for kind, pattern in _OTHER_PATTERNS.items() if pattern.search(text))
    # An EEG machine puts EEG before every name, and may refer its ECG to a scalp electrode: `EEG EKG1-Cz`.
    return next((kind for kind in kinds if not (kind == "EEG" and _says_ecg(channel.name))), None)


def _says_ecg(name: str) -> bool:
    return any(map(_ECG_WORD.fullmatch, words(name)))


def lead_of(name: str) -> str | None:
    """The lead that a name stands for ("ii", "v5"), "ecg" if it says no more, or None if it is no ECG's."""
    parts = words(name)
    if len(parts) > 1 and voltage_unit(parts[-1]):
        parts.pop()
    says_ecg = _says_ecg(name)
    rest = [part for part in parts if part not in _FILLERS and not _ECG_WORD.fullmatch(part)]
    if says_ecg or len(rest) == 1:
        for pair, lead in _ELECTRODE_PAIRS.items():
            if f" {pair} " in f" {' '.join(rest)} ":
                return lead
        for part in rest:
            if match := _LEAD_WORD.fullmatch(part):
                return match[1] or ("i" * int(match[2]) if match[2] else match[0])
    if len(parts) == 2 and parts[0] == "lead" and parts[1] in ("1", "2", "3"):
        return "i" * int(parts[1])
    return "ecg" if says_ecg else None


def choose_lead(channels: Sequence[Channel], wanted: str | int | None) -> Channel:
    """The channel `wanted`, by name or number. Else lead II, lead I, the first ECG, or the only candidate."""
    if not channels:
        raise InputError("it holds no signal")
    if isinstance(wanted, int):
        channels = [channel for channel in channels if channel.number == wanted]
        return choose_lead(channels, None) if len(channels) != 1 else channels[0]
    if wanted is not None:
        return _find(channels, wanted)
    candidates = [channel for channel in channels if other_signal(channel) is None]
    if not candidates:
        kinds = dict.fromkeys(str(other_signal(channel)) for channel in channels)
        raise InputError(
            f"this seems to be {' and '.join(kinds)}, not an ECG: it holds {_listing(channels)}. "
            "If one of them is an ECG, name it with --lead"
        )
    scalp = [each for each in channels if _SCALP_ELECTRODE.fullmatch(" ".join(words(each.name)))]
    says_ecg = any(_says_ecg(channel.name) for channel in candidates)
    if not says_ecg and all(lead_of(channel.name) for channel in scalp):
        scalp = []
    if leads := [channel for channel in candidates if lead_of(channel.name) and channel not in scalp]:
        leads.sort(key=lambda channel: _PREFERENCE.get(str(lead_of(channel.name)), 2))
        return replace(leads[0], rivals=tuple(lead.number for lead in leads[1:]))
    candidates = [channel for channel in candidates if not channel.flat] or candidates[:1]
    if len(candidates) > 1:
        doubt = UnclearLead(f"it is unclear which is the ECG: {_listing(candidates)}. Name one with --lead")
        doubt.candidates = tuple(channel.number for channel in candidates)
        raise doubt
    return candidates[0]


def _find(channels: Sequence[Channel], wanted: str) -> Channel:
    asked = words(wanted)
    matches = (
        [channel for channel in channels if channel.title == wanted]
        or [channel for channel in channels if words(channel.title) == asked]
        or [channel for channel in channels if asked == [str(channel.number)]]
        or [channel for channel in channels if lead_of(wanted) and lead_of(channel.name) == lead_of(wanted)]
        or [channel for channel in channels if asked and set(asked) <= set(words(channel.name))]
    )
    if not matches:
        raise InputError(f"it has no lead {wanted!r}. Choose --lead from {_listing(channels)}")
    if kind := other_signal(matches[0]):
        warn(f"{matches[0].title} seems to be {kind}, not an ECG")
    return matches[0]


def _listing(channels: Sequence[Channel], most: int = 16) -> str:
    listed = ", ".join(repr(channel.title[:60]) for channel in channels[:most])
    return listed if len(channels) <= most else f"{listed} and {len(channels) - most} more"
