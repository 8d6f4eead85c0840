"""Settings for a workbook's parts.

On the Bench sheet, an input such as gamma_cable has no cell of its own. It is entered in the first part that has it,
and any other such part repeats that cell.
"""

from typing import Any

from xlmu.budget.check_codes import has_code
from xlmu.budget.model import Input, Table, as_cell
from xlmu.budget.paths import item_parts, linked_name, part_name, part_words
from xlmu.budget.result import Result
from xlmu.errors import warn
from xlmu.lab.update.settings import Settings, as_setting
from xlmu.workbook.read.read_back import ReadBack

Hosted = dict[str, tuple[Input, int]]
"""By its name in lower case, each input that is entered in a part, and the number of that part."""


def for_bench_sheet(new: Settings, settings: Settings, read: ReadBack, after: Result) -> Settings:
    """`new` has those of `settings` that change anything. A cell that is to stay as it is becomes `...`."""
    new = dict(new)
    for table in (entry for entry in read.budget.inputs if isinstance(entry, Table)):
        lines = [(sheet, row) for sheet, row, _ in read.cells.get((table.name, "evidence"), ())]
        inputs = (entry for entry in read.budget.inputs if isinstance(entry, Input))
        places = ((entry, read.cells[entry.name, "value"][0][:2]) for entry in inputs)
        hosted = {entry.name.lower(): (entry, lines.index(line)) for entry, line in places if line in lines}
        names = [table.name, *(entry.name for entry, _ in hosted.values())]
        if not lines or not any(f"{name}.evidence" in new for name in names):
            continue
        texts = [_evidence(table, part, settings, hosted) for part in item_parts(table)]
        rows = {table.name: _rows(table, settings, hosted, after)} if table.name in settings else {}
        replaced = {f"{name}.evidence" for name in names}.union(names if rows else ())
        new = {key: value for key, value in new.items() if key not in replaced}
        new |= rows | {f"{table.name}.evidence": texts}
    return new


def _evidence(table: Table, part: int, settings: Settings, hosted: Hosted) -> str:
    """A part has one Evidence cell, for itself and for the inputs that are entered in it."""
    inputs = [entry for entry, at in hosted.values() if at == part]
    given = [settings[key] for entry in inputs if (key := f"{entry.name}.evidence") in settings]
    if part_words(table, part, "equipment") and table.name in settings:
        return "; ".join(dict.fromkeys([settings[f"{table.name}.evidence"][part], *given]))
    if not given:
        return part_words(table, part, "evidence", inputs)
    others = (text for entry in inputs if entry.name not in settings for text in entry.evidence.split("; "))
    return "; ".join(dict.fromkeys([*given, *(text for text in others if text and not has_code(text))]))


def _rows(table: Table, settings: Settings, hosted: Hosted, after: Result) -> list[list[Any]]:
    wanted, rows = settings[table.name], []
    for part, cells in enumerate(table.table):
        row: list[Any] = []
        for old, cell in zip(cells, wanted[part], strict=True):
            entry, home = hosted.get(linked_name(old), (None, part))
            if cell != as_setting(old):
                row.append(cell)
            elif entry and entry.name in settings:
                row.append(settings[entry.name] if home == part else ...)
            elif entry and home != part and _is_typed_over(table, wanted, home, old):
                row.append(as_setting(as_cell(entry.value)))
                warn(
                    f'"{part_name(table, part)}" repeated the figures of "{part_name(table, home)}". It now has the '
                    "old ones as its own. Check them, or name its instrument."
                )
            else:
                row.append(...)
        if cells[0] == cells[1] and row[1] is ... and wanted[part][0] != wanted[part][1]:
            # The match out follows the match in, and is not to change with it.
            row[1] = as_setting(as_cell(tuple(parts[part][1] for parts in after.values[table.name.lower()])))
        rows.append(row)
    return rows


def _is_typed_over(table: Table, wanted: list[list[Any]], home: int, link: Any) -> bool:
    """Whether the cell in which an input is entered gets a figure of its own."""
    return bool(wanted[home][table.table[home].index(link)] != link)
