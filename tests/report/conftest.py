from chromium import browser  # noqa: F401
from made_up_beats import beats_of  # noqa: F401
