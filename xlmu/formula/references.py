"""Cell addresses, and the moving of the references in a formula's text."""

import functools
import re
from typing import NamedTuple

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

QUOTED = r"""(?:"[^"]*")+|(?:'[^']*')+|\[(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*\])*\]"""
"""Text, a sheet's name in quotes, or the brackets of a table's column: no reference is looked for in these."""
_REFERENCE = re.compile(
    QUOTED
    + r"|(?<![\w.$\\?])(?:(\$?[A-Za-z]{1,3})(\$?\d{1,7})|(\$?[A-Za-z]{1,3}):(\$?[A-Za-z]{1,3})|(\$?\d+):(\$?\d+))"
    r"(?![\w.(!\[?])"
)
_CORNER = re.compile(r"\$?([A-Za-z]{1,3})?\$?(\d{1,7})?")


class Range(NamedTuple):
    """A block of cells. Rows and columns count from 1, and both ends belong to it."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def corners(self) -> str:
        """Such as B2:C9, or B2 for one cell."""
        first, last = f"{column_letters(self.left)}{self.top}", f"{column_letters(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"

    def places(self) -> list[tuple[int, int]]:
        """The row and column of each cell, row by row."""
        return [(r, c) for r in range(self.top, self.bottom + 1) for c in range(self.left, self.right + 1)]


@functools.cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - 64
    return number


@functools.cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number > 0 else ""


def sheet_prefix(sheet: str) -> str:
    """The sheet's name as a formula gives it, with its "!"."""
    plain = re.fullmatch(r"[^\W\d][\w.]*", sheet) and not re.fullmatch(r"(?i)[a-z]{1,3}\d+|(r\d*)?(c\d*)?", sheet)
    return f"{sheet}!" if plain else "'" + sheet.replace("'", "''") + "'!"


def address(sheet: str, row: int, column: int) -> str:
    """Such as Budget!F9."""
    return f"{sheet_prefix(sheet)}{column_letters(column)}{row}"


def split_sheet(text: str) -> tuple[str, str]:
    """The sheet that a reference names, or "", and the rest."""
    match = re.fullmatch(r"(?:'((?:[^']|'')+)'|((?:\[\d+\])?[^\s'!\[\]()+*/^&,=<>\"-]*))!(.*)", text, re.DOTALL)
    return ((match[1] or match[2]).replace("''", "'"), match[3]) if match else ("", text)


@functools.lru_cache(maxsize=4096)
def range_of(text: str, sheet: str = "") -> Range | None:
    """The cells of a reference such as B2, 'My sheet'!$B$2:$C$9, B:B or 2:2. None for anything else."""
    named, rest = split_sheet(text.strip())
    corners = [_CORNER.fullmatch(corner) for corner in rest.split(":")]
    first, last = corners[0], corners[-1]
    if len(corners) > 2 or not (first and last) or (bool(first[1]), bool(first[2])) != (bool(last[1]), bool(last[2])):
        return None
    if not (first[1] and first[2]) and (len(corners) == 1 or not (first[1] or first[2])):
        return None
    top, bottom = sorted((int(first[2] or 1), int(last[2] or LAST_ROW)))
    left, right = sorted((column_number(first[1] or "A"), column_number(last[1] or "XFD")))
    return (
        Range(named or sheet, top, left, bottom, right) if top and bottom <= LAST_ROW and right <= LAST_COLUMN else None
    )


@functools.lru_cache(maxsize=1024)
def _pieces(formula: str) -> tuple[str, tuple[tuple[bool, int], ...]]:
    """The formula with {} for each row or column that moves, and for each whether it is a row, and its number."""
    moving: list[tuple[bool, int]] = []

    def blank(part: str) -> str:
        if part[0] == "$":
            return part
        moving.append((True, int(part)) if part.isdigit() else (False, column_number(part)))
        return "{}"

    def blanks(match: re.Match[str]) -> str:
        if not match.lastindex or not range_of(match[0]):
            return match[0]
        return ("" if match[1] else ":").join([blank(part) for part in match.groups() if part])

    return _REFERENCE.sub(blanks, formula.replace("{", "{{").replace("}", "}}")), tuple(moving)


def moved(formula: str, down: int, right: int) -> str:
    """The formula as it reads when copied `down` rows and `right` columns. It wraps at the edge, as names do."""
    text, moving = _pieces(formula)
    return text.format(
        *[
            (at + down - 1) % LAST_ROW + 1 if is_row else column_letters((at + right - 1) % LAST_COLUMN + 1)
            for is_row, at in moving
        ]
    )
