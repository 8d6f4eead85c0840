"""What LAMBDA makes: a function that remembers the variables around it."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from xlmu.engine.book import CellError
from xlmu.engine.values import VALUE, Unsupported
from xlmu.wording import counted

LEFT_OUT: Any = object()
"""Stands for an argument that the caller did not give. It reads as a blank."""
DEEPEST_CALLS, MOST_CALLS = 500, 1_000_000
_NESTED = 12
"""Calls count only from this depth on, so that MAP may go through an array of any size."""
_PYTHON_FRAMES = 30 * DEEPEST_CALLS


@dataclass(frozen=True, eq=False)
class Lambda(CellError):
    """It is a kind of error because, as in Excel, it gives #CALC! wherever a value is needed."""

    code: str = "#CALC!"
    why: str = "a LAMBDA is used without its arguments. Give them in brackets."
    fewest: int = 0
    most: int = 255
    body: Callable[[Sequence[Any]], Any] = list
    by_value: bool = False
    """Its result depends only on its arguments' values: not on where they stand, and not on chance."""

    def __call__(self, *arguments: Any) -> Any:
        if not self.fewest <= len(arguments) <= self.most:
            return CellError(VALUE.code, f"its LAMBDA does not take {counted(len(arguments), 'argument')}.")
        return self.body(arguments)


class Calls:
    """Use it in a `with` around each call. It stops a LAMBDA that calls itself without end."""

    def __init__(self) -> None:
        self._depth = self._count = self._frames = 0

    def __enter__(self) -> None:
        self._count = self._count + (self._depth >= _NESTED) if self._depth else 0
        if self._depth >= DEEPEST_CALLS or self._count > MOST_CALLS:
            raise Unsupported(
                f"its LAMBDA calls go beyond xlmu's limit of {DEEPEST_CALLS} deep or {MOST_CALLS // 1_000_000} million "
                "in all. See that it stops calling itself."
            )
        self._depth += 1
        if self._depth == _NESTED and sys.getrecursionlimit() < _PYTHON_FRAMES:
            self._frames = sys.getrecursionlimit()
            sys.setrecursionlimit(_PYTHON_FRAMES)

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if self._frames and not self._depth:
            sys.setrecursionlimit(self._frames)
            self._frames = 0
