"""Does the package of `edgeecg firmware --wasm` give Python's beats and findings, and how fast?

    python firmware_bench/firmware/in_javascript.py [MODEL]

It labels DS2 in Node and in Chromium, which needs playwright. Each push of 30,000 samples is timed by the
wall clock, and the least of three runs counts.
"""

import argparse
import gzip
import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from agreement import compare, count_alike, signals_of

import edgeecg
from edgeecg.firmware.web import write_web_package
from edgeecg.runtime.model import load_model

Signals = Sequence[tuple[np.ndarray, float]]
# The browser asks for this name, and playwright answers from the disk.
ORIGIN = "https://edgeecg.invalid"
LABEL = """async (createMonitor, read, rates) => {
    const results = [];
    for (const [place, fs] of rates.entries()) {
        const samples = new Float64Array(await read(`${place}.f64`)), least = [];
        for (let turn = 0; turn < 3; turn++) {
            const monitor = await createMonitor(fs), beats = [];
            for (let first = 0, piece = 0; first < samples.length; first += 30000, piece++) {
                const started = performance.now();
                beats.push(...monitor.push(samples.subarray(first, first + 30000)));
                least[piece] = Math.min(least[piece] ?? Infinity, performance.now() - started);
            }
            beats.push(...monitor.flush());
            const seconds = least.reduce((sum, ms) => sum + ms / 1000, 0);
            results[place] = { seconds, beats, findings: monitor.findings };
        }
    }
    return JSON.stringify(results);
}"""


@contextmanager
def beside_package(package: Path, signals: Signals) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(package, scratch, dirs_exist_ok=True)
        for place, (signal, _) in enumerate(signals):
            signal.astype("<f8").tofile(Path(scratch, f"{place}.f64"))
        yield Path(scratch)


def in_node(package: Path, signals: Signals) -> list[dict[str, Any]]:
    script = f"""
        import {{ readFileSync }} from "node:fs";
        import {{ createMonitor }} from "./edgeecg.js";
        const read = (name) => new Uint8Array(readFileSync(name)).buffer;
        console.log(await ({LABEL})(createMonitor, read, {[fs for _, fs in signals]}));
    """
    with beside_package(package, signals) as folder:
        return json.loads(subprocess.check_output(["node", "--input-type=module", "-e", script], cwd=folder))


def in_chromium(package: Path, signals: Signals, browser: Any) -> list[dict[str, Any]]:
    script = f"""async (rates) => {{
        const {{ createMonitor }} = await import("./edgeecg.js");
        return ({LABEL})(createMonitor, async (name) => (await fetch(name)).arrayBuffer(), rates);
    }}"""
    with beside_package(package, signals) as folder, browser.new_page() as page:
        (folder / "blank.html").write_text("<!doctype html>")
        page.route("**/*", lambda route: route.fulfill(path=folder / route.request.url.rpartition("/")[2]))
        page.goto(f"{ORIGIN}/blank.html")
        return json.loads(page.evaluate(script, [fs for _, fs in signals]))


def main() -> None:
    from playwright.sync_api import sync_playwright

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", nargs="?", type=Path, help="an int8 export; by default, the bundled one")
    parser.add_argument("--data", type=Path, help="the folder of the databases; by default, EDGEECG_DATA")
    options = parser.parse_args()
    model, signals = load_model(options.model), list(signals_of("DS2", options.data))
    python = [edgeecg.classify(signal, fs, model=model) for signal, fs in signals]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        package = Path(scratch)
        size = write_web_package(model, package)
        packed = len(gzip.compress((package / "edgeecg.wasm").read_bytes()))
        print(f"edgeecg.wasm: {size / 1024:.0f} KB, or {packed / 1024:.0f} KB with gzip\n")
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        runs = {
            f"Node {subprocess.check_output(['node', '-v'], text=True).strip()}": in_node(package, signals),
            f"Chromium {browser.version}": in_chromium(package, signals, browser),
        }
    print("| | same sample and label | same findings | seconds |\n|---|---|---|---|")
    for title, results in runs.items():
        rows = [
            (
                *compare(((beat["sample"], beat["label"]) for beat in result["beats"]), beats),
                *count_alike([tuple(each.values()) for each in result["findings"]], beats.findings, beats.fs),
                result["seconds"],
            )
            for result, beats in zip(results, python, strict=True)
        ]
        either, _, same, findings, alike, seconds = np.sum(rows, axis=0)
        shares = f"{same / either:.3%} of {either:,.0f} | {alike:.0f} of {findings:.0f}"
        print(f"| {title} | {shares} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
