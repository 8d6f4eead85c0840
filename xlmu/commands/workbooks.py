"""`recalc` and `freeze`."""

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlmu.engine.book import Book
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError, located, warn
from xlmu.files import StrPath, check_output, write_whole
from xlmu.recalculation.recalculate import Recalculated, recalc_parts
from xlmu.workbook.format import is_xlmu_workbook
from xlmu.xlsx.package import Parts, main_part, open_package, pack
from xlmu.xlsx.read import read_book

if TYPE_CHECKING:
    from xlmu.recalculation.freeze import Frozen

_SUFFIXES = {
    b"sheet.macroenabled": ".xlsm",
    b"template.macroenabled": ".xltm",
    b"addin.macroenabled": ".xlam",
    b"template": ".xltx",
}


def recalc(
    source: StrPath, output: StrPath, *, inputs: Mapping[str, Any] | None = None, force: bool = False
) -> Recalculated:
    """Write a copy of any .xlsx or .xlsm with `inputs` set by name and every formula worked out again.

    Cells that give an error are stored as errors and listed in the result's `errors`.
    """
    parts, path = _opened(source, output, force)
    with located(str(source)), _without_collection():
        parts, report, calculation = recalc_parts(parts, inputs or {}, str(path.resolve()))
    with located(str(source)):
        _note_doubts(calculation.book, source, calculation)
    write_whole(path, pack(parts, quickly=True), force)
    return report


def freeze(source: StrPath, output: StrPath, *, force: bool = False) -> "Frozen":
    """Write a copy of any .xlsx or .xlsm with plain formulas in place of its MU_ calls.

    A call with no plain form keeps its value and is listed in the result's `kept`.
    """
    from xlmu.recalculation.freeze import freeze_parts

    parts, path = _opened(source, output, force)
    with located(str(source)), _without_collection():
        parts, report = freeze_parts(parts, str(path.resolve()))
    if b"xlmu_format" in parts[main_part(parts)]:
        with located(str(source)):
            _note_doubts(read_book(parts), source)
    write_whole(path, pack(parts), force)
    return report


def _note_doubts(book: Book, source: StrPath, calculated: Calculation | None = None) -> None:
    """The formulas of an xlmu workbook are worked as they stand. Say so if they no longer follow from its entries.

    A total that misses an entry, or has none where one is needed, cannot have been meant, and is refused.
    """
    if not is_xlmu_workbook(book):
        return
    from xlmu.workbook.read.formulas import BlankEntry
    from xlmu.workbook.read.read_back import confirm, read_back, uncounted_cells

    try:
        read = read_back(book)
        if not read.uncounted:
            confirm(book, read, str(source), calculated)
    except BlankEntry:
        raise
    except InputError as error:
        warn(f"the result of {source} cannot be confirmed from its entries. {error}")
        return
    if read.uncounted:
        raise InputError(
            f'its total leaves out {uncounted_cells(read)}. Move it, or use "xlmu build", which counts it.'
        )


def _opened(source: StrPath, output: StrPath, force: bool) -> tuple[Parts, Path]:
    """Excel will not open a file whose name and content disagree, so the output's must agree."""
    path = Path(output)
    check_output(path, force)
    parts = open_package(Path(source))
    types = parts.get("[Content_Types].xml", b"").lower()
    kind = re.search(rb"(?:ms-excel|spreadsheetml)\.([a-z.]+)\.main\+xml", types)
    suffix = _SUFFIXES.get(kind[1] if kind else b"", ".xlsx")
    if path.suffix.lower() != suffix:
        raise InputError(f"{path} must end in {suffix}, since that is the kind of workbook that {source} is.")
    return parts, path


@contextmanager
def _without_collection() -> Iterator[None]:
    """Python would look again and again for garbage among millions of cells, all of which are in use."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.freeze()  # These two put all that was made among the old objects, which are seldom looked through.
            gc.unfreeze()
            gc.enable()
