"""The errors tplan raises on purpose."""


class TplanError(Exception):
    """Base of tplan's errors. The message is meant for the user."""


class InputError(TplanError):
    """A file, a value or a request that cannot be used. The command line exits with 2."""
