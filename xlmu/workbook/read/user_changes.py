"""What a workbook holds that reading it back does not carry over."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlmu.budget.model import standard_name
from xlmu.budget.result import Result
from xlmu.engine.book import Book
from xlmu.engine.calculation import Calculation
from xlmu.workbook.bands import Bands, Spot
from xlmu.workbook.format import NOTES_GONE, fingerprint, lacks_notes

_TABLE_FIELDS = ("stage", "source", "value", "unit", "distribution", "divisor", "ci", "standard", "share", "dof")
_TABLE_FIELDS_ASIDE = ("clause", "status", "evidence", "name", "example", "weight", "rank")
_TABLE_FIELDS_OF_FORMAT_2 = ("type", "equipment", "moved", "typed", "unused", "built_source", "kept_unit")


def left_out(book: Book, read: set[Spot], own: set[int]) -> list[Spot]:
    """Words and numbers that were neither read nor written by building, and formulas in added places."""
    ours = {
        area.sheet for (_, name), _ in book.names.items() if not name.startswith("_") and (area := book.range(name))
    }
    hidden, table = book.range("xlmu_definition"), book.range("xlmu_value")
    assert hidden and table
    areas = (book.range(f"xlmu_{field}") for field in _TABLE_FIELDS + _TABLE_FIELDS_ASIDE + _TABLE_FIELDS_OF_FORMAT_2)
    columns = {column for area in areas if area for column in range(area.left, area.right + 1)}
    found = []
    for sheet in (sheet for sheet in book.sheets.values() if sheet.name != hidden.sheet):
        for (row, column), cell in sheet.cells.items():
            if cell.formula:
                added = sheet.name not in ours or (
                    sheet.name == table.sheet and row >= table.top and column not in columns
                )
            else:
                added = str(cell.value).strip() != "" and fingerprint(cell.value) not in own
            if added and (sheet.name, row, column) not in read:
                found.append((sheet.name, row, column))
    return found


def why_no_result(calculated: Calculation) -> str | None:
    """What the workbook says of why it shows no result, or None if it shows one."""
    totals = [calculated.value(*spot) for spot in Bands(calculated.book).cells("total_uncertainty")]
    says = "".join(message for message in calculated.values("xlmu_message") if isinstance(message, str))
    if all(isinstance(total, float) for total in totals) and not says.startswith("No result"):
        return None
    return NOTES_GONE if lacks_notes(calculated.book) else says.removeprefix("No result. ")


@dataclass(frozen=True)
class Disagreement:
    """A cell whose formula, or a number typed over it, does not give what the entries do."""

    spot: Spot
    what: str
    shown: float
    worked: float


def disagreements(
    calculated: Calculation, cells: dict[tuple[str, str], tuple[Spot, ...]], result: Result
) -> list[Disagreement]:
    """In the order of the working, so that the first is nearest to the cause. Cells with no number are passed over."""

    def expected() -> Iterator[tuple[str, Any, Any]]:
        titles = {entry.name.lower(): entry.title for entry in result.budget.inputs}
        rows = {row.id.lower(): row for row in result.rows}
        standards = {standard_name(name): row for name, row in rows.items()}
        places = {(name.lower(), field): found for (name, field), found in cells.items()}
        for name, values in result.values.items():
            if name in standards:
                row = standards[name]
                yield f'the standard uncertainty of "{row.source}"', cells[row.id, "standard"], values
            elif (name, "value") in places:
                yield (
                    f'"{rows[name].source if name in rows else titles.get(name, name)}"',
                    places[name, "value"],
                    values,
                )
        for word in ("combined", "expanded", "systematic", "total"):
            figures = [getattr(column, word) for column in result.columns]
            yield f"the {word} uncertainty", Bands(calculated.book).cells(f"{word}_uncertainty"), figures

    return [
        Disagreement(spot, what, shown, worked)
        for what, places, values in expected()
        for spot, worked in zip(places, values, strict=False)
        if isinstance(worked, float)
        and isinstance(shown := calculated.value(*spot), float)
        and not math.isclose(shown, worked, rel_tol=1e-9, abs_tol=1e-12)
    ]
