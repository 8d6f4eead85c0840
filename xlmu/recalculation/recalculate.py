"""Recalculate a saved workbook, and say what came of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from xlmu.budget.model import EFFECTIVE_DOF, MOST_ROWS, RESULT_NAMES, standard_name
from xlmu.engine.book import Book, CellError, Value
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError, warn
from xlmu.formula.references import address
from xlmu.recalculation.set_cells import Setter
from xlmu.recalculation.text_numbers import note_numbers_as_text
from xlmu.wording import listed
from xlmu.workbook.bands import Bands
from xlmu.workbook.format import NOTES_GONE, definition_json, is_xlmu_workbook, lacks_notes, stored_name
from xlmu.workbook.frozen_sheet import kept_values, steps_sheets
from xlmu.xlsx.package import Parts
from xlmu.xlsx.patch import Saved


@dataclass(frozen=True)
class ErrorResult:
    """A cell in which an error begins."""

    cell: str
    code: str
    why: str
    reaches: tuple[str, ...]
    """The other cells that show it."""

    def __str__(self) -> str:
        why = f": {self.why}" if self.why else "."
        return f"{self.cell} gives {self.code}{why}" + (
            f" It reaches {listed(list(self.reaches))}." * bool(self.reaches)
        )


@dataclass(frozen=True)
class Recalculated:
    """What `recalc` found."""

    formulas: int
    updated: int
    """How many stored results were missing or have changed."""
    errors: tuple[ErrorResult, ...]
    _calculation: Calculation = field(repr=False, compare=False)

    def values(self, name: str) -> list[Value]:
        """The values of a name, or of an address such as "Budget!B4:B5", row by row.

        In an xlmu workbook, an input, a row or a result has a value for each band that is named.
        """
        calculation, book = self._calculation, self._calculation.book
        if is_xlmu_workbook(book):
            bands = Bands(book)
            if parts := book.range(f"xlmu_parts_1_{name}"):
                used = (row for row in range(parts.top, parts.bottom + 1) if calculation.value(parts.sheet, row, 1))
                return [
                    calculation.value(parts.sheet, row, at) for row in used for at in range(parts.left, parts.right + 1)
                ]
            if name.lower() in _names_by_band(book) and (cells := bands.cells(name)):
                return [calculation.value(*spot) for spot in cells]
            name = stored_name(name) if bands.format > 1 and book.name(stored_name(name)) else name
        if not book.range(name):
            raise InputError(f'"{name}" is neither a name for cells nor an address with its sheet.')
        return calculation.values(name)

    def summary(self) -> list[str]:
        """An xlmu workbook's results in its own words. Any other has none."""
        calculation, book = self._calculation, self._calculation.book
        if not (is_xlmu_workbook(book) and book.range("total_uncertainty")):
            return []
        bands, lines = Bands(book), []
        fields = (bands.cells(name) for name in ("xlmu_columns", "total_uncertainty", "xlmu_verdict"))
        for name, total, verdict in (
            [calculation.value(*spot) for spot in line] for line in zip(*fields, strict=False)
        ):
            if bands.format < 2 and verdict == "Within the limit" and any(calculation.values("xlmu_examples")):
                verdict = "Provisional: within the limit"
            lines.append(f"{f'{name}: ' if name else ''}total uncertainty ±{total:.4g}. {verdict}.")
        messages = (
            str(text) for name in ("xlmu_message", "xlmu_examples_message") for text in calculation.values(name)
        )
        return lines + [message for message in messages if not message.startswith(("All", "No example"))]


def _names_by_band(book: Book) -> set[str]:
    """In lower case, those that stand for a figure in each band."""
    names = {"k", "limit", "xlmu_verdict", "xlmu_columns", EFFECTIVE_DOF, *RESULT_NAMES}
    budget = (definition_json(book) or {}).get("budget", {})
    names.update(
        name for section in ("inputs", "working") for name, e in budget.get(section, {}).items() if "value" in e
    )
    names.update(name for row in budget.get("rows", ()) for name in (row["id"], standard_name(row["id"])))
    return set(map(str.lower, names))


