import pytest
import typer

from edgeecg.cli.failures import ending_plainly


def as_numba_raises(cause):
    inner, outer = SystemError("unpickling"), SystemError("the dispatcher")
    inner.__cause__, outer.__cause__ = cause, inner
    return outer


def test_ctrl_c_in_compiled_code_ends_quietly(capsys):
    with pytest.raises(typer.Exit) as ended, ending_plainly():
        raise as_numba_raises(KeyboardInterrupt())
    assert (ended.value.exit_code, capsys.readouterr().err) == (130, "")


def test_a_bug_in_compiled_code_is_not_hidden():
    with pytest.raises(SystemError), ending_plainly():
        raise as_numba_raises(ValueError())
