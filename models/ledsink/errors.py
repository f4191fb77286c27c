"""The one exception for unusable input or set-up."""

from ledsink.text import printable


class LedSinkError(ValueError):
    """Input or set-up that cannot be used. The message is one line and names the cure."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class QuotingError(LedSinkError):
    """One with several lines, such as a compiler's own."""

    def __init__(self, message: str) -> None:
        ValueError.__init__(self, "\n".join(map(printable, message.expandtabs().split("\n"))))
