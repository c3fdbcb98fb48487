"""Errors whose message is meant for the user."""


class EpiRatioError(Exception):
    """The base of every error that is shown as it is, without a traceback."""


class OptionError(EpiRatioError):
    """An option is unknown or has a value that cannot be used."""


class UnknownTableError(OptionError):
    """No table has that name."""


class UnavailableError(EpiRatioError):
    """The data cannot give this result. The message says why, and what would switch it on."""
