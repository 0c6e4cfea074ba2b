"""The report as headless Chromium shows it."""

from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from made_up_beats import with_findings
from synthetic import make_ecg

from edgeecg.io import Recording
from edgeecg.report import write_report
from edgeecg.runtime.model import load_model

PIXELS_PER_MM = 96 / 25.4
MARKUP = '<img src=x onerror="document.title=1"> & {{ 7 * 7 }}</title>'
EPISODES = [("AF", 0, 30, 40, 80), ("AF", 60, 180, 150, 75), ("VT", 180, 180.1), ("VF", 270, 300)]


@pytest.fixture
def show(browser, tmp_path):
    """Write a report and open it. At the end, check that it fetched nothing and logged no error."""
    page, path = browser.new_page(offline=True), tmp_path / "report.html"
    requests, complaints = set(), []
    page.on("request", lambda request: requests.add(request.url))
    page.on("console", lambda message: complaints.append(message.text))

    def open_report(recording, beats, title="strip.csv", info=None):
        write_report(path, recording, beats, info or load_model().info, title)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert (requests, complaints) == ({path.as_uri()}, [])


@pytest.fixture
def ecg(beats_of):
    def make(seconds, unit="mV", scale=1, lead="II"):
        signal, samples, symbols = make_ecg(seconds, 250, rhythm="NNNNVVNNNSNNNN")
        return Recording(scale * signal, 250, lead, unit), beats_of(
            symbols, samples / 250, fs=250, duration_s=seconds
        )

    return make


