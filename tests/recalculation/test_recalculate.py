import datetime
import math
import subprocess
import sys

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.worksheet.datavalidation import DataValidation

import xlmu
from tests.support.packages import CALIBRATION, add_links, add_part, parts_of, replace_in, with_rows, workbook
from tests.support.sheets import edited, named, opened
from xlmu.errors import InputError, InputWarning

SHEET = "xl/worksheets/sheet1.xml"
TWO_COLUMNS = """
format = 1
title = "Two bands"
columns = ["low", "high"]
[inputs]
gamma = { value = 0.2 }
levels = { readings = [1, 2, 3], capacity = 5, unit = "dB" }
[[rows]]
id = "receiver"
value = 0.3
distribution = "standard"
[[rows]]
id = "mismatch"
value = "=MU_MISMATCH(gamma, 0)"
distribution = "standard"
[[rows]]
id = "repeats"
value = "=MAX(levels)-MIN(levels)"
distribution = "standard"
"""


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xlsx"


@pytest.fixture
def lab(tmp_path):
    def dress(book):
        sheet = book["Lab"]
        sheet["A1"].number_format, sheet["A2"].number_format = '0.00" dB"', "0%"
        sheet.column_dimensions["D"].font = Font(bold=True)
        for cell, rule in {
            "A6": DataValidation("decimal", operator="between", formula1="0", formula2="$A$1"),
            "A7": DataValidation("list", formula1='"normal,rectangular"', error="Pick a shape."),
        }.items():
            rule.showErrorMessage = True
            rule.add(cell)
            sheet.add_data_validation(rule)

    cells = {"A1": 2, "A2": 0.05, "A3": "007", "A4": True, "A5": datetime.date(2020, 1, 1), "A6": 1, "A7": "normal"}
    cells |= {
        "B1": "=level*factor",
        "B2": "=SUM(levels)",
        "D1": 1,
        "D2": 2,
        "D3": 3,
        "F1": 1,
        "G1": "=F1",
        "Other!A1": 1,
    }
    places = {
        "level": "A$1",
        "share": "A$2",
        "serial": "A$3",
        "on": "A$4",
        "due": "A$5",
        "gamma": "A$6",
        "shape": "A$7",
    }
    places |= {"result": "B$1", "levels": "D$1:$D$1048576", "pair": "F$1:$G$1", "block": "F$4:$G$5"}
    names = {name: f"Lab!${place}" for name, place in places.items()}
    names |= {"factor": "3", "gone": "#REF!", "Lab!twin": "Lab!$H$1", "Other!twin": "Other!$A$1"}
    return workbook(tmp_path / "lab.xlsx", cells, names, dress)


@pytest.fixture
def two_columns(budget_file, tmp_path):
    xlmu.build(budget_file(TWO_COLUMNS), tmp_path / "two.xlsx")
    return tmp_path / "two.xlsx"


def test_a_planted_value_is_replaced_and_nothing_else_changes(tmp_path):
    def dress(book):
        chart = BarChart()
        chart.add_data(Reference(book["Lab"], 2, 1))
        book["Lab"].add_chart(chart, "D1")
        book["Lab"]["A1"].comment = Comment("From the certificate", "Lab")

    path = workbook(tmp_path / "lab.xlsm", {"A1": 2, "B1": "=A1*3", "Notes!A1": "text"}, {"level": "Lab!$A$1"}, dress)
    add_part(path, "vbaProject.bin", b"\0macros", "vbaProject", "application/vnd.ms-office.vbaProject")
    plain, macros = "openxmlformats-officedocument.spreadsheetml.sheet.main", "ms-excel.sheet.macroEnabled.main"
    replace_in(path, "[Content_Types].xml", plain, macros)
    xlmu.recalc(path, path, force=True)
    replace_in(path, SHEET, "<v>6</v>", "<v>999</v>")
    before = parts_of(path)
    with pytest.raises(InputError, match=r"must end in \.xlsm"):
        xlmu.recalc(path, tmp_path / "out.xlsx")
    assert xlmu.recalc(path, tmp_path / "out.xlsm").updated == 1
    assert parts_of(tmp_path / "out.xlsm") == before | {SHEET: before[SHEET].replace(b"999", b"6")}
    xlmu.recalc(path, tmp_path / "set.xlsm", inputs={"level": 4})
    assert parts_of(tmp_path / "set.xlsm") | {SHEET: b""} == before | {SHEET: b""}


