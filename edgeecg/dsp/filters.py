"""Linear filters on one short stretch. Each gives what the SciPy routine that it names gives."""

import numpy as np

from edgeecg.dsp.kernels import Doubles, Floats, compiled, inlined


@compiled
def mirrored(row: Doubles, reach: int) -> Doubles:
    """The row with `reach` samples mirrored at each end, the end sample included: b a | a b c | c b."""
    wide = np.empty(len(row) + 2 * reach)
    inside = wide[reach:]
    for i in range(len(row)):
        inside[i] = row[i]
    for i in range(reach):
        wide[reach - 1 - i], inside[len(row) + i] = row[i], row[len(row) - 1 - i]
    return wide


@compiled
def smooth(row: Doubles, width: int) -> None:
    """Replace each sample by the mean of the `width` round it, an odd number: `uniform_filter1d`."""
    wide, total = mirrored(row, width // 2), 0.0
    for i in range(width):
        total += wide[i]
    row[0], later, entering = total / width, row[1:], wide[width:]
    for i in range(len(later)):
        total += entering[i] - wide[i]
        later[i] = total / width


@compiled
def convolved(row: Doubles, taps: Doubles) -> Doubles:
    """The row through a centred filter, with its end samples held: `convolve1d(mode="nearest")`."""
    last = len(taps) - 1
    wide, out = np.empty(len(row) + last), np.empty(len(row))
    for i in range(len(wide)):
        wide[i] = row[min(max(i - last // 2, 0), len(row) - 1)]
    # A tap at a time, so that the loop is vectorised, and in SciPy's order, so that it rounds alike.
    for i in range(len(row)):
        out[i] = taps[0] * wide[last + i]
    for delay in range(last):
        tap, source = taps[last - delay], wide[delay:]
        for i in range(len(row)):
            out[i] += tap * source[i]
    return out


@inlined
def _section(
    sections: Doubles, which: int, value: float, held: tuple[float, float]
) -> tuple[float, tuple[float, float]]:
    """One sample through one second-order section, in transposed direct form II."""
    out = sections[which, 0] * value + held[0]
    return out, (
        sections[which, 1] * value - sections[which, 4] * out + held[1],
        sections[which, 2] * value - sections[which, 5] * out,
    )


@inlined
def _cascade(sections: Doubles, settled: Doubles, line: Doubles, start: int, stop: int, step: int) -> None:
    # The three sections are written out so that their state stays in registers.
    first = settled[0, 0] * line[start], settled[0, 1] * line[start]
    second = settled[1, 0] * line[start], settled[1, 1] * line[start]
    third = settled[2, 0] * line[start], settled[2, 1] * line[start]
    for i in range(start, stop, step):
        value, first = _section(sections, 0, line[i], first)
        value, second = _section(sections, 1, value, second)
        line[i], third = _section(sections, 2, value, third)


@compiled
def filtered_both_ways(row: Floats, sections: Doubles, settled: Doubles, reach: int) -> Doubles:
    """The row filtered forwards and then backwards: `sosfiltfilt(padtype="even", padlen=reach)`.

    `sections` are exactly three second-order sections, and `settled` is their `sosfilt_zi`.
    """
    if len(sections) != 3:
        raise ValueError("this filter takes exactly three second-order sections")
    line, last = np.empty(len(row) + 2 * reach), len(row) - 1
    for i in range(len(line)):
        line[i] = row[last - abs(last - abs(i - reach))]
    _cascade(sections, settled, line, 0, len(line), 1)
    _cascade(sections, settled, line, len(line) - 1, reach - 1, -1)
    return line[reach : reach + len(row)]
