import numpy as np
import pytest

from edgeecg import InputError, InputWarning, read


def test_plain_text(tmp_path):
    (tmp_path / "a.txt").write_text("1\n-2.5\nnan\n4e1\n")
    with pytest.warns(InputWarning, match="missing samples: 1, the first at line 3"):
        recording = read(tmp_path / "a.txt", fs=130)
    np.testing.assert_array_equal(recording.signal, [1, -2.5, np.nan, 40])
    assert (recording.fs, recording.unit) == (130, None)


@pytest.mark.parametrize(
    ("content", "fs", "message"),
    [
        ("1\n2\n", None, "a.txt: the file holds no sampling rate. Give it with --fs"),
        ("1\n2\n", -1, "rate must be a positive number"),
        ("", 130, "holds no samples"),
        (None, 130, "a.txt: there is no such file"),
    ],
)
def test_what_cannot_be_read(tmp_path, content, fs, message):
    if content is not None:
        (tmp_path / "a.txt").write_text(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.txt", fs=fs)