@pytest.mark.parametrize(
    "prefix",
    ["", "[1]!", "_xll.", "_xludf.", "_xldudf_", "xlmu.xlam!", r"'C:\Users\Jo''s PC (1)\xlmu.xlam'!", "[1]!_xludf."],
)
def test_calls_as_excel_saves_them(prefix, tmp_path, out):
    cells = {"A1": 3, "B1": f'={prefix}MU_RSS(A1, {prefix}mu_standard(4,"normal"))&" [1]!MU_RSS("'}
    xlmu.recalc(workbook(tmp_path / "lab.xlsx", cells), out)
    assert opened(out)["Lab"]["B1"].value == "5 [1]!MU_RSS("
    assert opened(out, values=False)["Lab"]["B1"].value == cells["B1"]


def test_results_of_every_kind_are_stored(tmp_path, out):
    cells = {"A1": '="<a> & "&CHAR(10)', "A2": "=1<2", "A3": "=1/0", "A4": "=1E-20", "A5": "=A3+1"}
    report = xlmu.recalc(workbook(tmp_path / "lab.xlsx", cells), out)
    assert [cell.value for cell in opened(out)["Lab"]["A"]] == ["<a> & \n", True, "#DIV/0!", 1e-20, "#DIV/0!"]
    assert [str(error) for error in report.errors] == ["Lab!A3 gives #DIV/0!. It reaches Lab!A5."]


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("LEVEL", "0,5", [0.5]),
        ("level", " − 1.5 dB", [-1.5]),
        ("share", "7 %", [0.07]),
        ("share", "0.07", [0.07]),
        ("serial", "0012", ["0012"]),
        ("serial", "=a; b", ["=a; b"]),
        ("on", "false", [False]),
        ("due", "2024-02-29", [datetime.datetime(2024, 2, 29)]),
        ("due", datetime.date(2024, 2, 29), [datetime.datetime(2024, 2, 29)]),
        ("shape", "Rectangular", ["Rectangular"]),
        ("pair", "4", [4, 4]),
        ("pair", "1,5; 2,125", [1.5, 2.125]),
        ("block", "[[1, 2], [3, 4]]", [1, 2, 3, 4]),
    ],
)
def test_set(name, given, expected, lab, out):
    xlmu.recalc(lab, out, inputs={name: given})
    assert named(opened(out), name.lower()) == expected


def test_set_constants_addresses_and_names_of_one_sheet(lab, out):
    report = xlmu.recalc(lab, out, inputs={"factor": "2,5", "Lab!A1": 4, "other!twin": 9})
    assert (report.values("result"), opened(out)["Other"]["A1"].value) == ([10], 9)
    assert opened(out).defined_names["factor"].attr_text == "2.5"


