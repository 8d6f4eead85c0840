"""The job of docs/lambda-functions.md, in a workbook that has the sheet of functions, and xlmu's commands on it."""

import re
from pathlib import Path

import pytest

import xlmu
from scripts.functions_workbook import NOT_HERE
from tests.support.lambda_engines import ironcalc
from tests.support.sheets import opened
from xlmu.xlsx.edit_parts import add_sheet
from xlmu.xlsx.package import pack, unpack

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "lambda-functions.md").read_text(encoding="utf-8")
FORMULAS = re.findall(r"(?m)^ *\| B(\d+) \| `=(.*)` \| ([\d.]+) \|", PAGE)
FIGURES = [pytest.approx(float(figure), abs=5e-4) for *_, figure in FORMULAS]


def cell_xml(at, text):
    if text.startswith("="):
        return f'<c r="{at}" cm="1"><f t="array" ref="{at}">{text[1:]}</f></c>'
    if re.fullmatch(r"[\d.]+", text):
        return f'<c r="{at}"><v>{text}</v></c>'
    return f'<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>' if text else ""


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    rows = {"11": ["Combined", ""], "12": ["Expanded", ""]}
    for row, cells in re.findall(r"(?m)^ *\| \*\*(\d+)\*\* \|(.*)\|$", PAGE):
        rows[row] = [text.strip() for text in cells.split("|")]
    for row, formula, _ in FORMULAS:
        rows[row][1] = f"={formula}"
    lines = (
        f'<row r="{row}">{"".join(map(cell_xml, (f"{column}{row}" for column in "ABCD"), rows[row]))}</row>'
        for row in sorted(rows, key=int)
    )
    parts = unpack((ROOT / "workbooks" / "functions.xlsx").read_bytes())
    path = tmp_path_factory.mktemp("job") / "mine.xlsx"
    add_sheet(parts, "Mine", f"<sheetData>{''.join(lines)}</sheetData>")
    path.write_bytes(pack(parts))
    return path


def test_each_formula_gives_the_figure_beside_it(mine):
    assert len(FORMULAS) == 4
    assert ironcalc(mine, [(1, int(row), 2) for row, *_ in FORMULAS]) == FIGURES


def test_a_frozen_copy_needs_no_lambda_and_still_follows_its_inputs(mine, tmp_path):
    frozen, changed = tmp_path / "frozen.xlsx", tmp_path / "changed.xlsx"
    with pytest.warns(xlmu.InputWarning, match="is empty in the frozen copy"):
        assert xlmu.freeze(mine, frozen).kept == ()
    assert not re.search(rb"LAMBDA\(|MU_\w+\([^<]*</f>", b"".join(unpack(frozen.read_bytes()).values()))
    assert [opened(frozen)["Mine"][f"B{row}"].value for row, *_ in FORMULAS] == FIGURES
    for path in (mine, frozen):
        assert xlmu.recalc(path, changed, inputs={"Mine!B7": 1.2}, force=True).errors == ()
        assert opened(changed)["Mine"]["B11"].value == pytest.approx(
            (0.627**2 + (1.2**2 - 0.6**2) / 3) ** 0.5, abs=5e-4
        )


def test_check_and_migrate_find_the_one_budget(mine, tmp_path, run):
    status, out, _ = run("check", str(mine))
    assert status == 0 and 'Checked "mine": no errors and no warnings.' in out and "xlmu functions" not in out
    status, out, _ = run("migrate", str(mine), "-o", str(tmp_path / "new.xlsx"))
    assert status == 0 and "the same as the old total" in out


def test_it_lists_what_is_not_there():
    assert re.findall(r"(?m)^\| `(MU_\w+)` \|", PAGE) == list(NOT_HERE)
