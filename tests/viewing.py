"""Running `edgeecg view` as its user does, and opening its pages."""

import re
import subprocess
import sys
from contextlib import contextmanager

# The first run compiles.
PATIENCE_MS = 120_000


@contextmanager
def viewer(*arguments, **options):
    """Yields the process, with the `address` that it printed."""
    command = [sys.executable, "-m", "edgeecg", "view", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            process.address = re.fullmatch(
                r"Open (http://127\.0\.0\.1:\d+/\w+/)\n", process.stdout.readline()
            )[1]
            yield process
        finally:
            process.terminate()


def settled(page):
    """Wait until the trace shows the view."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.wait_for_selector("#trace[aria-busy=false]", timeout=PATIENCE_MS)
    return page
