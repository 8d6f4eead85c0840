"""Excel calls a formula circular if a range that it names holds a cell that needs it, even if that cell is not used.

xlmu's engine and LibreOffice follow only the cells that are used, so they would not notice.
"""

import graphlib
from pathlib import Path

import pytest

import xlmu
from tests.support.sampling import all_in_ci
from xlmu.formula.nodes import Call, Op, Ref
from xlmu.formula.parse import parse
from xlmu.xlsx.read import open_book

FIXTURES = Path(__file__).parents[1] / "fixtures"


def ranges_in(book, node, sheet):
    if isinstance(node, Ref):
        area, name = book.range(node.text, sheet), book.name(node.text)
        yield from [area] if area else ranges_in(book, parse(name.formula), sheet)
    elif isinstance(node, Op) or (isinstance(node, Call) and node.name not in ("ROW", "COLUMN", "ROWS", "COLUMNS")):
        for argument in node.args:
            yield from ranges_in(book, argument, sheet)


SOURCES = [FIXTURES / "everything.toml", "etsi/blocking-out-of-band-bits", FIXTURES / "tables.toml", "ctia/trp"]


@pytest.mark.parametrize("source", all_in_ci(SOURCES, few=2), ids=str)
def test_no_formula_names_a_range_that_needs_it(source, tmp_path):
    xlmu.build(source, tmp_path / "out.xlsx", spare_columns=1)
    book, needs = open_book(tmp_path / "out.xlsx"), {}
    formulas = {name: [at for at, cell in sheet.cells.items() if cell.formula] for name, sheet in book.sheets.items()}
    for sheet, places in formulas.items():
        for place in places:
            needs[sheet, *place] = areas = set(ranges_in(book, parse(book.sheets[sheet].cells[place].formula), sheet))
            for area in areas - needs.keys():
                inside = (at for at in formulas[area.sheet] if area.top <= at[0] <= area.bottom)
                needs[area] = {(area.sheet, *at) for at in inside if area.left <= at[1] <= area.right}
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) > 1000
