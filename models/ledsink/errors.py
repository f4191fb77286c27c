"""The one exception for unusable input or set-up."""


class LedSinkError(ValueError):
    """Input or set-up that cannot be used. The message is one line and names the cure."""
