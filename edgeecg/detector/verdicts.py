"""What the judges of the signal hand to the findings."""

from typing import NamedTuple


class Verdict(NamedTuple):
    """What a judge of the signal knows at `at_s`: a finding lasts from `start_s` to at least `end_s`.

    It stands until the next of its kind. The last of a finding is not `ongoing`, and withdraws it if it ends
    where it starts.
    """

    at_s: float
    kind: str
    start_s: float
    end_s: float
    ongoing: bool
