import ctypes
import re
import subprocess
from dataclasses import replace

import pytest
from command_line import run
from firmware.altered_models import model_for
from firmware.building import needs, output_of
from released.stored import MODEL

from edgeecg.runtime.metadata import embed_info
from edgeecg.runtime.model import load_model

pytestmark = pytest.mark.toolchain


def relabelled(path, **changes):
    model = load_model(MODEL)
    path.write_bytes(embed_info(model.content, replace(model.info, **changes)))
    return path


def saved(frontend, folder):
    (folder / f"{frontend}.tflite").write_bytes(model_for(frontend).content)
    return folder / f"{frontend}.tflite"


def test_the_library_builds_and_needs_no_heap_no_globals_and_only_libm(builder, tmp_path):
    status, out, err = run("firmware", "--out", tmp_path)
    assert (status, err) == (0, "")
    assert f"make -C {tmp_path}" in out
    builder.make(tmp_path, "libedgeecg.a")
    listing = output_of("nm", "--format=sysv", tmp_path / "libedgeecg.a")
    rows = [[field.strip() for field in line.split("|")] for line in listing.splitlines() if "|" in line]
    # A constant that holds pointers is written once, by the loader.
    symbols = [(row[0], row[2]) for row in rows if not row[-1].startswith(".data.rel.ro")]
    assert ("edgeecg_push", "T") in symbols
    assert [name for name, kind in symbols if kind in "bBdDC"] == []
    foreign = {
        name for name, kind in symbols if kind.isupper() and not name.startswith(("eecg_", "edgeecg_", "_"))
    }
    assert foreign <= {"memcpy", "memmove", "memset", "sqrtf"}


def test_the_array_is_the_model(library):
    folder, content = library.folder, load_model().content
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "edgeecg_model.c", "-o", "model.so"], cwd=folder, check=True)
    array = (ctypes.c_ubyte * len(content)).in_dll(ctypes.CDLL(str(folder / "model.so")), "edgeecg_model")
    assert (bytes(array), ctypes.addressof(array) % 16) == (content, 0)
    header = (folder / "edgeecg_model.h").read_text()
    assert f"#define EDGEECG_MODEL_BYTES {len(content)}\n" in header
    assert "(resolver).AddFullyConnected() == kTfLiteOk" in header


@needs("arm-none-eabi-gcc")
@pytest.mark.parametrize(
    ("flags", "warned"),
    [
        ("-mcpu=cortex-m4", True),
        ("-mcpu=cortex-m33", True),
        ("-mcpu=cortex-m4 -DEDGEECG_NO_FPU", False),
        ("-mcpu=cortex-m4 -mfloat-abi=softfp", False),
        ("-mcpu=cortex-m4 -mfloat-abi=hard", False),
        ("-mcpu=cortex-m0plus", False),
    ],
)
def test_soft_float_on_a_core_that_may_have_an_fpu_gets_a_warning(written, flags, warned):
    command = ["arm-none-eabi-gcc", *flags.split(), "-Wall", "-Wpedantic", "-Werror", "-fsyntax-only"]
    done = subprocess.run([*command, written / "src" / "eecg_monitor.c"], capture_output=True, text=True)
    assert (done.returncode, "built with soft float" in done.stderr) == (0, warned)


def test_another_model_gets_the_array_and_is_told_what_is_missing(tmp_path):
    model = relabelled(tmp_path / "m.tflite", precision="float16", recipe="a */ b")
    status, out, err = run("firmware", model, "--out", tmp_path / "c")
    assert status == 0
    assert "front end is not included: the library needs an int8 export, and this is float16" in out
    assert re.search(r"ops +CONCATENATION, CONV_2D, .*\n +arena +[\d,]+ bytes, estimated", out)
    assert "TFLite Micro cannot run a float16 model" in err
    files = {path.name: path.read_text() for path in (tmp_path / "c").iterdir()}
    assert sorted(files) == [".edgeecg-written.json", "README.md", "edgeecg_model.c", "edgeecg_model.h"]
    assert "front end is not included" in files["README.md"]
    assert "a */ b" not in files["edgeecg_model.h"]


def test_a_folder_may_be_written_again_but_not_left_with_two_models(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert [run("firmware", "--out", tmp_path).status for _ in range(2)] == [0, 0]
    assert (tmp_path / "notes.txt").read_text() == "mine"
    status, _, err = run(
        "firmware", relabelled(tmp_path / "m.tflite", precision="float32"), "--out", tmp_path
    )
    assert status == 1
    assert "holds the library of another model" in err


def test_a_folder_of_an_earlier_release_keeps_none_of_its_code(builder, tmp_path):
    source = tmp_path / "src"
    run("firmware", "--out", tmp_path)
    (source / "qrs.h").write_text("#define EECG_QRS_H\n")
    (source / "qrs.c").write_text("int eecg_outdated;\n")
    (source / "eecg_rhythms_vt.h").write_text("#define EECG_RHYTHMS_VT_H\n")
    (source / "tiny.h").write_text("/* mine */\n")
    builder.make(tmp_path, "libedgeecg.a")
    assert b"eecg_outdated" in (tmp_path / "libedgeecg.a").read_bytes()
    assert run("firmware", "--out", tmp_path).status == 0
    builder.make(tmp_path, "libedgeecg.a")
    assert b"eecg_outdated" not in (tmp_path / "libedgeecg.a").read_bytes()
    assert list(source.glob("qrs.*")) == list(source.glob("eecg_rhythms_vt.*")) == []
    assert (source / "tiny.h").exists()


@pytest.mark.parametrize(("before", "after"), [("dualchannel", "tiny2"), ("tiny2", "dualchannel")])
def test_a_folder_of_the_other_front_end_becomes_as_a_new_one(builder, tmp_path, before, after):
    def build(frontend, folder):
        assert run("firmware", saved(frontend, tmp_path), "--out", folder).status == 0
        builder.make(folder, "libedgeecg.a")
        return {path.name: path.read_bytes() for path in (folder / "src").iterdir()}

    build(before, tmp_path / "used")
    files = build(after, tmp_path / "used")
    assert files == build(after, tmp_path / "new")
    assert ("eecg_default_form.c" in files) == (after == "tiny2")
    assert (b"eecg_describe_form" in (tmp_path / "used" / "libedgeecg.a").read_bytes()) == (after == "tiny2")


@pytest.mark.parametrize("name", ["Makefile", "README.md", "src"])
def test_a_project_of_the_users_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    status, _, err = run("firmware", "--out", tmp_path)
    assert status == 1
    assert f"already has a {name} of its own" in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_bad_paths_get_one_line(tmp_path):
    (tmp_path / "file").write_text("no model")
    for arguments, message in (
        (["--out", tmp_path / "file"], "is a file: give --out a folder"),
        ([tmp_path / "file", "--out", tmp_path / "c"], "is not a TFLite model"),
    ):
        status, out, err = run("firmware", *arguments)
        assert (status, out, err.count("\n")) == (1, "", 1)
        assert message in err
    assert not (tmp_path / "c").exists()