def test_a_list_may_grow_and_shrink(lab, out):
    assert xlmu.recalc(lab, out, inputs={"levels": list(range(10))}).values("Lab!B2") == [45]
    sheet = opened(out)["Lab"]
    assert (sheet["D10"].value, sheet["D10"].font.b, sheet["A7"].value) == (9, True, "normal")
    assert 'ref="A1:G10"' in parts_of(out)[SHEET].decode()
    xlmu.recalc(out, out, inputs={"levels": "5"}, force=True)
    assert [cell.value for cell in opened(out)["Lab"]["D"][:3]] == [5, None, None]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("levle", 1, 'Did you mean "level"'),
        ("level", "high", '"high" is not a number'),
        ("level", "", "blank"),
        ("level", None, "blank"),
        ("level", math.nan, "not a number"),
        ("level", True, "not a number"),
        ("level", "1,234", "may mean 1.234 or 1234"),
        ("level", "3 dBm", "not a plain number in dB"),
        ("level", "=1+1", "only values can be set"),
        ("level", "1;2", "given 2 values, but needs 1"),
        ("share", "7", "may mean 7% or 700%"),
        ("on", "yes", "TRUE or FALSE"),
        ("gamma", 3, "validation of Lab!A6 refuses 3"),
        ("shape", "square", "Pick a shape"),
        ("result", 1, "Lab!B1 is worked out by a formula"),
        ("gone", 1, "its cell has been deleted"),
        ("twin", 1, "Lab!twin or Other!twin"),
        ("block", [[1, 2, 3]], "2 rows of 2"),
    ],
)
def test_set_refuses(name, given, message, lab, out):
    with pytest.raises(InputError, match=message):
        xlmu.recalc(lab, out, inputs={name: given})
    assert not out.exists()


def test_columns_follow_the_first_until_they_are_given_values(two_columns, out):
    def combined(source, **inputs):
        return xlmu.recalc(source, out, inputs=inputs, force=True).values("combined_uncertainty")

    assert combined(two_columns, receiver="1.5 dB") == [2.5, 2.5]
    assert named(opened(out, values=False), "receiver")[1].startswith("=")
    assert combined(out, receiver="3;0", levels=[0, 1, 2, 3, 4]) == [5, 4]
    assert combined(out, receiver=0, levels="7; 8") == [1, 1]
    with pytest.warns(InputWarning, match="mismatch was worked out by a formula"):
        assert combined(out, mismatch=0.75) == [1.25, 1.25]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"gamma": 1.5}, "No result. Inputs sheet, .*: enter a Γ from 0 to 1"),
        ({"receiver": "abc"}, "No result. Budget sheet, receiver: the value must be a number"),
        ({"receiver": -1}, "No result. Budget sheet, receiver: the value must not be negative"),
        ({"levels": [1] * 6}, "has room for 5"),
        ({"total_uncertainty": 1}, "is worked out by a formula"),
    ],
)
def test_an_xlmu_workbook_refuses_in_its_own_words(inputs, message, two_columns, out):
    with pytest.raises(InputError, match=message):
        xlmu.recalc(two_columns, out, inputs=inputs)
    assert not out.exists()


def test_an_xlmu_workbook_that_comes_back_with_a_blank_is_refused(two_columns, out):
    with pytest.raises(InputError, match=r"No result. Inputs sheet, .*enter a Γ"):
        xlmu.recalc(edited(two_columns, two_columns, {"gamma": None}), out)


def test_a_budget_beyond_the_limit_of_rows(tmp_path, out):
    with pytest.raises(InputError, match="limit of 10000 rows"):
        xlmu.recalc(workbook(tmp_path / "lab.xlsx", {}, {"xlmu_value": "Lab!$C$8:$C$10500"}), out)


def test_setting_over_a_shared_formula_keeps_the_others_and_drops_the_chain(tmp_path, out):
    path = workbook(tmp_path / "lab.xlsx", {})
    shared = '<c r="A1"><f t="shared" ref="A1:B1" si="0">1/2</f><v>0.5</v></c><c r="B1"><f t="shared" si="0"/></c>'
    add_part(with_rows(path, f'<row r="1">{shared}</row>'), "calcChain.xml", "<calcChain/>", "calcChain", "x/chain")
    xlmu.recalc(path, out, inputs={"Lab!A1": 4})
    assert [cell.value for cell in opened(out, values=False)["Lab"][1]] == [4, "=1/2"]
    assert not any(b"calcChain" in name.encode() + content for name, content in parts_of(out).items())


