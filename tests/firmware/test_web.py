"""The folder of `edgeecg firmware --wasm`, in Node and in Chromium."""

import json

import numpy as np
import pytest
from agreement import compare, count_alike
from command_line import run
from firmware.building import needs, output_of
from firmware.trial_signals import changing_rhythms, real_ecg
from in_javascript import in_chromium, in_node
from released.stored import CHECKOUT
from synthetic import make_ecg

import edgeecg

pytest.importorskip("ziglang", reason="needs the wasm extra")
pytestmark = pytest.mark.toolchain


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web") / "an ecg"
    status, out, err = run("firmware", "--wasm", "--out", folder)
    assert (status, err, "index.html" in out) == (0, "", True)
    return folder


def assert_as_in_python(label):
    signal = np.r_[real_ecg(60), np.full(720, np.nan), changing_rhythms()]
    [result], python = label([(signal, 360)]), edgeecg.classify(signal, 360)
    either, _, same = compare(((beat["sample"], beat["label"]) for beat in result["beats"]), python)
    assert same >= either - 1 > 300
    findings = [edgeecg.Finding(**found) for found in result["findings"]]
    assert count_alike(findings, python.findings, 360) == (len(python.findings),) * 2
    assert len(findings) > 4


@needs("node")
def test_node_agrees_with_python(package):
    assert_as_in_python(lambda signals: in_node(package, signals))


def test_chromium_agrees_with_python(package, browser):
    assert_as_in_python(lambda signals: in_chromium(package, signals, browser))


@needs("node")
def test_it_imports_by_name_and_sleeps_restores_and_explains_bad_input(package, tmp_path):
    (tmp_path / "node_modules").mkdir()
    (tmp_path / "node_modules" / "edgeecg").symlink_to(package)
    signal = np.round(real_ecg(20) * 200)
    (tmp_path / "main.mjs").write_text(f"""
        import {{ createMonitor }} from "edgeecg";
        const samples = {signal.tolist()};
        const first = await createMonitor(360), second = await createMonitor(360);
        const beats = [...first.push(Int16Array.from(samples)), ...first.skip(100)];
        second.restore(first.save());
        second.skip(120);
        const later = [first, second].map((each) => [...each.push(samples), ...each.flush()]);
        const fresh = await createMonitor(360), errors = [];
        for (const wrong of [
            () => createMonitor("360"), () => createMonitor(360, {{ slowBpm: 200 }}), () => first.push([1]),
            () => fresh.push(["1"]), () => fresh.push("12"), () => fresh.skip(-1),
            () => fresh.restore(new Uint8Array(99)),
        ]) try {{ await wrong(); }} catch (error) {{ errors.push(error.message); }}
        console.log(JSON.stringify([beats, ...later, errors]));
    """)
    beats, slept, restored, errors = json.loads(output_of("node", tmp_path / "main.mjs"))
    monitor = edgeecg.Monitor(360)
    python = monitor.push(signal) + monitor.skip(100) + monitor.push(signal) + monitor.flush()
    assert [tuple(beat.values())[:3] for beat in beats + slept] == [beat[:3] for beat in python]
    assert restored == slept
    causes = [
        "sampling rate",
        "slow one lower",
        "flush()",
        "type string",
        "an array",
        "cannot skip",
        "damaged",
    ]
    assert all(cause in error for cause, error in zip(causes, errors, strict=True))


def lines(template, signal, fs):
    return "".join(template.format(at=at, ms=1000 * at / fs, value=value) for at, value in enumerate(signal))


def test_the_page_labels_dropped_files_with_no_server(package, browser):
    from playwright.sync_api import expect

    page, complaints = browser.new_page(offline=True), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.goto((package / "index.html").as_uri())

    def drop(name, text):
        dropping = """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
        page.evaluate(dropping, [name, text])

    signal, peaks, _ = make_ecg(30, 250)
    plain, summary = lines("{value:.4f}\r\n", signal, 250), f"{len(peaks)} beats in 0:30.0"
    for text in (
        f"\ufeffName,A\nSample Rate,250 hertz\n\nUnit,mV\n\n{plain}",
        "Messrate,250,0 Hertz\n\n" + plain.replace(".", ","),
        "time [ms];other;ecg\n" + lines("{ms};7;{value:.4f}\n", signal, 250).replace(".", ","),
    ):
        drop("<b>.txt", "no numbers")
        expect(page.locator("#message")).to_contain_text("Cannot read <b>.txt: it holds no samples")
        drop("ecg.csv", text)
        expect(page.locator("#summary")).to_be_visible()
        expect(page.locator("#summary")).to_have_text(summary)
    drop("counted.csv", lines("{at},{value:.4f}\n", signal, 250))
    expect(page.locator("#message")).to_contain_text("does not give its sampling rate")
    page.fill("#rate", "250")
    page.press("#rate", "Enter")
    expect(page.locator("#counts")).to_contain_text(" V: ")
    assert complaints == []


def test_what_cannot_be_built_gets_one_line(tmp_path):
    for arguments, cause in (
        ([CHECKOUT / "export/cnn.tflite"], "give an int8 export of tiny or dualchannel"),
        (["--target", "cortex-m4"], "leave out --target"),
    ):
        status, _, err = run("firmware", *arguments, "--wasm", "--out", tmp_path / "web")
        assert (status, cause in err, err.count("\n")) == (1, True, 1)
    assert not (tmp_path / "web").exists()
