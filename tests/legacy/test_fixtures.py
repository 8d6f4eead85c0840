"""Sample files, whose answers were worked out apart from xlmu."""

import json
from pathlib import Path

import pytest

import xlmu
from tests.support.sheets import named, opened

FIXTURES = Path(__file__).parent / "fixtures"
SLIPS = FIXTURES / "two bands with slips.xlsx"


@pytest.mark.parametrize(
    ("name", "total", "rows"),
    [("Maximum usable sensitivity.xls", 2.027087, 9), ("Co-channel rejection.xls", 2.503861, 37)],
)
def test_a_calculation_sheet_gives_its_old_total(tmp_path, name, total, rows):
    before = (FIXTURES / name).read_bytes()
    migration = xlmu.migrate(FIXTURES / name, tmp_path / "new.xlsx")
    assert migration.result.total == pytest.approx(total, abs=5e-7)
    assert migration.result.total == pytest.approx(migration.old_totals[0], abs=1e-12)
    assert named(opened(tmp_path / "new.xlsx"), "total_uncertainty") == [pytest.approx(total, abs=5e-7)]
    assert (len(migration.result.rows), migration.findings, migration.not_carried) == (rows, (), ())
    assert all(line.new == pytest.approx(line.old, abs=1e-12) for line in migration.reconciliation)
    assert (FIXTURES / name).read_bytes() == before


def test_idioms_are_recognised(tmp_path):
    result = xlmu.migrate(FIXTURES / "Maximum usable sensitivity.xls", tmp_path / "new.xlsx").result
    rows = {row.id: (row.distribution, row.unit, row.value[0], row.ci[0]) for row in result.rows}
    assert rows["mismatch_generator_and_cable"] == (
        "u-shaped",
        "% of voltage",
        pytest.approx(2),
        pytest.approx(1 / 11.5),
    )
    assert rows["generator_level"] == ("rectangular", "dB", 1, 1)
    assert rows["cable_attenuation"] == ("standard", "dB", 0.104, 1)
    assert rows["deviation"] == ("rectangular", "%", 5.3, pytest.approx(1.04**0.5 / 11.5))
    assert rows["ambient_temperature"] == ("rectangular", "°C", 3, pytest.approx((2.5**2 + 1.2**2) ** 0.5 / 11.5))


def test_a_csv_in_a_windows_code_page(tmp_path):
    migration = xlmu.migrate(FIXTURES / "chamber TRP.csv", tmp_path / "new.xlsx")
    assert (migration.result.columns[0].k, migration.result.total) == (2, pytest.approx(1.2132, abs=5e-5))
    assert (migration.old_totals, migration.findings) == ((1.22,), ())


def test_check_finds_the_three_slips_and_nothing_else(run):
    status, out, _ = run("check", SLIPS, "--json")
    findings = json.loads(out)["findings"]
    assert status == 1
    assert [(f["severity"], f["code"], f["cell"]) for f in findings] == [
        ("error", "divisor-mismatch", "EIRP!F9"),
        ("error", "typed-over", "EIRP!H12"),
        ("error", "left-out", "EIRP!I14"),
    ]
    lower = 0.3**2 / 3 + 0.4**2 + 0.25**2 / 3 + 0.07**2 + 0.13**2 + 0.5**2 / 3
    effect = 1.96 * ((lower + 0.3**2 / 3) ** 0.5 - (lower + 0.05**2) ** 0.5)
    assert findings[1]["effect"] == [pytest.approx(effect), 0]


def test_the_slips_are_reconciled_and_can_be_mended(tmp_path):
    migration = xlmu.migrate(SLIPS, tmp_path / "new.xlsx")
    assert migration.old_totals == pytest.approx((1.106, 1.307), abs=5e-4)
    assert migration.mended_totals == pytest.approx((1.161, 1.508), abs=5e-4)
    for at, column in enumerate(migration.result.columns):
        effects = {line.cell: line.effect for line in migration.reconciliation if line.column == at and line.effect}
        assert effects == {("EIRP!H12", "EIRP!I13")[at]: pytest.approx(column.total - migration.old_totals[at])}
    mended = xlmu.migrate(SLIPS, tmp_path / "mended.xlsx", mend=True).result
    assert [column.total for column in mended.columns] == pytest.approx([1.161, 1.508], abs=5e-4)
    assert mended.budget.columns == ("f ≤ 3 GHz", "3 GHz < f ≤ 6 GHz")
    assert mended.budget.stages == ["Stage 2: DUT measurement", "Stage 1: Calibration"]
