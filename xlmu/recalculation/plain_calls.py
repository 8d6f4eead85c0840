"""One cell's MU_ calls as plain formulas, which keep the add-in's ways with blanks, spellings and ranges."""

import re
from collections.abc import Callable
from typing import Any

from xlmu.engine.book import Place
from xlmu.engine.calculation import Calculation
from xlmu.engine.ranges import Cells, Several
from xlmu.engine.values import Grid
from xlmu.errors import InputError
from xlmu.formula.nodes import (
    OMITTED,
    Array,
    Call,
    Node,
    Num,
    Op,
    Ref,
    Step,
    Text,
    call,
    op,
    render,
    rewrite,
    steps_of,
    walk,
)
from xlmu.formula.parse import is_term_call
from xlmu.formula.references import address, column_letters, range_of, sheet_prefix, split_sheet
from xlmu.plain.area import Area
from xlmu.plain.expand import Expander, count_filled
from xlmu.plain.symbols import NoPlainForm, node_of
from xlmu.plain.table_formulas import TABLE_TERMS
from xlmu.registry.arguments import Choice, Number, is_blank
from xlmu.registry.term import Parameter, Term
from xlmu.terms.catalogue import term_named

_MOST_CELLS = 2000
_WHY = "An argument is blank, text or out of its range."


class PlainCalls:
    """Expands the calls of any cell of a calculated workbook. Equal steps are shared between cells.

    `lay_out` gives cells to an array, from one array formula or from a formula for each element, and returns them.
    """

    def __init__(self, calculation: Calculation, lay_out: Callable[[str, Any, tuple[int, int]], Ref]) -> None:
        self.calculation, self._lay_out = calculation, lay_out
        self.sheet, self.place = "", (1, 1)
        self.only_if: dict[Step, dict[str, None]] = {}
        """When each step of a side branch counts."""
        self._areas: dict[str, Area] = {}
        self._by_position: dict[Ref, tuple[int, int]] = {}
        self._expander = Expander(lambda ref: self._areas.get(ref.text))

    def move_to(self, sheet: str, place: Place) -> None:
        self.sheet, self.place = sheet, place

    def value(self, node: Node, as_value: bool = True, array: bool = False) -> Any:
        return self.calculation.evaluate(render(node), self.sheet, self.place, as_value, array)

    def plain(self, node: Node) -> Node:
        """The node with no MU_ call. It means the same on any sheet."""
        if isinstance(node, Call) and node.name == "MU_WHY":
            return call("IF", call("ISERROR", *map(self.plain, node.args)), Text(_WHY), Text(""))
        if isinstance(node, Call) and is_term_call(node):
            return self._call(term_named(node.name), node)
        if isinstance(node, Call) and node.name in ("ROW", "COLUMN") and not node.args:
            return call(node.name, Ref(address(self.sheet, *self.place)))
        if isinstance(node, Call | Op):
            args = tuple(map(self.plain, node.args))
            return Call(node.name, args) if isinstance(node, Call) else Op(node.symbol, args)
        return self._anchored(node) if isinstance(node, Ref) else node

    def _anchored(self, ref: Ref) -> Ref:
        book = self.calculation.book
        if split_sheet(ref.text)[0]:
            return ref
        if range_of(ref.text) or (self.sheet, ref.text.lower()) in book.names or re.match(r"[$\w]+[#:]", ref.text):
            return Ref(sheet_prefix(self.sheet) + ref.text)
        if re.search(r"^\[|\[@|#this row", ref.text, re.IGNORECASE) and isinstance(at := self.value(ref, False), Cells):
            ends = address(at.sheet.name, *at.box[:2]), f"{column_letters(at.box[3])}{at.box[2]}"
            return Ref(ends[0] if at.place else ":".join(ends))
        return ref

    def _call(self, term: Term, node: Call) -> Node:
        parameters = [term.parameters[min(at, len(term.parameters) - 1)] for at in range(len(node.args))]
        singles = [isinstance(parameter.kind, Number | Choice) for parameter in parameters]
        found: list[Any] = [
            self.value(arg, False, not one) if arg != OMITTED else None
            for arg, one in zip(node.args, singles, strict=True)
        ]
        args = [self._argument(*each) for each in zip(parameters, node.args, found, strict=True)]
        swept = [
            at for at, arg in enumerate(args) if singles[at] and _is_array(found[at]) and term.name not in TABLE_TERMS
        ]
        if not swept:
            return self._guarded(term, parameters, args, [_first(value) for value in found], [])
        # A range in place of one number gives a result for each of its cells.
        sizes = {at: _filled(found[at]) for at in swept}
        height, width = (max(1, *(size[axis] for size in sizes.values())) for axis in (0, 1))
        if height * width > _MOST_CELLS:
            raise NoPlainForm(f"it gives more than {_MOST_CELLS} values.")
        ranges = [(arg, sizes[at]) for at in swept if isinstance(arg := args[at], Ref)]
        counts: list[Node] = [op("=", count_filled(ref), Num(size[0] * size[1])) for ref, size in ranges]

        def element(row: int, column: int) -> Node:
            own, values = list(args), [_first(value) for value in found]
            for at in swept:
                index = row * (sizes[at][0] > 1), column * (sizes[at][1] > 1)
                if index[0] >= found[at].shape[0] or index[1] >= found[at].shape[1]:
                    raise NoPlainForm("its ranges differ in size.")
                arg, values[at] = args[at], found[at].at(*index)
                own[at] = arg.rows[index[0]][index[1]] if isinstance(arg, Array) else _cell_of(arg, *index)
            return self._guarded(term, parameters, own, values, counts)

        elements = [[element(row, column) for column in range(width)] for row in range(height)]
        return self._lay_out(f"Results of {term.excel_name}", elements, (height, width))

    def _argument(self, parameter: Parameter, node: Node, found: Any) -> Node:
        """A range or an array becomes a reference that the expander knows the area of."""
        if isinstance(found, Several):
            raise NoPlainForm(f"{parameter.name} is several ranges in one.")
        plain = self.plain(node)
        if not _is_array(found) or isinstance(node, Array):
            return plain
        if isinstance(found, Grid) and not (is_term_call(node) and isinstance(plain, Ref)):
            if found.height * found.width > 10 * _MOST_CELLS:
                raise NoPlainForm(f"{parameter.name} is worked out from too large a range.")
            plain = self._lay_out(f"Argument {parameter.name}", plain, found.shape)
        elif not isinstance(plain, Ref) and any(map(is_term_call, walk(node))):
            raise NoPlainForm(f"the range for {parameter.name} is chosen by another call.")
        ref = plain if isinstance(plain, Ref) else Ref(render(plain))
        shape = found.shape

        def cell(row: int, column: int) -> Node:
            if (row + 1) * (column + 1) > _MOST_CELLS:
                raise NoPlainForm(f"{parameter.name} has more than {_MOST_CELLS} cells.")
            self._by_position[ref] = shape
            return _cell_of(ref, row, column)

        self._areas[ref.text] = Area(shape, _filled(found), cell)
        return ref

    def _guarded(
        self, term: Term, parameters: list[Parameter], args: list[Node], now: list[Any], checks: list[Node]
    ) -> Node:
        """A row inserted in a range would be missed by a formula that takes its cells one by one, so it gives #N/A."""
        self._by_position = {}
        formula = self._cases(term, parameters, args, now, 0)
        if term.name not in TABLE_TERMS:
            sizes = self._by_position.items()
            checks = checks + [op("=", _size(ref), Num(height * width)) for ref, (height, width) in sizes]
        if not checks:
            return formula
        return call("IF", call("AND", *checks) if len(checks) > 1 else checks[0], formula, call("NA"))

    def _cases(self, term: Term, parameters: list[Parameter], args: list[Node], now: list[Any], at: int) -> Node:
        """The formula, with a branch for each way in which the arguments from `at` on may be blank or oddly spelled."""
        if at == len(args) or term.name in TABLE_TERMS:
            return self._expander.expand(Call(term.excel_name, tuple(args)))
        parameter, arg, refusals = parameters[at], args[at], []

        def given(node: Node) -> Node:
            try:
                return self._cases(term, parameters, [*args[:at], node, *args[at + 1 :]], now, at + 1)
            except NoPlainForm:
                raise
            except InputError as refusal:
                refusals.append(refusal)
                return call("NA")

        cases: list[tuple[Node, Node, str]] = []
        kind, live = parameter.kind, isinstance(arg, Ref | Call) or (isinstance(arg, Op) and arg.symbol == "&")
        if live and isinstance(kind, Choice) and _is_oddly_spelled(kind, now[at]):
            cases.append((op("=", arg, Text(now[at])), Text(now[at]), f'"{now[at]}"'))
        if live and parameter.optional and not parameter.repeats:
            is_range = isinstance(arg, Ref) and arg.text in self._areas
            blank = op("=", count_filled(arg), Num(0)) if is_range else op("=", call("TRIM", arg), Text(""))
            if is_range or parameter.default is None:
                cases.append((blank, OMITTED, "blank"))
            else:
                arg = call("IF", blank, node_of(parameter.default), arg)
        formula = given(arg)
        for condition, instead, words in cases:
            result = given(instead)
            for step in set(steps_of(result)) - set(steps_of(formula)):
                self.only_if.setdefault(step, {})[f"{parameter.name} is {words}"] = None
            formula = call("IF", condition, result, formula)
        if len(refusals) > len(cases):
            raise refusals[0]
        return formula


