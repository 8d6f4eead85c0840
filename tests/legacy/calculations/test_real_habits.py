"""What real calculation sheets do that a budget's arithmetic alone does not lead one to expect."""

from math import hypot, sqrt
from pathlib import Path

import openpyxl
import pytest

import xlmu
from tests.legacy.samples import errors, only_budget, sheet_file, with_stored
from xlmu.legacy.find_budgets import Survey
from xlmu.legacy.options import Options
from xlmu.legacy.readers.tokens import modern_name
from xlmu.legacy.source import open_old

LOOK_UP = """
Item | second
Noise uncertainty | =VLOOKUP(B1,Data!A1:C3,2,FALSE)
Reference uncertainty | 0.4
Expanded uncertainty | =2*SQRT(B2^2+B3^2)
# Data
first | 0.2 | 1
second | 0.3 | 1
third | 0.5 | =1/0
"""
SOUND = {
    "results stacked in a column": (
        "Sensor uncertainty | both | 0.3 | W\nScatter | left | 0.4 | W\n| right | 1.2 | W\n"
        "Combined uncertainty | left | =SQRT(C1^2+C2^2) | W\n| right | =SQRT(C1^2+C3^2) | W\n"
        "Lamp meter | | 0.06 | W\nLamp drift | | 0.08 | W\nCombined uncertainty | lamp | =SQRT(C6^2+C7^2) | W",
        [0.5, hypot(0.3, 1.2), 0.1],
    ),
    "a blank count": (
        "Tool | u | Times used\nPipette | 0.3 | 1\nBurette | 0.9\nFlask | 0.4 | 1\n"
        "Expanded | =2*SQRT(B2^2*C2+B3^2*C3+B4^2*C4)",
        [1],
    ),
    "columns that work in opposite directions": (
        "| Low | High\nLevel | =B3*3 | 3\nGain | 1 | =C2/3\nNoise | =0.1*B2*B3 | =0.1*C2*C3\nReference | 0.4 | 0.4\n"
        "Expanded | =2*SQRT(B4^2+B5^2) | =2*SQRT(C4^2+C5^2)",
        [1, 1],
    ),
    "a loss within a mismatch": (
        "Source reflection | 0.25\nLoad reflection | 0.4\nPad loss | 6 | dB\n"
        "Mismatch | =B1*B2*10^(-B3/10)*100/SQRT(2) | %\nLevel limit | 0.9 | dB\n"
        "Expanded | =1.96*SQRT((B4/11.5)^2+B5^2/3) | dB",
        [1.96 * hypot(10 * 10**-0.6 / sqrt(2) / 11.5, 0.9 / sqrt(3))],
    ),
    "a full width, with its divisor in a cell": (
        "Precision | 0.3 | Normal | 1 | =B1/D1\nDisplay | 1.2 | Rectangular (full width) | =SQRT(12) | =B2/D2\n"
        "Expanded | | | | =2*SQRT(SUMSQ(E1:E2))",
        [2 * hypot(0.3, 1.2 / sqrt(12))],
    ),
    "a range that is worked out": ("Ref | 0.3\nRep | 0.4\nExpanded | =2*SQRT(SUMSQ(OFFSET(B1,0,0,2,1)))", [1]),
}


@pytest.mark.parametrize(("text", "totals"), SOUND.values(), ids=SOUND)
def test_a_sound_sheet(tmp_path, text, totals):
    old = sheet_file(tmp_path / "old.xlsx", text)
    assert [c.total for budget in xlmu.inspect(old).budgets for c in budget.columns] == pytest.approx(totals)
    assert [str(finding) for finding in xlmu.check(old).findings if finding.severity != "note"] == []


def test_a_look_up_by_a_word_stays_live_and_an_error_elsewhere_in_its_table_does_no_harm(tmp_path):
    old = with_stored(sheet_file(tmp_path / "old.xlsx", LOOK_UP), B2=0.3, B4=1.0)
    assert xlmu.migrate(old, tmp_path / "new.xlsx").findings == ()
    assert xlmu.show(tmp_path / "new.xlsx", inputs={"item": "third"}).total == pytest.approx(2 * hypot(0.5, 0.4))


def test_a_formula_that_no_result_needs_is_not_worked_out(tmp_path):
    book = open_old(sheet_file(tmp_path / "old.xlsx", LOOK_UP + "# Other\n=MYMACRO(1) | =A1+B1"))
    survey = Survey(book, "old", Options())
    assert (survey.budgets[0].result.total, survey.values.not_followed) == (1, {})


