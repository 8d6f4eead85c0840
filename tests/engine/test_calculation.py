"""What LibreOffice cannot judge: Excel's own rules where the two differ, its newer functions, and refusals."""

import datetime
import math
import random

import pytest
from scipy import stats

from tests.support.books import book_of
from tests.support.sampling import only_in_ci
from xlmu.engine.book import CellError, Table
from xlmu.engine.calculation import Calculation, calculate_formula
from xlmu.errors import InputError
from xlmu.formula.references import Range


def value(formula, cells=(), **names):
    data = {"A1": 3.0, "A2": 4.0, "A3": "12", "A4": True, "B1": "b", "B2": "a", "B3": "B"}
    return Calculation(book_of(data | dict(cells) | {"H2": f"={formula}"}, **names)).value("Lab", 2, 8)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUM(A1:A4)", 7),  # Text and TRUE in a range are passed over,
        ('SUM("12",TRUE)', 13),  # but count when given directly.
        ("A3+A4", 13),
        ("A4=1", False),
        ('A1<"1"', True),
        ("A1:A2*2", 8),
        ("0.1+0.2-0.3", 0),
        ("(-8)^(1/3)", -2),
        ("0^0", CellError("#NUM!")),
        ("1E+308*10", CellError("#NUM!")),
        ("C9", 0),
        ('C9&""', ""),
        ('1E+20&" "&0.00001&" "&1/3', "1E+20 0.00001 0.333333333333333"),
        ('"1,5"+1', CellError("#VALUE!")),
        ("MROUND(2.675,0.05)", 2.7),
        ("FLOOR(0.3,0.1)", 0.3),
        ("FIXED(1.005,2)", "1.01"),
        ('TEXT(9.996,"0.00E+00")', "1.00E+01"),
        ('TEXT(-0.001,"0.0")', "0.0"),
        ("no_such_name", CellError("#NAME?")),
        ("Gone!A1", CellError("#REF!")),
        ("Lab!#REF!+1", CellError("#REF!")),
        ("_xlfn.LET(_xlpm.a,A1,_xlpm.b,_xlpm.a+1,_xlpm.a*_xlpm.b)", 12),
        ('_xlfn.XLOOKUP("a",B1:B3,A1:A3)', 4),
        ('_xlfn.XLOOKUP("z",B1:B3,A1:A3,"none")', "none"),
        ('_xlfn.XLOOKUP("b",B1:B3,A1:A3,,0,-1)', "12"),
        ("_xlfn.XLOOKUP(3.5,A1:A2,B1:B2,,1)&_xlfn.XLOOKUP(3.5,A1:A2,B1:B2,,-1)", "ab"),
        ('_xlfn.XMATCH("A*",B1:B3,2)', 2),
        ('SUM(_xlfn._xlws.FILTER(A:A,B:B="b"))', 3),
        ("_xlfn.SINGLE(A1:A3)", 4),
        ('LOOKUP(2,1/(A:A<>""),A:A)', True),
        ('COUNTIF(A:A,"")', 1_048_572),
        ("SUMPRODUCT(--(A:A=0))", 1_048_572),
        ("SUM(1:1,A3:XFD1048576)", 3),
        ('COUNTIF(B1:B3,REPT("*a",40)&"z")', 0),
        ('MU_STANDARD(A1,"normal",)', 3),
        ('MU_MISMATCH(0.2,0.1,,"ETSI")', 0.02 * 100 / math.sqrt(2) / 11.5),
        ("MU_RSS(A1:A2,C1:C9)", CellError("#VALUE!")),
        ("MU_RSS(1/0,1)", CellError("#DIV/0!")),
        ("MU_WHY(A1)", ""),
        ("TINV(0.999999999,1E9)", stats.t.isf(0.999999999 / 2, 1e9)),
        ("CHIDIST(100000,100000)", stats.chi2.sf(1e5, 1e5)),
        ("BINOMDIST(1,1E9,1E-9,FALSE)", stats.binom.pmf(1, 1e9, 1e-9)),
    ],
)
def test_value(formula, expected):
    assert value(formula) == (pytest.approx(expected, rel=1e-9, abs=0) if type(expected) in (int, float) else expected)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SORT({3,1;2,5;9,0},2,-1)", [[2, 5], [3, 1], [9, 0]]),
        ('SORTBY({1;2;3},{"b";"a";"b"},1,{1;2;3},-1)', [[2], [3], [1]]),
        ('UNIQUE({"a";"A";1;1;2})', [["a"], [1], [2]]),
        ("UNIQUE({1;1;2;3},,TRUE)", [[2], [3]]),
        ("FILTER({1,2,3},{1,0,1})", [[1, 3]]),
        ("FILTER({1;2},{0;0},7)", 7),
        ("SEQUENCE(2,2,,5)", [[1, 6], [11, 16]]),
        ("VSTACK({1,2},3)", [[1, 2], [3, CellError("#N/A")]]),
        ("HSTACK({1;2},{3;4})", [[1, 3], [2, 4]]),
        ("TAKE({1,2;3,4;5,6},-2,1)", [[3], [5]]),
        ("DROP({1,2;3,4;5,6},1,-1)", [[3], [5]]),
        ("CHOOSECOLS({1,2,3},-1,1)", [[3, 1]]),
        ("CHOOSEROWS({1;2;3},{2,2})", [[2], [2]]),
        ("TOCOL({1,2;3,4},0,TRUE)", [[1], [3], [2], [4]]),
        ("TOROW(1/{1,0;2,4},2)", [[1, 0.5, 0.25]]),
        ("{1,2}*{10;20}", [[10, 20], [20, 40]]),
        ("{1;2;3}+{1;2}", [[2], [4], [CellError("#N/A")]]),
    ],
)
def test_array(formula, expected):
    assert calculate_formula(formula) == expected


