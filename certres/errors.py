"""The error that bad input raises."""


class InputError(ValueError):
    """Input that certres cannot use. The message names the cause and is fit to show as it is."""
