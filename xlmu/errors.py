"""What xlmu raises for bad input, and the wording that its messages share."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202d\u202e\ud800-\udfff\ufffe\uffff]"
"""The control characters, but for the tab and the line feed. Also what reverses text, and what XML cannot hold."""


def _spelled_out(text: str) -> str:
    """The text with each control character written as <U+001B>, for a message that must show what is wrong."""
    return re.sub(CONTROL, lambda match: f"<U+{ord(match[0]):04X}>", text)


class InputError(ValueError):
    """Input that xlmu refuses. The message says where, what, and how to mend it."""

    def __init__(self, message: str, excel_error: str = "#VALUE!") -> None:
        super().__init__(message)
        self.excel_error = excel_error
        """What a cell shows for it: #NUM! for a number out of range, #VALUE! for the wrong kind of thing."""

    def __str__(self) -> str:
        return _spelled_out(super().__str__())


class InputWarning(UserWarning):
    """Something in the input that xlmu could not carry over, though the result stands."""


def warn(message: str, kind: type[InputWarning] = InputWarning) -> None:
    warnings.warn(_spelled_out(message), kind, stacklevel=2)


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put `where` in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{where}: {error}",)
        raise


def nearest(word: str, options: Iterable[str]) -> str | None:
    """The option that `word` is most likely a slip for, if any is close."""
    from difflib import get_close_matches

    by_lower = {option.lower(): option for option in options}
    close = get_close_matches(word.lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None


def suggest(word: str, options: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest match, or else `otherwise`, or else lists the options."""
    known = list(options)
    if match := nearest(word, known):
        return f'Did you mean "{match}"?'
    return otherwise or f"Use one of: {'; '.join(known[:20])}{' …' if len(known) > 20 else '.'}"