def recalc_parts(parts: Parts, inputs: Mapping[str, Any], path: str = "") -> tuple[Parts, Recalculated, Calculation]:
    """The new parts, what to tell the user, and the calculation, so that a caller need not work it again."""
    saved = Saved(parts)
    book, setter = saved.book, Setter(saved)
    table = book.range("xlmu_value")
    if table and table.shape[0] > MOST_ROWS + 20:  # The header, the spare rows and the foot are in it too.
        raise InputError(f"its budget has more than xlmu's limit of {MOST_ROWS} rows. Split it.")
    if is_xlmu_workbook(book) and inputs:
        from xlmu.recalculation.set_entries import EntrySetter

        setter = EntrySetter(saved)
    setter.set_all(inputs)
    calculation = Calculation(book, path=path)
    _refuse_no_result(calculation)
    setter.confirm(calculation)
    note_what_is_not_refreshed(parts, calculation)
    if not is_xlmu_workbook(book):  # Its own checks see to this.
        note_numbers_as_text(calculation)
    if kept := kept_values(book):
        warn(f"some MU_ calls became values when it was frozen, and do not follow the inputs: see {listed(kept)}.")
    changed = saved.with_results(calculation)
    setter.finish(changed)
    formulas = sum(bool(cell[1]) for sheet in book.sheets.values() for cell in sheet.cells.values())
    return changed, Recalculated(formulas, saved.updated, error_results(calculation), calculation), calculation


def _refuse_no_result(calculation: Calculation) -> None:
    """An xlmu workbook says in its own words what stops its result."""
    book = calculation.book
    if not is_xlmu_workbook(book):
        return
    says = [message for message in calculation.values("xlmu_message") if isinstance(message, str)]
    totals = [calculation.value(*spot) for spot in Bands(book).cells("total_uncertainty")]
    if all(isinstance(total, float) for total in totals) and not "".join(says).startswith("No result"):
        return
    if lacks_notes(book):
        raise InputError(f"No result. {NOTES_GONE}")
    # An error adds nothing to a message that names an entry, or if it begins with the sheet's own NA().
    said = "".join(says)
    named = (" sheet, " in said and "Working sheet, " not in said) or " is deleted" in said
    errors = () if named else error_results(calculation)
    causes = [str(error) for error in errors if error.why or error.code != "#N/A" or not says]
    raise InputError("\n".join([*says, *causes[:3]]) or "its result has been typed over. Restore the formula.")


def error_results(calculation: Calculation) -> tuple[ErrorResult, ...]:
    """A step of a term may well be an error in a branch that is not taken, so it counts only if the error spreads."""
    book = calculation.book
    of_steps = steps_sheets(book) + ["Working"] * is_xlmu_workbook(book)
    shown: dict[str, tuple[CellError, list[str]]] = {}
    for name in (name for name in book.sheets if name not in of_steps):
        for place, value in calculation.values_on(name).items():
            if type(value) is CellError and value.origin:
                shown.setdefault(value.origin, (value, []))[1].append(address(name, *place))
    return tuple(
        ErrorResult(origin, error.code, error.why, tuple(cell for cell in cells if cell != origin))
        for origin, (error, cells) in shown.items()
    )


def note_what_is_not_refreshed(parts: Parts, calculation: Calculation) -> None:
    if calculation.scope.linked:
        sheets = listed([f'"{name.partition("]")[2]}"' for name in calculation.scope.linked])
        warn(
            f"links are not followed, so the values from {sheets} in other workbooks are those last saved in this one."
        )
    for folder, note in (
        ("pivotTables/", "pivot tables are left as they were. Refresh them in Excel."),
        ("queryTables/", "data from queries is left as it was. Refresh it in Excel."),
        ("_xmlsignatures/", "a change makes the workbook's digital signature invalid. Sign it again."),
    ):
        if any(folder in part for part in parts):
            warn(note)
