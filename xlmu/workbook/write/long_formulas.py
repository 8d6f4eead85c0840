"""Formulas that are too long for Excel. With dozens of bands, a test that goes through them all outgrows its cell."""

from xlmu.errors import InputError
from xlmu.formula.nodes import Call, Node, Ref, render, rewrite, walk
from xlmu.formula.parse import LONGEST_FORMULA
from xlmu.formula.patterns import exact_tree
from xlmu.formula.references import range_of
from xlmu.workbook.write.layout import Layout
from xlmu.workbook.write.page import QUIET, Formula, Page
from xlmu.workbook.write.save import sheets_of

_FEW = 10
"""Of the bands that one cell tests."""


def shorten(layout: Layout, checks: Page) -> None:
    """Move such tests to cells of their own, at the foot of the Checks sheet."""
    pieces: list[str] = []
    top = checks.sheet.max_row + 2
    for sheet in sheets_of(layout.workbook):

        def placed(node: Node, sheet: str = sheet.title) -> Node:
            is_local = isinstance(node, Ref) and "!" not in node.text and range_of(node.text)
            return Ref(f"{sheet}!{render(node)}") if is_local else node

        def moved(node: Node) -> Node:
            if not (isinstance(node, Call) and len(node.args) > _FEW and _goes_through_bands(node, layout)):
                return node
            start = top + len(pieces)
            groups = (node.args[at : at + _FEW] for at in range(0, len(node.args), _FEW))
            pieces.extend(render(rewrite(Call("OR", group), placed)) for group in groups)
            return Call("OR", (Ref(checks.address(start, 1, top + len(pieces) - 1)),))

        for cell in sheet.entries.values():
            if type(cell.value) is Formula and len(cell.value) > LONGEST_FORMULA:
                cell.value = _fitting(render(rewrite(exact_tree(cell.value[1:]), moved)))
        for column in (column for table in sheet.tables.values() for column in table.tableColumns):
            if column.calculatedColumnFormula and len(column.calculatedColumnFormula.attr_text) >= LONGEST_FORMULA:
                column.calculatedColumnFormula = None  # An inserted row then asks for a spare one to be copied over it.
    for row, piece in enumerate(pieces, top):
        checks.put(row, 1, _fitting(piece), QUIET)


def _goes_through_bands(call: Call, layout: Layout) -> bool:
    """As `Layout.in_any_band` writes it. A user's own formula is left whole, so that it can be read back."""
    return call.name == "OR" and Ref(layout.is_named(1)) in walk(call.args[1])


def _fitting(text: str) -> Formula:
    if len(text) >= LONGEST_FORMULA:
        raise InputError(f"a formula comes to {len(text) + 1} characters, and Excel takes {LONGEST_FORMULA}. Split it.")
    return Formula(f"={text}")
