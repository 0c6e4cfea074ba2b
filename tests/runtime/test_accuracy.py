"""Floors just below the figures of docs/model-card.md."""

from dataclasses import replace

import numpy as np
import pytest

import edgeecg
from edgeecg.datasets import list_records, load_record, split_records
from edgeecg.scoring.ec57 import score_record


def score(records, start_s=300):
    results = [(record, edgeecg.classify(record.signal, record.fs)) for record in records]
    return sum(score_record(record, beats.sample, beats.label, start_s=start_s) for record, beats in results)


def present(data, db):
    if not (data / db).is_dir():
        pytest.skip(f"needs {db} under EDGEECG_DATA")
    return db


@pytest.fixture(scope="module")
def ds2(data):
    return [load_record("mitdb", name, data) for name in split_records("mitdb", data)[1]]


@pytest.mark.parametrize("hum_mv", [0, 0.2])
def test_ds2(ds2, hum_mv):
    hum = hum_mv * np.sin(2 * np.pi * 50 * np.arange(ds2[0].length) / ds2[0].fs)
    tally = score(replace(record, signal=record.signal + hum) for record in ds2)
    assert tally.qrs.sensitivity > 99.95
    assert tally.qrs.positive_predictivity > 99.93
    assert tally.veb.f1 > 96
    assert tally.sveb.f1 > 82


def test_unseen_svdb_patients(data):
    names = split_records(present(data, "svdb"), data)[1]
    if len(names) != 17:
        pytest.skip("the floors are for the 17 unseen svdb patients of the model card")
    tally = score(load_record("svdb", name, data) for name in names)
    assert min(tally.qrs.sensitivity, tally.qrs.positive_predictivity) > 99.87
    assert tally.veb.f1 > 85.5
    assert tally.sveb.f1 > 72


@pytest.mark.parametrize(("lead", "floor"), [("i", 99.4), ("ii", 99.7)])
def test_ten_second_strips_from_another_recorder(data, lead, floor):
    names = list_records(present(data, "ludb"), data)
    if len(names) != 100:
        pytest.skip("the floors are for the 100 LUDB strips of the model card")
    tally = score((load_record("ludb", name, data, lead) for name in names), start_s=0)
    assert tally.qrs.sensitivity > floor
    assert tally.qrs.positive_predictivity > 99.5


def test_sinus_pauses_seldom_pass_for_block(data):
    record = load_record("mitdb", "232", data)
    kinds = [finding.kind for finding in edgeecg.classify(record.signal, record.fs).findings]
    assert kinds.count("pause") > 100
    assert kinds.count("AVB") <= 2


def test_a_stress_test_with_a_wide_qrs_is_no_flutter(data):
    record = load_record(present(data, "qtdb"), "sel308", data)
    kinds = {finding.kind for finding in edgeecg.classify(record.signal, record.fs).findings}
    assert kinds.isdisjoint({"AF", "AFL", "SVT", "VT"})
