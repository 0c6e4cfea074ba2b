import pytest

from edgeecg.errors import InputError
from edgeecg.results.classes import beat_classes


def test_the_groupings_differ_only_in_escape_beats():
    symbols = list("NLRBAaJSnVrEF/fQej")
    assert "".join(beat_classes(symbols, "ec57")) == "NNNNSSSSSVVVFQQQSS"
    assert "".join(beat_classes(symbols, "papers")) == "NNNNSSSSSVVVFQQQNN"
    assert len(beat_classes([])) == 0


def test_a_symbol_that_is_no_beat_is_refused():
    with pytest.raises(InputError, match=r"\['\+'\] are not WFDB beat symbols"):
        beat_classes(["N", "+"])