def test_a_bracket_that_is_closed_too_soon(tmp_path):
    text = "Bath | 0.3\nProbe | 0.4\nLogger | 1.2\nOne probe | =SQRT(B1^2+B2^2)+B3^2\nCombined | =SQRT(B4^2+0.1^2)"
    audit = xlmu.check(sheet_file(tmp_path / "old.xlsx", text))
    assert (errors(audit), "1.3, not 1.94" in audit.errors[0].message) == ([("does-not-follow", "B4")], True)
    assert audit.errors[0].effect == (pytest.approx(hypot(1.3, 0.1) - hypot(1.94, 0.1)),)


@pytest.mark.parametrize(("square", "slip"), [("=C{0}^2", "=C3"), ("=(B{0}/2)^2", "=B3/2"), ("=C{0}*C{0}", "=C3")])
def test_a_column_of_variances_in_which_one_is_not_squared(tmp_path, square, slip):
    rows = [f"Parte {n} | 0.6 | =B{n}/2 | {slip if n == 3 else square.format(n)}" for n in range(2, 6)]
    text = "\n".join(["Magnitud | Valor | ui | ui²", *rows, "Suma | | | =SUM(D2:D5)", "U (k=2) | | =2*SQRT(D6)"])
    (error,) = xlmu.check(sheet_file(tmp_path / "old.xlsx", text)).errors
    assert error.effect == (pytest.approx(2 * sqrt(4 * 0.09) - 2 * sqrt(3 * 0.09 + 0.3)),)


def test_a_name_that_is_a_cell_in_a_newer_file():
    assert [modern_name(name) for name in ("Att1", "Atten1", "gain")] == ["Att1_", "Atten1", "gain"]


def test_a_figure_that_a_verdict_compares_with_the_result_is_the_limit(tmp_path):
    text = 'Ref | 0.3\nRep | 0.4\nU95 | =2*SQRT(B1^2+B2^2)\nETSI | 0.75\nOK? | =IF(B3<B4,"yes","NO")'
    assert errors(xlmu.check(sheet_file(tmp_path / "old.xlsx", text))) == [("over-limit", "B3")]


def test_an_input_that_is_called_a_limit_is_not_the_budgets(tmp_path):
    text = "Source | u\nPad | =B6/3\nMeter | 0.4\nExpanded | =2*SQRT(SUMSQ(B2:B3))\n\nAttenuator limit | 0.9"
    assert only_budget(sheet_file(tmp_path / "old.xlsx", text)).budget.limit is None


@pytest.mark.parametrize(
    ("formula", "is_wrong"),
    [
        ('=MU_TO_DB(B1,"power")', True),
        ('=MU_TO_DB(B2,"power")', True),
        ('=MU_TO_DB(100*B1,"power")', False),
        ("=MU_MISMATCH(B1,0.2)", False),
    ],
)
def test_a_cell_in_per_cent_where_5_means_5_per_cent(tmp_path, formula, is_wrong):
    old = sheet_file(tmp_path / "old.xlsx", f"Meter | 0.05\nHalf | =B1/2\nIn dB | {formula}\n@format B1:B1 0%")
    assert errors(xlmu.check(old)) == [("wrong-argument", "B1")] * is_wrong


def test_lambda_names_are_the_files_own_and_their_reference_sheet_is_no_budget(tmp_path):
    book = openpyxl.load_workbook(Path(__file__).parents[3] / "workbooks" / "functions.xlsx")
    sheet = book.create_sheet("Mine")
    for row in (
        ["Level", '=MU_STANDARD(0.6,"rectangular")'],
        ["Match", "=MU_MISMATCH(0.1,0.3)"],
        ["U", "=2*MU_RSS(B1:B2)"],
    ):
        sheet.append(row)
    book.defined_names["MU_MISMATCH"].attr_text = "_xlfn.LAMBDA(_xlpm.a,_xlpm.b,_xlpm.a+_xlpm.b)"
    book.save(tmp_path / "old.xlsx")
    migration = xlmu.migrate(tmp_path / "old.xlsx", tmp_path / "new.xlsx")
    assert (migration.result.total, migration.agrees) == (pytest.approx(2 * hypot(0.6 / sqrt(3), 0.4)), True)
    assert [(f.code, f.cell) for f in migration.findings] == [("not-followed", "Mine!B2")]
    assert migration.result.budget.rows[0].value == ('=MU_STANDARD(0.6,"rectangular")',)
