"""What a user has done to a row of the budget that is worked out, as a code in one of its hidden cells."""

import enum
from collections.abc import Callable, Mapping

from xlmu.budget.model import Row
from xlmu.formula.parse import is_formula
from xlmu.workbook.write.layout import Layout, varies
from xlmu.workbook.write.page import Formula
from xlmu.workbook.write.validation import MOST_WATCHED_BANDS, filled_right, is_typed, joined

_LONGEST_COMPARED = 2500


class Change(enum.IntEnum):
    REPLACED = 1
    DIVIDED_AGAIN = 2
    FILLED_RIGHT = 3
    SCALED = 4
    HALF_COPIED = 5
    """It is a copy of the row, whose first value is typed while other cells are still worked."""


def change_code(
    layout: Layout, row: Row, cells: Callable[[str], list[str]], built: Mapping[str, list[str]], is_original: str
) -> Formula | None:
    """It gives a `Change`, or 0. `cells` gives those of a field, and `built` has what each was built with."""
    is_worked, is_native = all(map(is_formula, row.value)), layout.formulas == "native"
    fields = ["value"] * is_worked + ["ci"] * (all(map(is_formula, row.ci)) and varies(row.ci))
    if not fields:
        return None
    filled = (field for field in fields if is_native and varies(getattr(row, field)))
    cases = [(filled_right(layout, cells(field), built[field]), Change.FILLED_RIGHT) for field in filled]
    cases += [(_replaced(layout, cells(field), built[field]), Change.REPLACED) for field in fields]
    if is_worked and row.distribution == "standard" and not row.divisor:
        ci = joined(cells("ci"))
        cases.append((f"MAX({joined(cells('divisor'))})<>1", Change.DIVIDED_AGAIN))
        cases += [(f"OR(MIN({ci})<>1,MAX({ci})<>1)", Change.SCALED)] if row.ci == (1,) else []
    code = "0"
    for condition, change in reversed(cases):
        code = f"IF({condition},{change},{code})"
    return Formula(f"=IFERROR(IF({is_original},{code},{Change.HALF_COPIED}*{_half_copied(layout, cells, fields)}),0)")


def _replaced(layout: Layout, cells: list[str], built: list[str]) -> str:
    """Each formula is worked out a second time here, unless that takes the add-in or is too long."""
    if layout.formulas != "native" or sum(len(text) + 50 for text in built) >= _LONGEST_COMPARED:
        return layout.in_any_band(list(map(is_typed, cells)))
    pairs = zip(cells, built, strict=True)
    return layout.in_any_band([f"OR({is_typed(at)},IFERROR({at}<>({text[1:]}),FALSE))" for at, text in pairs])


def _half_copied(layout: Layout, cells: Callable[[str], list[str]], fields: list[str]) -> str:
    tests = [
        layout.in_any_band([f"AND(_xlfn.ISFORMULA({at}),{at}<>{each[0]})" for at in each[:MOST_WATCHED_BANDS]])
        for each in map(cells, fields)
    ]
    if "ci" in fields:
        tests.append(f"AND(_xlfn.ISFORMULA({cells('ci')[0]}),TRIM({cells('unit')[0]})=TRIM(xlmu_result_unit))")
    return f"AND({is_typed(cells('value')[0])},OR({','.join(tests)}))"
