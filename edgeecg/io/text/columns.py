"""Which of a table's columns is the ECG, and which keep time."""

import re
from dataclasses import replace

import numpy as np

from edgeecg.errors import InputError
from edgeecg.io.leads import Channel, choose_lead, lead_of, other_signal, words
from edgeecg.io.recording import Request, warn
from edgeecg.io.text.cells import TIME_OF_DAY
from edgeecg.io.text.dialects import Facts
from edgeecg.io.text.names import RATE_NAME, SECONDS_PER_UNIT, Heading, names_count, names_time
from edgeecg.io.text.timing import TimeColumn


def choose_columns(
    heading: Heading,
    facts: Facts,
    styles: dict[int, int],
    numbers: dict[int, np.ndarray],
    wanted: str | int | None,
    taken: list[int | None],
) -> tuple[Channel, TimeColumn | None]:
    """The ECG and the best clock. `numbers` holds the first rows of the columns in `styles`.

    The columns that are `taken` hold labels or the rate.
    """
    signals: list[Channel] = []
    clocks: list[tuple[tuple[bool, ...], TimeColumn]] = []
    for column, style in styles.items():
        channel, values = heading.channel(column), numbers.get(column, np.empty(0))
        finite = values[np.isfinite(values)]
        steps = np.diff(finite)
        is_last_hope = column == max(styles) >= len(heading.names) - 1 and not signals
        if column in facts.signals:
            name, unit = facts.signals[column]
            signals.append(replace(channel, name=name, unit=unit, flat=not steps.any()))
        elif facts.signals:
            if not facts.ignores_times and _rises(steps):
                clocks += _rate_clock(replace(channel, name="time"), steps, style == TIME_OF_DAY)
        elif style == TIME_OF_DAY or _keeps_time(channel, steps, is_last_hope):
            clocks += _rate_clock(channel, steps, style == TIME_OF_DAY)
        else:
            signals.append(replace(channel, flat=not steps.any() or bool(np.isin(finite, (0, 1)).all())))
    # A named column stays a candidate although its first rows are empty.
    empty = [
        heading.channel(column) for column in range(len(heading.names)) if column not in [*styles, *taken]
    ]
    signals += [
        channel
        for channel in empty
        if lead_of(channel.name) or (not signals and channel.number > max(styles))
    ]
    signals += [
        Channel(column + 1, *named) for column, named in facts.signals.items() if column not in styles
    ]
    if not signals:
        raise InputError("it holds times or row numbers, but no samples")
    if facts.lead and len(signals) == 1:
        signals = [replace(signals[0], name=facts.lead)]
    clock = max(clocks, key=lambda rated: rated[0])[1] if clocks else None
    if wanted is None and facts.fallback and not any(_is_ecg(channel) for channel in signals):
        column, warning = facts.fallback
        warn(warning)
        return heading.channel(column), clock
    return choose_lead(signals, wanted), clock


def rate_column(heading: Heading, first_row: list[str], numbers: dict[int, np.ndarray]) -> int | None:
    """The column that states the sampling rate, in every row or only in the first."""
    for column, cell in enumerate(first_row):
        name, values = "".join(words(heading.channel(column).name)), numbers.get(column, np.empty(0))
        rate = re.match(r"\d{1,9}", cell) if RATE_NAME.fullmatch(name) else None
        least_hz = 100 if re.match("rate|freq|hz", name) else 1  # else it may be the heart's, or the mains'
        if rate and int(rate[0]) >= least_hz and len(np.unique(values[np.isfinite(values)])) <= 1:
            return column
    return None


def refuse_rr_intervals(request: Request, values: np.ndarray, channel: Channel) -> None:
    """For the first samples of a file that gives no ECG's rate."""
    if request.fs is None and request.lead is None and _are_rr_intervals(values, channel):
        raise InputError(
            "this seems to be RR intervals, not an ECG: it has one number for each beat. "
            "Export the ECG itself. If it is an ECG, name it with --lead"
        )


def adds_up(times: np.ndarray, values: np.ndarray) -> bool:
    """Whether the times are the running sum of the values, as those of beats are of their intervals."""
    steps = np.diff(times[: min(50, len(values))])
    return len(steps) > 9 and any(np.allclose(steps, values[at : at + len(steps)], 0.003) for at in (0, 1))


