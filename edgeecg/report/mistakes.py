"""How often the bundled model marks a healthy person's beat by mistake, which is told to the wearer."""

# From docs/model-card.md, as firmware_bench/accuracy/model_card.py measures them on people left out of
# training. They are true of the one pair of networks with this digest, so a new one needs all four anew.
MEASURED_SHA256 = "3a38fd3766d928f51f603f9b94f8f1f33c96757e04421291861357d7b593217a"
HEALTHY_HOURS = 8
FALSE_EARLY_BEATS_AN_HOUR = 1.0
NORMAL_STRIPS_MARKED_PERCENT = 5.6

NOT_KNOWN = "How often this model marks a healthy person's beat by mistake is not known."


def describe_mistakes(digest: str) -> str:
    """`digest` is that of a `Model`."""
    if digest != MEASURED_SHA256:
        return NOT_KNOWN
    return (
        f"This model marked an early beat in {NORMAL_STRIPS_MARKED_PERCENT:.0f}% of normal 30-second "
        f"recordings from a handheld device. In {HEALTHY_HOURS} hours of healthy people's chest recordings "
        f"it did so by mistake {FALSE_EARLY_BEATS_AN_HOUR:.1f} times an hour. Some people get far more, "
        "and movement and poor contact add mistakes."
    )
