"""A new row or part may name its instrument and leave its figures to the register.

A budget with a blank cannot be read, so a stand-in is put there first. `check_filled` sees that none is left.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from xlmu.budget.file.document import IncompleteRow
from xlmu.budget.file.toml import read_budget
from xlmu.budget.model import Budget
from xlmu.budget.paths import item_name
from xlmu.engine.book import Value
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError
from xlmu.formula.references import address
from xlmu.lab.update.budget_file import BudgetFile
from xlmu.lab.update.links import Link
from xlmu.workbook.bands import Bands, Spot
from xlmu.workbook.part_cells import LOSS, MATCH_IN, column_of
from xlmu.workbook.read.read_back import ReadBack
from xlmu.xlsx.package import Parts
from xlmu.xlsx.patch import Saved

_STAND_INS: dict[str, float | str] = {"value": 0.0, "distribution": "standard"}


def file_with_stand_ins(path: Path, data: bytes) -> tuple[bytes, Budget, set[str]]:
    """The file, its budget, and the ids of the rows that had a blank."""
    blank: set[str] = set()
    while True:
        try:
            return data, read_budget(path, data), blank
        except IncompleteRow as missing:
            file = BudgetFile(data, path.parent)
            if not file.fill(missing.row, missing.key, _STAND_INS[missing.key]):
                raise
            data = file.saved()
            blank.add(missing.row)


def workbook_with_stand_ins(saved: Saved) -> tuple[Parts, dict[Spot, int | None]]:
    """The workbook, and its cells that were blank. Each of a part has its place among Γ in, Γ out and loss."""
    book, bands = saved.book, Bands(saved.book)

    def is_blank(spot: Spot) -> bool:
        cell = book.sheets[spot[0]].cells.get(spot[1:])
        return cell is None or not (cell.formula or str(cell.value).strip())

    wanted: dict[Spot, tuple[Value, int | None]] = {}
    if area := book.range("xlmu_equipment"):
        for spot in ((area.sheet, row, area.left) for row in range(area.top + 1, area.bottom + 1)):
            for field, value in () if is_blank(spot) else _STAND_INS.items():
                wanted |= dict.fromkeys(bands.beside(f"xlmu_{field}", spot)[:1], (value, None))
    for area in (book.range(name) for _, name in book.names if name.startswith("xlmu_path_")):
        for row in range(area.top + 1, area.bottom + 1) if area else ():
            if area and not is_blank((area.sheet, row, area.right)):
                wanted |= {(area.sheet, row, column_of(0, at, area.left)): (0.0, at) for at in (MATCH_IN, LOSS)}
    blank = {spot: field for spot, (_, field) in wanted.items() if is_blank(spot)}
    for spot in blank:
        saved.put(spot[0], spot[1:], wanted[spot][0])
    return saved.with_results(Calculation(book)) if blank else saved.parts, blank


def check_filled(links: Sequence[Link], blank: Mapping[Spot, int | None], read: ReadBack) -> list[Link]:
    """The links that fill a workbook's blanks. A blank that none of them fills is refused."""
    by_line: dict[tuple[str, int], Link] = {}
    for link in links:
        cells = read.cells.get((item_name(link.item), "equipment"), ())
        by_line |= {cell[:2]: link for cell in cells[link.part : link.part + 1]}
    for spot, field in blank.items():
        found = by_line.get(spot[:2])
        # A blank match out follows the match in, so the register must give both.
        needed = () if field is None else (LOSS,) if field == LOSS else (0, 1)
        if found is None or any(found.cells[at] is None for at in needed):
            raise InputError(f"{address(*spot)}: it is blank, and the register has no figure for it. Enter one.")
    return [by_line[spot[:2]] for spot in blank]
