import numba
import pytest

from edgeecg.dsp import kernels
from edgeecg.runtime import first_run


@pytest.fixture
def _unannounced(monkeypatch):
    monkeypatch.setattr(kernels, "_NO_CACHE", [])
    kernels.announce_compiling.cache_clear()


@pytest.mark.usefixtures("_unannounced")
def test_without_a_folder_to_write_to_it_says_once_what_to_set(monkeypatch, caplog):
    def njit(function, cache=False, **_):
        if cache:
            raise RuntimeError("cannot cache function: no locator available")
        return function

    monkeypatch.setattr(numba, "njit", njit)
    kernels.compiled(lambda: None)
    kernels.announce_compiling()
    kernels.announce_compiling()
    assert ["NUMBA_CACHE_DIR" in message and "every run" in message for message in caplog.messages] == [True]


def test_the_second_process_fills_the_cache():
    with first_run._second_process() as wait:
        assert wait() == 0
    assert first_run._is_cached()
