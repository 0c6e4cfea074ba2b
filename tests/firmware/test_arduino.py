import shutil
from pathlib import Path

import numpy as np
import pytest
from firmware.building import needs, output_of
from synthetic import make_ecg

import edgeecg

HARDWARE = Path(__file__).with_name("arduino") / "hardware"
DEBIANS = Path("/usr/share/arduino/hardware")
pytestmark = [
    pytest.mark.toolchain,
    needs("arduino-builder", "g++"),
    pytest.mark.skipif(not DEBIANS.is_dir(), reason="needs Debian's arduino-core-avr"),
]


def build(sketch, board, libraries, folder, status=0):
    (folder / "build").mkdir()
    hardware = [f"-hardware={path}" for path in ("/usr/share/arduino-builder", DEBIANS, HARDWARE)]
    places = [f"-tools={folder}", f"-libraries={libraries}", f"-build-path={folder / 'build'}"]
    return output_of(
        "arduino-builder", "-compile", *hardware, *places, f"-fqbn={board}", sketch, status=status
    )


def build_example(written, board, folder, status=0):
    library = shutil.copytree(written, folder / "libraries" / "ecg")
    return build(library / "examples" / "AD8232" / "AD8232.ino", board, library.parent, folder, status)


@pytest.fixture(scope="module")
def sketch(written, tmp_path_factory):
    folder = tmp_path_factory.mktemp("arduino")
    build_example(written, "edgeecg:desk:host", folder)
    return folder / "build" / "program"


@pytest.fixture(scope="module")
def wearer():
    """The ADC's lines, with a lead off from 16 to 18 s, and their beats."""
    counts = np.round(make_ecg(40, 250)[0] * 200 + 512)
    counts[4000:4500] = np.nan
    return "".join("!\n" if np.isnan(n) else f"{n:.0f}\n" for n in counts), edgeecg.classify(counts, 250)


@pytest.mark.parametrize("ms_a_line", [0, 5])
def test_the_sketch_labels_beats_on_time_although_it_loses_samples(sketch, wearer, ms_a_line):
    text, beats = wearer
    lines = [line.split(" s  ") for line in output_of(sketch, ms_a_line, input=text).splitlines()]
    printed = [(float(time), label) for time, label in lines if len(label) == 1 and float(time) < 36]
    wanted = beats.time < 36
    assert [label for _, label in printed] == list(beats.label[wanted])
    np.testing.assert_allclose([time for time, _ in printed], beats.time[wanted], atol=0.011)
    assert ["16.00", "no usable signal: check the electrodes"] in lines
    [back_s] = [float(time) for time, news in lines if news == "the signal is back" and 16 < float(time) < 36]
    assert back_s == pytest.approx(beats.unreadable[0][1], abs=0.011)


def test_the_folder_copied_into_a_sketch_leaves_the_core_its_main(written, wearer, tmp_path):
    folder = shutil.copytree(written, tmp_path / "mine")
    text = (folder / "examples" / "AD8232" / "AD8232.ino").read_text()
    (folder / "mine.ino").write_text(text.replace("<edgeecg.h>", '"edgeecg.h"'))
    (tmp_path / "none").mkdir()
    build(folder / "mine.ino", "edgeecg:desk:host", tmp_path / "none", tmp_path)
    assert output_of(tmp_path / "build" / "program", input=wearer[0]).count(" s  N\n") > 20


@needs("arm-none-eabi-g++")
def test_the_sketch_builds_for_a_cortex_m4(written, tmp_path):
    build_example(written, "edgeecg:desk:m4", tmp_path)
    assert " T edgeecg_push" in output_of("arm-none-eabi-nm", tmp_path / "build" / "program")


@needs("avr-gcc")
def test_an_8_bit_board_is_refused(written, tmp_path):
    assert "edgeecg needs a 32-bit int" in build_example(written, "arduino:avr:uno", tmp_path, status=1)
