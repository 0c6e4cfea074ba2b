import os
import signal
from pathlib import Path

import pytest

os.environ["EDGEECG_MIRROR"] = "off"  # no test, and nothing that a test starts, may download
# A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

if "PYTEST_XDIST_WORKER" in os.environ:
    # Each worker has one core. Threads that wait for another only spin.
    for setting in ("OMP_NUM", "OPENBLAS_NUM", "TF_NUM_INTRAOP", "TF_NUM_INTEROP"):
        os.environ.setdefault(f"{setting}_THREADS", "1")

_DATA = os.environ.get("EDGEECG_DATA")
# Resolved now, because tests change folder.
DATA = Path(_DATA).resolve() if _DATA else None
SHARED = Path(__file__).resolve().parents[2] / "shared"


_MARK_OF_FIXTURE = {"data": "databases", "compile_model": "toolchain", "toy_run": "trains"}
_SLOW_MARKS = {"trains", "toolchain", "databases", "slow"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test is quick unless it has a slow mark, or uses a fixture that implies one."""
    for item in items:
        for fixture in _MARK_OF_FIXTURE.keys() & item.fixturenames:
            item.add_marker(_MARK_OF_FIXTURE[fixture])
        if not _SLOW_MARKS & {mark.name for mark in item.iter_markers()}:
            item.add_marker("quick")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    """Keep the tests out of the user's cache and data."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EDGEECG_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of the PhysioNet databases."""
    if DATA is None or not (DATA / "mitdb" / "100.dat").exists():
        pytest.skip("needs the PhysioNet databases: set EDGEECG_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def shared():
    """The folder of real device files and scoring cases, which may not be redistributed."""
    if not (SHARED / "exports").is_dir():
        pytest.skip("needs the real device files and scoring cases in ../shared")
    return SHARED
