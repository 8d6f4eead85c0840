"""The updated copy of a budget file or of a workbook. Each is read again, and must give the total that is expected."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from xlmu.budget.check_codes import has_code
from xlmu.budget.combine import combine
from xlmu.budget.file.toml import read_budget
from xlmu.budget.model import Input, Readings, Row, Table, describe
from xlmu.budget.paths import item_name
from xlmu.budget.result import Result
from xlmu.errors import InputError, InputWarning, warn
from xlmu.files import check_not_read, files_read, read_bytes
from xlmu.formula.references import address
from xlmu.lab.update.bench_sheet import for_bench_sheet
from xlmu.lab.update.blanks import check_filled, file_with_stand_ins, workbook_with_stand_ins
from xlmu.lab.update.budget_file import BudgetFile
from xlmu.lab.update.links import Link
from xlmu.lab.update.row_heights import fit_rows
from xlmu.lab.update.settings import Settings, without_unchanged
from xlmu.recalculation.recalculate import recalc_parts
from xlmu.workbook.format import is_xlmu_workbook
from xlmu.workbook.read.read_back import confirm, read_back
from xlmu.xlsx.package import open_package, pack
from xlmu.xlsx.patch import Saved
from xlmu.xlsx.read import read_book

Copy = tuple[bytes, Result]


def quietly() -> AbstractContextManager[None]:
    """For reading a budget a second time, which would only repeat its warnings."""
    return warnings.catch_warnings(action="ignore", category=InputWarning)


def _confirmed(written: Result, expected: Result) -> Result:
    for one, other in zip(written.columns, expected.columns, strict=True):
        if not math.isclose(one.total, other.total, rel_tol=1e-9, abs_tol=1e-12):
            raise InputError(
                f"its copy would give {one.total:.6g}, but the register's figures give {other.total:.6g}, so it is "
                'not written. Make a file that stands on its own with "xlmu new", and update that.'
            )
    return written


def _in_words(item: Input | Table | Readings | Row, part: int) -> str:
    return describe(item) + (f", part {part + 1}" if isinstance(item, Table) and item.row_equipment else "")


class FileSource:
    def __init__(self, path: Path, data: bytes) -> None:
        self._path, self.place = path, _in_words
        with files_read() as self._read:
            self._data, self.budget, self._blank = file_with_stand_ins(path, data)
        self.extended = BudgetFile(data, path.parent).extended()

    def were_blank(self, links: Sequence[Link]) -> list[Link]:
        return [link for link in links if isinstance(link.item, Row) and link.item.id in self._blank]

    def copy(self, settings: Settings, expected: Result, target: Path, copies: Mapping[Path, Path]) -> Copy:
        """`copies` has the output of each source that is done."""
        check_not_read([target], self._read)
        if bases := {path: copies[path] for path in self.extended if path in copies}:
            try:
                return self._copy(settings, expected, target, bases)
            except InputError:  # It has other columns than they have, or has undone one of their links.
                names = " and ".join(path.name for path in bases)
                warn(f"it still extends the old {names}, because the new one would give it other figures.")
        return self._copy(settings, expected, target, {})

    def _copy(self, settings: Settings, expected: Result, target: Path, bases: Mapping[Path, Path]) -> Copy:
        file = BudgetFile(self._data, self._path.parent)
        file.move_to(target.parent, bases)
        with quietly():
            budget = read_budget(target, file.saved()) if bases else self.budget
            file.set_all(without_unchanged(settings, budget), budget)
            data = file.saved()
            return data, _confirmed(combine(read_budget(target, data)), expected)


class WorkbookSource:
    extended = ()

    def __init__(self, path: Path) -> None:
        self._path, saved = path, Saved(open_package(path))
        if not is_xlmu_workbook(book := saved.book):
            raise InputError('it is no xlmu workbook. Bring it over with "xlmu migrate" first.')
        self._parts, self._blank = workbook_with_stand_ins(saved)
        self._book = read_book(self._parts) if self._blank else book
        self._read = read_back(self._book)
        self.budget = self._read.budget

    def were_blank(self, links: Sequence[Link]) -> list[Link]:
        return check_filled(links, self._blank, self._read)

    def place(self, item: Input | Table | Readings | Row, part: int) -> str:
        name = item_name(item)
        cells = self._read.cells.get((name, "equipment"), ())
        return f"{address(*cells[part])} ({name})" if part < len(cells) else _in_words(item, part)

    def copy(self, settings: Settings, expected: Result, target: Path, copies: Mapping[Path, Path]) -> Copy:
        """The formulas are worked out only once. Any that was typed over in the source is so in the copy too."""
        if not (new := without_unchanged(settings, self.budget)):
            confirm(self._book, self._read, self._path.name)
            return pack(self._parts) if self._blank else read_bytes(self._path), expected
        new = for_bench_sheet(new, settings, self._read, expected)
        try:
            parts, _, calculation = recalc_parts(self._parts, new, str(target.resolve()))
        except InputError:
            with quietly():
                confirm(self._book, self._read, self._path.name)  # It may be able to name the cell.
            raise
        with quietly():
            read = read_back(book := read_book(parts))
        confirm(book, read, self._path.name, calculation)
        evidence = (spot for (_, field), spots in read.cells.items() if field == "evidence" for spot in spots)
        fit_rows(parts, book, (spot for spot in evidence if has_code(str(book.value(*spot)))))
        return pack(parts), _confirmed(combine(read.budget), expected)
