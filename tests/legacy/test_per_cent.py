"""A sheet that holds 0.1 and shows 10 % gives a budget of 10 %."""

import pytest

import xlmu
from tests.legacy.samples import errors, only_budget, sheet_file

TABLE = """
Source | Value | Distribution | u
Meter | 0.06 | normal 2 | =B2/2
Drift | 0.08 | normal 2 | =B3/2
Expanded (k=2) | | | =2*SQRT(SUMSQ(D2:D3))
"""
CALCULATION = "Meter | 0.06\nDrift | 0.08\nBoth | =SQRT(B1^2+B2^2)/2\nNoise | 0\nExpanded | =2*SQRT(B3^2+B4^2)\n"
SHEETS = {
    "a table": (TABLE + "@format B2:D4 0.0%", [6, 8]),
    "but for its total": (TABLE + "@format B2:D3 0.0%", [6, 8]),
    "but for its standard uncertainties": (TABLE + "@format B2:B3 0%\n@format D4:D4 0%", [6, 8]),
    "only its total": (TABLE + "@format D4:D4 0%", [0.06, 0.08]),
    "a total in words": (TABLE.replace("=2*SQRT(SUMSQ(D2:D3))", "'10.0 %") + "@format B2:D3 0%", [6, 8]),
    "a calculation": (CALCULATION + "@format B1:B5 0.0%", [6, 8, 0]),
    "a value that another row reads": (CALCULATION.replace("0.08", "=B1*4/3") + "@format B1:B5 0%", [0.06, 8, 0]),
    "divided by 100 for show": ("a | 3 | %\nb | 4 | %\nU95 | =2*SQRT(B1^2+B2^2)/100\n@format B3:B3 0%", [3, 4]),
}


@pytest.mark.parametrize(("text", "values"), SHEETS.values(), ids=SHEETS)
def test_the_total_is_in_per_cent(tmp_path, text, values):
    migration = xlmu.migrate(sheet_file(tmp_path / "old.xlsx", text), tmp_path / "new.xlsx")
    result = migration.result
    assert (result.total, result.budget.unit, migration.agrees) == (pytest.approx(10), "%", True)
    assert [row.value[0] for row in result.rows] == pytest.approx(values)
    assert [line.old for line in migration.reconciliation] == pytest.approx([e.new for e in migration.reconciliation])
    assert [str(finding) for finding in migration.findings if finding.severity == "error"] == []


def test_the_limit_and_the_effect_of_a_slip_are_in_per_cent_too(tmp_path):
    text = TABLE.replace("=B3/2", "=B3") + "Limit | | | 0.09\n@format B2:D5 0%"
    audit = xlmu.check(sheet_file(tmp_path / "old.xlsx", text))
    assert sorted(errors(audit)) == [("divisor-mismatch", "D3"), ("over-limit", "D4")]
    found = {finding.code: finding for finding in audit.errors}
    assert found["divisor-mismatch"].effect == (pytest.approx(10 - 2 * 73**0.5),)
    assert "above the limit of 9." in found["over-limit"].message


@pytest.mark.parametrize(
    ("was", "now", "words"),
    [
        ("=B3/2", "=B3/4", "gives 2 %, but its row gives 8 % / 2 = 4 %."),
        ("=B3/2", "0.0828", "is given as 8.28 %, but its row gives 8 % / 2 = 4 %."),
        ("=2*SQRT(SUMSQ(D2:D3))", "0.15", "is typed in as 15 %, though the rows have formulas. They give 10 %."),
    ],
)
def test_a_finding_quotes_figures_as_the_sheet_shows_them(tmp_path, was, now, words):
    text = (
        TABLE.replace(was, now)
        .replace("Distribution | u", "Distribution | u | Divisor")
        .replace("\nDrift", " | 2\nDrift")
    )
    text = text.replace("\nExpanded", " | 2\nExpanded") + "@format B2:D4 0.00%"
    (finding,) = only_budget(sheet_file(tmp_path / "old.xlsx", text)).findings
    assert words in finding.message


def test_a_reading_gives_the_same_and_a_fraction_can_be_asked_for(tmp_path):
    old = sheet_file(tmp_path / "old.xlsx", SHEETS["a table"][0])
    xlmu.inspect(old, tmp_path / "reading.toml")
    assert xlmu.inspect(old, reading=tmp_path / "reading.toml").budgets[0].columns[0].total == pytest.approx(10)
    assert xlmu.inspect(old, unit="fraction").budgets[0].columns[0].total == pytest.approx(0.1)