def test_time_and_chance():
    book = book_of({"A1": "=NOW()", "A2": "=TODAY()", "A3": "=RAND()+A9-RAND()", "A4": "=RANDBETWEEN(3,4)", "A9": "=0"})
    now, today, drawn, whole = Calculation(book, datetime.datetime(2000, 1, 1, 18)).values("Lab!A1:A4")
    assert (now, today) == (36526.75, 36526)
    assert 0 < abs(drawn) < 1
    assert whole in (3, 4)


def test_dates_from_1904():
    book = book_of({"A1": "=DATE(1904,1,3)", "A2": "=YEAR(400)", "A3": '=TEXT(2,"yyyy-mm-dd")'})
    book.dates_from_1904 = True
    assert Calculation(book).values("Lab!A1:A3") == [2, 1905, "1904-01-03"]


def test_names():
    assert value("twice+above", {"H1": 5.0}, twice="Lab!$A$1*2", above="Lab!A1048576") == 11


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUM(runs)", 33),
        ("COUNTA(runs[#All])", 8),
        ("runs[[#This Row],[level]]", 1),
        ("runs[[#Headers],[gain '[dB']]]", "gain [dB]"),
        ("SUM(runs[[#Totals],[level]:[gain '[dB']]])", 300),
        ("runs[nothing]", CellError("#REF!")),
    ],
)
def test_tables(formula, expected):
    cells = {"A1": "level", "B1": "gain [dB]", "A2": 1.0, "B2": 10.0, "A3": 2.0, "B3": 20.0, "A4": 100.0, "B4": 200.0}
    book = book_of(cells | {"H2": f"={formula}"})
    book.tables["runs"] = Table(Range("Lab", 1, 1, 4, 2), ("level", "gain [dB]"), 1, 1)
    assert Calculation(book).value("Lab", 2, 8) == expected


