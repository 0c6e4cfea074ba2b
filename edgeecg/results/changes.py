"""How much of a recording's result a person has changed."""

from typing import NamedTuple


class Changes(NamedTuple):
    relabelled: int = 0
    added: int = 0
    removed: int = 0
    dismissed: int = 0
    """Findings."""
    unreadable_s: float = 0.0
    """The time that was marked unreadable."""

    def in_words(self) -> str:
        """A sentence, or nothing if nothing was changed."""
        counts = [
            ("changed", self.relabelled, "label"),
            ("added", self.added, "beat"),
            ("removed", self.removed, "beat"),
            ("dismissed", self.dismissed, "finding"),
        ]
        parts = [f"{verb} {count:,} {noun}{'s' * (count > 1)}" for verb, count, noun in counts if count]
        parts += [f"marked {self.unreadable_s:,.1f} s unreadable"] * bool(self.unreadable_s)
        listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
        return f"A person {listed}." if parts else ""
