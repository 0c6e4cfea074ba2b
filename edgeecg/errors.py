"""The one error and the one warning that edgeecg raises about its input."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that was used, but whose result deserves a second look."""


def describe_os_error(error: OSError, known_path: object = None) -> str:
    """The system's complaint without its error number, and without its file if that is `known_path`."""
    reason = error.strerror or str(error)
    return reason if error.filename in (None, str(known_path)) else f"{error.filename}: {reason}"
