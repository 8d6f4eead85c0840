"""A row that is struck through is carried over only if the old total counts it, and never without a word."""

import pytest

import xlmu
from tests.legacy.samples import only_budget, sheet_file

TABLE = """
Source | Value (dB) | Distribution | u
Cable | 0.6 | normal 2 | {}
Spare meter | 2.4 | normal 2 | {}
Site | 0.8 | normal 2 | {}
"""
PRINTED, WORKED = TABLE.format(0.3, 1.2, 0.4), TABLE.format("=B2/2", "=B3/2", "=B4/2")
CALCULATION = "Cable | 0.3 | dB (σ)\nLevel | 0 | dB (σ)\nSpare meter | 1.2 | dB (σ)\nSite | 0.4 | dB (σ)\nU95 | "
LEFT_OUT = {
    "printed": PRINTED + "Expanded (k=2) | | | 1.00",
    "by a formula": WORKED + "Expanded | | | =2*SQRT(SUMSQ(D2,D4))",
    "its formula deleted": WORKED.replace("=B3/2", "") + "Expanded | | | =2*SQRT(SUMSQ(D2:D4))",
    "its value deleted": WORKED.replace("2.4", "") + "Expanded | | | =2*SQRT(SUMSQ(D2:D4))",
    "a calculation": CALCULATION + "=2*SQRT(B1^2+B2^2+B4^2)",
}
COUNTED = {
    "printed": PRINTED + "Expanded (k=2) | | | 2.60",
    "by a formula": WORKED + "Expanded | | | =2*SQRT(SUMSQ(D2:D4))",
    "a calculation": CALCULATION + "=2*SQRT(SUMSQ(B1:B4))",
}
STRIKES = pytest.mark.parametrize("cells", ["A3:D3", "A3:A3", "B3:B3"])


@STRIKES
@pytest.mark.parametrize("text", LEFT_OUT.values(), ids=LEFT_OUT)
def test_a_row_that_the_old_total_leaves_out(tmp_path, text, cells):
    if cells == "B3:B3" and "Spare meter |  |" in text:
        cells = "A3:B3"  # An empty cell shows no line.
    old = only_budget(sheet_file(tmp_path / "old.xlsx", f"{text}\n@strike {cells}"))
    assert (old.result.total, old.confirmed) == (pytest.approx(1), (True,))
    assert [(f.severity, "Spare meter is struck through" in f.message) for f in old.findings] == [("note", True)]


@STRIKES
@pytest.mark.parametrize("text", COUNTED.values(), ids=COUNTED)
def test_a_row_that_the_old_total_counts(tmp_path, text, cells):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", f"{text}\n@strike {cells}"))
    assert (old.result.total, old.confirmed) == (pytest.approx(2.6), (True,))
    (finding,) = old.findings
    assert (finding.severity, finding.effect) == ("warning", (pytest.approx(-1.6),))
    assert "Spare meter is struck through, but is counted" in finding.message


@pytest.mark.parametrize("name", [name for name in LEFT_OUT if name != "its value deleted"])
def test_a_hidden_row_that_the_old_total_leaves_out(tmp_path, name):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", f"{LEFT_OUT[name]}\n@hide 3"))
    assert (old.result.total, old.confirmed) == (pytest.approx(1), (True,))
    assert [(f.severity, "Spare meter is in a hidden row" in f.message) for f in old.findings] == [("warning", True)]


@pytest.mark.parametrize("text", COUNTED.values(), ids=COUNTED)
def test_a_hidden_row_that_the_old_total_counts(tmp_path, text):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", f"{text}\n@hide 3"))
    assert (old.result.total, old.confirmed, old.findings) == (pytest.approx(2.6), (True,), [])


def test_with_no_total_it_is_asked_about_and_a_reading_answers(tmp_path):
    old, reading = sheet_file(tmp_path / "old.xlsx", PRINTED + "@strike A3:D3"), tmp_path / "reading.toml"
    with pytest.raises(xlmu.InputError, match=r'S!A3: "Spare meter" is struck through'):
        xlmu.migrate(old, tmp_path / "new.xlsx")
    xlmu.inspect(old, reading)
    reading.write_text(reading.read_text().replace("question =", "#").replace('3 = "contribution"', '3 = "ignore"'))
    assert xlmu.migrate(old, tmp_path / "new.xlsx", reading=reading).result.total == pytest.approx(1)


def test_a_figure_that_is_struck_through_in_one_band(tmp_path):
    text = """
    Source | Distribution | 900 MHz | 1800 MHz
    Cable | Actual | 0.3 | 0.3
    Filter | Actual | 1.2 | 1.2
    Site | Actual | 0.4 | 0.4
    Expanded (k=2) | | 2.60 | 1.00
    @strike D3:D3
    """
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert ([column.total for column in old.result.columns], old.confirmed) == (pytest.approx([2.6, 1]), (True, True))
