import os

import pytest

from edgeecg import InputError
from edgeecg.parallel import parallel_map


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order(jobs):
    results = list(parallel_map(lambda item: (-item, os.getpid()), range(9), jobs=jobs))
    assert [value for value, _ in results] == list(range(0, -9, -1))
    assert all((process == os.getpid()) == (jobs == 1) for _, process in results)


def test_a_worker_that_dies_is_a_plain_error():
    with pytest.raises(InputError, match="a worker was killed"):
        list(parallel_map(os._exit, [1, 1], jobs=2))