def _is_oddly_spelled(choice: Choice, word: Any) -> bool:
    """Whether the add-in takes the word, though it is not among those that a plain formula looks up."""
    if not isinstance(word, str) or not choice.option(word):
        return False
    return " ".join(word.lower().split()) not in map(str.lower, choice.spellings)


def _is_array(found: Any) -> bool:
    return isinstance(found, Cells | Grid) and found.shape != (1, 1)


def _first(found: Any) -> Any:
    return found.at(0, 0) if isinstance(found, Cells | Grid) else found


def _filled(found: Cells | Grid) -> tuple[int, int]:
    """Rows and columns, less the blank ones at the end."""
    rows = (found.grid() if isinstance(found, Cells) else found).rows
    places = [(r, c) for r, row in enumerate(rows, 1) for c, value in enumerate(row, 1) if not is_blank(value)]
    return max((r for r, _ in places), default=0), max((c for _, c in places), default=0)


def _size(cells: Node) -> Node:
    return op("*", call("ROWS", cells), call("COLUMNS", cells))


def _cell_of(cells: Node, row: int, column: int) -> Node:
    """A range's cell has the dollar signs of its first corner. A name's is taken by INDEX, so that it follows."""
    text = render(cells)
    block, corner = range_of(text), re.match(r"(\$?)[A-Za-z]+(\$?)\d", split_sheet(text)[1])
    if not (block and corner):
        return Ref(render(call("INDEX", cells, Num(row + 1), Num(column + 1))))
    prefix = text.removesuffix(split_sheet(text)[1])
    return Ref(f"{prefix}{corner[1]}{column_letters(block.left + column)}{corner[2]}{block.top + row}")


def on_sheet(node: Node, sheet: str) -> Node:
    """The formula with no mention of the sheet that it stands on."""
    prefix = sheet_prefix(sheet)
    return rewrite(node, lambda part: Ref(part.text.removeprefix(prefix)) if isinstance(part, Ref) else part)
