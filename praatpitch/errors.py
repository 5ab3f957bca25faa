"""The one error that users are meant to see."""


class PraatPitchError(ValueError):
    """Bad input or a failed write. The message names the file or value, and the cause."""

    __module__ = "praatpitch"


def require(condition: object, message: str) -> None:
    """Raise `PraatPitchError` with `message` unless `condition` holds."""
    if not condition:
        raise PraatPitchError(message)
