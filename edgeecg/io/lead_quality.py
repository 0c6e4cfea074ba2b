"""Judging a lead by its signal: whether it is an ECG at all, and whether another lead is clearly better."""

import ctypes
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from edgeecg.errors import InputError, InputWarning
from edgeecg.io import channel_statistics
from edgeecg.io.leads import Channel, UnclearLead, lead_of, other_signal
from edgeecg.io.recording import Source, warn

Result = TypeVar("Result")

_MOST_WINDOWS = 64
_MOST_SAMPLES_KEPT = 1 << 21
_MANY_SAMPLES = 1 << 25  # about a day
_RATES_JUDGED_HZ = (50, 100_000)
# A lead that is worth less than this gives way to one that is worth a quarter more.
_GOOD_WORTH = 0.8
_CLEARLY_MORE = 1.25
_MOST_RIVALS = 11
# Of channels whose names leave doubt, this many are looked at, for this long.
_MOST_CANDIDATES = 300
_CANDIDATE_S = 120
_MOST_TOO_SHORT = 12  # then the rest will be no longer, and opening a wide table is slow

_PULSE = "this seems to be a pulse wave, not an ECG: it has smooth waves and no QRS complex"
_INTERLEAVED = "this seems to be several leads interleaved in one column, not one ECG"
_SWITCH = "this seems to be a flash or a trigger, not an ECG: it only switches between two levels"
_REMEDIES = {
    _PULSE: "Look for the ECG beside it, and check the rate",
    _INTERLEAVED: "Save each lead in a column of its own",
    _SWITCH: "Look for the ECG beside it",
}


