import csv
import json
import shutil
from pathlib import Path

import pytest

import xlmu
from tests.legacy.samples import sheet_file
from tests.support.programs import libreoffice, schema_errors
from tests.support.sheets import all_cells, differences, edited, opened

FIXTURES = Path(__file__).parents[1] / "legacy" / "fixtures"
TWO_RESULTS = "a | 0.3\nb | 0.4\nuc | =SQRT(B1^2+B2^2)\nU, 95 % | =1.96*B3\nU, 99 % | =2.58*B3"


def test_migrate_says_whether_the_totals_agree(run):
    status, out, err = run("migrate", FIXTURES / "Co-channel rejection.xls", "-o", "new.xlsx")
    assert (status, err, "2.503861 dB (k = 1.96), the same as the old total." in out) == (0, "", True)
    status, out, _ = run("migrate", FIXTURES / "two bands with slips.xlsx", "-o", "new.xlsx", "--force")
    assert (status, "+0.1658  EIRP!I13" in out, "With --mend it would be 1.507990" in out) == (0, True, True)


def test_migrate_as_json(run):
    _, out, _ = run("migrate", FIXTURES / "chamber TRP.csv", "-o", "new.xlsx", "--json")
    data = json.loads(out)
    (column,) = data["columns"]
    assert (column["old_total"], column["total"], data["agrees"]) == (1.22, pytest.approx(1.2132, abs=5e-5), False)
    assert column["confirmed"] is True
    assert sum(line["effect"] for line in data["reconciliation"]) == pytest.approx(column["total"] - 1.22)


def test_the_old_file_is_never_the_output(run, tmp_path):
    old = Path(shutil.copy(FIXTURES / "two bands with slips.xlsx", tmp_path / "old.xlsx"))
    status, _, err = run("migrate", "old.xlsx", "-o", old, "--force")
    assert (status, "never changed" in err) == (2, True)
    assert old.read_bytes() == (FIXTURES / "two bands with slips.xlsx").read_bytes()


def test_an_ambiguous_result_is_refused_until_it_is_named(run, tmp_path):
    sheet_file(tmp_path / "old.xlsx", TWO_RESULTS)
    status, _, err = run("migrate", "old.xlsx", "-o", "new.xlsx")
    assert (status, "--result" in err, "S!B4" in err, "S!B5" in err, Path("new.xlsx").exists()) == (
        2,
        *[True] * 3,
        False,
    )
    assert "1.290000 (k = 2.58)" in run("migrate", "old.xlsx", "-o", "new.xlsx", "--result", "b5")[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--result", "B1"], "holds no formula"),
        (["--result", "B1:B2"], "not one cell"),
        (["--sheet", "T"], 'no sheet "T"'),
        (["--budget", "3"], 'no budget is "3"'),
        (["--column", "value"], "ROLE=COLUMN"),
        (["--column", "valeu=B"], 'Did you mean "value"'),
        (["--k", "0"], "above 0"),
        (["--range", "B"], "not the range of a table"),
        (["--range", "F9:H20"], "no table"),
        (["--range", "A1:B5", "--reading", "r.toml"], "names the cells itself"),
    ],
)
def test_wrong_options(run, tmp_path, options, message):
    status, _, err = run("migrate", sheet_file(tmp_path / "old.xlsx", TWO_RESULTS), "-o", "new.xlsx", *options)
    assert (status, message in err) == (2, True), err


def test_check_exits_with_1_only_for_an_error(run):
    assert run("check", FIXTURES / "chamber TRP.csv")[:2] == (
        0,
        'Checked "Kammer 1 - TRP": no errors and no warnings.\n',
    )
    assert run("check", "etsi/sensitivity-speech")[0] == 0
    assert run("check", FIXTURES / "two bands with slips.xlsx")[0] == 1
    assert run("check", "missing.xls")[0] == 2


def test_text_that_looks_like_a_formula_stays_text(run, tmp_path):
    Path("old.csv").write_text("Source,Value,Distribution\n=1+1,0.3,R\n@cable,0.1,U")
    assert run("migrate", "old.csv", "-o", "new.xlsx")[0] == 0
    cells = [
        cell for sheet in opened("new.xlsx", values=False) for row in sheet for cell in row if cell.value == "=1+1"
    ]
    assert {cell.data_type for cell in cells} == {"s"}


def test_the_reconciliation_is_valid_and_follows_the_workbook(run, tmp_path):
    run("migrate", FIXTURES / "Maximum usable sensitivity.xls", "-o", "one.xlsx")
    run("migrate", FIXTURES / "two bands with slips.xlsx", "-o", "two.xlsx")
    changed = edited("one.xlsx", tmp_path / "changed.xlsx", {"generator_level": 0.5})
    one, two, changed = libreoffice([tmp_path / "one.xlsx", tmp_path / "two.xlsx", changed], tmp_path / "out")
    assert differences(opened("one.xlsx"), opened(one)) == differences(opened("two.xlsx"), opened(two)) == {}
    lines = {row[0]: row for row in opened(changed)["Reconciliation"].iter_rows(values_only=True)}
    now = 1.96 * ((2.027087 / 1.96) ** 2 - 0.75 / 3) ** 0.5
    assert [lines["Sheet1!C35"][at] for at in (2, 3, 6)] == pytest.approx([2.027087, 2.027087, now], abs=1e-6)
    assert "A number was typed over the old formula." in all_cells(opened(two)).values()
    assert schema_errors("two.xlsx") == []


@pytest.fixture
def folder(run):
    """Two sound budgets in one file, one with slips in a subfolder, a damaged file, and Excel's lock file."""
    Path("old/2019").mkdir(parents=True)
    sheet_file(Path("old/two.xlsx"), TWO_RESULTS)
    shutil.copy(FIXTURES / "two bands with slips.xlsx", "old/2019/two.xlsx")
    Path("old/bad.xls").write_bytes(b"PK\x03\x04 cut short")
    Path("old/~$two.xlsx").write_bytes(b"lock")
    return "old"


def test_a_folder_is_migrated_and_a_bad_file_stops_no_other(run, folder):
    status, out, err = run("migrate", folder, "-o", "old/new")
    assert (status, "bad.xls" in err) == (1, True)
    assert "3 budgets migrated, 1 of them not confirmed, and 1 refused" in out
    with Path("old/new/summary.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    assert [line["confirmed"] for line in lines] == ["False", "False", "", "True", "True"]
    assert [xlmu.show(line["output"]).total for line in lines[3:]] == pytest.approx([0.98, 1.29])
    assert "--force" in run("migrate", folder, "-o", "old/new")[2]
    assert "3 budgets migrated" in run("migrate", folder, "-o", "old/new", "--force")[1]
    assert "never changed" in run("migrate", "old/two.xlsx", "old/bad.xls", "-o", "old", "--force")[2]


def test_several_files_are_checked(run, folder):
    status, out, _ = run("check", folder, "etsi/sensitivity-speech")
    assert (status, "Checked 4 files: 1 with errors, and 1 refused." in out) == (1, True)
    files = json.loads(run("check", folder, "--json")[1])["files"]
    assert [each["result"] and len(each["result"]["findings"]) for each in files] == [3, None, 0]
    assert run("check", "old/two.xlsx", FIXTURES / "chamber TRP.csv")[0] == 0
    steps = []
    xlmu.check([folder], progress=lambda *step: steps.append(step))
    assert steps == [(1, 3), (2, 3), (3, 3)]
