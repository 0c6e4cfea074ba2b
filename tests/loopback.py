"""Dask clusters on the loopback interface, for tests."""

import subprocess
import sys
from contextlib import contextmanager

import pytest

_ADDRESSES = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
_SERVE = """
import asyncio, sys
sys.modules["edgeecg"] = None
import distributed

async def serve():
    async with distributed.{} as server:
        print(server.address, flush=True)
        await server.finished()

asyncio.run(serve())
"""


def threaded_cluster(threads):
    """A scheduler and one worker, both inside this process."""
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    return distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=threads,
        processes=False,
        silence_logs=50,
        memory_limit=0,
        scheduler_kwargs={"dashboard": False},
        **_ADDRESSES,
    )


@contextmanager
def without_edgeecg(kind, *arguments, **options):
    """The address and the process of a Dask `Scheduler` or `Worker` that cannot import edgeecg."""
    pytest.importorskip("distributed", reason="needs the cluster extra")
    script = _SERVE.format(f"{kind}(*{arguments}, **{_ADDRESSES | options})")
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.kill()


@contextmanager
def worker_here(address):
    """A worker inside this process, for another's scheduler."""
    import distributed

    with distributed.Client(address, set_as_default=False) as client:

        async def start():
            return await distributed.Worker(address, nthreads=1, memory_limit=0, **_ADDRESSES)

        worker = client.sync(start)
        try:
            yield worker
        finally:
            client.sync(worker.close)
