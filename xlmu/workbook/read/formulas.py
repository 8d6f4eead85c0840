"""From the cells of a saved xlmu workbook back to a budget's settings."""

import math
import re
from collections.abc import Sequence

from xlmu.budget.model import Budget, Input, PerColumn, Setting, Table, in_column
from xlmu.budget.names import make_name
from xlmu.engine.book import CellError
from xlmu.errors import InputError, located
from xlmu.formula.nodes import Call, Node, Num, Op, Ref, Text, Word, render, rewrite
from xlmu.formula.parse import is_formula, parse
from xlmu.formula.references import Range, address
from xlmu.workbook.bands import Bands, Spot, spots

DAMAGED = "Undo the last changes to it, or go back to an earlier copy."
_DEEPEST = 60
_LARGEST_RANGE = 5000
_WHILE_NAMED = re.compile(r'IF\(xlmu_band_\d+,(.*),""\)', re.DOTALL)
_IN_A_BAND = re.compile(r"xlmu_(?:run|parts|table)_\d+_(\w+)", re.IGNORECASE)


class BlankEntry(InputError):
    """A cell in which a value is entered is blank."""


def _plain(node: Node) -> Node:
    """A formula less what differs between the programs that save it."""
    if isinstance(node, Ref):
        return Ref(node.text.lower())
    if not isinstance(node, Call):
        return node
    if node.name == "IF" and len(node.args) == 3 and node.args[:2] == (Op("=", (node.args[2], Text(""))), Text("")):
        return node.args[2]  # It keeps a blank from showing as 0, and a budget refuses a blank anyway.
    if node.name in ("TRUE", "FALSE") and not node.args:
        return Word(node.name)
    return Call(node.name.removeprefix("_xlfn."), node.args)


def unchanged(setting: Setting, original: Setting | None) -> Setting:
    """The original if it means the same, so that its spacing and last digit survive."""
    if isinstance(setting, float) and isinstance(original, float):
        return original if math.isclose(setting, original, rel_tol=1e-14) else setting
    if is_formula(setting) and original is not None and is_formula(original):
        return original if rewrite(parse(str(setting)), _plain) == rewrite(parse(str(original)), _plain) else setting
    return setting


