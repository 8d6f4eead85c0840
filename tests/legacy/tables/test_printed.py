"""Tables with no formulas: what the printed total may and may not settle."""

from math import hypot, sqrt

import pytest

import xlmu
from tests.legacy.samples import only_budget, sheet_file

ROWS = "Source | Value (dB) | Distribution\nCable | 0.3 | Actual\nSite | 0.4 | Actual\n"
LIMITS = {
    "in one cell": "Source | Value (dB) | Distribution\nSite | ±3 | R\nAMN | +3.1/-4.1 | Triangular\nU (k=2) | 4.54",
    "signed": "Source | Min (dB) | Max (dB) | Distribution\nSite | 0 | 6 | R\nAMN | -4.1 | 3.1 | Tri\nU (k=2) | | 4.54",
    "as sizes": "Source | + dB | - dB | Distribution | u\nSite | 3 | 3 | R | 1.73\nAMN | 3.1 | 4.1 | Tri | 1.47\n"
    "U (k=2) | | | | 4.54",
}


@pytest.mark.parametrize(
    ("total", "options", "k", "confirmed"),
    [
        ("Expanded (95 %) | 1.29", {}, 2, False),
        ("Expanded | 1.50", {}, 2, False),
        ("Expanded (99 %) | 1.29", {}, 2.576, True),
        ("Expanded | 1.50", {"k": 3.0}, 3, True),
    ],
)
def test_an_unusual_k_does_not_explain_a_total_unless_something_speaks_for_it(tmp_path, total, options, k, confirmed):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", ROWS + total), **options)
    assert (old.result.total, old.confirmed) == (pytest.approx(k * 0.5), (confirmed,))
    assert any(finding.severity == "error" for finding in old.findings) != confirmed


@pytest.mark.parametrize("text", LIMITS.values(), ids=LIMITS)
def test_two_limits_give_their_half_width_also_through_a_reading(tmp_path, text):
    path, reading = sheet_file(tmp_path / "old.xlsx", text), tmp_path / "reading.toml"
    for found in (xlmu.inspect(path, reading), xlmu.inspect(path, reading=reading)):
        (column,) = found.budgets[0].columns
        assert (column.total, column.confirmed) == (pytest.approx(2 * hypot(sqrt(3), 3.6 / sqrt(6))), True)


def test_two_limits_are_asked_about_if_the_total_took_the_larger(tmp_path):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", LIMITS["in one cell"].replace("4.54", "4.82")))
    assert "is not one number" in old.obstacles[0]


def test_a_total_with_a_symbol_before_its_label_is_no_header(tmp_path):
    text = """
    Symbol | Source | Value | Distribution | Divisor | ui
    Rs | Standard | 0.6 | Normal | 2 | 0.3
    V | Repeatability | 0.4 | Normal | 1 | 0.4
    u(Rx) | Combined standard uncertainty | | Normal | | 0.5
    U | Expanded uncertainty | | Normal (k=2) | | 1.0
    """
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert (old.result.total, old.confirmed, old.findings) == (pytest.approx(1), (True,), [])
