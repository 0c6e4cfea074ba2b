"""Time `edgeecg view` in Chromium, watch its memory, and count the actions that put two records right.

    python firmware_bench/speed/viewer.py day ten_days live live_day review

The recordings are made from the demo's, in a temporary folder that needs 2 GB. Linux only. It needs
playwright, and Chromium on PATH or in CHROMIUM. `review` needs EDGEECG_DATA.
"""

import argparse
import csv
import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from numpy.typing import ArrayLike
from playwright.sync_api import Page, sync_playwright

from edgeecg.corrections.apply import nearest_beats
from edgeecg.datasets import database_folder, load_record
from edgeecg.results.classes import beat_classes
from edgeecg.results.matching import match_window

_FILES = runpy.run_path(str(Path(__file__).with_name("files.py")))
FS = _FILES["FS"]
EDGEECG = [sys.executable, "-m", "edgeecg"]
# Resolves to the milliseconds from an action to the frame after a condition holds.
_TIMED = """async ([action, condition]) => {
  const { store } = await import("../../../static/store.js");
  const { show } = await import("../../../static/viewport.js");
  const changed = () => new Promise((resume) => {
    const observer = new MutationObserver(() => resume(observer.disconnect()));
    observer.observe(document.body, { subtree: true, childList: true, attributes: true });
  });
  const [start, counts] = [performance.now(), document.getElementById("counts").textContent];
  if (action.key) document.body.dispatchEvent(new KeyboardEvent("keydown", { ...action, bubbles: true }));
  else show(action.start, action.span);
  const done = {
    drawn: () => Number(document.getElementById("trace").dataset.start) === store.view.start,
    counted: () => document.getElementById("counts").textContent !== counts,
  }[condition];
  while (!done()) await changed();
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


@contextmanager
def chromium() -> Iterator[Page]:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"),
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        )
        page = browser.new_page(viewport={"width": 1440, "height": 860})
        page.set_default_timeout(900_000)
        yield page
        browser.close()


@contextmanager
def viewer(page: Page, *arguments: object, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    command = [*EDGEECG, "view", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
        try:
            assert process.stdout is not None
            page.goto(process.stdout.readline().split()[1].decode())
            yield process
        finally:
            page.goto("about:blank")
            process.terminate()


def classify(*arguments: object) -> None:
    subprocess.run([*EDGEECG, "classify", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def memory_mb(process: subprocess.Popen[bytes], field: str) -> float:
    [kilobytes] = re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(kilobytes) / 1024


def cpu_s() -> np.ndarray:
    """The processor time so far of the server and of the browser. Other work adds little to it."""
    used_s = np.zeros(2)
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if process.name() != "node":  # playwright's driver
                used_s[int("chrom" in process.name())] += sum(process.cpu_times()[:2])
    return used_s


def timed(page: Page, action: dict[str, Any], condition: str) -> list[float]:
    """Its seconds by the clock, of the server's processor time, and of the browser's."""
    before_s = cpu_s()
    return [page.evaluate(_TIMED, [action, condition]) / 1000, *(cpu_s() - before_s)]


def show_times(name: str, rows: ArrayLike) -> None:
    wall_s, server_s, browser_s = np.transpose(rows)
    median, p95, worst = np.percentile(wall_s, [50, 95, 100])
    print(
        f"{name:<34}median {median:.3f} s, 95% {p95:.3f} s, worst {worst:.3f} s, of {len(wall_s)}.", end=" "
    )
    print(f"Mean CPU: server {server_s.mean():.3f} s, browser {browser_s.mean():.3f} s", flush=True)


def settle(page: Page) -> None:
    page.wait_for_selector("#trace[aria-busy=false]")
    page.wait_for_selector("#cards[aria-busy=false]")
    page.wait_for_selector("#words dt")


def jump_and_edit(page: Page) -> None:
    settle(page)
    random, length_s = np.random.default_rng(0), 86_400
    for title, spans_s in (("at 25 mm/s", [11.0] * 60), ("at any zoom", np.geomspace(0.6, length_s / 2, 40))):
        jumps = [{"start": random.uniform(0, length_s - span_s), "span": span_s} for span_s in spans_s]
        show_times(f"a day, a jump {title}", [timed(page, jump, "drawn") for jump in jumps])
    page.locator(".shape").nth(1).click()
    rows = []
    for key in "sfzzsfzz":
        settle(page)
        rows.append(timed(page, {"key": key}, "counted"))
        time.sleep(random.uniform(0, 3))  # so that some meet the writing of the results
    show_times("a day, a group relabelled", rows)


def day(folder: Path) -> None:
    record = _FILES["write_wfdb"](folder / "day.dat", 24)
    classify(record, "--out", folder)
    with chromium() as page:
        rows = []
        for _ in range(5):
            start, before_s = time.perf_counter(), cpu_s()
            with viewer(page, record):
                page.wait_for_selector("#trace[aria-busy=false]")
                rows.append([time.perf_counter() - start, *(cpu_s() - before_s)])
        show_times("a day, from command to trace", rows)
        with viewer(page, record):
            jump_and_edit(page)


def ten_days(folder: Path) -> None:
    """Labelled by the server itself, then shown, corrected, and made into a report."""
    record = _FILES["write_wfdb"](folder / "ten.dat", 240)
    with chromium() as page, viewer(page, record) as process:
        settle(page)
        print(f"{'ten days, labelled and shown':<34}{memory_mb(process, 'VmHWM'):.0f} MB at most", flush=True)
        page.locator(".shape").nth(1).click()
        for key in "sf":
            timed(page, {"key": key}, "counted")
        page.evaluate("fetch('report').then((response) => response.text()).then(() => 0)")
        while not (folder / "ten.edge").exists():
            time.sleep(0.5)
        print(f"{'ten days, corrected and reported':<34}{memory_mb(process, 'VmHWM'):.0f} MB at most")


def live(folder: Path) -> None:
    """From writing a sample to a pseudo-terminal until the page has drawn it."""
    (board, port), lines = os.openpty(), [b"%d\r\n" % count for count in _FILES["excerpt"]()[: 30 * FS]]
    with chromium() as page, viewer(page, "--live", os.ttyname(port), "--fs", FS, "--out", folder):
        page.evaluate("""() => {
          const canvas = document.getElementById("trace");
          window.drawn = [];
          const note = (count) => requestAnimationFrame(() => drawn.push([count, Date.now()]));
          const observer = new MutationObserver(() => note(Number(canvas.dataset.samples)));
          observer.observe(canvas, { attributeFilter: ["data-samples"] });
        }""")
        start, before_s, sent_ms, size = time.time(), cpu_s(), [], 4
        for first in range(0, len(lines), size):
            time.sleep(max(0, start + first / FS - time.time()))
            sent_ms.append(1000 * time.time())
            os.write(board, b"".join(lines[first : first + size]))
        each_s = (cpu_s() - before_s) / page.evaluate("drawn.length")  # for each drawing
        time.sleep(1)
        counts, drawn_ms = np.array(page.evaluate("drawn")).T
    shown = np.searchsorted(counts, np.arange(size, len(lines) + 1, size))
    show_times(
        "live, from port to page", [[wait_ms / 1000, *each_s] for wait_ms in drawn_ms[shown] - sent_ms]
    )


def live_day(folder: Path) -> None:
    """A day of samples as fast as they are taken, with the page open."""
    excerpt, used_mb = b"".join(b"%d\n" % count for count in _FILES["excerpt"]()), []
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with chromium() as page, viewer(page, "--live", "-", "--fs", FS, "--out", folder, **pipes) as process:

        def feed() -> None:
            assert process.stdin is not None
            for _ in range(24):
                process.stdin.write(excerpt * _FILES["EXCERPTS_AN_HOUR"])
                used_mb.append(memory_mb(process, "VmRSS"))
            process.stdin.close()

        threading.Thread(target=feed).start()
        tools, heap_mb = page.context.new_cdp_session(page), []
        for hours in (1, 24):
            page.wait_for_function(
                f"() => document.getElementById('trace').dataset.samples >= {hours * 3600 * FS}"
            )
            tools.send("HeapProfiler.collectGarbage")
            heap_mb.append(tools.send("Runtime.getHeapUsage")["usedSize"] / 2**20)
    after = ", ".join(f"{used_mb[hour - 1]:.0f}" for hour in (1, 6, 12, 24))
    print(
        f"{'live, after 1, 6, 12 and 24 h':<34}{after} MB. The page: {heap_mb[0]:.1f} to {heap_mb[1]:.1f} MB"
    )


def review(folder: Path) -> None:
    """Each click and each key is an action. The reference labels stand in for the reviewer's eye."""
    with chromium() as page:
        for database, name, put_right in (("mitdb", "233", _spoiled_v), ("svdb", "852", _false_v)):
            record, out = database_folder(database) / f"{name}.hea", folder / name
            classify(record, "--out", out)
            table = out / f"{name}.beats.csv"
            if put_right is _spoiled_v:
                table.write_text(table.read_text().replace(",V,", ",N,"))
            before = _against_reference(database, name, table)
            with viewer(page, record, "--out", out):
                settle(page)
                actions = put_right(page, database, name)
                settle(page)
            after = _against_reference(database, name, table)
            print(f"{database}/{name}, {actions} actions. Reference>label, where they differ:")
            print(f"  before {before}\n  after  {after}")


