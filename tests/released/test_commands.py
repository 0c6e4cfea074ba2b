"""A script that calls the commands of 0.1.0, and reads what they print and store, keeps working."""

import pytest
from released import flags, outputs
from released.stored import beside_made_up_mitdb, recorded

FLAGS, OUTPUTS = recorded("flags"), recorded("outputs")


@pytest.fixture(scope="module")
def outlines(tmp_path_factory):
    with beside_made_up_mitdb(tmp_path_factory.mktemp("work")):
        return outputs.outline(outputs.all_outputs())


def test_every_flag_takes_what_it_took():
    today = flags.all_flags()
    assert [name for name in FLAGS if name not in today] == []
    assert {name: found for name in FLAGS if (found := flags.breaches(FLAGS[name], today[name]))} == {}


def test_no_command_requires_anything_new():
    new = {name: facts for name, facts in flags.all_flags().items() if name not in FLAGS}
    commands = {name.split()[0] for name in FLAGS}
    assert [name for name in new if name.split()[0] in commands and new[name].get("required")] == []


@pytest.mark.parametrize("name", OUTPUTS)
def test_an_output_keeps_its_keys_and_their_types(name, outlines):
    assert list(outputs.breaches(OUTPUTS[name], outlines[name])) == []


def test_the_delineators_figures_keep_their_keys(data, tmp_path):
    if not (data / "ludb").is_dir():
        pytest.skip("needs ludb")
    today = outputs.outline(outputs.delineation(data, tmp_path))
    assert list(outputs.breaches(recorded("delineation"), today)) == []


def test_the_columns_of_a_beat_keep_their_places(outlines):
    released = list(OUTPUTS["STEM.beats.csv"])
    assert list(outlines["STEM.beats.csv"])[: len(released)] == released


def test_the_checks_allow_additions_and_nothing_else():
    released = outputs.outline({"a": [{"b": 1, "c": 1}], "d": {"e": None}, "f": 1, "g": {"h": 1}})
    today = outputs.outline({"a": [{"b": 0.5}], "d": {"e": "x", "new": 1}, "f": "1", "g": None})
    assert [found.split()[0] for found in outputs.breaches(released, today)] == [".a[0].c", ".f", ".g"]
    assert flags.breaches({"choices": ["a"], "min": 1}, {"choices": ["a", "b"], "min": 0}) == []
    assert len(flags.breaches({"default": "1"}, {"choices": ["a"], "max": 9, "required": True})) == 4
