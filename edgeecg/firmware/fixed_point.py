"""The integers that TFLite Micro works out when it opens a model, worked out here once and for all."""

import math

_ONE = 1 << 31
# The softmax's scaled differences have five whole bits.
_DIFFERENCE_BITS = 26


def split_factor(factor: float) -> tuple[int, int]:
    """A multiplier and a shift, such that `factor` is about multiplier * 2 ** (shift - 31)."""
    fraction, shift = math.frexp(factor)
    multiplier = math.floor(fraction * _ONE + 0.5)
    if multiplier == _ONE:
        multiplier, shift = _ONE // 2, shift + 1
    return (multiplier, shift) if shift >= -31 else (0, 0)


def softmax_exponentials(scale: float) -> list[int]:
    """exp(-scale * levels) for 0 to 255 levels, with 31 fractional bits and the reference kernel's errors."""
    multiplier, shift = split_factor(min(scale * 2**_DIFFERENCE_BITS, _ONE - 1))
    reach = (31 << _DIFFERENCE_BITS) >> shift
    return [
        _exp_of_negative(_multiply(-levels << shift, multiplier)) if levels <= reach else 0
        for levels in range(256)
    ]


def _multiply(one: int, other: int) -> int:
    return (one * other + _ONE // 2) >> 31


def _shift_down(value: int, bits: int) -> int:
    return (value + (1 << bits - 1) - (value < 0)) >> bits


def _exp_of_negative(value: int) -> int:
    """A series about -1/8 for what lies within a quarter, then a factor for each bit of the quarters."""
    if not value:
        return _ONE - 1
    quarters, within = divmod(value, 1 << _DIFFERENCE_BITS - 2)
    x = (within << 31 - _DIFFERENCE_BITS) - _ONE // 8
    square = _multiply(x, x)
    higher = _shift_down(_multiply(square, square), 2) + _multiply(square, x)
    series = x + _shift_down(_multiply(higher, round(_ONE / 3)) + square, 1)
    centre = round(math.exp(-1 / 8) * _ONE)
    result = centre + _multiply(centre, series)
    for bit in range(7):
        if (-quarters - 1) >> bit & 1:
            result = _multiply(result, round(math.exp(-(2**bit) / 4) * _ONE))
    return result