def test_subtotal_passes_over_hidden_rows_and_other_subtotals():
    book = book_of({"A1": 1.0, "A2": 2.0, "A3": "=SUBTOTAL(9,A1:A2)", "A4": "=SUBTOTAL(109,A1:A3)"})
    book.sheets["Lab"].hidden_rows = {2}
    assert Calculation(book).values("Lab!A3:A4") == [3, 1]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("IFERROR(MYMACRO(A1),0)", "no function MYMACRO"),
        ("IF(TRUE,1,WEBSERVICE(B1))", "no function WEBSERVICE"),
        ("MU_MISMACH(1,2)", 'Did you mean "MU_MISMATCH"'),
        ("SQRT(1,2)", "SQRT does not take 2"),
        ("SUM(A1;A2)", "cannot be read"),
        ("H2+1", "circular reference: Lab!H2 → Lab!H2"),
        ("IFERROR(SUM(H:H),0)", "circular reference"),
        ("loop", 'the name "loop" refers to itself'),
        ('IFERROR("1,234"*1,0)', "each region reads its own way"),
        ('YEAR("01/02/2024")', "each region reads its own way"),
        ('TEXT(1.5,"# ?/?")', "does not know the format"),
        ("SUMPRODUCT(IF(A1:A2>3,1,0))", "Ctrl.Shift.Enter"),
        ("IFERROR([1]Sheet1!A1,0)", "follows no links"),
        ("SUM(_xlfn.SEQUENCE(1E6,1E3))", "too many"),
    ],
)
def test_refusal_names_the_cell(formula, message):
    with pytest.raises(InputError, match=f"^Lab!H2: .*{message}"):
        value(formula, loop="loop+1")


def test_every_cause_is_named_and_nothing_that_merely_follows():
    cells = {
        "A1": "=B1",
        "B1": "=C1+D1",
        "C1": "=SUM(E1:E3)",
        "E2": "=B1",
        "D1": "=FOO(1)",
        "F1": "=D1",
        "G1": "=FOO(2)",
    }
    with pytest.raises(InputError) as refusal:
        Calculation(book_of(cells))
    circle, lacking = str(refusal.value).split("\n")
    assert "Lab!B1 → Lab!C1 → Lab!E2 → Lab!B1" in circle
    assert lacking.startswith("Lab!D1, Lab!G1: xlmu has no function FOO")


def test_a_circle_in_a_branch_that_is_not_taken_is_none():
    assert value("IF(A1>0,ROW(H2),H2)") == 2


def test_an_error_keeps_its_origin_and_reason():
    error = value("C1*2", {"C1": '=MU_STANDARD(-1,"normal")'})
    assert (error.code, error.origin) == ("#NUM!", "Lab!C1")
    assert "must be at least 0" in error.why


def test_long_chains_in_either_direction():
    cells = {f"A{r}": f"=A{r + 1}+1" for r in range(1, 5001)} | {f"B{r}": f"=B{r - 1}+1" for r in range(2, 5002)}
    calculation = Calculation(book_of(cells))
    assert calculation.value("Lab", 1, 1) == calculation.value("Lab", 5001, 2) == 5000


@only_in_ci
def test_whole_columns_with_a_stray_cell_in_the_last_row():
    formula = 'SUMPRODUCT((A:A=4)*ROW(A:A))+SUMIF(B:B,"<>b",A:A)+COUNTIFS(A:A,"<>3",B:B,"")'
    assert value(formula, {"A1048576": 4.0}) == (2 + 1_048_576) + 8 + 1_048_573


def test_running_totals():
    cells = {f"A{r}": float(r) for r in range(1, 301)} | {
        f"B{r}": f"=SUM($A$1:A{r})+SUM(A$1:A$20)" for r in range(1, 301)
    }
    assert Calculation(book_of(cells)).values("Lab!B1:B300") == [r * (r + 1) / 2 + 210 for r in range(1, 301)]


def test_formulas_filled_down_a_column():
    """The number of a row turns up in constants, in text, in fixed references and in the names of functions."""
    rows, chance = range(101, 420), random.Random(1)
    a = {row: chance.uniform(1, 9) for row in range(1, 4300)}
    cells = {f"A{row}": number for row, number in a.items()}
    cells |= {f"B{r}": f'=A{r}*{r}+A{r - 1}+$A$150+0.{r}+A{r}0+SUM(A{r - 1}:A{r})+LOG10("{r}")' for r in rows}
    expected = [a[r] * (r + 1) + 2 * a[r - 1] + a[150] + r / 1000 + a[r * 10] + math.log10(r) for r in rows]
    assert Calculation(book_of(cells)).values("Lab!B101:B419") == pytest.approx(expected, rel=1e-13)
