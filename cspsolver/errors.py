"""The exceptions that the package raises."""


class CspError(Exception):
    """Base of our exceptions. `line` is the line of the input at fault, or 0."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.message = message
        self.line = line

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}" if self.line else self.message


class InputError(CspError):
    """The file is missing, unreadable or not valid XCSP."""


class UnsupportedError(CspError):
    """The file is valid XCSP that this solver does not handle."""


class OptionError(CspError, ValueError):
    """An option has a wrong value, or does not go with another."""


class LimitReached(CspError):
    """A time, node or memory limit, or a request to stop, ended the work."""


class InternalError(CspError):
    """The solver caught itself out, for instance with a solution that the model rejects."""
