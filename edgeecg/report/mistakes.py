"""How often the bundled model marks a healthy person's beat by mistake, which is told to the wearer."""

import hashlib

# From docs/model-card.md, as firmware_bench/accuracy/model_card.py measures them on the test patients.
# They are true of the one file with this hash, so a new bundled model needs all four anew.
MEASURED_SHA256 = "ab540b9ad408e4a062a7945e8162815d737c1db01641cf7cf2129b65dd7e0412"
HEALTHY_HOURS = 4
FALSE_EARLY_BEATS_AN_HOUR = 0.0
NORMAL_STRIPS_MARKED_PERCENT = 4.8

NOT_KNOWN = "How often this model marks a healthy person's beat by mistake is not known."


def describe_mistakes(model_file: bytes) -> str:
    if hashlib.sha256(model_file).hexdigest() != MEASURED_SHA256:
        return NOT_KNOWN
    hourly = "less than once" if FALSE_EARLY_BEATS_AN_HOUR < 1 else f"{FALSE_EARLY_BEATS_AN_HOUR:.1f} times"
    return (
        f"This model marked an early beat in {NORMAL_STRIPS_MARKED_PERCENT:.0f}% of normal 30-second "
        f"recordings from a handheld device. In {HEALTHY_HOURS} hours of healthy people's chest recordings "
        f"it did so by mistake {hourly} an hour. Movement and poor contact add mistakes."
    )
