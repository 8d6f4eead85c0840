"""Calculation sheets, as LibreOffice works them out and saves them in each format."""

import math
import random

import pytest

import xlmu
from tests.legacy.calculations.sheets import CALCULATIONS
from tests.legacy.samples import errors, excel_5_file, only_budget, sheet_file, with_stored
from tests.support.programs import libreoffice
from tests.support.sampling import all_in_ci
from tests.support.sheets import opened
from xlmu.budget.combine import combine
from xlmu.legacy.grid import At
from xlmu.legacy.source import open_old
from xlmu.legacy.values import Values

OWN_INPUTS, OWN_KINDS = {"generator_level": 0.8}, all_in_ci(["xls", "ods"], few=1)
AS_ODS = ("power", "guarded", "array", "names", "readings", "lookups", "through_sheets", "filled_down", "switched")
READ_BACK = all_in_ci(["names", "lookups", "readings", "systematic", "ctia_mismatch", "correlated"], few=2)
ALIKE = all_in_ci(["carets", "sumsq", "power", "products", "lotus", "nested", "all_in_one"], few=2)
SAVED = sorted({*all_in_ci(CALCULATIONS), *READ_BACK, *ALIKE, "filled_down"})


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    """Some sheets with every number changed. Each has its result's cell, and the new budget's total for them."""
    folder, totals = tmp_path_factory.mktemp("changed"), {}
    for name in all_in_ci(list(CALCULATIONS)[::3]):
        path = sheet_file(folder / f"{name} changed.xlsx", CALCULATIONS[name][1])
        found, book, inputs = only_budget(path), opened(path, values=False), {}
        for figure in found.drafts[0].figures:
            cell = book[figure.at.sheet].cell(figure.at.row, figure.at.column)
            if isinstance(cell.value, int | float) and figure.formula.isidentifier():
                inputs[figure.formula] = cell.value = cell.value * (1.02 + 0.01 * cell.row)
        assert inputs, name
        totals[path] = (found.at, combine(xlmu.load(found.budget, inputs=inputs)).total)
        book.save(path)
    return totals


@pytest.fixture(scope="module")
def saved(tmp_path_factory, changed):
    """Each sheet with no stored results, and as LibreOffice saves it. The .xlsx comes from the .xls."""
    folder = tmp_path_factory.mktemp("calculations")
    paths = [sheet_file(folder / f"{name}.xlsx", CALCULATIONS[name][1]) for name in SAVED]
    own, five = folder / "own.xlsx", folder / "excel 5.xls"
    xlmu.build("etsi/sensitivity-speech", own, inputs=OWN_INPUTS)
    five.write_bytes(excel_5_file())
    files = {"written": [*paths, five], "xls": libreoffice([*paths, own], folder / "xls", "xls")}
    files["xlsx"] = libreoffice([*files["xls"][:-1], *changed, five], folder / "xlsx")
    as_ods = [path for path in paths if path.stem in AS_ODS] + [own] * ("ods" in OWN_KINDS)
    files["ods"] = libreoffice(as_ods, folder / "ods", "ods")
    return {kind: {path.stem: path for path in found} for kind, found in files.items()}


@pytest.mark.parametrize("kind", OWN_KINDS)
def test_our_own_workbook_is_read_back_after_it_is_saved_in_another_format(saved, kind):
    path, total = saved[kind]["own"], xlmu.show("etsi/sensitivity-speech", inputs=OWN_INPUTS).total
    assert (xlmu.show(path).total, xlmu.check(path).errors) == (pytest.approx(total), [])


def test_excel_5_formulas_are_read_as_libreoffice_reads_them(saved):
    for kind in ("written", "xlsx"):
        book = open_old(saved[kind]["excel 5"])
        formulas = [book.cell(at).formula for at in (At("Data", 1, 3), At("Data", 2, 3), At("Sums", 1, 2))]
        assert formulas == ["B1/SQRT(3)", "B2/SQRT(3)", "2*SQRT(SUMSQ(Data!C1:C2))"]
    found = only_budget(saved["written"]["excel 5"])
    assert (found.result.total, found.budget.rows[0].source) == (pytest.approx(2 * 0.15**0.5), "Câble")