class Survey:
    """Windows from all along one lead, gathered while its blocks pass."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._is_judged = _RATES_JUDGED_HZ[0] <= source.fs <= _RATES_JUDGED_HZ[1]
        self._size = round(channel_statistics.WINDOW_S * source.fs) if self._is_judged else 1
        self._most = max(4, min(_MOST_WINDOWS, _MOST_SAMPLES_KEPT // self._size))
        self._stride = self._size
        self._kept = [np.empty(0)]  # window n starts n strides in. The last is still filling

    def blocks(self) -> Iterator[np.ndarray]:
        done = 0
        for block in self._source.blocks():
            while self._is_judged:
                at = (len(self._kept) - 1) * self._stride + len(self._kept[-1]) - done
                if at >= len(block):
                    break
                self._kept[-1] = np.append(self._kept[-1], block[at : at + self._size - len(self._kept[-1])])
                if len(self._kept[-1]) == self._size:
                    self._kept.append(np.empty(0))
                    if len(self._kept) > self._most + self._most % 2:
                        self._kept, self._stride = self._kept[::2], 2 * self._stride
            done += len(block)
            yield block

    def read(self, seconds: float = np.inf) -> "Survey":
        """Gather the windows for their own sake."""
        done = 0
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            for block in self.blocks():
                if (done := done + len(block)) > seconds * self._source.fs:
                    break
        return self

    @cached_property
    def windows(self) -> list[np.ndarray]:
        if self._stride > self._size or len(self._kept) > 4:
            return self._kept[:-1]
        strip = np.concatenate(self._kept)  # so short that its windows must overlap to be several
        return [
            strip[at : at + self._size] for at in range(0, len(strip) - self._size + 1, self._size // 3 or 1)
        ]

    @cached_property
    def readable(self) -> float:
        """The share of the windows that show heartbeats."""
        shown = [
            channel_statistics.is_live(each) and channel_statistics.shows_heartbeats(each, self._source.fs)
            for each in self.windows
        ]
        return sum(shown) / max(1, len(shown))

    @property
    def worth(self) -> float:
        """From 0 to 1. Being there counts for a little, since in fibrillation no lead shows heartbeats."""
        present = sum(float(np.mean(~np.isnan(each))) for each in self.windows) / max(1, len(self.windows))
        return 0.9 * self.readable + 0.1 * present

    def is_clearly_better_than(self, other: "Survey") -> bool:
        by_more_than_a_window = (self.readable - other.readable) * len(other.windows) > 1.5
        return self.worth > _CLEARLY_MORE * other.worth and (by_more_than_a_window or not other.readable)

    def objection(self) -> str | None:
        """Why this is no ECG, if most of it says so. A quarter with heartbeats outweighs the rest."""
        fs, verdicts = self._source.fs, Counter[str]()
        for window in filter(channel_statistics.is_live, self.windows):
            if channel_statistics.is_interleaved(window, fs):
                verdicts[_INTERLEAVED] += 1
            elif channel_statistics.shows_heartbeats(window, fs):
                verdicts["heartbeats"] += 1
                if verdicts["heartbeats"] >= max(2, verdicts.total() / 4):
                    return None
            elif channel_statistics.is_on_or_off(window) and not lead_of(self._source.lead):
                verdicts[_SWITCH] += 1
            else:
                verdicts[_PULSE if channel_statistics.is_pulse_wave(window, fs) else "other"] += 1
        needed = max(min(3, max(2, verdicts.total())), verdicts.total() // 2 + 1)  # a short strip must agree
        return next((each for each in _REMEDIES if verdicts[each] >= needed), None)


def use_best_lead(source: Source, use: Callable[[Source], Result]) -> tuple[Source, Result]:
    """`use` the lead that was chosen by name, or another if that is poor. Refuses what is no ECG.

    `use` must read the blocks once, to their end. So an ordinary lead is judged without being read twice.
    """
    survey = Survey(source)
    result = use(replace(source, blocks=survey.blocks))
    if source.rivals and survey.windows and survey.worth < _GOOD_WORTH and (found := _better(source, survey)):
        warn(
            f"{1 - survey.readable:.0%} of {source.lead} is unreadable, so {found[0].lead} was labelled "
            "instead. To insist on a lead, name it with --lead"
        )
        source, survey = found
        del result  # ten days of it, perhaps
        result = use(source)
    if objection := survey.objection():
        if not source.was_named:
            raise InputError(f"{objection}. {_REMEDIES[objection]}. If it is an ECG, name it with --lead")
        if not other_signal(Channel(1, source.lead)):  # else its name has had a warning already
            warn(objection)
    if source.expected_samples > _MANY_SAMPLES:
        _return_freed_memory()
    return source, result


def _return_freed_memory() -> None:
    """glibc keeps what the blocks and their results have freed, which after ten days is a fifth of all."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def _better(source: Source, survey: Survey) -> tuple[Source, Survey] | None:
    """The first rival that is good, or else the best, if it is clearly better than `source`."""
    assert source.open_rival is not None
    best = None
    for number in source.rivals[:_MOST_RIVALS]:
        with suppress(InputError):
            rival = replace(source.open_rival(number), member=source.member)
            other = Survey(rival).read()
            if other.is_clearly_better_than(best[1] if best else survey):
                best = rival, other
                if other.worth >= _GOOD_WORTH:
                    break
    return best


def most_like_an_ecg(doubt: UnclearLead, open_channel: Callable[[int], Source]) -> int:
    """The number of the candidate with the clearest heartbeats. If none has any, the doubt stands."""
    merits, objections, too_short = {}, set[str | None](), 0
    for number in doubt.candidates[:_MOST_CANDIDATES]:
        try:
            source = open_channel(number)
            survey = Survey(source).read(_CANDIDATE_S)
        except InputError as error:
            if "--fs" in str(error):
                raise InputError(f"{doubt}. Or give the rate with --fs, and the signal can tell") from None
            continue
        if (too_short := too_short + (not survey.windows)) > _MOST_TOO_SHORT:
            break
        if survey.readable >= 0.5 and not survey.objection():
            # An electrode on the scalp may pick up heartbeats too, but they stand out less.
            live = filter(channel_statistics.is_live, survey.windows)
            contrast = np.median([channel_statistics.contrast(each, source.fs) for each in live])
            merits[number] = survey.readable * min(float(contrast), 25)
        elif len(objections) < 2:
            objections.add(survey.objection())
    if not merits:
        raise InputError(f"{_PULSE}. {_REMEDIES[_PULSE]}") if objections == {_PULSE} else doubt
    return next(number for number, merit in merits.items() if _CLEARLY_MORE * merit >= max(merits.values()))
