"""Writing a measured table into the docs, so that nobody copies a figure by hand."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

PROJECT = next(folder for folder in Path(__file__).resolve().parents if (folder / "pyproject.toml").exists())
DOCS = PROJECT / "docs"


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [headings, ["---"] * len(headings), *rows])


def write_table(page: Path, table: str) -> None:
    """Replace the page's Markdown table that has the same first two headings."""
    start = "|".join(table.split("|")[:3])
    text, found = re.subn(rf"(?m)^{re.escape(start)}.*(\n\|.*)*", lambda _: table, page.read_text("utf-8"))
    if found != 1:
        raise SystemExit(f"error: {page} must have one table that begins with {start}, and has {found}")
    page.write_text(text, "utf-8")


def share(flags: Sequence[object]) -> str:
    count = sum(map(bool, flags))
    return f"{count:,} of {len(flags):,} ({100 * count / len(flags):.1f}%)"