@pytest.mark.parametrize("name", SAVED)
def test_every_habit_gives_the_old_total_in_every_format(saved, name):
    for kind in (kind for kind in saved if name in saved[kind]):
        found = only_budget(saved[kind][name])
        old = opened(saved["xlsx"][name])[found.at.sheet].cell(found.at.row, found.at.column).value
        assert found.result.total == pytest.approx(old, rel=1e-12), kind
        assert len(found.budget.rows) == CALCULATIONS[name][0], kind
        assert [str(f) for f in found.findings if f.severity == "error"] == [], kind


@pytest.mark.parametrize("name", SAVED)
def test_formulas_in_xls_are_read_as_libreoffice_reads_them(saved, name):
    def formulas(path):
        values = Values(open_old(path))
        return {at: values.tree(at) for at in values.book.formulas}

    ours = formulas(saved["xls"][name])
    assert ours and all(ours.values()) and ours == formulas(saved["xlsx"][name])


@pytest.mark.parametrize("name", READ_BACK)
def test_the_workbook_is_written_and_reads_back(saved, tmp_path, name):
    migration = xlmu.migrate(saved["xls"][name], tmp_path / "new.xlsx")
    assert migration.agrees
    assert xlmu.show(tmp_path / "new.xlsx").total == pytest.approx(migration.old_totals[0], rel=1e-12)


def test_inputs_stay_live(saved, changed):
    """Every number is changed in the old sheet and in the new budget, and LibreOffice works the old one out again."""
    for path, (at, total) in changed.items():
        old = opened(saved["xlsx"][path.stem])[at.sheet].cell(at.row, at.column).value
        assert total == pytest.approx(old, rel=1e-12), path.stem


@pytest.mark.parametrize("name", ALIKE)
def test_distributions_are_recognised_however_they_are_written(saved, name):
    rows = only_budget(saved["xls"][name]).budget.rows
    assert [(row.id, row.value, row.distribution) for row in rows] == [
        ("generator_level", (0.6,), "rectangular"),
        ("cable_loss", (0.2,), "standard"),
        ("mismatch_limit", (0.3,), "u-shaped"),
    ]


def test_the_xls_files_hold_shared_formulas(saved):
    """So that the comparison with LibreOffice covers them."""
    assert b"\xbc\x04" in saved["xls"]["filled_down"].read_bytes()
    book = open_old(saved["xls"]["filled_down"])
    assert [book.cell(At("Working", 3, column)).formula for column in (2, 3)] == ["Limits!B3/SQRT(3)", "B3*$E$1"]


def test_a_vba_function_or_a_link_is_not_followed_and_says_so(tmp_path):
    path = sheet_file(tmp_path / "old.xlsx", "a | =MYLOSS(3)\nb | =[1]Sheet1!A1\nU | =2*SQRT(B1^2+B2^2)")
    migration = xlmu.migrate(with_stored(path, B1=0.3, B2=0.4, B3=1.0), tmp_path / "new.xlsx")
    assert (migration.agrees, [row.value for row in migration.result.budget.rows]) == (True, [(0.3,), (0.4,)])
    assert [(f.code, f.cell) for f in migration.findings] == [("not-followed", "S!B1"), ("not-followed", "S!B2")]
    assert [each.content for each in migration.not_carried] == ["=MYLOSS(3)", "=[1]Sheet1!A1"]


STALE = "Level | 0.9\nu | =B1/3\nCable | 0.4\nCombined | =SQRT(B2^2+B3^2)\nExpanded | =2*B4"


def test_a_formula_that_does_not_give_its_stored_value_is_not_trusted(tmp_path):
    path = with_stored(sheet_file(tmp_path / "old.xlsx", STALE.replace("0.9", "1.2")), B2=0.3, B4=0.5, B5=1.0)
    migration = xlmu.migrate(path, tmp_path / "new.xlsx")
    assert (migration.result.total, errors(xlmu.check(path))[-1]) == (1.0, ("stale-value", "B2"))
    assert migration.mended_totals == (pytest.approx(2 * 0.32**0.5),)
    assert "S!B2" in [each.cell for each in migration.not_carried]


def test_a_formula_that_the_stored_total_bears_out_is_reported_and_used(tmp_path):
    path = with_stored(sheet_file(tmp_path / "old.xlsx", STALE), B2=999.0, B4=0.5, B5=1.0)
    assert (only_budget(path).result.total, errors(xlmu.check(path))) == (1.0, [("stale-value", "B2")])


