"""The kinds of argument that a term takes, each with its valid range and its refusals.

Arguments come from Python or from a sheet, so a range is a nested list and a blank is None or "".
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from xlmu.errors import InputError, suggest
from xlmu.registry.doubts import Doubt
from xlmu.wording import counted

Value = Any
"""A number, an array of numbers, or a stand-in for cells while a plain formula is being derived."""


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def is_number(value: object) -> bool:
    """Whether it is one real number. A Decimal is, and TRUE is not."""
    if isinstance(value, Decimal):
        return not value.is_snan()
    return isinstance(value, Real) and not isinstance(value, bool)


def without_trailing_blanks(value: object) -> Any:
    """A range as an array of objects, less the empty rows and columns at its end."""
    cells = np.asarray(value, dtype=object)
    for axis in range(cells.ndim):
        lines = np.moveaxis(cells, axis, 0)
        count = len(lines)
        while count and all(is_blank(cell) for cell in lines[count - 1 : count].flat):
            count -= 1
        cells = np.moveaxis(lines[:count], 0, axis)
    return cells


def _place(name: str, index: tuple[int, ...], shape: tuple[int, ...]) -> str:
    """Where in an argument a bad cell is, counting from 1."""
    if math.prod(shape) == 1:
        return name
    if len(shape) == 2 and min(shape) > 1:
        return f"{name}, row {index[0] + 1}, column {index[1] + 1},"
    return f"{name}, item {np.ravel_multi_index(index, shape) + 1},"


@dataclass(frozen=True)
class Number:
    """A number, or an array of them that broadcasts."""

    help: str
    unit: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    whole: bool = False
    hint: Callable[[float], str] | None = None
    """Says what a value outside the range probably is."""
    doubt: Doubt | None = None
    """Says what a value inside the range probably is, if it looks like a slip. The term then warns."""

    def called(self, help: str) -> "Number":
        """The same range under another description."""
        return replace(self, help=help)

    @property
    def bounds(self) -> list[tuple[str, float]]:
        """Each comparison that a valid value passes, such as (">=", 0)."""
        pairs = ((">=", self.at_least), (">", self.above), ("<=", self.at_most), ("<", self.below))
        return [(sign, bound) for sign, bound in pairs if bound is not None]

    @property
    def valid(self) -> str:
        """The range in words, to follow "must be"."""
        words = {">=": "at least", ">": "above", "<=": "at most", "<": "below"}
        span = " and ".join(f"{words[sign]} {bound:.12g}" for sign, bound in self.bounds)
        if self.at_least is not None and self.at_most is not None and len(self.bounds) == 2:
            span = f"from {self.at_least:.12g} to {self.at_most:.12g}"
        if self.whole:
            return f"a whole number, {span}" if span else "a whole number"
        return span or "a number"

    def check(self, name: str, value: object) -> Value:
        """The value as an array of floats, or a refusal that names it."""
        numbers = self._floats(name, value)
        good = np.isfinite(numbers)
        compare = {">=": np.greater_equal, ">": np.greater, "<=": np.less_equal, "<": np.less}
        for sign, bound in self.bounds:
            good &= compare[sign](numbers, bound)
        if self.whole:
            good &= numbers == np.floor(numbers)
        if not good.all():
            index = tuple(int(i) for i in np.argwhere(~good)[0])
            bad = float(numbers[index])
            hint = self.hint(bad) if self.hint and math.isfinite(bad) else ""
            valid = self.valid if math.isfinite(bad) else "a finite number"
            where = _place(name, index, numbers.shape)
            raise InputError(f"{where} is {bad:.12g}, but must be {valid}. {hint}".strip(), "#NUM!")
        return numbers[()]

    def _floats(self, name: str, value: object) -> Any:
        if isinstance(value, float) or (type(value) is np.ndarray and value.dtype.kind in "fiu" and value.size):
            return np.asarray(value, dtype=float)
        if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
            raise InputError(f"{name} has masked values. Fill them in or leave them out.")
        cells = without_trailing_blanks(value)
        if cells.size == 0:
            raise InputError(f"{name} is blank. Enter a number.")
        for index, cell in np.ndenumerate(cells):
            if not is_number(cell):
                raise InputError(f"{_place(name, index, cells.shape)} {_not_a_number(cell)}")
        try:
            return cells.astype(float)
        except OverflowError:
            raise InputError(f"{name} is too large to work with.", "#NUM!") from None


def _not_a_number(cell: object) -> str:
    if is_blank(cell):
        return "is blank. Enter a number."
    if isinstance(cell, str):
        return f'is the text "{cell}". Enter a number.'
    if isinstance(cell, complex):
        return f"is complex ({cell}). Give its magnitude."
    if isinstance(cell, list | tuple | np.ndarray):
        return "has rows of different lengths. Give every row the same number of values."
    return f"is {cell}, which is not a number. Enter a number."


def plain_spelling(text: str) -> str:
    """Text with its letter case, and the spaces, hyphens and dots between its words, evened out."""
    return re.sub(r"[\s_\-\u2010-\u2015]+|\.(?!\d)", "", text.casefold())


@dataclass(frozen=True)
class Choice:
    """One of a few words. Letter case, spaces and hyphens do not matter."""

    help: str
    options: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Other spellings, each with the option that it stands for."""

    def called(self, help: str) -> "Choice":
        """The same options under another description."""
        return replace(self, help=help)

    @property
    def valid(self) -> str:
        return "one of: " + "; ".join(self.options)

    @property
    def spellings(self) -> dict[str, str]:
        return {option: option for option in self.options} | dict(self.aliases)

    def option(self, text: str) -> str | None:
        """The option that `text` spells, if any."""
        wanted = plain_spelling(text)
        return next((option for word, option in self.spellings.items() if plain_spelling(word) == wanted), None)

    def check(self, name: str, value: object) -> Value:
        """The option itself, or an array of options for a range of them."""
        cells = without_trailing_blanks(value)
        if cells.size == 0:
            raise InputError(f"{name} is blank. It must be {self.valid}.")
        chosen = np.empty(cells.shape, dtype=object)
        for index, cell in np.ndenumerate(cells):
            where = _place(name, index, cells.shape)
            if is_blank(cell):
                raise InputError(f"{where} is blank. It must be {self.valid}.")
            chosen[index] = self.option(cell) if isinstance(cell, str) else None
            if chosen[index] is None:
                raise InputError(f'{where} is "{cell}", which is not known. {suggest(str(cell), self.options)}')
        return chosen[()]


