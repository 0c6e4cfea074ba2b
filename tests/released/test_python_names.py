"""A Python program written from the docs of 0.1.0 keeps working."""

import pytest
from released.python_names import breaches, describe, look_up, samples
from released.stored import MODEL, RELEASE, beside_made_up_mitdb, recorded

RELEASED = recorded("python")


@pytest.fixture(scope="module")
def things(tmp_path_factory):
    with beside_made_up_mitdb(tmp_path_factory.mktemp("data")):
        return samples(RELEASE / "run", MODEL)


@pytest.mark.parametrize("name", RELEASED)
def test_a_name_is_where_it_was_and_takes_what_it_took(name, things):
    assert breaches(RELEASED[name], describe(name, look_up(name, things))) == []


@pytest.mark.parametrize(
    ("today", "count"),
    [
        (lambda a, b=1, more=0, *, again=0, c=2: None, 0),
        (lambda a, more=0, b=1, *, c=2: None, 1),
        (lambda a, b=3, *, c=2: None, 1),
        (lambda a, *, b=1, c=2: None, 1),
        (lambda a, b=1, *, renamed=2: None, 1),
        (lambda a, b=1, *, c=2, needed: None, 1),
        (None, 1),
    ],
)
def test_the_check_allows_additions_and_nothing_else(today, count):
    assert len(breaches(describe("f", lambda a, b=1, *, c=2: None), describe("f", today))) == count
