import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from firmware.building import needs, output_of
from synthetic import make_ecg

import edgeecg
from edgeecg.firmware.generate import library_files
from edgeecg.runtime.model import load_model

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


def wearer(fs):
    """The ADC's lines, with a lead off from 16 to 18 s, and their beats."""
    counts = np.round(make_ecg(40, fs)[0] * 200 + 512)
    counts[16 * fs : 18 * fs] = np.nan
    return "".join("!\n" if np.isnan(n) else f"{n:.0f}\n" for n in counts), edgeecg.classify(counts, fs)


def assert_labels_on_time(program, fs, ms_a_line, ms_a_label):
    text, beats = wearer(fs)
    printed = output_of(program, fs, ms_a_line, ms_a_label, input=text)
    lines = [line.split(" s  ") for line in printed.splitlines() if " s  " in line]
    labelled = [(float(time), label) for time, label in lines if len(label) == 1 and float(time) < 36]
    wanted = beats.time < 36
    assert [label for _, label in labelled] == list(beats.label[wanted])
    np.testing.assert_allclose([time for time, _ in labelled], beats.time[wanted], atol=0.011)
    assert ["16.00", "no usable signal: check the electrodes"] in lines
    [back_s] = [float(time) for time, news in lines if news == "the signal is back" and 16 < float(time) < 36]
    assert back_s == pytest.approx(beats.unreadable[0][1], abs=0.011)
    return printed


def test_the_sketch_labels_beats_on_time_while_printing_is_slow(sketch):
    assert "lost" not in assert_labels_on_time(sketch, 256, 20, 2)


def test_the_sketch_says_when_it_falls_behind(sketch):
    assert "labelling fell behind" in output_of(sketch, 256, 0, 3000, input=wearer(256)[0])


@pytest.fixture(scope="module")
def for_board(library, tmp_path_factory):
    """From a board's macro to the sketch, with the queue of `dualchannel-wearer` and the bundled library."""
    folder, core = tmp_path_factory.mktemp("boards"), HARDWARE / "edgeecg/desk/cores/desk"
    large = load_model(Path(__file__).parents[2] / "export" / "dualchannel-wearer.tflite")
    cost = re.compile(r"#define EDGEECG_LABEL_INSTRUCTIONS (\d+)")
    larger = cost.search(library_files(large)["edgeecg.h"])[0]
    (folder / "edgeecg.h").write_text(cost.sub(larger, (library.folder / "edgeecg.h").read_text()))

    def build_for(board):
        # With an FPU, whose queue is the shorter.
        flags = [f"-D{board}", "-D__ARM_FP", f"-I{folder}", "-Wl,--wrap=edgeecg_builtin_network"]
        ino = ["-include", core / "Arduino.h", "-x", "c++", library.folder / "examples/AD8232/AD8232.ino"]
        rest = ["-x", "none", core / "main.cpp", library.folder / "libedgeecg.a"]
        output_of("g++", *flags, *ino, *rest, "-o", folder / board)
        return folder / board

    return build_for


@pytest.mark.parametrize(
    ("board", "fs"),
    [
        ("ARDUINO_NRF52_ADAFRUIT", 256),
        ("ARDUINO_ARCH_SAMD", 250),
        ("TEENSYDUINO", 250),
        ("ARDUINO_ARCH_RP2040", 250),
    ],
)
def test_no_sample_is_lost_while_a_large_model_labels(for_board, board, fs):
    assert "lost" not in assert_labels_on_time(for_board(board), fs, 3, 140)


def test_a_board_without_a_timer_says_so_and_keeps_time(for_board):
    assert "has no timer" in assert_labels_on_time(for_board("UNKNOWN"), 250, 0, 2)


def test_the_folder_copied_into_a_sketch_leaves_the_core_its_main(written, tmp_path):
    folder = shutil.copytree(written, tmp_path / "mine")
    text = (folder / "examples" / "AD8232" / "AD8232.ino").read_text()
    (folder / "mine.ino").write_text(text.replace("<edgeecg.h>", '"edgeecg.h"'))
    (tmp_path / "none").mkdir()
    build(folder / "mine.ino", "edgeecg:desk:host", tmp_path / "none", tmp_path)
    assert output_of(tmp_path / "build" / "program", input=wearer(256)[0]).count(" s  N\n") > 20


@needs("arm-none-eabi-g++")
def test_the_sketch_builds_for_a_cortex_m4_with_fast_math(written, tmp_path):
    build_example(written, "edgeecg:desk:m4", tmp_path)
    assert " T edgeecg_push" in output_of("arm-none-eabi-nm", tmp_path / "build" / "program")


@needs("avr-gcc")
def test_an_8_bit_board_is_refused(written, tmp_path):
    assert "edgeecg needs a 32-bit int" in build_example(written, "arduino:avr:uno", tmp_path, status=1)
