"""A C program written against the headers of 0.1.0 builds and runs with today's library.

It is compiled anew, since the header says that the size of `edgeecg_monitor` may change.
"""

import shutil

import numpy as np
import pytest
from released.c_program import PEAKS, SYMBOLS, build_library, printed_by, run_program
from released.stored import recorded


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """The whole chain, for the model of format 1."""
    if not (shutil.which("cc") and shutil.which("make")):
        pytest.skip("needs a C compiler and make")
    return build_library(tmp_path_factory.mktemp("library"))


def check_beats(samples, labels):
    assert list(labels) == list(SYMBOLS)
    np.testing.assert_allclose(np.array(samples, int), PEAKS, atol=5)


@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -std=c++11"])
def test_a_released_program_builds_and_labels_beats(library, compiler):
    if not shutil.which(compiler.split()[0]):
        pytest.skip("needs a C++ compiler")
    relied_on, beats = run_program(library, compiler)
    assert relied_on == recorded("c")["relied_on"]
    samples, labels, confidences = zip(*map(str.split, beats), strict=True)
    check_beats(samples, labels)
    assert all(0.25 <= float(confidence) <= 1 for confidence in confidences)


def test_classify_prints_a_sample_and_a_label(library):
    lines = printed_by(library / "classify", "250").splitlines()
    check_beats(*zip(*(line.split(",") for line in lines), strict=True))
