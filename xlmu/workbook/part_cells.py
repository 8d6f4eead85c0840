"""The cells of a part on the Bench sheet: its name, three cells for each band, its evidence and its equipment.

A cell that is not typed in follows another by its position, so that cutting and pasting cannot cross two parts.
"""

from xlmu.formula.references import column_letters

MATCH_IN, MATCH_OUT, LOSS = range(3)


def column_of(band: int, cell: int, names: int = 1) -> int:
    """`names` is the column of the parts' names."""
    return names + 1 + 3 * band + cell


def on_this_row(column: int, sheet: str = "", row: str = "ROW()", fixed: bool = True) -> str:
    letters = "$" * fixed + column_letters(column)
    return f"INDEX({sheet}{letters}:{letters},{row})"


def follower(band: int, cell: int, names: int = 1) -> str:
    """The formula that a cell holds until it is typed over, or "" for one that must be typed.

    The match out follows the match in, and a band follows the first.
    """

    def repeat(source: str) -> str:
        return f'IF({source}="","",{source})'

    first, first_in = (on_this_row(column_of(0, at, names)) for at in (cell, MATCH_IN))
    own_in = on_this_row(column_of(band, MATCH_IN, names), fixed=False)  # The cells may be copied to another band.
    if cell != MATCH_OUT:
        return repeat(first) if band else ""
    return f'IF(OR({first}="",{first}={first_in}),{repeat(own_in)},{first})' if band else repeat(own_in)


def is_follower(formula: str) -> bool:
    return ",ROW())" in formula