def test_a_long_recording_shows_its_figures_and_links_events_to_strips(show, ecg):
    recording, beats = ecg(300)
    page = show(recording, beats)
    ventricular = int(np.sum(beats.label == "V"))
    row = page.locator("#classes tr", has_text="V ventricular").locator("td").all_inner_texts()
    assert row[1:] == [str(ventricular), f"{ventricular / len(beats):.1%}"]
    assert page.locator("#kinds td").all_inner_texts()[:2] == [
        "Ventricular couplet\nV beats, two in a row",
        str(ventricular // 2),
    ]
    strip = page.locator(page.locator("#kinds a").get_attribute("href"))
    assert "NVVN" in "".join(strip.locator("text").all_text_contents())
    headings = {"Heart rate", "Time between beats", "Beat shapes"}
    assert headings <= set(page.locator("h2").all_inner_texts())
    assert all(words in page.inner_text("body") for words in ("not a diagnosis", "the model tiny (int8"))
    assert set(page.locator(".letters text").all_text_contents()) == {"V", "S"}


def test_episodes_have_a_burden_a_timeline_and_a_strip_at_the_longest_onset(show, ecg):
    recording, beats = ecg(300)
    page = show(recording, with_findings(beats, *EPISODES))
    cells = page.locator("#kinds tr", has_text="AF atrial").locator("td").all_inner_texts()[1:]
    assert [" ".join(cell.split()) for cell in cells] == [
        "2 2 min 30 s in all",
        "150 beats, 2 min 0 s, 75 bpm at 1:00",
        "40 beats, 30.0 s, 80 bpm at 0:00",
    ]
    assert "AF burden: 50.0%" in page.inner_text("#findings")
    headings = page.locator("h2").all_inner_texts()
    assert headings.index("Findings") == 1 < headings.index("Heart-rate variability")
    bars = page.locator(".lane rect").evaluate_all(
        "all => all.map(bar => [bar.x, bar.width].map(at => at.baseVal.valueInSpecifiedUnits))"
    )
    assert bars == [[90, 10], [60, 0.25], [0, 10], [20, 40]]
    links = [link.get_attribute("href") for link in page.locator("#kinds a").all()[:4]]
    assert [page.inner_text(f"{link} time") for link in links] == ["4:30", "3:00", "1:00", "0:00"]
    assert "not an alarm" in page.inner_text(".notice")


def test_no_more_is_said_to_be_judged_than_could_be_read(show, ecg):
    recording, beats = ecg(100)
    page = show(recording, replace(beats, judged_s=92, unreadable=[(40.0, 50.0)]))
    assert "cover 90.0% of the recording" in page.inner_text(".details")


@pytest.mark.parametrize(
    ("judged_s", "words"),
    [
        (None, "cannot look for heart block (AVB), atrial fib"),
        (3, "Nothing else can be ruled out"),
        (29, "It can miss them"),
    ],
)
def test_a_page_without_episodes_says_why(show, ecg, judged_s, words):
    recording, beats = ecg(30)
    assert words in show(
        recording, replace(beats, judged_s=judged_s, has_rhythm_network=bool(judged_s))
    ).inner_text("#plain")


def test_a_short_recording_shows_every_beat(show, ecg):
    recording, beats = ecg(30)
    drawn = show(recording, beats).locator("section:last-child .strip text")
    assert drawn.all_text_contents() == beats.label.tolist()


def test_a_signal_that_is_no_ecg_is_drawn_with_no_verdict(show, ecg):
    recording, beats = ecg(30)
    page = show(recording, replace(beats, findings=[], is_ecg=False))
    assert "does not look like an ECG" in page.inner_text("#plain")
    assert page.locator("h2").all_inner_texts() == [
        "In short",
        "In detail",
        "The whole trace",
        "How this was made",
    ]
    assert (page.locator(".strip text").count(), "heart rate" in page.inner_text("main")) == (0, False)


def test_printed_strips_are_at_25_mm_a_second_and_10_mm_a_millivolt(show, beats_of):
    microvolts = 500 * np.sin(2 * np.pi * 5 * np.arange(250 * 21) / 250)
    page = show(Recording(microvolts, 250, "I", "uV"), beats_of("NN", [8, 12], fs=250, duration_s=21))
    page.emulate_media(media="print")
    box = page.locator(".strip .trace").nth(1).evaluate("path => path.getBoundingClientRect().toJSON()")
    assert (box["width"] / PIXELS_PER_MM, box["height"] / PIXELS_PER_MM) == pytest.approx((175, 10), abs=0.3)


def test_an_unknown_unit_claims_no_voltage_scale(show, ecg):
    page = show(*ecg(30, unit=None, scale=4000))
    assert "mm/mV" not in page.inner_text("body")
    assert page.locator(".pulse").count() == 0
    assert "cut off" not in page.inner_text("body")


def test_names_stay_text(show, ecg):
    page = show(
        *ecg(10, lead=MARKUP), title=MARKUP + "\udcff", info=replace(load_model().info, recipe=MARKUP)
    )
    assert page.locator("img, script").count() == 0
    assert (page.inner_text("h1"), page.inner_text("bdi")) == (MARKUP + "\N{REPLACEMENT CHARACTER}", MARKUP)
    assert page.title().startswith(MARKUP)


@pytest.mark.parametrize("width", [320, 700, 1400])
def test_the_page_fits_the_screen(show, ecg, width):
    recording, beats = ecg(300)
    recording = replace(recording, start=datetime(2025, 3, 14, 23, 58))
    page = show(recording, with_findings(beats, *EPISODES), title="a_long_name_without_spaces" * 5)
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize(("value", "seconds"), [(np.nan, 20), (0, 200), (3, 0.01)])
def test_a_recording_without_beats_says_so(show, beats_of, value, seconds):
    beats = beats_of("", duration_s=seconds, unreadable=[(0, seconds)])
    page = show(Recording(np.full(round(100 * seconds), value, float), 100, ""), beats)
    assert "No heartbeat was found" in page.inner_text("body")
    assert page.locator(".strip .unreadable").count() > 0


def test_the_page_opens_with_the_plain_words_and_then_explains_its_terms(show, ecg):
    recording, beats = ecg(300)
    page = show(recording, with_findings(beats, *EPISODES))
    opening = page.inner_text("header") + page.inner_text("main > section:first-child")
    assert all(words in opening for words in ("could be read", "beats a minute", "early", "is not known"))
    assert not [term for term in ("burden", "geminy", "couplet") if term in opening.lower()]
    assert page.inner_text(".told dd").startswith("Possible ventricular fibrillation (VF) at 4:30: 30.0 s")
    row = page.locator("#classes tr", has_text="supraventricular")
    assert row.locator("small").inner_text() == "early, from the upper chambers"


def test_the_poincare_plot_puts_each_pair_where_its_axes_say(show, beats_of):
    beats = beats_of("N" * 31, np.cumsum([1] + [0.8, 0.85, 0.9] * 10))
    page = show(Recording(np.zeros(2800), 100, "I"), beats)
    assert page.locator("#poincare .tick").all_text_contents() == ["750", "800", "850", "900", "950"] * 2
    assert page.get_attribute("#poincare .dots", "d") == "M25 50h0M50 25h0M75 75h0"
    assert page.inner_text("#hrv tr:has-text('RMSSD') td:last-child") == f"{beats.hrv().rmssd_ms:.1f} ms"
    page = show(Recording(np.zeros(2800), 100, "I"), with_findings(beats, ("AF", 0, 28)))
    assert (page.locator("#poincare").count(), "too little" in page.inner_text("#hrv")) == (0, True)


def test_a_known_start_gives_times_of_day(show, ecg):
    recording, beats = ecg(300)
    start = datetime(2025, 3, 14, 23, 57, 30, tzinfo=timezone(timedelta(hours=2)))
    page = show(replace(recording, start=start), with_findings(beats, *EPISODES))
    assert "14 Mar 2025, 23:57:30 UTC+02:00" in page.inner_text("header")
    assert [page.inner_text(f"#{kind} time") for kind in ("AF", "VT")] == [
        "14 Mar 23:58:30",
        "15 Mar 00:00:30",
    ]
    ticks = page.locator("#findings .tick[y='100%']")
    assert ticks.all_text_contents() == ["23:58", "23:59", "15 Mar", "00:01", "00:02"]
    assert (ticks.first.get_attribute("x"), page.locator("#hours").count()) == ("10.0%", 0)


@pytest.mark.parametrize(
    ("start", "rows"),
    [
        (
            datetime(2025, 3, 14, 23, 30),
            [
                "14 Mar 23:30 100.0% 60 60 60 1,800 0 1 0 50.0% 0",
                "15 Mar 00:00 0.0% - - - 0 - - - - -",
                "01:00 100.0% 60 60 60 1,800 1 0 0 0.0% 0",
            ],
        ),
        (None, ["0:00 50.0% 60 60 60 1,800 0 1 - 50.0% 0", "1:00 50.0% 60 60 60 1,800 1 0 - 0.0% 0"]),
    ],
)
def test_a_long_recording_has_a_table_by_the_hour(show, beats_of, start, rows):
    times_s = np.r_[0:1800, 5400:7200] + 0.5
    beats = beats_of("V" + "N" * 3598 + "S", times_s, unreadable=[(1800, 5400)], duration_s=7200)
    beats = with_findings(beats, ("AF", 100, 1000))
    page = show(Recording(np.zeros(720_000), 100, "I", start=start), beats)
    shown = page.locator("#hours tbody tr").all_inner_texts()
    assert [" ".join(row.replace("\N{EN DASH}", "-").split()) for row in shown] == rows
    page.set_viewport_size({"width": 320, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