def _are_rr_intervals(values: np.ndarray, channel: Channel) -> bool:
    """Whether numbers with no rate are the times between beats, in seconds or milliseconds."""
    values = values[np.isfinite(values)]
    if len(values) < 10 or lead_of(channel.name):
        return False
    low, usual, high = np.quantile(values, [0.01, 0.5, 0.99]) * (1000 if np.median(values) < 3 else 1)
    steps = np.diff(np.clip(values, -1e6, 1e6))
    if not (low > 250 and 450 < usual < 1600 and high < 2500 and np.mean(steps != 0) > 0.7):
        return False
    if _has_pulses(steps):
        return False
    # A converter's counts may lie in this range too. But a QRS complex or hum makes steps follow each other.
    follows, power = steps[1:] @ steps[:-1] / (steps @ steps), np.mean(steps**2)
    has_spikes = np.mean(steps**4) > 6 * power**2
    return bool(len(values) < 500 or follows < (0.15 if has_spikes else 0.7))


def _has_pulses(steps: np.ndarray) -> bool:
    """Whether large steps recur, with quiet between them, as the QRS complexes of a slowly sampled ECG do."""
    sizes = np.abs(steps[:5000]) - np.abs(steps[:5000]).mean()
    echo = np.array([sizes[lag:] @ sizes[:-lag] for lag in range(8, min(150, len(sizes)))] or [0])
    return bool(len(sizes) >= 500 and echo[:8].max() < 0.1 * sizes @ sizes < echo.max() / 2)


def _is_ecg(channel: Channel) -> bool:
    return lead_of(channel.name) is not None and other_signal(channel) is None


def _keeps_time(channel: Channel, steps: np.ndarray, is_last_hope: bool) -> bool:
    if other_signal(channel):
        return False
    if names_time(channel.name) and not (lead_of(channel.name) and not _rises(steps)):
        return True
    # A column "i" that counts is no lead.
    return not is_last_hope and (_counts(steps) or (_rises(steps) and not lead_of(channel.name)))


def _counts(steps: np.ndarray) -> bool:
    return len(steps) > 0 and bool(np.mean(steps == 1) > 0.85)


def _rises(steps: np.ndarray) -> bool:
    rising = np.count_nonzero(steps > 0)
    return bool(rising > 0 and rising >= min(8, len(steps)) and np.count_nonzero(steps < 0) <= rising / 50)


def _rate_clock(
    channel: Channel, steps: np.ndarray, time_of_day: bool
) -> list[tuple[tuple[bool, ...], TimeColumn]]:
    """The column with its merits as a clock, or nothing if it is of no use as one."""
    unit_s = 1.0 if time_of_day else _unit_s(channel)
    is_time = unit_s is not None or names_time(channel.name)
    counts_rows = not is_time and (_counts(steps) or names_count(channel.name))
    if not steps.any() or (counts_rows and not _rises(steps)):
        return []
    ticks_every_row = bool(np.mean(steps > 0) > 0.9)
    # A device's own numbers are steadier than the time of day at which a phone received them.
    merits = (not counts_rows, _rises(steps) or ticks_every_row, ticks_every_row, is_time, not time_of_day)
    return [(merits, TimeColumn(channel.number - 1, unit_s, counts_rows, time_of_day))]


def _unit_s(channel: Channel) -> float | None:
    """Seconds per unit of the column: from `time [ms]`, `timeMs`, or a units row such as `0.008 sec`."""
    spaced = re.sub(r"(?<=[a-z])(?<!milli)(?<!micro)(?<!nano)(?<!\b[mun])(?=[A-Z])", " ", channel.name)
    units = [word for word in words(f"{spaced} {channel.unit}") if word in SECONDS_PER_UNIT]
    if not units:
        return None
    multiple = re.match(r"\d{1,9}([.,]\d+)?(?= )", channel.unit)
    return SECONDS_PER_UNIT[units[-1]] * (float(multiple[0].replace(",", ".")) if multiple else 1) or None
