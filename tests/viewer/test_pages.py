"""Each job from end to end: the command in a process of its own, and its page in Chromium."""

import json
import os
import re
import shutil
import signal
import subprocess

import numpy as np
import pytest
from command_line import run
from labelled_files import FS, write_recording
from synthetic import make_ecg, make_rhythms
from viewing import PATIENCE_MS, settled, viewer

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright, of the dev extra").expect
expect.set_options(timeout=30_000)
pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>"
SIGNAL, SAMPLES, SYMBOLS, _ = make_rhythms([("N", 40), ("VT", 3), ("N", 40), ("VT", 6), ("N", 60)], FS)
V_BEATS = int((SYMBOLS == "V").sum())


def write_holter(path):
    """Two leads, from two minutes before midnight."""
    heading = f"Recorded Date,2026-03-14 23:58:00\nSample Rate,{FS} Hz\nII (mV),V5 {MARKUP} ECG (mV)"
    np.savetxt(path, np.column_stack([SIGNAL, -SIGNAL]), "%.3f", ",", header=heading, comments="")
    return path


@pytest.fixture(scope="module")
def holter(tmp_path_factory):
    with viewer(write_holter(tmp_path_factory.mktemp("holter") / f"{MARKUP}.csv")) as process:
        yield process.address


def view_of(page):
    return settled(page).evaluate("import('../../../static/store.js').then(({ store }) => store.view)")


def place_of(page, time_s):
    view, box = view_of(page), page.locator("#trace").bounding_box()
    return box["x"] + box["width"] * (time_s - view["start"]) / view["span"], box["y"] + 100


def go_to(page, typed):
    page.fill("#time", typed)
    page.press("#time", "Enter")
    view = view_of(page)
    return view["start"] + view["span"] / 2


def drag(page, from_s, to_s, key=None):
    ends = place_of(page, from_s), place_of(page, to_s)
    page.mouse.move(*ends[0])
    key and page.keyboard.down(key)
    page.mouse.down()
    page.mouse.move(*ends[1], steps=2)
    page.mouse.up()
    key and page.keyboard.up(key)


def expect_count(page, label, count):
    expect(page.locator("#counts .chip", has_text=label)).to_have_text(f"{label} {count}")


def test_looking_with_mouse_and_keys(holter, open_page):
    page = settled(open_page(holter))
    assert (page.inner_text("h1"), page.locator("img").count()) == (f"{MARKUP}.csv", 1)
    assert [go_to(page, typed) for typed in ("23:59", "12:00:10 am")] == pytest.approx([60, 130])
    go_to(page, "15:10")
    expect(page.locator("#toast")).to_contain_text("runs from 14 Mar 23:58:00 to 15 Mar 00:00:29")
    drag(page, 130, 128)
    assert view_of(page)["start"] + view_of(page)["span"] / 2 == pytest.approx(132, abs=0.05)
    drag(page, 130, 130.8, "Shift")
    assert int(page.inner_text("#selected b").removesuffix(" ms")) == pytest.approx(800, abs=10)
    page.keyboard.press("w")
    assert view_of(page) == {"start": 0, "span": 149}
    for _ in range(8):
        page.keyboard.press("+")
    assert view_of(page)["span"] < 1
    page.keyboard.press("0")
    box = page.locator("#overview").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 0.2, box["y"] + 20)
    assert 10 < view_of(page)["start"] < 30
    page.select_option("#kind", "VT")
    page.select_option("#order", "length")
    for onset_s in (83, 40):
        page.keyboard.press("j")
        assert 0 < onset_s - view_of(page)["start"] < 5
    with_other_lead = page.locator("#trace").bounding_box()["height"]
    page.keyboard.press("l")
    assert settled(page).locator("#trace").bounding_box()["height"] < with_other_lead
    page.keyboard.press("?")
    expect(page.locator("#help")).to_contain_text("Label as ventricular")


