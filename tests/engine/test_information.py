"""What Microsoft documents for CELL("format") and SHEET."""

import pytest

from xlmu.engine.book import Book, Cell, Sheet
from xlmu.engine.calculation import Calculation
from xlmu.engine.values import NA

CODES = {"General": "G", "0": "F0", "#,##0": ",0", "0.00": "F2", "#,##0.00": ",2", "0%": "P0", "0.00%": "P2"}


def result(formula, number_format=""):
    cells = {(1, 1): Cell(0.5, "", 1), (1, 2): Cell(None, formula)}
    book = Book({"First": Sheet("First"), "Lab": Sheet("Lab", cells)}, formats={1: number_format})
    return Calculation(book).value("Lab", 1, 2)


@pytest.mark.parametrize(("number_format", "code"), [*CODES.items(), ("0.00E+00", "S2"), ("d-mmm", NA)])
def test_a_formats_code_is_excels_or_else_an_error(number_format, code):
    assert result('CELL("format",A1)', number_format) == code


def test_an_empty_cells_format_is_not_guessed():
    assert result('CELL("format",C9)') == NA


@pytest.mark.parametrize(("argument", "place"), [("", 2), ("First!B2", 1), ('"first"', 1), ('"Gone"', NA), ("1", NA)])
def test_sheet(argument, place):
    assert result(f"_xlfn.SHEET({argument})") == place
