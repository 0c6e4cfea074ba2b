"""The integers that TFLite Micro works out when it opens a model, worked out here once and for all."""

import math

_ONE = 1 << 31
# The softmax's scaled differences have five whole bits.
_DIFFERENCE_BITS = 26
# The scaled input of the logistic and of tanh has four.
_LOGIT_BITS = 27
# An inverse root has so many fractional bits before it is scaled.
_ROOT_BITS = 20


def split_factor(factor: float) -> tuple[int, int]:
    """A multiplier and a shift, such that `factor` is about multiplier * 2 ** (shift - 31)."""
    fraction, shift = math.frexp(factor)
    multiplier = math.floor(fraction * _ONE + 0.5)
    if multiplier == _ONE:
        multiplier, shift = _ONE // 2, shift + 1
    return (multiplier, shift) if shift >= -31 else (0, 0)


def mean_factor(factor: float, count: int) -> tuple[int, int]:
    """The same for `factor / count`, divided in integers as the reference kernel does."""
    multiplier, shift = split_factor(factor)
    raised = min(count.bit_length() - 1, 31 + shift)
    return (multiplier << raised) // count, shift - raised


def softmax_exponentials(scale: float) -> list[int]:
    """exp(-scale * levels) for 0 to 255 levels, with 31 fractional bits and the reference kernel's errors."""
    multiplier, shift = split_factor(min(scale * 2**_DIFFERENCE_BITS, _ONE - 1))
    reach = (31 << _DIFFERENCE_BITS) >> shift
    return [
        _exp_of_negative(_multiply(-levels << shift, multiplier), _DIFFERENCE_BITS) if levels <= reach else 0
        for levels in range(256)
    ]


def logistic_levels(scale: float, zero_point: int) -> list[int]:
    """The reference kernel's output level for each input level from -128 to 127."""
    multiplier, shift = split_factor(scale * 2**_LOGIT_BITS)
    reach = (15 << _LOGIT_BITS) >> shift

    def probability(levels: int) -> int:
        if abs(levels) >= reach:
            return _ONE * (levels > 0)
        if not levels:
            return _ONE // 2
        exponential = _exp_of_negative(-abs(_multiply(levels << shift, multiplier)), _LOGIT_BITS)
        above_half = _reciprocal((exponential + _ONE) // 2)
        return above_half if levels > 0 else _ONE - 1 - above_half

    return [
        min(_shift_down(probability(level - zero_point), 31 - 8) - 128, 127) for level in range(-128, 128)
    ]


def tanh_levels(scale: float, zero_point: int) -> list[int]:
    """The same, for tanh."""
    multiplier, shift = split_factor(scale * 2**_LOGIT_BITS)
    reach = (15 << _LOGIT_BITS) >> shift

    def tanh(levels: int) -> int:
        if not levels or abs(levels) >= reach:
            return _ONE * (levels > 0) - _ONE * (levels < 0)
        # With one fractional bit less, the same integer stands for twice as much.
        exponential = _exp_of_negative(-abs(_multiply(levels << shift, multiplier)), _LOGIT_BITS - 1)
        size = 2 * _reciprocal((exponential + _ONE) // 2) - _ONE
        return size if levels > 0 else -size

    return [min(_shift_down(tanh(level - zero_point), 31 - 7), 127) for level in range(-128, 128)]


def requantised_levels(scale: float, zero_point: int, new_scale: float, new_zero_point: int) -> list[int]:
    """The same, for a change of scale."""
    multiplier, shift = split_factor(scale / new_scale)
    scaled = [_rescale(level - zero_point, multiplier, shift) for level in range(-128, 128)]
    return [min(max(each + new_zero_point, -128), 127) for each in scaled]


def inverse_root_levels(scale: float, zero_point: int, new_scale: float, new_zero_point: int) -> list[int]:
    """The same, for RSQRT. The kernel refuses a negative value, which gets the highest level here."""
    multiplier, shift = split_factor(1 / (math.sqrt(scale) * new_scale))

    def result(levels: int) -> int:
        root, root_shift = _inverse_root(levels)
        fixed = _rescale(1, root, root_shift + _ROOT_BITS)
        return min(_rescale(fixed, multiplier, shift - _ROOT_BITS) + new_zero_point, 127)

    return [result(level - zero_point) if level > zero_point else 127 for level in range(-128, 128)]


def _inverse_root(square: int) -> tuple[int, int]:
    """A multiplier and a shift, as in eecg_tensors.c."""
    if square == 1:
        return _ONE - 1, 0
    shift, one = -11, _ONE // 8
    while square < 1 << 27:
        square, shift = 4 * square, shift + 1
    half, estimate = _shift_down(square >> 1, 1), one
    for _ in range(5):
        cube = min(_multiply(_multiply(estimate, estimate), estimate) << 6, _ONE - 1)
        estimate = (_multiply(one + one // 2, estimate) - _multiply(half, cube)) << 3
    estimate = _multiply(estimate, round(_ONE / math.sqrt(2)))
    return estimate << max(shift, 0), min(shift, 0)


def _rescale(value: int, multiplier: int, shift: int) -> int:
    scaled = _multiply(value << max(shift, 0), multiplier)
    return _shift_down(scaled, -shift) if shift < 0 else scaled


def _reciprocal(half: int) -> int:
    """1 / (2 * half), as in eecg_layers.c."""
    one = _ONE // 4
    estimate = round(48 / 17 * one) + _multiply(half, -round(32 / 17 * one))
    for _ in range(3):
        estimate += 4 * _multiply(estimate, one - _multiply(half, estimate))
    return min(2 * estimate, _ONE - 1)


def _multiply(one: int, other: int) -> int:
    return (one * other + _ONE // 2) >> 31


def _shift_down(value: int, bits: int) -> int:
    return (value + (1 << bits - 1) - (value < 0)) >> bits


def _exp_of_negative(value: int, fractional_bits: int) -> int:
    """A series about -1/8 for what lies within a quarter, then a factor for each bit of the quarters."""
    if not value:
        return _ONE - 1
    quarters, within = divmod(value, 1 << fractional_bits - 2)
    x = (within << 31 - fractional_bits) - _ONE // 8
    square = _multiply(x, x)
    higher = _shift_down(_multiply(square, square), 2) + _multiply(square, x)
    series = x + _shift_down(_multiply(higher, round(_ONE / 3)) + square, 1)
    centre = round(math.exp(-1 / 8) * _ONE)
    result = centre + _multiply(centre, series)
    for bit in range(7):
        if (-quarters - 1) >> bit & 1:
            result = _multiply(result, round(math.exp(-(2**bit) / 4) * _ONE))
    return result
