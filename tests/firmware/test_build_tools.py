"""The folder in CMake and PlatformIO, and in stand-ins for Zephyr's and ESP-IDF's CMake."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from command_line import run
from firmware.building import needs, output_of, write_files, write_program

pytestmark = [pytest.mark.toolchain, needs("cc", "make")]
CORTEX_M0 = (
    "-DCMAKE_SYSTEM_NAME=Generic",
    "-DCMAKE_C_COMPILER=arm-none-eabi-gcc",
    "-DCMAKE_C_FLAGS=-mcpu=cortex-m0plus --specs=nosys.specs -Wall -Wextra -Werror",
)
# What each does with the calls that its docs ask of a library.
ESP_IDF = """
set(ESP_PLATFORM 1)
macro(idf_component_register)
    cmake_parse_arguments(given "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
    set(COMPONENT_LIB edgeecg)
    add_library(edgeecg ${given_SRCS})
    target_include_directories(edgeecg PUBLIC ${given_INCLUDE_DIRS})
endmacro()
link_libraries(m)
add_subdirectory(ecg)
"""
ZEPHYR = """
set(CONFIG_EDGEECG y)
set(ZEPHYR_CURRENT_MODULE_DIR ${CMAKE_SOURCE_DIR}/ecg)
add_library(zephyr_interface INTERFACE)
macro(zephyr_include_directories)
    target_include_directories(zephyr_interface INTERFACE ${ARGN})
endmacro()
macro(zephyr_library_named name)
    add_library(${name} STATIC "")
    target_link_libraries(${name} PUBLIC zephyr_interface m)
endmacro()
macro(zephyr_library_cc_option)
    target_compile_options(edgeecg PRIVATE ${ARGN})
endmacro()
macro(zephyr_library_sources)
    target_sources(edgeecg PRIVATE ${ARGN})
endmacro()
add_subdirectory(ecg/zephyr)
"""


def cmake_build(builder, written, folder, adding, *options):
    shutil.copytree(written, folder / "ecg")
    write_program(folder)
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.13)\nproject(mine C)\n{adding}\nadd_executable(mine src/main.c)\n"
        "target_link_libraries(mine PRIVATE edgeecg)\n"
        "target_compile_options(mine PRIVATE -idirafter ../own)\n"
    )
    launcher = f"-DCMAKE_C_COMPILER_LAUNCHER={';'.join(builder.launcher)}"
    output_of("cmake", "-S", folder, "-B", folder / "build", launcher, *options)
    output_of("cmake", "--build", folder / "build")
    return folder / "build" / "mine"


@needs("cmake")
@pytest.mark.parametrize("adding", ["add_subdirectory(ecg)", ESP_IDF, ZEPHYR], ids=["plain", "idf", "zephyr"])
def test_a_cmake_project_links_it(builder, written, tmp_path, adding):
    output_of(cmake_build(builder, written, tmp_path, adding))


@needs("cmake", "arm-none-eabi-gcc")
def test_cmake_cross_compiles_it(builder, written, tmp_path):
    program = cmake_build(builder, written, tmp_path, "add_subdirectory(ecg)", *CORTEX_M0)
    assert " T edgeecg_init" in output_of("arm-none-eabi-nm", program)


@needs("cmake")
def test_cmake_spares_the_makefile(written, tmp_path):
    folder = shutil.copytree(written, tmp_path / "ecg")
    assert "cmake -B build" in " ".join(output_of("cmake", ".", cwd=folder, status=1).split())
    assert (folder / "Makefile").read_text() == (written / "Makefile").read_text()


def python_beside_pio(*modules):
    """That of the environment which holds PlatformIO. .ci/run puts the other vendors' tools there too."""
    python = Path(shutil.which("pio")).resolve().with_name("python")
    asking = [python, "-c", f"import {', '.join(modules)}"]
    if not python.exists() or subprocess.run(asking, capture_output=True).returncode:
        pytest.skip(f"needs {', '.join(modules)} beside pio")
    return python


@needs("pio")
def test_platformio_finds_and_builds_it(written, tmp_path):
    """PlatformIO would download its SCons and a platform. It is given both, and stays offline."""
    asking = "from platformio.dependencies import *; print(get_core_dependencies()['tool-scons'][1:])"
    version = output_of(python_beside_pio("SCons"), "-c", asking).strip()
    package = {"name": "tool-scons", "version": version}
    receipt = package | {"type": "tool", "spec": {"owner": "platformio", "name": "tool-scons"}}
    write_files(
        tmp_path,
        {
            "core/packages/tool-scons/package.json": json.dumps(package),
            "core/packages/tool-scons/.piopm": json.dumps(receipt),
            "core/packages/tool-scons/scons.py": "import SCons.Script\nSCons.Script.main()\n",
            "core/platforms/desk/platform.json": json.dumps(
                {"name": "desk", "title": "Desk", "version": "1.0.0"}
            ),
            "core/platforms/desk/builder/main.py": "from SCons.Script import *\nenv = DefaultEnvironment()\n"
            "env.Tool('gcc')\nenv.Tool('g++')\nDefault(env.BuildProgram())\n",
            "platformio.ini": "[env:desk]\nplatform = desk\nbuild_flags = -idirafter own -lm\n",
        },
    )
    write_program(tmp_path)
    shutil.copytree(written, tmp_path / "lib" / "ecg")
    settings = {
        "CORE_DIR": tmp_path / "core",
        "DISABLE_UPGRADE_CHECK": "true",
        "SETTING_ENABLE_TELEMETRY": "no",
    }
    environment = os.environ | {f"PLATFORMIO_{name}": str(value) for name, value in settings.items()}
    printed = output_of("pio", "run", "--jobs", 1, cwd=tmp_path, env=environment)
    assert "edgeecg @" in printed
    assert "classify" not in printed
    output_of(tmp_path / ".pio" / "build" / "desk" / "program")


@needs("pio")
def test_esp_idfs_and_zephyrs_own_parsers_read_the_manifests(written):
    reading = """
import kconfiglib, ruamel.yaml
from idf_component_tools.manager import ManifestManager
print(ManifestManager("idf_component.yml", "edgeecg").load().license)
build = ruamel.yaml.YAML().load(open("zephyr/module.yml"))["build"]
print(build["cmake"], *(symbol.name for symbol in kconfiglib.Kconfig(build["kconfig"]).unique_defined_syms))
"""
    python = python_beside_pio("kconfiglib", "idf_component_tools")
    assert output_of(python, "-c", reading, cwd=written) == "MIT AND ODC-By-1.0\nzephyr EDGEECG\n"


def test_every_private_file_has_the_prefix(written):
    assert [path.name for path in (written / "src").iterdir() if path.name[:5] != "eecg_"] == ["edgeecg.h"]


@pytest.mark.parametrize("flags", ["LDFLAGS=-static", "CC=arm-none-eabi-gcc"])
def test_make_builds_no_shared_library_where_there_can_be_none(written, flags):
    if not shutil.which("arm-none-eabi-gcc"):
        pytest.skip("needs arm-none-eabi-gcc")
    assert "-fPIC" in output_of("make", "--dry-run", cwd=written)
    steps = output_of("make", "--dry-run", flags, cwd=written)
    assert ("-o classify" in steps, "-fPIC" in steps, "-shared" in steps) == (True, False, False)


@pytest.mark.parametrize("name", ["CMakeLists.txt", "library.json", "zephyr/module.yml", "examples"])
def test_a_build_file_of_the_users_is_kept(tmp_path, name):
    write_files(tmp_path, {name: "mine"})
    status, _, err = run("firmware", "--out", tmp_path)
    assert (status, (tmp_path / name).read_text()) == (0, "mine")
    assert ("did not write examples" if name == "examples" else f"warning: kept your {name}") in err
    assert (tmp_path / "library.properties").is_file()
