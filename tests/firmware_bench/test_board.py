import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from edgeecg.runtime.model import BUNDLED_MODEL

pytestmark = pytest.mark.toolchain

FOLDER = Path(__file__).parents[2] / "firmware_bench"
board, merge = (SimpleNamespace(**runpy.run_path(str(FOLDER / name))) for name in ("board.py", "merge.py"))


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """The file of a run over the bundled model and a broken one."""
    folder = tmp_path_factory.mktemp("board")
    (folder / "broken.tflite").write_text("no model")
    models = [str(folder / "broken.tflite"), str(BUNDLED_MODEL)]
    with pytest.raises(SystemExit, match="1"):
        board.main([*models, "--beats", "50", "--name", "desk", "--out", str(folder / "desk.json")])
    return folder / "desk.json"


def test_a_broken_model_spoils_no_other(measured):
    record = json.loads(measured.read_text())
    broken, tiny = record["results"]
    assert "not a TFLite model" in broken["error"]
    assert (record["name"], tiny["model"], tiny["bytes"]) == (
        "desk",
        "tiny.tflite",
        BUNDLED_MODEL.stat().st_size,
    )
    assert "ai-edge-litert" in record["machine"]["versions"]


@pytest.mark.parametrize(
    ("answer", "throttling"), [("throttled=0x10000\n", ["under-voltage since boot"]), ("VCHI failed\n", [])]
)
def test_vcgencmd_is_asked_before_sysfs_which_forgets(tmp_path, monkeypatch, answer, throttling):
    path = tmp_path / "sys/devices/platform/soc/soc:firmware/get_throttled"
    path.parent.mkdir(parents=True)
    path.write_text("0\n")
    monkeypatch.setitem(board.read_conditions.__globals__, "output_of", lambda *command: answer)
    assert board.read_conditions(tmp_path)["throttling"] == throttling


def test_a_raspberry_pi_describes_itself(tmp_path):
    files = {
        "proc/device-tree/model": "Raspberry Pi 4 Model B Rev 1.4\0",
        "proc/cpuinfo": "processor\t: 0\nmodel name\t: ARMv7 Processor rev 3 (v7l)\n",
        "sys/devices/system/cpu/cpu0/cpufreq/scaling_governor": "ondemand\n",
        "sys/devices/system/cpu/cpu0/cpufreq/scaling_max_freq": "1800000\n",
        "sys/class/thermal/thermal_zone0/temp": "81300\n",
        "sys/devices/platform/soc/soc:firmware/get_throttled": "10004\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    machine = board.describe_machine(tmp_path)
    assert (machine["board"], machine["cpu"]) == (
        "Raspberry Pi 4 Model B Rev 1.4",
        "ARMv7 Processor rev 3 (v7l)",
    )
    assert (machine["governor"], machine["max_mhz"]) == ("ondemand", 1800)
    conditions = board.read_conditions(tmp_path)
    assert conditions == {"temperature_c": 81.3, "throttling": ["throttled", "under-voltage since boot"]}


def test_files_merge_into_a_table_and_a_plot(measured, tmp_path, capsys):
    slow = json.loads(measured.read_text()) | {"name": "slow"}
    result = slow["results"][1]
    result["network"]["within_budget"] = True
    result["chain"] = {"p50_ms": 1.5, "p99_ms": 2.5, "worst_ms": 9, "within_budget": False}
    result |= {"throttling": ["throttled"], "disturbed": False}
    (tmp_path / "slow.json").write_text(json.dumps(slow))
    merge.main([str(measured), str(tmp_path / "slow.json"), "--plot", str(tmp_path / "plot.svg")])
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[2:6]]
    assert [row[0] for row in rows] == ["desk", "desk", "slow", "slow"]
    assert rows[0][-1].startswith("not measured")
    assert (rows[3][3], rows[3][-1]) == ("1.500 / 2.500 / 9.000", "network only (throttled)")
    assert all(text in (tmp_path / "plot.svg").read_text() for text in ("desk", "slow", "2 ms budget"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[1, 2", "not written by board.py"),
        ('{"format_version": 1}', "is damaged"),
        ('{"format_version": 2}', "newer"),
    ],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "other.json").write_text(content)
    with pytest.raises(SystemExit, match=message):
        merge.main([str(tmp_path / "other.json")])
