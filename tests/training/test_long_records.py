"""PhysioNet's nsrdb records are whole days, and each may give no more than an hour does."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import make_ecg
from wearer_data import write_marks

from edgeecg.datasets import load_leads
from edgeecg.models import load_recipe
from edgeecg.synthesis.augmented_copies import self_contained_copies
from edgeecg.synthesis.bounding import bounded, first_hour
from edgeecg.training.data.prepare import record_beats

pytestmark = pytest.mark.trains
FS, DAY_S, PIECE_S = 128, 24 * 3600, 300
ECTOPIC_PIECE = 200


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """One day of two leads, with ventricular beats in five minutes of its 17th hour."""
    folder = tmp_path_factory.mktemp("days") / "nsrdb"
    folder.mkdir()
    usual, ectopic = (make_ecg(PIECE_S, FS, rhythm=rhythm) for rhythm in ("N", "NNNNV"))
    pieces = [ectopic if number == ECTOPIC_PIECE else usual for number in range(DAY_S // PIECE_S)]
    lead = np.rint(200 * np.concatenate([piece[0] for piece in pieces])).astype("<i2")
    np.column_stack([lead, lead // 2]).tofile(folder / "16265.dat")
    signals = "".join(f"16265.dat 16 200/mV 12 0 0 0 0 ECG{number}\n" for number in (1, 2))
    (folder / "16265.hea").write_text(f"16265 2 {FS} {len(lead)}\n{signals}")
    beats = np.concatenate([piece[1] + number * PIECE_S * FS for number, piece in enumerate(pieces)])
    write_marks(folder / "16265", "atr", FS, beats, np.concatenate([piece[2] for piece in pieces]))
    return folder.parent


@pytest.fixture(scope="module")
def leads(root):
    return load_leads("nsrdb", "16265", root)


def test_an_hour_is_kept_from_all_over_the_day_with_its_ectopic_beats(leads):
    assert leads[0].length == DAY_S * FS
    stretches = bounded(leads)
    assert [[lead.length for lead in stretch] for stretch in stretches] == [[600 * FS] * 2] * 6
    assert (
        sum(np.sum(stretch[0].symbol == "V") for stretch in stretches) == np.sum(leads[0].symbol == "V") > 50
    )
    clock = replace(leads[0], signal=np.arange(leads[0].length) / (3600 * FS))
    assert np.diff([0, *(stretch[0].signal[0] for stretch in bounded([clock])), 24]).max() < 6


def test_an_hour_is_left_whole(leads):
    hour = first_hour(leads)
    assert ([lead.length for lead in hour], bounded(hour)) == ([3600 * FS] * 2, [hour])


def test_a_days_copies_are_no_more_than_an_hours(leads):
    def beats(leads):
        return sum(len(view.sample) for view in self_contained_copies(leads, np.random.default_rng(0), None))

    assert beats(leads) == pytest.approx(beats(first_hour(leads)), rel=0.2)


def test_a_validation_day_gives_a_bounded_number_of_each_class(root, leads):
    counts = record_beats(load_recipe("tiny"), "nsrdb", "16265", root, augmented=False).counts("NSVF")
    assert (counts["N"], counts["V"]) == (10_000, pytest.approx(np.sum(leads[0].symbol == "V"), abs=2))
