"""The workbook as an engineer meets it: typed into, mistyped into, and added to. LibreOffice does the calculating."""

import math
import re
from pathlib import Path

import pytest
from openpyxl.formula.translate import Translator

import xlmu
from tests.support.programs import libreoffice, schema_errors
from tests.support.sampling import all_in_ci
from tests.support.sheets import all_cells, differences, edited, named, named_cells, opened
from xlmu.xlsx.package import pack, unpack

EVERYTHING = Path(__file__).parents[1] / "fixtures" / "everything.toml"
SPEECH = "etsi/sensitivity-speech"
COMBINED = 1.0342  # of SPEECH, from TR 100 028-2 4.1.1.1 without rounding


def beside(book, name, field):
    """The cell of a row in another column of the budget's table."""
    return book["Budget"].cell(named_cells(book, name)[0].row, named_cells(book, f"xlmu_{field}")[0].column)


def typing(name, field, value):
    return lambda book: setattr(beside(book, name, field), "value", value)


def fill_spare_row(book, with_formulas=True):
    sheet, row = book["Budget"], named_cells(book, "random")[0].row + 1
    for field, value in (("source", "Added"), ("value", 3**0.5), ("distribution", "rectangular")):
        sheet.cell(row, named_cells(book, f"xlmu_{field}")[0].column, value)
    for field in () if with_formulas else ("divisor", "standard", "share", "status", "rank"):
        sheet.cell(row, named_cells(book, f"xlmu_{field}")[0].column).value = None


def swap_rows(book):
    """What a sort does."""
    sheet, one, other = book["Budget"], named_cells(book, "sinad_meter")[0].row, named_cells(book, "random")[0].row
    for a, b in zip(sheet[one], sheet[other], strict=True):
        if a.column > named_cells(book, "xlmu_kept_unit")[0].column:
            break
        a.value, b.value = (
            Translator(x.value, x.coordinate).translate_formula(y.coordinate) if x.data_type == "f" else x.value
            for x, y in ((b, a), (a, b))
        )