class Translator:
    """Cells that a formula reaches outside the budget become inputs and working figures of their own, in `added`."""

    def __init__(self, bands: Bands, built: Budget, moved: dict[str, PerColumn]) -> None:
        """`built` and `moved` have a column for each band that counts."""
        self.bands, self.book, self.built, self.moved = bands, bands.book, built, moved
        self.count = len(built.columns)
        self.names = {name.lower() for name, _, _ in built.settings()} | {"effective_dof"}
        self.taken = set(self.names)
        self.owners: dict[Spot, tuple[str, int]] = {}
        """The name and the column of the budget that a cell stands for."""
        self.wholes: dict[Range, str] = {}
        """The name of each table and set of readings."""
        self.cells: dict[tuple[str, str], tuple[Spot, ...]] = {}
        """The cells of each name's "value", and of each field of a row."""
        self.added: list[Input | Table] = []
        self.read: set[Spot] = set()
        self.uncounted: list[Spot] = []
        """Entries that lie outside the range which the sheet's formulas take, such as in a row inserted above it."""
        self._adopted: dict[object, str] = {}
        self._depth = 0

    def needed(self, name: str, what: str) -> Range:
        area = self.bands.area(name)
        if area is None:
            raise InputError(f"{what} has been deleted. {DAMAGED}")
        return area

    def per_column(self, name: str) -> list[Spot]:
        """The cells of a name that has one for each column of the budget."""
        self.needed(name, f'the cell named "{name}"')
        cells = self.bands.cells(name)
        if len(cells) != self.count:
            raise InputError(f'"{name}" must keep one cell for each band. {DAMAGED}')
        return cells

    def beside(self, name: str, spot: Spot) -> list[Spot]:
        return self.bands.beside(name, spot)

    def text_beside(self, name: str, spot: Spot, otherwise: str = "") -> str:
        return self.first_text(self.beside(name, spot), otherwise)

    def first_text(self, cells: Sequence[Spot], otherwise: str = "") -> str:
        return self.text(cells[0]) if cells else otherwise

    def example(self, cells: Sequence[Spot], built: PerColumn | None) -> PerColumn | None:
        """`cells` has one for each built band."""
        if len(cells) != self.bands.built or any(map(self.is_blank, cells)):
            return None
        return self.settings([cells[band if band < len(cells) else 0] for band in self.bands.counted], built)

    def text(self, spot: Spot | None) -> str:
        """A cell's words, whether typed or worked out."""
        if spot is None:
            return ""
        self.read.add(spot)
        value = self.book.value(*spot)
        return (
            "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(getattr(value, "code", value))
        )

    def formula_at(self, spot: Spot) -> str:
        cell = self.book.sheets[spot[0]].cells.get(spot[1:])
        formula = cell.formula if cell else ""
        return named[1] if (named := _WHILE_NAMED.fullmatch(formula)) else formula

    def is_blank(self, spot: Spot) -> bool:
        return not self.formula_at(spot) and not self.text(spot).strip()

    def settings(self, cells: Sequence[Spot], original: PerColumn | None) -> PerColumn:
        """A setting for each column of the budget, from one cell or one for each."""
        found: list[Setting] = []
        for column, spot in enumerate(cells):
            was = in_column(original, column) if original else None
            found.append(found[0] if column and self.follows(spot, cells[0]) else self.setting(spot, column, was))
        return tuple(found)

    def refuse_misread(self, cells: Sequence[Spot], unit: str) -> None:
        """Excel stores a typed 5% as 0.05, which is right only for a figure that has no unit. 2:1 becomes a time."""
        for spot in cells:
            cell = self.book.sheets[spot[0]].cells.get(spot[1:])
            shown = self.book.shown_as(cell) if cell and not cell.formula else ""
            if shown == "date" or (shown and unit.strip()):
                what, counted = "a date or a time" if shown == "date" else shown, f"{self.text(spot)} {unit}".strip()
                raise InputError(
                    f"{address(*spot)} shows {what}, and so counts as {counted}. Set its format to General, and "
                    "enter a plain number."
                )

    def follows(self, spot: Spot, first: Spot) -> bool:
        """Whether the cell only repeats `first`, or does in its own band what that does."""
        cell = address(*first).rpartition("!")[2]
        formula = self.formula_at(spot).replace("$", "").replace("_xlfn.", "")
        return formula in (cell, f'IF({cell}="","",{cell})') or formula.startswith(f"IF(ISFORMULA({cell}),")

    def setting(self, spot: Spot, column: int, original: Setting | None = None) -> Setting:
        self.read.add(spot)
        value, formula = self.book.value(*spot), self.formula_at(spot)
        with located(address(*spot)):
            if formula:
                tree = rewrite(self._translated(parse(formula), spot[0], column), _plain)
                return unchanged(tree.value if isinstance(tree, Num) else f"={render(tree)}", original)
            if self.is_blank(spot):
                raise (BlankEntry if spot in self.owners else InputError)("it is blank. Enter a value.")
            if isinstance(value, bool | CellError) or is_formula(value):
                raise InputError(f"it holds {self.text(spot)}, which is not a number. Enter one.")
        assert value is not None
        return unchanged(value, original)

    def _translated(self, node: Node, sheet: str, column: int) -> Node:
        if isinstance(node, Call) and node.name == "INDEX" and len(node.args) == 2:
            whole, position = node.args
            if isinstance(whole, Ref) and isinstance(position, Num) and self._has_columns(whole.text.lower()):
                if position.value == column + 1:
                    return self._named(whole.text, column)
                cells = self._area(whole.text, sheet)
                if 1 <= position.value <= len(spots(cells)):
                    return self._cell(spots(cells)[int(position.value) - 1], column)
        if isinstance(node, Call | Op):
            args = tuple(self._translated(arg, sheet, column) for arg in node.args)
            return Call(node.name, args) if isinstance(node, Call) else Op(node.symbol, args)
        if node == Word("#REF!"):
            raise InputError("its formula refers to a cell that has been deleted. Mend the formula.")
        if not isinstance(node, Ref):
            return node
        if (in_a_band := _IN_A_BAND.fullmatch(node.text)) and in_a_band[1].lower() in self.names:
            return Ref(in_a_band[1])
        if self.count == 1 and self._has_columns(node.text.lower()):
            return self._named(node.text, column)
        area = self._area(node.text, sheet)
        if area in self.wholes:
            return Ref(self.wholes[area])
        return self._cell(spots(area)[0], column) if area.shape == (1, 1) else self._block(area, column)

    def _has_columns(self, name: str) -> bool:
        return name in self.moved or (name in self.names and self.bands.area(name) not in self.wholes)

    def _named(self, name: str, column: int) -> Node:
        if name.lower() not in self.moved:
            return Ref(name)
        original, cells = in_column(self.moved[name.lower()], column), self.bands.cells(name)
        if not cells:
            raise InputError(f"the line of {name} has been deleted from the Working sheet. Undo that.")
        spot = cells[column]
        setting = original if self.formula_at(spot) else self.setting(spot, column)
        if isinstance(setting, float):
            return Num(setting)
        return parse(setting) if is_formula(setting) else Text(setting)

    def _area(self, text: str, sheet: str) -> Range:
        area = self.book.range(text, sheet)
        if area is None:
            raise InputError(f"a budget cannot hold its reference to {text}. Refer to cells of this workbook.")
        return area

    def _cell(self, spot: Spot, column: int) -> Node:
        name, owner_column = self.owners.get(spot, ("", -1))
        if owner_column == column:
            return self._named(name, column)
        key = (spot, column if self.formula_at(spot) else None)
        if key not in self._adopted:
            self._depth += 1
            if self._depth > _DEEPEST:
                raise InputError("its formula leads round in a circle, or through too many cells. Simplify it.")
            setting, label = self.setting(spot, column), self._label(spot)
            self._depth -= 1
            self._adopted[key] = make_name(label, self.taken)
            self.added.append(
                Input(name=self._adopted[key], label=label, value=(setting,), working=is_formula(setting))
            )
        return Ref(self._adopted[key])

    def _block(self, area: Range, column: int) -> Node:
        """A range as a table. Empty rows and columns at its end are left out."""
        if (area, column) not in self._adopted:
            cells = self.book.sheets[area.sheet].cells
            inside = [(r, c) for r, c in cells if area.top <= r <= area.bottom and area.left <= c <= area.right]
            bottom, right = map(max, zip(*inside, (area.top, area.left), strict=True))
            if (bottom - area.top + 1) * (right - area.left + 1) > _LARGEST_RANGE:
                raise InputError(f"its formula uses a range of over {_LARGEST_RANGE} cells. Enter its value instead.")

            def entry(spot: Spot) -> Setting:
                linked = spot in self.owners or self.formula_at(spot)
                return f"={render(self._cell(spot, column))}" if linked else self.setting(spot, column)

            rows, columns = range(area.top, bottom + 1), range(area.left, right + 1)
            table = tuple(tuple(entry((area.sheet, r, c)) for c in columns) for r in rows)
            label = self._label((area.sheet, area.top, area.left))
            self._adopted[area, column] = make_name(label, self.taken)
            self.added.append(Table(name=self._adopted[area, column], label=label, table=table))
        return Ref(self._adopted[area, column])

    def _label(self, spot: Spot) -> str:
        """The words to the left of a cell or above it, or else its address."""
        sheet, row, column = spot
        for near in [
            *((sheet, row, left) for left in range(column - 1, max(column - 4, 0), -1)),
            (sheet, row - 1, column),
        ]:
            if isinstance(self.book.value(*near), str) and not self.formula_at(near):
                return self.text(near)
        return address(*spot)
