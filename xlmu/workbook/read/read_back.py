"""Reading an xlmu workbook back as a budget, with whatever has been changed in it since it was built."""

import datetime
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

from xlmu.budget.columns import taken, with_columns
from xlmu.budget.combine import combine
from xlmu.budget.file.document import from_document
from xlmu.budget.model import (
    EFFECTIVE_DOF,
    Budget,
    Identification,
    Input,
    PerColumn,
    Readings,
    Setting,
    Table,
    standard_name,
)
from xlmu.budget.paths import Bench, all_names_used, names_used, only_in_parts, rows_of_bench
from xlmu.budget.valid_ranges import with_choices_of
from xlmu.budget.validate import validated
from xlmu.engine.book import Book
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError, InputWarning, warn
from xlmu.formula.references import address
from xlmu.wording import listed
from xlmu.workbook.bands import Bands, Spot, spots
from xlmu.workbook.format import definition_json, row_gone
from xlmu.workbook.frozen_sheet import thaw
from xlmu.workbook.read.formulas import DAMAGED, BlankEntry, Translator
from xlmu.workbook.read.inputs import read_entry
from xlmu.workbook.read.parts import read_path
from xlmu.workbook.read.rows import read_row, row_ids
from xlmu.workbook.read.user_changes import disagreements, left_out, why_no_result


class ShowsOtherwise(InputWarning):
    """The workbook's own cells do not show the result of its entries."""


class CellsLeftOut(InputWarning):
    """The workbook holds cells that are no part of its budget."""


@dataclass(frozen=True)
class ReadBack:
    budget: Budget
    cells: dict[tuple[str, str], tuple[Spot, ...]]
    """By a row's id and a field of the table, such as "value" or "divisor", or by any other name and "value"."""
    left_out: list[Spot]
    """Cells that someone added and that are no part of the budget."""
    uncounted: list[Spot]
    """Entries that are part of the budget, but lie outside the range that the sheet's formulas take."""


class Definition(NamedTuple):
    """What `write/definition_sheet.py` stored in the hidden sheet."""

    budget: Budget
    moved: dict[str, list[Setting]]
    """The formulas that the Working sheet works out in steps, by the name that stands for each."""
    own: set[int]
    """The fingerprints of the words and numbers that building wrote."""
    reports: list[str]
    """Sheets that were made from the budget, such as the exact interval, and hold no part of it."""
    in_parts: list[str]
    """The inputs that are entered among the parts of a signal path."""


def translator(book: Book, stored: Definition) -> Translator:
    """For the bands that count now, which may be more than were built."""
    bands = Bands(book)
    if not bands.heads or bands.built != len(stored.budget.columns):
        raise InputError(f"a row of the results has been inserted or deleted. {DAMAGED}")
    built = with_columns(stored.budget, [""] * len(bands.counted), bands.counted)
    words = Translator(bands, built, {name: taken(tuple(each), bands.counted) for name, each in stored.moved.items()})
    unit = words.first_text(_one(book, "xlmu_result_unit"), built.unit)
    words.built = replace(built, columns=tuple(map(words.text, bands.of(bands.heads))), unit=unit.strip())
    return words


def _one(book: Book, name: str) -> list[Spot]:
    area = book.range(name)
    return spots(area)[:1] if area else []


def read_back(book: Book) -> ReadBack:
    """What the workbook's entries say. `user_changes.disagreements` tells whether its formulas still say the same."""
    thaw(book)
    stored = stored_definition(book)
    words = translator(book, stored)
    built, ids = words.built, row_ids(words)
    known = {row.id: row for row in built.rows}
    paths = [e for e in built.inputs if isinstance(e, Table) and book.name(f"xlmu_path_{e.name}")]
    for row in rows_of_bench(built) if paths else ():
        if row.id not in ids.values() and not combine(built).is_idle(row.id):
            raise BlankEntry(row_gone(row.source))
    entries = [entry for entry in built.inputs if words.bands.area(entry.name) and entry not in paths]
    _note_owners(words, ids, entries)
    hosted = {
        words.cells[entry.name, "value"][0]: entry
        for entry in entries
        if isinstance(entry, Input) and entry.name.lower() in stored.in_parts
    }
    rows = tuple(read_row(words, spot, row_id, known.get(row_id)) for spot, row_id in ids.items())
    found = {entry.name: entry for path in paths for entry in read_path(words, path, hosted)}
    read = found | {e.name: read_entry(words, e) for e in entries if e.name.lower() not in stored.in_parts}
    k, limit = words.settings(words.per_column("k"), built.k), _limit(words)
    notes = book.range("xlmu_notes")
    budget = replace(
        built,
        title=words.first_text(_one(book, "xlmu_title"), built.title),
        document=_identification(words),
        notes=tuple(filter(None, map(words.text, spots(notes)[1:]))) if notes else (),
        rows=rows,
        inputs=(*(read[entry.name] for entry in built.inputs if entry.name in read), *words.added),
        k=k,
        limit=limit,
        limit_clause=built.limit_clause if limit and set(limit) == set(built.limit or ()) else "",
    )
    added = [spot for spot in left_out(book, words.read, stored.own) if spot[0] not in stored.reports]
    return ReadBack(
        validated(with_choices_of(built, _without_orphans(budget, built))), words.cells, added, words.uncounted
    )


def _identification(words: Translator) -> Identification:
    texts = {}
    for field in asdict(Identification()):
        for sheet, row, column in _one(words.book, f"xlmu_document_{field}"):
            cell = words.book.sheets[sheet].cells.get((row, column))
            texts[field] = words.text((sheet, row, column))
            if cell and isinstance(cell.value, float) and words.book.shown_as(cell) == "date":
                start = datetime.date(1904, 1, 1) if words.book.dates_from_1904 else datetime.date(1899, 12, 30)
                texts[field] = (start + datetime.timedelta(min(max(cell.value, 0), 2e6))).isoformat()
    return Identification(**texts)