@dataclass(frozen=True)
class Numbers:
    """A row or column of numbers that the term takes as a whole."""

    help: str
    item: Number = field(default_factory=lambda: Number(""))
    fewest: int = 1
    any_length: bool = True
    """True for readings, which a plain formula sums however many there are. False to use each cell by position."""
    block: bool = False
    """Whether several rows and columns at once are taken too, read row by row."""

    @property
    def valid(self) -> str:
        return f"{self.fewest} or more numbers with no gap" + (f", each {self.item.valid}" if self.item.bounds else "")

    def check(self, name: str, value: object) -> Value:
        numbers = np.asarray(self.item.check(name, value))
        if not self.block and sum(length > 1 for length in numbers.shape) > 1:
            raise InputError(f"{name} has several rows and columns. Give one row or one column.")
        if numbers.size < self.fewest:
            raise InputError(f"{name} has {counted(numbers.size, 'value')}, but needs at least {self.fewest}.", "#NUM!")
        return numbers.ravel()


@dataclass(frozen=True)
class Rows:
    """A table with fixed columns and any number of rows. In Python, `[]` is a table with none."""

    help: str
    columns: tuple[Number, ...]

    @property
    def valid(self) -> str:
        return f"{len(self.columns)} columns: " + "; ".join(column.help for column in self.columns)

    def check(self, name: str, value: object) -> Value:
        if isinstance(value, list | tuple | np.ndarray) and np.shape(np.asarray(value, dtype=object))[:1] == (0,):
            return np.empty((0, len(self.columns)))
        table = np.atleast_2d(Number("").check(name, value))
        if table.ndim != 2 or table.shape[1] != len(self.columns):
            raise InputError(f"{name} has {counted(table.shape[-1], 'filled column')}, but needs {self.valid}.")
        for number, row in enumerate(table, 1):
            for column, cell in zip(self.columns, row, strict=True):
                column.check(f"{name}, row {number}, {column.help},", cell)
        return table


Kind = Number | Choice | Numbers | Rows
