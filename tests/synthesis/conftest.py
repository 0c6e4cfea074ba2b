import numpy as np
import pytest
from synthetic import write_record
from wearer_data import write_materials

from edgeecg.datasets import load_leads
from edgeecg.synthesis.beat_templates import templates_of


@pytest.fixture(scope="session")
def materials(tmp_path_factory):
    """A folder of made-up beat times and noise."""
    write_materials(root := tmp_path_factory.mktemp("materials"))
    return root


@pytest.fixture(scope="session")
def leads(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    write_record(folder, "a", seconds=180, rhythm="NNNNNNNV")
    return load_leads(folder, "a")


@pytest.fixture(scope="session")
def record(leads):
    return leads[0]


@pytest.fixture(scope="session")
def donor(record):
    return templates_of(record, np.random.default_rng(0))


@pytest.fixture
def rng():
    return np.random.default_rng(0)