def test_a_stale_result_is_never_passed_over(tmp_path):
    path = with_stored(sheet_file(tmp_path / "old.xlsx", STALE), B2=0.3, B4=0.5, B5=7.0)
    with pytest.raises(xlmu.InputError, match=r"S!B5.*gives 1, but the file stores 7.*--mend"):
        xlmu.migrate(path, tmp_path / "new.xlsx")
    migration = xlmu.migrate(path, tmp_path / "new.xlsx", mend=True)
    assert (migration.old_totals, migration.result.total, migration.agrees) == ((7.0,), 1.0, False)
    assert errors(xlmu.check(path)) == [("stale-value", "B5")]


def test_rounding_of_the_result_is_taken_off_and_explained(tmp_path):
    path = sheet_file(tmp_path / "old.xlsx", "a | 0.31\nb | 0.2\nuc | =SQRT(B1^2+B2^2)\nU | =ROUNDUP(1.96*B3,1)")
    migration = xlmu.migrate(path, tmp_path / "new.xlsx")
    line = next(line for line in migration.reconciliation if line.cell == "S!B4")
    assert (line.old, line.new) == (0.8, pytest.approx(1.96 * (0.31**2 + 0.2**2) ** 0.5))
    assert (line.reason, line.effect) == ("The old file rounds it in S!B4.", pytest.approx(line.new - 0.8))


def test_results_side_by_side_become_columns(tmp_path):
    text = """
    Item | Low band | High band
    Γ source | 0.1 | 0.2
    Γ load | 0.2 | 0.3
    Mismatch | =B2*B3*100/SQRT(2) | =C2*C3*100/SQRT(2)
    Level | 0.5 | =B5
    Expanded | =2*SQRT((B4/11.5)^2+B5^2/3) | =2*SQRT((C4/11.5)^2+C5^2/3)
    """
    result = only_budget(sheet_file(tmp_path / "old.xlsx", text)).result
    assert {column.name: column.total for column in result.columns} == {
        "Low band": pytest.approx(2 * (2 / 11.5**2 + 0.25 / 3) ** 0.5),
        "High band": pytest.approx(2 * (18 / 11.5**2 + 0.25 / 3) ** 0.5),
    }


def random_sheet(chance):
    """Nested root-sum-squares in a mixture of habits, with the total and the number of terms."""
    lines, count = [], 0

    def cell(label, content):
        lines.append(f"{label} {len(lines)} | {content}")
        return f"B{len(lines)}"

    def term(depth):
        nonlocal count
        if depth and chance.random() < 0.45:
            formula, size = root(depth - 1)
        else:
            count, size = count + 1, round(chance.uniform(0.05, 2), 3)
            text, divisor = chance.choice(
                [("", 1), ("/SQRT(3)", 3**0.5), ("/2^0.5", 2**0.5), ("/2", 2), ("/1.73", 1.73)]
            )
            formula, size = cell("Part", size) + text, size / divisor
        if (kind := chance.randrange(7)) == 0:
            formula, size = f"{formula}/11.5", size / 11.5
        elif kind == 1:
            formula, size = f"{cell('Weight', -0.7)}*{formula}", 0.7 * size
        elif kind == 2:
            formula, size = f"{formula}*SQRT({cell('Mean', 0.8)}^2+{cell('Spread', 0.6)}^2)", size
        return (cell("Step", f"={formula}") if chance.random() < 0.6 else f"({formula})"), size

    def root(depth):
        terms = [term(depth) for _ in range(chance.randint(2, 4))]
        squares = [chance.choice(["{0}^2", "POWER({0},2)", "SUMSQ({0})", "{0}*{0}"]).format(text) for text, _ in terms]
        variance = chance.choice(
            ["+".join(squares), f"SUM({','.join(squares)})", f"SUMSQ({','.join(t for t, _ in terms)})"]
        )
        variance = cell("Variance", f"={variance}") if chance.random() < 0.3 else variance
        formula = chance.choice(["SQRT({})", "({})^0.5", "POWER({},1/2)"]).format(variance)
        return cell("Subtotal", f"={formula}"), math.hypot(*(size for _, size in terms))

    formula, size = root(2)
    cell("Expanded", f"=1.96*{formula}")
    return "\n".join(lines), 1.96 * size, count


@pytest.mark.parametrize("seed", all_in_ci(range(20), few=10))
def test_random_sheets(tmp_path, seed):
    text, total, count = random_sheet(random.Random(seed))
    found = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert (found.result.total, found.result.columns[0].k) == (pytest.approx(total, rel=1e-12), 1.96)
    assert (len(found.budget.rows), [str(f) for f in found.findings if f.severity == "error"]) == (count, [])
