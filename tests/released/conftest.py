import pytest
from released.stored import beside_made_up_mitdb


@pytest.fixture
def scratch(tmp_path):
    """The working folder, with the database that the stored files came from."""
    with beside_made_up_mitdb(tmp_path) as folder:
        yield folder
