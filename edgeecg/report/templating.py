"""What the pages share: templates in which a user's text stays text."""

from typing import TYPE_CHECKING

from edgeecg.io.writers import visible
from edgeecg.results import wording

if TYPE_CHECKING:
    from jinja2 import Environment


def new_environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # What a macro gives is markup, which is a subclass.
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.filters |= {
        "counted": wording.counted,
        "duration": wording.as_duration,
        "share": wording.as_share,
    }
    return environment
