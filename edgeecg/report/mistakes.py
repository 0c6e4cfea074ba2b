"""How often the bundled model marks a healthy person's beat by mistake, which is told to the wearer."""

# From docs/model-card.md, as firmware_bench/accuracy/healthy.py measures them by cross-validation. They are
# true of the one pair of networks with this digest, so a new one needs them all anew.
MEASURED_SHA256 = "94dd3d799a833cc9f14694d5dea9d470b02ab0e15f78566845cd7168c3b5e67c"
NORMAL_RECORDINGS, NORMAL_HOURS = 7827, 55.2
FALSE_EARLY_BEATS_AN_HOUR = 14.2
HANDHELD_STRIPS_MARKED_PERCENT = 6.3

NOT_KNOWN = "How often this model marks a healthy person's beat by mistake is not known."


def describe_mistakes(digest: str) -> str:
    """`digest` is that of a `Model`."""
    if digest != MEASURED_SHA256:
        return NOT_KNOWN
    return (
        f"In {NORMAL_RECORDINGS:,} recordings that were classed as normal, {NORMAL_HOURS:.0f} hours in all, "
        f"this model still marked about {FALSE_EARLY_BEATS_AN_HOUR:.0f} early beats an hour. "
        f"It marked one or more in {HANDHELD_STRIPS_MARKED_PERCENT:.0f}% of the 30-second ones from a "
        "handheld device. Some people get far more, and movement and poor contact add mistakes."
    )
