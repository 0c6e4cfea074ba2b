"""What the benchmark measures and how it judges. How fast the code is belongs to the benchmark itself."""

import itertools
import json

import pytest
from command_line import run
from synthetic import make_ecg

from edgeecg.runtime import benchmark
from edgeecg.runtime.model import BUNDLED_MODEL, load_model


def test_the_verdict_follows_the_99th_percentile():
    one_stall = benchmark.Latency.of([0.001] * 999 + [0.5]).to_dict()
    many_stalls = benchmark.Latency.of([0.001] * 950 + [0.003] * 50).to_dict()
    assert (one_stall["p50_ms"], one_stall["worst_ms"], one_stall["within_budget"]) == (1, 500, True)
    assert (many_stalls["p50_ms"], many_stalls["p99_ms"], many_stalls["within_budget"]) == (1, 3, False)


def test_pushes_that_give_no_beat_are_charged_to_the_next(monkeypatch):
    monkeypatch.setattr(benchmark, "perf_counter", itertools.count().__next__)  # each push takes one tick
    signal, samples, _ = make_ecg(60, 250)
    costs = benchmark.time_stream(None, signal, 250)
    assert len(samples) - 4 <= len(costs) <= len(samples)
    assert sum(costs) == pytest.approx(600, abs=20)


def test_labelling_is_timed_once_for_each_beat():
    signal, samples, _ = make_ecg(60, 250)
    assert len(samples) - 4 <= len(benchmark.time_labelling(load_model(), signal, 250)) <= len(samples)


def test_the_printout_judges_network_and_chain(monkeypatch):
    monkeypatch.setattr(benchmark, "BUDGET_MS", 0)
    status, out, _ = run("bench", "--beats", 50)
    assert status == 0
    assert [line.split()[0] for line in out.splitlines() if "FAIL" in line] == [
        "network",
        "features",
        "whole",
    ]
    assert "beats/s" in out


def test_time_lost_to_other_programs_is_warned_of(monkeypatch):
    monkeypatch.setattr(benchmark, "process_time", lambda: benchmark.perf_counter() / 2)
    assert "other programs slowed the timing" in run("bench", "--beats", 50).err
    monkeypatch.setattr(benchmark, "process_time", lambda: benchmark.perf_counter() * 2)
    assert run("bench", "--beats", 50).err == ""


def test_each_model_gets_a_line_of_json():
    status, out, _ = run("bench", BUNDLED_MODEL, BUNDLED_MODEL, "--beats", 50, "--json")
    results = [json.loads(line) for line in out.splitlines()]
    assert (status, len(results)) == (0, 2)
    for result in results:
        assert (result["bytes"], result["budget_ms"]) == (BUNDLED_MODEL.stat().st_size, 2)
        assert result["label_ms"] == result["label"]["worst_ms"]
        assert result["chain_ms"] == result["chain"]["mean_ms"]
        assert 40 <= result["beats"] <= 60
        for part in (result["network"], result["label"], result["chain"]):
            assert 0 < part["p50_ms"] <= part["p99_ms"] <= part["worst_ms"]


def test_a_file_that_is_no_model_gets_one_line():
    status, out, err = run("bench", __file__)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "not a TFLite model" in err
