"""Writing a folder again, after its user has edited it."""

import shutil

import pytest
from released.stored import CHECKOUT

from edgeecg import InputWarning
from edgeecg.firmware.folder import RECEIPT, write_folder
from edgeecg.firmware.generate import write_firmware
from edgeecg.runtime.model import load_model

SKETCH = "examples/AD8232/AD8232.ino"


def write(folder, **files):
    write_folder(folder, "# mark", files, lambda name: name != "source")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != RECEIPT}


def test_the_sketch_and_the_makefile_keep_their_edits(written, tmp_path):
    folder = shutil.copytree(written, tmp_path / "ecg")
    edited = {name: (folder / name).read_text() + "\n# mine\n" for name in ("Makefile", SKETCH)}
    for name, text in edited.items():
        (folder / name).write_text(text)
    with pytest.warns(InputWarning) as caught:
        write_firmware(load_model(), folder)
    assert [str(each.message).split(" in ")[0] for each in caught] == [f"kept your {name}" for name in edited]
    assert {name: (folder / name).read_text() for name in edited} == edited


def test_a_file_that_is_unedited_or_deleted_is_written_in_silence(tmp_path):
    write(tmp_path, plain="1\n", from_git="1\n", deleted="1")
    (tmp_path / "from_git").write_bytes(b"1\r\n")
    (tmp_path / "deleted").unlink()
    write(tmp_path, plain="2", from_git="2", deleted="2")
    assert contents(tmp_path) == dict.fromkeys(("plain", "from_git", "deleted"), "2")


def test_a_newer_file_goes_beside_an_edited_one_and_may_be_adopted(tmp_path):
    write(tmp_path, rules="1")
    (tmp_path / "rules").write_text("mine")
    with pytest.warns(InputWarning, match="merge rules.new into yours"):
        write(tmp_path, rules="2")
    assert contents(tmp_path) == {"rules": "mine", "rules.new": "2"}
    (tmp_path / "rules.new").replace(tmp_path / "rules")
    write(tmp_path, rules="3")
    assert contents(tmp_path) == {"rules": "3"}


def test_an_edited_source_is_set_aside_each_time(tmp_path):
    write(tmp_path, source="1")
    for edit in ("mine", "mine too"):
        (tmp_path / "source").write_text(edit)
        with pytest.warns(InputWarning, match="must match the rest: yours is now source.old"):
            write(tmp_path, source="2")
    assert contents(tmp_path) == {"source": "2", "source.old": "mine", "source.old1": "mine too"}


@pytest.mark.parametrize("name", ["Makefile", SKETCH])
def test_an_edit_is_told_in_the_folder_of_a_release_without_a_receipt(tmp_path, name):
    folder = shutil.copytree(CHECKOUT / "tests/released/0.2.0/firmware", tmp_path / "ecg")
    (folder / name).write_text((folder / name).read_text() + "mine")
    with pytest.warns(InputWarning, match=f"kept your {name}"):
        write_folder(folder, "# mark", {"Makefile": "new", SKETCH: "new"}, lambda name: True)
    kept = {each: (folder / each).read_text()[-4:] for each in ("Makefile", SKETCH)}
    assert kept == {"Makefile": "new", SKETCH: "new", name: "mine"}
