"""How often the bundled model marks a healthy person's beat by mistake, which is told to the wearer."""

# From docs/model-card.md, as firmware_bench/accuracy/healthy.py measures them by cross-validation. They are
# true of the one pair of networks with this digest, so a new one needs them all anew.
MEASURED_SHA256 = "35f14f0e53f4407928b127348c4d31fcc3b88f3de5b0ced90e255acb8b021d55"
NORMAL_RECORDINGS, NORMAL_HOURS = 7827, 55.2
FALSE_EARLY_BEATS_AN_HOUR = 14.5
HANDHELD_STRIPS_MARKED_PERCENT = 6.4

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
