"""The one error and the one warning that edgeecg raises about its input."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that was used, but whose result deserves a second look."""
