"""Changing a saved workbook's inputs by name, as `--set` does."""

import re
from collections.abc import Mapping
from typing import Any

from xlmu.engine.book import Cell, Name, Place, Value
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError, located, suggest
from xlmu.formula.nodes import Text, number_text, render
from xlmu.formula.patterns import NUMBER, split
from xlmu.formula.references import Range, address, range_of, split_sheet
from xlmu.recalculation.cell_input import Target, shown_unit
from xlmu.typed import decimal_mark, split_list
from xlmu.wording import counted
from xlmu.xlsx.data_validation import refuse_invalid
from xlmu.xlsx.links import change_formulas
from xlmu.xlsx.package import Parts, main_part, tree_of
from xlmu.xlsx.patch import Saved
from xlmu.xlsx.sheet_xml import attributes

_MOST_CELLS = 200_000


class Setter:
    """For any workbook. `set_entries.EntrySetter` adds what an xlmu workbook knows about its own names."""

    def __init__(self, saved: Saved) -> None:
        self.saved, self.book = saved, saved.book
        self._set: dict[tuple[str, Place], str] = {}
        """The name by which each cell was set."""

    def set_all(self, inputs: Mapping[str, Any]) -> None:
        for key, value in once_each(inputs).items():
            self.set_one(key, value)

    def set_one(self, key: str, value: Any) -> None:
        name = self._name(key)
        with located(key):
            cells = self.book.range(name.name, name.sheet) if name else self.book.range(key)
            if cells:
                self._set_range(key, cells, value)
            elif name:
                self._set_constant(name, value)

    def confirm(self, calculation: Calculation) -> None:
        """Refuse what Excel would have refused had it been typed."""
        refuse_invalid(self.saved, calculation, self._set)

    def finish(self, parts: Parts) -> None:
        """Whatever else the saved parts need, once they hold the values."""

    def advice(self, key: str) -> str:
        """What to say of a name that is not there."""
        known = [name.name for name in self.book.names.values() if not name.name.startswith("_")]
        return suggest(key, known, "Give a defined name, or a cell such as Sheet1!B2.")

    def _name(self, key: str) -> Name | None:
        """None for an address."""
        sheet, bare = split_sheet(key)
        home = self.book.sheet(sheet)
        found = self.book.name(bare, home.name if home else "")
        local = [name for name in self.book.names.values() if name.name.lower() == bare.lower() and not sheet]
        if not found and len(local) > 1:
            options = " or ".join(address(name.sheet, 1, 1).removesuffix("A1") + name.name for name in local[:4])
            raise InputError(f'several sheets have a name "{key}". Write {options}.')
        if found or local or self.book.range(key):
            return found or next(iter(local), None)
        raise InputError(f'there is no input "{key}". {self.advice(key)}')

    def _set_constant(self, name: Name, given: Any) -> None:
        """A name that stands for a number or for text, and not for a cell."""
        is_number = NUMBER.fullmatch(name.formula.lstrip("+-"))
        if not (is_number or re.fullmatch(r'("[^"]*")+', name.formula)):
            what = "its cell has been deleted" if "#REF!" in name.formula else f"it is worked out, as ={name.formula}"
            raise InputError(f"{what}, so it cannot be set.")
        value = Target(0.0 if is_number else "").value_of(given)
        formula = render(Text(value)) if isinstance(value, str) else number_text(value)
        self.book.names[name.sheet, name.name.lower()] = Name(name.name, formula, name.sheet)
        tabs = [
            tab.get("name") for tab in tree_of(self.saved.parts, main_part(self.saved.parts)).iterfind("{*}sheets/*")
        ]
        wanted = name.name, str(tabs.index(name.sheet)) if name.sheet else None

        def changed(old: str, _: str, tag: str) -> str:
            return formula if (attributes(tag).get("name"), attributes(tag).get("localSheetId")) == wanted else old

        change_formulas(self.saved.parts, r"(?:\w+:)?definedName", b"definedName", changed)

    def _set_range(self, key: str, cells: Range, given: Any) -> None:
        sheet, (height, width) = self.book.sheets[cells.sheet], cells.shape
        filled = {
            at: cell
            for at, cell in sheet.cells.items()
            if cells.top <= at[0] <= cells.bottom and cells.left <= at[1] <= cells.right
        }
        first = next(iter(filled.values()), Cell(None))
        # A row or column that is not filled to its end is taken as a list of any length.
        is_list = min(height, width) == 1 and cells[3:] not in filled
        items = _items(given, cells, is_list, whole_text=height * width == 1 and isinstance(first.value, str))
        serves_all = len(items) == 1 and not is_list and height * width <= _MOST_CELLS
        count = height * width if serves_all else len(items)
        if not (count == height * width or (is_list and 0 < count < height * width)):
            room = "has room for" if is_list else "needs" if 1 in (count, height * width) else "needs 1 or"
            raise InputError(f"it is given {counted(count, 'value')}, but {room} {height * width}.")
        places = [(cells.top + at // width, cells.left + at % width) for at in range(count)]
        worked = [at for at, cell in filled.items() if cell.formula and not is_entry(cell.formula, cells)]
        worked += [at for block in sheet.arrays.values() for at in set(block.places()) & {*places, *filled}]
        if worked:
            raise InputError(f"{address(sheet.name, *min(worked))} is worked out by a formula. Set one of its inputs.")
        mark = decimal_mark(item for item in items if isinstance(item, str))
        for at, place in enumerate(places):
            old = filled.get(place, first)
            if not (serves_all and at and place in filled and follows(old.formula, cells)):
                with located(address(sheet.name, *place)):
                    self.put(key, sheet.name, place, self._target(old).value_of(items[at % len(items)], mark))
        for place in filled.keys() - set(places):
            self.saved.put(sheet.name, place)

    def _target(self, old: Cell) -> Target:
        unit = shown_unit(self.book.formats.get(old.style, ""))
        return Target(0.0 if old.formula else old.value, unit, False, self.book.dates_from_1904)

    def put(self, key: str, sheet: str, place: Place, value: Value) -> None:
        if self._set.setdefault((sheet, place), key) != key:
            raise InputError(f'"{self._set[sheet, place]}" sets the same cell. Set it once.')
        self.saved.put(sheet, place, value)


def once_each(inputs: Mapping[str, Any]) -> dict[str, Any]:
    if len({str(name).strip().lower() for name in inputs}) < len(inputs):
        raise InputError("an input is set twice. Set it once.")
    return {str(name).strip(): value for name, value in inputs.items()}


def listed_values(given: Any) -> list[Any]:
    """The items of a list, an array or typed text. A single value is a list of one."""
    given = split_list(given) if isinstance(given, str) else given
    given = given.to_numpy() if hasattr(given, "to_numpy") else given
    given = given.tolist() if hasattr(given, "tolist") else given
    return list(given) if isinstance(given, list | tuple) else [given]


def _items(given: Any, cells: Range, is_list: bool, whole_text: bool) -> list[Any]:
    """The values that were given, row by row. Text for a cell of text is never taken apart."""
    items = [given] if isinstance(given, str) and whole_text else listed_values(given)
    if not (items and all(isinstance(row, list | tuple) for row in items)):
        return items
    height, width = cells.shape
    if {len(row) for row in items} != {width} or (len(items) != height and not is_list):
        raise InputError(
            f"it needs {counted(height, 'row')} of {counted(width, 'value')}, written as in [[1, 2], [3, 4]]."
        )
    return [item for row in items for item in row]


def follows(formula: str, cells: Range) -> bool:
    """Whether it only repeats the range's first cell."""
    first = Range(cells.sheet, cells.top, cells.left, cells.top, cells.left)
    pattern, operands = split(formula)
    repeats = all(operand == '""' or range_of(operand, cells.sheet) == first for operand in operands)
    return repeats and pattern in (("", ""), ("IF(", "=", ",", ",", ")"))


def is_entry(formula: str, cells: Range) -> bool:
    """A formula such as =0.5/2 is only a way of entering a number."""
    return follows(formula, cells) or all(NUMBER.fullmatch(operand) for operand in split(formula)[1])