@pytest.mark.parametrize(("count", "expected"), [(1, [1, None, None]), (3, [1, 2, 3]), (5, ["#VALUE!", None, None])])
def test_an_array_spills_as_far_as_it_needs(count, expected, tmp_path, out):
    anchor = '<c r="B1" cm="1"><f t="array" ref="B1:B2">_xlfn.SEQUENCE(A1)</f><v>1</v></c>'
    total = '<c r="C1"><f>SUM(_xlfn.ANCHORARRAY(B1))</f></c>'
    rows = f'<row r="1"><c r="A1"><v>2</v></c>{anchor}{total}</row><row r="2"><c r="B2"><v>2</v></c></row>'
    path = with_rows(workbook(tmp_path / "lab.xlsx", {}), f'{rows}<row r="5"><c r="B5"><v>7</v></c></row>')
    report = xlmu.recalc(path, out, inputs={"Lab!A1": count})
    assert [cell.value for cell in opened(out)["Lab"]["B"]] == [*expected, None, 7]
    assert opened(out, values=False)["Lab"]["B1"].value.ref == ("B1:B3" if count == 3 else "B1")
    if count < 5:
        assert report.values("Lab!C1") == [count * (count + 1) / 2]
    else:
        assert [(error.cell, error.code) for error in report.errors] == [("Lab!B1", "#SPILL!")]


def test_a_link_is_not_followed_and_its_remembered_values_are_noted(tmp_path, out):
    workbook(tmp_path / "calibration.xlsx", {"Cal data!B2": 999})
    path = add_links(workbook(tmp_path / "lab.xlsx", {"A1": "='[1]Cal data'!B2+[1]!loss"}), CALIBRATION)
    with pytest.warns(InputWarning, match='links are not followed, so the values from "Cal data"'):
        assert xlmu.recalc(path, out).values("Lab!A1") == [1.5]


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        ("xl/workbook.xml", "<calcPr ", '<calcPr fullPrecision="0" ', "precision as displayed"),
        (SHEET, "<f>1</f>", '<f t="dataTable" ref="A1:A2" r1="C1"/>', "Lab!A1: .* what-if data table"),
    ],
)
def test_what_cannot_be_followed_is_refused(part, old, new, message, tmp_path, out):
    with pytest.raises(InputError, match=message):
        xlmu.recalc(replace_in(workbook(tmp_path / "lab.xlsx", {"A1": "=1"}), part, old, new), out)


def test_an_output_that_is_open_in_excel(lab, out):
    out.write_bytes(b"old")
    out.with_name("~$out.xlsx").touch()
    with pytest.raises(InputError, match="open in Excel"):
        xlmu.recalc(lab, out, force=True)


def test_a_run_killed_while_writing_leaves_the_old_output(lab, out):
    out.write_bytes(b"old")
    script = """
import os, pathlib, sys, xlmu
write = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda path, data: (write(path, data[: len(data) // 2]), os._exit(9))
xlmu.recalc(*sys.argv[1:], force=True)
"""
    assert subprocess.run([sys.executable, "-c", script, lab, out], check=False).returncode == 9
    assert out.read_bytes() == b"old"


def test_slow_libraries_are_left_unloaded(two_columns, out):
    def loaded(path):
        script = "import sys, xlmu; xlmu.recalc(*sys.argv[1:], force=True); print(*sys.modules)"
        modules = subprocess.run([sys.executable, "-c", script, path, out], capture_output=True, check=True).stdout
        return {b"numpy", b"openpyxl", b"pandas", b"scipy"} & set(modules.split())

    book = openpyxl.Workbook()
    book.active["A1"] = "=SQRT(2)"
    book.save(out.with_name("plain.xlsx"))
    assert loaded(out.with_name("plain.xlsx")) == set()
    assert loaded(two_columns) == {b"numpy"}  # It is read back too, which needs the terms.