def test_touch_on_a_phone_in_the_dark(holter, open_page):
    phone = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
    page = settled(open_page(holter, color_scheme="dark", **phone))
    touch, span, y = page.context.new_cdp_session(page), view_of(page)["span"], place_of(page, 0)[1]
    for kind, across in (("touchStart", [80, 280]), ("touchMove", [130, 230]), ("touchEnd", [])):
        points = [{"x": x, "y": y, "id": number} for number, x in enumerate(across)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert view_of(page)["span"] == pytest.approx(2 * span)
    page.touchscreen.tap(*place_of(page, SAMPLES[4] / FS))
    expect(page.locator("#selected")).to_contain_text("N normal")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(15, 18, 22)"


def test_correcting_and_noting_survive_a_second_tab_a_kill_and_a_move(tmp_path, open_page):
    (tmp_path / "old").mkdir()
    with viewer(write_holter(tmp_path / "old/a.csv")) as process:
        assert process.stdout.readline() == f"Corrections and notes are kept in {tmp_path / 'old'}\n"
        page, other = (settled(open_page(process.address)) for _ in range(2))
        page.locator(".shape", has_text=re.compile(rf"^{V_BEATS} ")).click()
        page.keyboard.press("n")
        for tab in (page, other):
            expect_count(tab, "V", 0)
            expect(tab.locator("#kind")).not_to_contain_text("ventricular run")
        other.keyboard.press("Control+z")
        expect_count(page, "V", V_BEATS)
        page.select_option("#kind", "VT")
        page.click("#finding-list button")
        page.keyboard.press("d")
        expect(page.locator("#kind")).to_contain_text("VT (1)")
        go_to(page, "23:58:10")
        for beat, key, words in ((10, "s", "S supra"), (12, "x", "adds a beat"), (12, "f", "Click a beat")):
            page.mouse.click(*place_of(page, SAMPLES[beat] / FS + 0.03))
            page.keyboard.press(key)
            expect(page.locator("#selected")).to_contain_text(words)
        drag(page, 12, 14, "Shift")
        page.keyboard.press("p")
        page.keyboard.press("u")
        expect(page.locator("#toast")).to_contain_text("Marked 2.0 s unreadable")
        go_to(page, "23:59:25")
        page.keyboard.press("t")
        page.keyboard.type(f"felt dizzy {MARKUP}\n")
        expect(page.locator("#note-list")).to_contain_text(f"23:59:25felt dizzy {MARKUP}")
        page.fill("#name", "Zoë")
        page.press("#name", "Enter")
        expect(page.locator("#toast")).to_contain_text("Named the report")
        with page.context.expect_page() as opened:
            page.click("[data-command=report]")
        report = opened.value
        expect(report.locator("h1")).to_have_text("Zoë")
        assert re.search(
            f"felt dizzy {re.escape(MARKUP)}.*possible ventricular tach", report.inner_text("#notes"), re.S
        )
        assert (report.locator("#chosen .strip").count(), report.locator("img").count()) == (1, 0)
        page.reload()
        expect_count(page, "S", 1)
        process.kill()
        expect(page.locator("#offline")).to_be_visible()
    moved = shutil.move(tmp_path / "old", tmp_path / "new")
    summary = json.loads(run("classify", moved, "--json").out)
    changes = {"relabelled": 1, "added": 1, "removed": 1, "dismissed": ["VT"], "unreadable_s": 2}
    assert summary["corrections"] == changes | {"unreadable_s": pytest.approx(2, abs=0.02)}
    assert summary["notes"] == [{"time_s": 85, "text": f"felt dizzy {MARKUP}"}]


def test_a_folder_its_index_and_files_that_change_meanwhile(tmp_path, open_page):
    folder = tmp_path / "strips"
    for day, rr_s in ((3, 1.0), (9, 0.6), (20, 0.75)):
        strip = make_ecg(20, FS, rhythm="N", rr_s=rr_s)[0]
        write_recording(folder / f"{day}.csv", strip, heading=f"Recorded Date,2026-03-{day:02} 08:00:00\n")
    (folder / "bad.csv").write_text("time,ecg\n")
    run("classify", folder, "--report", "--out", tmp_path / "out")
    with viewer(folder, "--out", tmp_path / "out", stderr=subprocess.DEVNULL) as process:
        index, page = open_page((tmp_path / "out/index.html").as_uri()), open_page(process.address)
        page.wait_for_selector("main[data-waiting='0']", timeout=PATIENCE_MS)
        for each in (index, page):
            each.click("th >> text=Heart rate")
            assert each.locator("td.name").all_inner_texts() == ["9.csv", "20.csv", "3.csv", "bad.csv"]
            dots = each.locator("#trend-rate circle title").all_text_contents()
            assert [float(dot.split(":")[0]) for dot in dots] == pytest.approx([60, 100, 80], abs=1)
        index.click("td >> text=9.csv")
        expect(index).to_have_title("9.csv: heartbeat report")
        page.click("td >> text=bad.csv")
        expect(page.locator("#failed")).to_contain_text("It holds no samples")
        write_recording(folder / "bad.csv", make_ecg(20, FS, rhythm="N")[0])
        expect_count(page, "N", 24)
        table = tmp_path / "out/bad.beats.csv"
        table.write_text(table.read_text().replace(",N,", ",V,", 2))
        expect_count(page, "V", 2)
        write_recording(folder / "bad.csv", np.zeros(20 * FS))
        expect(page.locator("#notices")).to_contain_text("has changed since the corrections")
        expect(page.locator("#cards")).to_contain_text("No beat was found")


def test_live_from_a_serial_port(tmp_path, open_page):
    board, port = os.openpty()
    lines = [f"{4 * at},{512 + 200 * value:.0f}\r\n" for at, value in enumerate(SIGNAL[: 50 * FS])]
    with viewer("--live", os.ttyname(port), "--baud", 57600, "--fs", FS, "--out", tmp_path) as process:
        page = open_page(process.address)
        expect(page.locator("#status")).to_contain_text("Waiting for samples")
        with open(board, "w", closefd=False) as serial:
            print("Ready", *lines[: 35 * FS], sep="\n", flush=True, file=serial)
            expect(page.locator("#trace")).to_have_attribute("data-samples", str(35 * FS))
            expect(page.locator("#rate")).to_have_text(re.compile("7[3-7]"))
            print(*lines[35 * FS :], *["!\r\n"] * FS, sep="", flush=True, file=serial)
        expect(page.locator("#status")).to_contain_text("Lead off")
        expect(page.locator("#finding-list")).to_contain_text("VT")
        page.fill("#note-text", "pulled a wire")
        page.press("#note-text", "Enter")
        expect(page.locator("#note-list")).to_contain_text("pulled a wire")
        os.close(board)
        expect(page.locator("#status")).to_contain_text("unplugged")
        page.click("#stop")
        expect_count(page, "V", int((SYMBOLS[SAMPLES < 50 * FS] == "V").sum()))
        process.send_signal(signal.SIGINT)
        assert ("For a report: edgeecg classify" in process.stdout.read(), process.wait()) == (True, 0)
    os.close(port)
    [saved] = tmp_path.glob("live-*[0-9].csv")
    summary = json.loads(run("classify", saved, "--json").out)
    assert (summary["duration_s"], summary["fs"], summary["notes"][0]["text"]) == (51, FS, "pulled a wire")
    assert saved.stat().st_mode & 0o777 == 0o600


def test_live_from_stdin_warns_of_another_rate(tmp_path, open_page):
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with viewer("--live", "-", "--fs", 500, "--out", tmp_path, **pipes) as process:
        page = open_page(process.address)
        process.stdin.write("".join(f"{4 * at},{value:.3f}\n" for at, value in enumerate(SIGNAL[:500])))
        process.stdin.close()
        expect(page.locator("#notices")).to_contain_text("start again with --fs 250")
        expect(page.locator("#status")).to_contain_text("The input has ended")
