import json

from command_line import run

from edgeecg.runtime.model import BUNDLED_MODEL


def test_info_describes_the_bundled_model():
    status, out, _ = run("info")
    assert status == 0
    assert "model       tiny, int8\n  classes     N S V F\n" in out
    assert "mitdb 101 106" in " ".join(out.partition("trained on")[2].split())


def test_info_as_json():
    described = json.loads(run("info", BUNDLED_MODEL, "--json").out)
    assert described["size_bytes"] == BUNDLED_MODEL.stat().st_size
    assert (described["classes"], described["float_ops"]) == (list("NSVF"), [])
