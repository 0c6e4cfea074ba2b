"""How often the bundled model marks a healthy person's beat by mistake, which is told to the wearer."""

import hashlib

# From docs/model-card.md, as `python firmware_bench/wearers.py` measures them on the test patients. They are
# true of the one file with this hash, so a new bundled model needs all four anew.
MEASURED_SHA256 = "d02f2d5c48dd268c34a22fb8d385e98ce9e12d576aa36f81bfbd2b4495cb80b2"
HEALTHY_HOURS = 4
FALSE_EARLY_BEATS_AN_HOUR = 2.5
NORMAL_STRIPS_MARKED_PERCENT = 32.6

NOT_KNOWN = "How often this model marks a healthy person's beat by mistake is not known."


def describe_mistakes(model_file: bytes) -> str:
    if hashlib.sha256(model_file).hexdigest() != MEASURED_SHA256:
        return NOT_KNOWN
    return (
        f"In {HEALTHY_HOURS} hours of healthy people's chest recordings, this model wrongly marked "
        f"{FALSE_EARLY_BEATS_AN_HOUR:g} beats an hour as early. It marked at least one in "
        f"{NORMAL_STRIPS_MARKED_PERCENT:.0f}% of normal 30-second recordings from a handheld device. "
        "Movement and poor contact add mistakes."
    )
