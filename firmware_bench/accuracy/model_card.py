"""Measure the bundled model, and write the tables of docs/model-card.md. It takes a few minutes.

python firmware_bench/accuracy/model_card.py
"""

import io
import re
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout

import accuracy
import findings
import rhythms
import wearers
from people import tested_people
from tables import DOCS, write_table

import edgeecg
from edgeecg.runtime.model import load_model

# What each row is measured on, what it shows, and the figures of `wearers.measure` that fill it.
FALSE_ALARMS = (
    (
        "6 runners and a stress test",
        "Beats falsely ectopic, %; episodes",
        ("exercise: beats falsely ectopic, %", "exercise: episodes of any kind"),
    ),
    (
        "Normal handheld strips of `cinc2017`",
        "With an ectopic label; called AF, %",
        ("strips: normal ones with an ectopic label, %", "strips: normal ones called AF, %"),
    ),
    ("All its test strips", "AF over half of the strip: F1; Se", ("strips: AF F1", "strips: AF Se")),
    ("Its normal and AF strips", "With VT or VF, %", ("strips: normal and AF ones with VT or VF, %",)),
    ("Its noisy strips", "Not judged, %", ("strips: noisy ones whose rhythm is not judged, %",)),
    ("Noisy strips of CPSC 2019", "That challenge's score", ("cpsc2019: score",)),
    (
        "DS2",
        "AF time found; other time left alone, %",
        ("mitdb: AF time found, %", "mitdb: other time left alone, %"),
    ),
    (
        "Synthetic onsets of AF",
        "Reported within 30 s, %; median delay, s",
        ("synthetic onsets of AF: reported within 30 s, %", "synthetic onsets of AF: median delay, s"),
    ),
)


def print_false_alarms() -> None:
    model = load_model()
    figures = wearers.measure(model, tested_people(model.info))
    rows = [
        [on, what, "; ".join(f"{figures[name]:.3g}" for name in names)] for on, what, names in FALSE_ALARMS
    ]
    accuracy.print_table(["Test people", "Figure", "Value"], rows)


def tables_printed_by(script: Callable[[], None]) -> list[str]:
    with redirect_stdout(io.StringIO()) as printed:
        script()
    return re.findall(r"(?m)^\|.*(?:\n\|.*)+", printed.getvalue())


def main() -> None:
    for script in (rhythms.main, findings.main, print_false_alarms, accuracy.main):
        for table in tables_printed_by(script):
            print(table, end="\n\n", flush=True)
            if not table.startswith("| record |"):  # too long for the page
                write_table(DOCS / "model-card.md", table)


if __name__ == "__main__":
    warnings.simplefilter("ignore", edgeecg.InputWarning)
    main()
