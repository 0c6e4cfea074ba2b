"""The arithmetic for cores without an FPU, against this computer's."""

import ctypes
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.toolchain


@pytest.fixture(scope="module")
def own(library, tmp_path_factory):
    built, source = tmp_path_factory.mktemp("floats") / "check.so", Path(__file__).with_name("float_check.c")
    flags = ["-O2", "-shared", "-fPIC", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
    subprocess.run(["cc", *flags, f"-I{library.folder}", source, "-o", built], check=True)
    own = ctypes.CDLL(str(built))
    own.eecg_fused_dot.restype = own.dot_of_series.restype = ctypes.c_float
    return own


def trial_pairs(count, seed=0):
    """The bits of floats: any at all, near in size, with the long runs that make ties, and every edge."""
    random = np.random.default_rng(seed)
    any_bits = random.integers(0, 2**32, (2, count))
    near = np.array(
        [any_bits[0], (any_bits[0] ^ any_bits[1] >> random.integers(4, 32, count)) ^ any_bits[1] << 31]
    )
    runs = (1 << random.integers(0, 24, (2, count))) - 1
    ties = np.where(random.random((2, count)) < 0.5, near & ~runs, near | runs)
    fractions = np.array([0, 1, 2, 0x3FFFFF, 0x400000, 0x7FFFFE, 0x7FFFFF])
    edges = (np.r_[0:3, 24:29, 62:67, 101:105, 126:129, 189:193, 252:256][:, None] << 23 | fractions).ravel()
    edges = np.r_[edges, edges | 1 << 31]
    return np.hstack([any_bits, near, ties, np.reshape(np.meshgrid(edges, edges), (2, -1))]).astype(np.uint32)


def test_every_operation_rounds_as_an_fpu_does(own):
    pairs = trial_pairs(300_000)
    results = np.zeros((pairs.shape[1], 6), np.uint32)
    own.work_out(pairs[0].ctypes, pairs[1].ctypes, results.ctypes, len(results))
    one, other = pairs.view(np.float32)
    with np.errstate(all="ignore"):
        expected = np.column_stack([one + other, one - other, one * other, one / other])
    numbers = ~np.isnan(expected)
    np.testing.assert_array_equal(np.isnan(results[:, :4].view(np.float32)), ~numbers)
    np.testing.assert_array_equal(results[:, :4][numbers], expected.view(np.uint32)[numbers])
    np.testing.assert_array_equal(results[:, 4:], np.column_stack([one < other, one > other]))


@pytest.mark.parametrize("size", [1e-15, 1, 1e14, 0])
@pytest.mark.parametrize("offset", [0, 1000])
def test_dot_products_lose_little(own, size, offset):
    random = np.random.default_rng(0)
    for length in [1, 8, 17, 128, 448] * 20:
        left, right = ((random.normal(size=(2, length)) + offset) * size).astype(np.float32)
        terms = left.astype(float) * right
        rounding = 3e-7 * np.abs(terms).sum()
        assert own.eecg_fused_dot(left.ctypes, right.ctypes, length, -1) == pytest.approx(
            terms.sum(), abs=rounding
        )
        sizes = own.eecg_fused_dot(left.ctypes, right.ctypes, length, 2**31 - 1)
        assert sizes == pytest.approx((terms * np.sign(right)).sum(), abs=rounding)
        if length <= 128:
            rounding = 1e-5 * length**0.5 * float(np.abs(left).max() * np.abs(right).max())
            assert own.dot_of_series(left.ctypes, right.ctypes, length) == pytest.approx(
                terms.sum(), abs=rounding
            )


@pytest.mark.skipif(not shutil.which("arm-none-eabi-gcc"), reason="needs arm-none-eabi-gcc")
@pytest.mark.parametrize(
    ("flag", "called"),
    [("-O2", "eecg_float_is_less"), ("-flto", "eecg_float_is_less"), ("-DEDGEECG_COMPILER_FLOATS", "fcmplt")],
)
def test_it_links_beside_the_compilers_routines(written, tmp_path, flag, called):
    """The compiler's `<=` comes in one object with its `<`."""
    (tmp_path / "main.c").write_text(
        '#include "eecg_soft_float.h"\n'
        "volatile float one, other;\n"
        "int main(void) { return (one < other) + (one <= other); }\n"
    )
    sources = ["main.c", written / "src/eecg_soft_float.c", f"-I{written}/src"]
    target = ["-mcpu=cortex-m0plus", "-nostdlib", "-Wl,-e,main", "-O2", flag]
    subprocess.run(["arm-none-eabi-gcc", *target, *sources, "-lgcc"], cwd=tmp_path, check=True)
    code = subprocess.check_output(["arm-none-eabi-objdump", "--disassemble=main", "a.out"], cwd=tmp_path)
    assert f"{called}>".encode() in code