def read_confirmed(book: Book, name: str) -> Budget:
    """The budget, if it agrees with the workbook's own formulas. It notes whatever is left out."""
    read = read_back(book)
    confirm(book, read, name)
    if read.left_out:
        cells = _added(book, read)
        warn(f"{name} holds cells that are no part of the budget, and are not carried over: {cells}.", CellsLeftOut)
    return read.budget


def uncounted_cells(read: ReadBack) -> str:
    return (
        f"{listed([address(*spot) for spot in read.uncounted], 5)}, which lies outside the cells that its formulas take"
    )


def _added(book: Book, read: ReadBack) -> str:
    return listed([f"{address(*spot)} ({str(book.value(*spot))[:30]})" for spot in read.left_out], 5)


def confirm(book: Book, read: ReadBack, name: str, calculated: Calculation | None = None) -> None:
    """Refuse a workbook whose figures do not follow from its entries."""
    if read.budget.unconverted and not stored_definition(book).budget.unconverted:
        row, unit = read.budget.unconverted[0], read.budget.unit
        cell = address(*read.cells[row.id, "ci"][0])
        raise InputError(f'{cell}: "{row.source}" is in {row.unit}. Give the ci that converts it to {unit}.')
    result = combine(read.budget)
    if read.uncounted:
        warn(f"{name} leaves out {uncounted_cells(read)}. This result counts it.", ShowsOtherwise)
        return
    try:
        calculated = calculated or Calculation(book)
    except InputError as error:
        warn(f"{name} cannot be recalculated, so any formula that was changed in it goes unnoticed. {error}")
        return
    why, found = why_no_result(calculated), disagreements(calculated, read.cells, result)
    if found and (why is None or read.left_out or not book.sheets[found[0].spot[0]].cells[found[0].spot[1:]].formula):
        first, typed = found[0], f" Typed into it: {_added(book, read)}." if read.left_out else ""
        raise InputError(
            f"{address(*first.spot)} has {first.shown:.6g} for {first.what}, but the entries give "
            f"{first.worked:.6g}. A formula has been changed or typed over, and a budget cannot carry that."
            f"{typed} Restore the formula, or enter the figure as the row's value."
        )
    if why is not None:
        warn(f"{name} shows no result, so this one is worked from its entries alone. {why}", ShowsOtherwise)


def stored_definition(book: Book) -> Definition:
    definition = definition_json(book)
    try:
        budget, moved, own, reports = (definition[key] for key in ("budget", "moved", "own", "reports"))
        in_parts = list(definition.get("in_parts", ()))
        return Definition(from_document(budget), dict(moved), set(own), list(reports), in_parts)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f'its hidden sheet "xlmu" has been deleted or changed. {DAMAGED}') from None


def _limit(words: Translator) -> PerColumn | None:
    cells = words.per_column("limit")
    if words.is_blank(cells[0]) and all(words.is_blank(c) or words.follows(c, cells[0]) for c in cells):
        return None
    return words.settings(cells, words.built.limit)


def _note_owners(words: Translator, ids: dict[Spot, str], entries: list[Input | Table | Readings]) -> None:
    named = [
        (name, words.per_column(name)) for name in ("k", "limit", *(e.name for e in entries if isinstance(e, Input)))
    ]
    words.cells |= {(name, "value"): tuple(cells) for name, cells in named}
    named += [(name, words.bands.cells(name)) for name in (*words.moved, EFFECTIVE_DOF)]
    named += [(entry.name, words.bands.cells(f"xlmu_gamma_{entry.name}")) for entry in entries]
    for spot, row_id in ids.items():
        for field in ("source", "value", "distribution", "divisor", "ci", "standard", "dof"):
            words.cells[row_id, field] = tuple(words.beside(f"xlmu_{field}", spot))
        named += [
            (row_id, list(words.cells[row_id, "value"])),
            (standard_name(row_id), list(words.cells[row_id, "standard"])),
        ]
    words.owners = {spot: (name, column) for name, cells in named for column, spot in enumerate(cells)}
    for entry in (entry for entry in entries if not isinstance(entry, Input)):
        words.cells[entry.name, "value"] = (spots(words.needed(entry.name, entry.name))[0],)
    wholes = (entry for entry in words.built.inputs if not isinstance(entry, Input))
    words.wholes = {area: entry.name for entry in wholes if (area := words.bands.area(entry.name))}


def _without_orphans(budget: Budget, built: Budget) -> Budget:
    """Less the figures that were only on view, and that stood on rows or inputs which have been deleted.

    Less, too, the inputs that only filled cells of parts which have been typed over.
    """
    linked = only_in_parts(built, Bench(built).paths)

    while True:
        present = {name.lower() for name, _, _ in budget.settings()}
        gone = {name.lower() for name, _, _ in built.settings()} - present
        used = all_names_used(budget)
        figures = (entry for entry in budget.inputs if isinstance(entry, Input) and entry.working and not entry.check)
        orphans = [e for e in figures if e.name.lower() not in used and gone.intersection(names_used(e.value))]
        entered = (entry for entry in budget.inputs if isinstance(entry, Input) and not entry.working)
        orphans += [entry for entry in entered if entry.name.lower() in linked.keys() - used]
        if not orphans:
            for entry in built.inputs:
                if not entry.working and entry.name.lower() in gone & used:
                    raise InputError(f'the input "{entry.title}" has been deleted, but the budget uses it. {DAMAGED}')
            return budget
        budget = replace(budget, inputs=tuple(entry for entry in budget.inputs if entry not in orphans))
