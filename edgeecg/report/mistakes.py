"""How often the bundled model marks a healthy person's beat by mistake, which is told to the wearer."""

# From docs/model-card.md, as firmware_bench/accuracy/model_card.py measures them on people left out of
# training. They are true of the one pair of networks with this digest, so a new one needs all four anew.
MEASURED_SHA256 = "cf112e2e629c12b9840dca9c8d968a81591c12704b189e9520b043abc530638d"
HEALTHY_HOURS = 8
FALSE_EARLY_BEATS_AN_HOUR = 0.25
NORMAL_STRIPS_MARKED_PERCENT = 5.31

NOT_KNOWN = "How often this model marks a healthy person's beat by mistake is not known."


def describe_mistakes(digest: str) -> str:
    """`digest` is that of a `Model`."""
    if digest != MEASURED_SHA256:
        return NOT_KNOWN
    return (
        f"This model marked an early beat in {NORMAL_STRIPS_MARKED_PERCENT:.0f}% of normal 30-second "
        f"recordings from a handheld device. In {HEALTHY_HOURS} hours of healthy people's chest recordings "
        f"it did so by mistake {FALSE_EARLY_BEATS_AN_HOUR:g} times an hour. Some people get far more, "
        "and movement and poor contact add mistakes."
    )