FAULTS = {
    "blank": (SPEECH, {"gamma_cable": None}, None, "Bench sheet, Cable: enter a Γ"),
    "text": (SPEECH, {"ambient_temperature": "3 K"}, None, "Ambient temperature, ±: enter a number"),
    "error": (SPEECH, {"noise_gradient": "=1/0"}, None, "Noise gradient, mean: enter a number"),
    "vswr": (SPEECH, {"gamma_generator": 1.5}, None, "Generator, Γ: enter a Γ from 0 to 1, or write VSWR"),
    "blank-row": (SPEECH, {"random": None}, None, "Random uncertainty: the value must be a number"),
    "text-row": (SPEECH, {"random": "0.2"}, None, "Random uncertainty: the value must be a number"),
    "negative": (SPEECH, {"random": -0.2}, None, "must not be negative"),
    "distribution": (SPEECH, {}, typing("random", "distribution", "lumpy"), "choose a distribution"),
    "no-distribution": (SPEECH, {}, typing("random", "distribution", None), "choose a distribution"),
    "no-ci": (SPEECH, {}, typing("random", "ci", None), "ci must be a number"),
    "no-k": (SPEECH, {"k": None}, None, "k must be a number from 1 to 20"),
    "probability": (SPEECH, {"k": 0.95}, None, "k must be a number from 1 to 20"),
    "unit": (SPEECH, {}, typing("random", "unit", "%"), "give the ci that converts it"),
    "text-limit": (SPEECH, {"limit": "3 dB"}, None, "The limit must be a number"),
    "bare-row": (SPEECH, {}, lambda book: fill_spare_row(book, False), "has no standard uncertainty"),
    "sorted": (SPEECH, {}, swap_rows, "The rows were sorted"),
    "gap": (EVERYTHING, {"cut": [1, None]}, None, "Readings sheet, Cut, low: it has a gap"),
    "word": (EVERYTHING, {"cut": [1, "n/a"]}, None, "Readings sheet, Cut, low: it holds text"),
    "lengths": (EVERYTHING, {"cut": [1, 2, 3, 4, 5]}, None, "Cut, low: it needs as many values as"),
    "choice": (EVERYTHING, {"site": "moon"}, None, "Site: choose from the list"),
    "table": (EVERYTHING, {"parts": [0.1, 0.1, -3]}, None, "Bench sheet, Cable: enter its loss"),
}
FAULTS = dict(all_in_ci(FAULTS.items(), few=2))
CHANGED = {
    "site": "open, paved",
    "alike": -0.3,
    "cut": [-3, 4, 1, -6, 2],
    "theta": [10, 50, 90, 130, 170],
    "noise": -0.05,
}
EDITS = {
    "drop-down": (SPEECH, {}, typing("random", "distribution", "normal, k=2")),
    "spare-row": (SPEECH, {}, fill_spare_row),
    "over": (SPEECH, {"generator_level": 4}, typing("random", "evidence", "Ten repeats")),
    "changed": (EVERYTHING, CHANGED, None),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    paths = {SPEECH: folder / "speech.xlsx", EVERYTHING: folder / "everything.xlsx"}
    for source, path in paths.items():
        xlmu.build(source, path)
    return paths


@pytest.fixture(scope="module")
def after(built):
    folder = built[SPEECH].parent
    paths = [
        edited(built[s], folder / f"{name}.xlsx", i, change) for name, (s, i, change, *_) in (FAULTS | EDITS).items()
    ]
    parts = unpack(built[SPEECH].read_bytes())
    parts["xl/worksheets/sheet1.xml"], count = re.subn(
        rb"<v>2\.027\d+</v>", b"<v>999</v>", parts["xl/worksheets/sheet1.xml"]
    )
    assert count == 2
    (folder / "planted.xlsx").write_bytes(pack(parts))
    copies = libreoffice([*paths, folder / "planted.xlsx", built[EVERYTHING]], folder / "out")
    return {path.stem: opened(path) for path in copies}


def test_libreoffice_really_recalculates(after):
    assert named(after["planted"], "total_uncertainty") == pytest.approx([2.0271], abs=5e-5)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_stops_the_result_and_is_named_beside_it(after, fault):
    book = after[fault]
    assert {*named(book, "total_uncertainty"), *named(book, "combined_uncertainty")} == {"#N/A"}
    assert set(named(book, "xlmu_verdict")) == {"NO RESULT"}
    assert FAULTS[fault][3] in book["Budget"].cell(named_cells(book, "xlmu_bands")[-1].row + 1, 1).value


def test_the_drop_down_drives_the_divisor(after):
    assert named(after["drop-down"], "u_random") == [0.1]


def test_an_added_row_is_counted(after):
    assert named(after["spare-row"], "combined_uncertainty") == pytest.approx([math.hypot(COMBINED, 1)], abs=5e-5)


def test_verdict_and_examples_follow_the_entries(after, built):
    before = opened(built[SPEECH])
    assert named(before, "xlmu_verdict") + named(after["over"], "xlmu_verdict") == [
        "Provisional: within the limit",
        "EXCEEDS THE LIMIT",
    ]
    assert named(before, "xlmu_examples") + named(after["over"], "xlmu_examples") == [8, 6]


def test_every_feature_agrees_with_python(after, built):
    assert differences(opened(built[EVERYTHING]), after["everything"]) == {}
    for book, inputs in ((after["everything"], {}), (after["changed"], CHANGED)):
        columns = xlmu.show(EVERYTHING, inputs=inputs).columns
        assert named(book, "total_uncertainty") == pytest.approx([column.total for column in columns], abs=1e-9)
        assert named(book, "effective_dof") == pytest.approx([column.effective_dof for column in columns], rel=1e-9)
    assert named(after["changed"], "xlmu_verdict") == ["RULE NOT MET", "EXCEEDS THE LIMIT"]
    assert named(after["everything"], "xlmu_examples") == [4]


def test_users_text_stays_text(after):
    book = after["everything"]
    assert book["Budget"]["A1"].value == '=Chamber <2> & "friends"'
    sources = [beside(book, name, "source") for name in ("receiver", "antenna")]
    assert [(cell.value, cell.data_type) for cell in sources] == [('=HYPERLINK("x")', "s"), ("#N/A", "s")]


@pytest.mark.parametrize("formulas", ["native", "addin"])
def test_both_kinds_are_valid_repeatable_and_hold_their_values(formulas, tmp_path):
    one, other = tmp_path / "one.xlsx", tmp_path / "other.xlsx"
    result = xlmu.build(EVERYTHING, one, formulas=formulas)
    xlmu.build(EVERYTHING, other, formulas=formulas)
    assert one.read_bytes() == other.read_bytes()
    assert named(opened(one), "total_uncertainty") == pytest.approx(
        [column.total for column in result.columns], abs=1e-9
    )
    texts = [str(v) for at, v in all_cells(opened(one, values=False)).items() if str(v).startswith("=")]
    assert any(re.search(r"MU_\w+\(", text) for text in texts) == (formulas == "addin")
    assert schema_errors(one) == []


def test_excel_is_told_how_to_fill_an_inserted_row(built):
    book = opened(built[SPEECH], values=False)
    columns, first = book["Budget"].tables["xlmu_rows"].tableColumns, beside(book, "mismatch", "standard")
    assert f"={columns[first.column - 1].calculatedColumnFormula.attr_text}" == first.value


def test_no_defined_name_is_one_that_a_translated_excel_refuses(budget_file, tmp_path):
    text = (
        '[inputs]\ns21_db = 3\nz0_ohm = 50\n[[rows]]\nid = "l1_m"\nvalue = "=s21_db/z0_ohm"\ndistribution = "standard"'
    )
    path = tmp_path / "out.xlsx"
    xlmu.build(budget_file(text), path)
    assert {"k", "s21_db", "z0_ohm", "l1_m"}.isdisjoint(opened(path).defined_names)
    again = xlmu.recalc(path, tmp_path / "again.xlsx", inputs={"k": 3, "s21_db": 5})
    assert (again.values("k"), again.values("l1_m"), again.values("total_uncertainty")) == (
        [3],
        [0.1],
        [pytest.approx(0.3)],
    )
    assert xlmu.load(path) == xlmu.load(budget_file(text))


def test_excel_has_no_cause_to_recalculate_or_to_show_green_triangles(built):
    parts = unpack(built[SPEECH].read_bytes())
    assert b'calcId="191029"' in parts["xl/workbook.xml"]
    assert b'numberStoredAsText="1"' in parts["xl/worksheets/sheet1.xml"]


def test_stages_that_differ_in_letter_case_are_one_in_the_sheet_and_in_python(budget_file, tmp_path):
    rows = (("a", "DUT", 3), ("b", "dut ", 4), ("d", "Reference", 12))
    text = "".join(f'[[rows]]\nid = "{i}"\nstage = "{s}"\nvalue = {v}\ndistribution = "standard"\n' for i, s, v in rows)
    assert xlmu.build(budget_file(text), tmp_path / "out.xlsx").stages == {"DUT": (5,), "Reference": (12,)}
    book = opened(tmp_path / "out.xlsx")
    subtotals = (row for row in book["Budget"].iter_rows(min_row=named_cells(book, "xlmu_standard")[-1].row))
    column = named_cells(book, "u_a")[0].column - 1
    assert {row[0].value: row[column].value for row in subtotals if row[0].value in ("DUT", "Reference")} == {
        "DUT": 5,
        "Reference": 12,
    }


def test_a_function_newer_than_excel_2016_is_refused(budget_file, tmp_path):
    path = budget_file('[[rows]]\nid = "a"\nvalue = "=IFS(TRUE, 1)"\ndistribution = "standard"')
    with pytest.raises(xlmu.InputError, match="IFS is not in Excel 2016"):
        xlmu.build(path, tmp_path / "out.xlsx")
