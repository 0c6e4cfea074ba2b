import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from synthetic import write_record
from training_data import TOY

from edgeecg.base import cache
from edgeecg.errors import InputWarning
from edgeecg.training.data import prepare


@pytest.fixture
def extractions(monkeypatch, tmp_path):
    """Prepares a record, and returns how many signals that took: 0 if it was cached."""
    monkeypatch.setenv("EDGEECG_CACHE", str(tmp_path / "cache"))
    write_record(tmp_path / "ward", "1", seconds=20)
    calls, extract = [], prepare.extract_beats
    monkeypatch.setattr(prepare, "extract_beats", lambda *given: calls.append(1) or extract(*given))

    def count(recipe=TOY):
        calls.clear()
        count.beats = prepare.record_beats(recipe, str(tmp_path / "ward"), "1", None, augmented=True)
        return len(calls)

    return count


def copies(leads, rng, data, count):
    return leads[:1] * count


def test_the_second_time_comes_from_the_cache_unchanged(extractions):
    assert extractions() == 1
    first = extractions.beats
    assert extractions() == 0
    np.testing.assert_equal(vars(extractions.beats), vars(first))


@pytest.mark.parametrize("change", [{"peaks": "detected"}, {"classes": ("N", "V")}, {"grouping": "ec57"}])
def test_other_settings_are_prepared_anew(extractions, change):
    assert (extractions(), extractions(replace(TOY, **change))) == (1, 1)


def test_the_settings_of_views_count(extractions):
    assert [extractions(replace(TOY, views=partial(copies, count=n))) for n in (2, 3, 2)] == [2, 3, 0]


def test_a_changed_record_is_prepared_anew(extractions, tmp_path):
    extractions()
    write_record(tmp_path / "ward", "1", seconds=20, seed=1)
    assert extractions() == 1


@pytest.mark.parametrize(
    ("edited", "expected"),
    [("dualchannel.py", 1), ("denoise.py", 1), ("resample.py", 1), ("test_cache.py", 1), ("loop.py", 0)],
)
def test_an_edit_to_the_code_that_made_the_beats_replaces_them(
    extractions, monkeypatch, tmp_path, edited, expected
):
    monkeypatch.setitem(cache.sys.modules, copies.__module__, type("Module", (), {"__file__": __file__}))
    recipe = replace(TOY, views=partial(copies, count=1))
    extractions(recipe)
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path.name == edited))
    monkeypatch.setattr(cache, "_read_source", cache._read_source.__wrapped__)
    assert extractions(recipe) == expected
    assert len(os.listdir(tmp_path / "cache" / "beats")) == 1


@pytest.mark.parametrize("kept_bytes", [0, 10, 5000])
def test_a_damaged_file_is_replaced(extractions, tmp_path, kept_bytes):
    extractions()
    (file,) = (tmp_path / "cache" / "beats").iterdir()
    file.write_bytes(file.read_bytes()[:kept_bytes])
    assert (extractions(), extractions()) == (1, 0)


def test_training_goes_on_without_a_cache(extractions, monkeypatch, tmp_path):
    extractions()
    (tmp_path / "file").touch()
    monkeypatch.setenv("EDGEECG_CACHE", str(tmp_path / "file"))
    with pytest.warns(InputWarning, match=r"cannot keep prepared beats.*set EDGEECG_CACHE"):
        assert cache.cached({}, "1", lambda: extractions.beats) is extractions.beats