def _reference(database: str, name: str, times_s: np.ndarray) -> np.ndarray:
    record = load_record(database, name)
    nearest = nearest_beats(record.sample, times_s * record.fs, match_window(record.fs))
    return np.where(nearest < 0, "-", beat_classes(record.symbol)[nearest])


def _against_reference(database: str, name: str, table: Path) -> dict[str, int]:
    rows = list(csv.DictReader(table.read_text().splitlines()))
    truth = _reference(database, name, np.array([float(row["time_s"]) for row in rows]))
    pairs = Counter(f"{true}>{row['label']}" for true, row in zip(truth, rows, strict=True))
    return {pair: count for pair, count in sorted(pairs.items()) if pair[0] != pair[-1] or pair == "V>V"}


def _spoiled_v(page: Page, database: str, name: str) -> int:
    """Select the largest groups that are mostly V, and press V once."""
    cards = page.evaluate("fetch('groups').then((response) => response.json())")
    shares = [np.mean(_reference(database, name, np.array(card["examples_s"])) == "V") for card in cards]
    chosen = [place for place, share in enumerate(shares) if share > 0.5][:9]
    for place in chosen:
        page.locator(".shape").nth(place).click(modifiers=["Shift"])
    timed(page, {"key": "v"}, "counted")
    return len(chosen) + 1


def _false_v(page: Page, *_: str) -> int:
    """Of the beats labelled V, the early ones are S, and the others N."""
    page.click("#only >> text=V")
    for timing, key in (("Early", "s"), ("On time", "n")):
        page.click(f"#timing >> text={timing}")
        settle(page)
        page.locator(".shape").first.click()
        timed(page, {"key": key}, "counted")
    return 1 + 2 * 3


def main() -> None:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (day, ten_days, live, live_day, review)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+", choices=benchmarks)
    for name in parser.parse_args().names:
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(folder))


if __name__ == "__main__":
    main()
