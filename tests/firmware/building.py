"""Running the build tools that are installed."""

import fcntl
import shlex
import shutil
import subprocess
import zlib
from pathlib import Path

import pytest

# Exits with 0 if the library links and runs. It includes a queue.h and a network.h of its own project's.
PROGRAM = """
#include <edgeecg.h>
#include <edgeecg_model.h>
#include <network.h>
#include <queue.h>
static edgeecg_monitor monitor;
static void on_beat(void *context, const edgeecg_beat *beat) { (void)context, (void)beat; }
int main(void) {
    if (!edgeecg_init(&monitor, OWN_QUEUE + OWN_NETWORK, edgeecg_builtin_network, on_beat, 0)) return 1;
    edgeecg_flush(&monitor);
    return !edgeecg_model_check(edgeecg_builtin_network, 0);
}
"""


class Builder:
    """Builds with a cache of objects, which every test and every pytest-xdist worker shares."""

    def __init__(self, cache):
        cache.mkdir(exist_ok=True)
        self._cache = cache
        self.launcher = ["sh", str(Path(__file__).with_name("cached_cc.sh")), str(cache)]

    def make(self, folder, *arguments):
        # Two workers that want the same objects take turns, and the second finds them ready.
        with (self._cache / f"{zlib.crc32(repr(arguments).encode())}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            output_of("make", "--silent", "-C", folder, f"CC={shlex.join(self.launcher)} cc", *arguments)


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def write_program(folder):
    headers = {"own/queue.h": "#define OWN_QUEUE 200\n", "own/network.h": "#define OWN_NETWORK 50\n"}
    write_files(folder, {"src/main.c": PROGRAM, **headers})


def needs(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)}")


def output_of(*command, status=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stderr if status else done.stdout
