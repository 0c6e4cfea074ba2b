"""How much of a recording's result a person has changed."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from edgeecg.results.wording import as_duration, counted


class Changes(NamedTuple):
    relabelled: int = 0
    added: int = 0
    removed: int = 0
    dismissed: tuple[str, ...] = ()
    """The kind of each finding that was dismissed."""
    unreadable_s: float = 0.0
    """The time that was marked unreadable."""

    def in_words(self) -> str:
        """A sentence, or nothing if nothing was changed."""
        kinds = ", ".join(dict.fromkeys(self.dismissed))
        said = {
            f"changed {counted(self.relabelled, 'label')}": self.relabelled,
            f"added {counted(self.added, 'beat')}": self.added,
            f"removed {counted(self.removed, 'beat')}": self.removed,
            f"dismissed {counted(len(self.dismissed), 'finding')} ({kinds})": self.dismissed,
            f"marked {as_duration(self.unreadable_s)} unreadable": self.unreadable_s,
        }
        parts = [words for words, any_such in said.items() if any_such]
        listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
        return f"A person {listed}." if parts else ""


def with_corrections(told: dict[str, str], figures: Mapping[str, Any]) -> dict[str, str]:
    """The topics of `in_plain_words`, and what a person changed, if anything."""
    words = Changes(**figures["corrections"]).in_words()
    return told | {"Corrections": f"{words} All of the above includes that."} if words else told
