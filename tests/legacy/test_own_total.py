"""A total that is a formula agrees with its own slips, so these must be found from the words of the sheet."""

from math import hypot, sqrt

import pytest

import xlmu
from tests.legacy.samples import only_budget, sheet_file

TABLE = """
Source | Value | Unit | Distribution | Divisor | u (dB)
Receiver | 0.6 | dB | Normal | 2 | =B2/E2
Cable | =0.4*SQRT(3) | dB | Rectangular | =SQRT(3) | =B3/E3
Combined | | | | | =SQRT(SUMSQ(F2:F3))
Expanded (95 %) | | | | | =2*F4
"""
CALCULATION = """
Generator | 0.9 | dB (r) | =B1/SQRT(3)
Cable | 0.6 | dB (r) | =B2/SQRT(3)
Γ generator | 0.2
Γ receiver | 0.3
Mismatch | | dB | =B3*B4*100/SQRT(2)/11.5
Combined | | dB | =SQRT(D1^2+D2^2+D5^2)
Expanded (95 %) | | dB | =1.96*D6
"""
UC = hypot(0.9 / sqrt(3), 0.6 / sqrt(3), 6 / sqrt(2) / 11.5)
IN_HZ = TABLE.replace("dB", "Hz")
SLIPS = {
    "k forgotten": (TABLE, "=2*F4", "=F4", "error", "k-mismatch", 0.98),
    "k forgotten, with no level": (TABLE.replace(" (95 %)", ""), "=2*F4", "=F4", "error", "k-mismatch", 1),
    "k added": (CALCULATION, "=1.96*D6", "=D6+1.96", "error", "k-mismatch", None),
    "k mistyped": (CALCULATION, "1.96", "1.69", "warning", "k-mismatch", 1.96 * UC),
    "k for another level": (TABLE, "95 %", "99 %", "error", "k-mismatch", 2.576 * 0.5),
    "k without its point": (
        TABLE + "k | | | | | 2",
        "=2*F4\nk | | | | | 2",
        "=F6*F4\nk | | | | | 20",
        "error",
        "k-mismatch",
        1,
    ),
    "a mean of the squares": (TABLE, "F2:F3))", "F2:F3)/4)", "warning", "does-not-follow", 1),
    "multiplied by the divisor": (CALCULATION, "B2/SQRT(3)", "B2*SQRT(3)", "error", "divisor-mismatch", 1.96 * UC),
    "divided by 3": (CALCULATION, "B2/SQRT(3)", "B2/3", "error", "divisor-mismatch", 1.96 * UC),
    "the row above": (CALCULATION, "=B2/", "=B1/", "error", "does-not-follow", 1.96 * UC),
    "a VSWR": (CALCULATION, "Γ generator | 0.2", "VSWR generator | 1.5", "error", "does-not-follow", None),
    "not divided by its k": (
        TABLE,
        "Receiver | 0.6 | dB | Normal | 2",
        "Receiver (k=2) | 0.6 | dB | Normal | 1",
        "warning",
        "divisor-mismatch",
        1,
    ),
    "a mismatch undivided": (CALCULATION, "/SQRT(2)", "", "error", "divisor-mismatch", 1.96 * UC),
    "a mismatch taken as of power": (CALCULATION, "11.5", "23", "error", "mixed-units", 1.96 * UC),
    "kHz among Hz in a calculation": (
        "a | 0.3 | Hz\nb | 0.4 | Hz\nU | =2*SQRT(B1^2+B2^2) | Hz",
        "0.4 | Hz",
        "0.0004 | kHz",
        "error",
        "mixed-units",
        1,
    ),
    "kHz among Hz": (IN_HZ, "0.6 | Hz", "0.0006 | kHz", "error", "mixed-units", 1),
    "°C among dB": (TABLE, "0.6 | dB", "0.6 | °C", "warning", "mixed-units", None),
}
SOUND = {
    "a table": (TABLE, 1),
    "a calculation": (CALCULATION, 1.96 * UC),
    "Student's t": (CALCULATION.replace("1.96", "TINV(0.05,4)"), 2.776445 * UC),
    "a mismatch in per cent of power": (CALCULATION.replace("100/SQRT(2)/11.5", "2*100/SQRT(2)/23"), 1.96 * UC),
    "units of the nominal values": (
        "Source | Nominal | Unit | Uncertainty (%) | Distribution\nLevel | 10 | V | 0.3 | Actual\n"
        "Load | 50 | Ω | 0.4 | Actual\nExpanded (k=2) | | | 1.00",
        1,
    ),
    "k = 3 for 99 %": (TABLE.replace("95 %", "99 %").replace("=2*", "=3*"), 1.5),
    "a stated k for a rectangular total": (TABLE.replace("=2*F4", "=F6*F4") + "Coverage factor | | | | | 1.65", 0.825),
    "a divisor and a conversion in one": (
        CALCULATION.replace("0.6 | dB (r) | =B2/SQRT(3)", "6.9 | % (r) | =B2/19.918584"),
        1.96 * UC,
    ),
    "the figure that the value is half of": (
        TABLE.replace("Receiver | 0.6 | dB | Normal | 2", "Receiver (0.6 at k=2) | 0.3 | dB | Normal | 1"),
        1,
    ),
    "per cent that a column converts": (
        "Source | Given | Unit | In dB | Distribution | Divisor | u (dB)\nMeter | 13.8 | % | =B2/23 | N | 2 | =D2/F2\n"
        "Cable | 0.8 | dB | =B3 | N | 2 | =D3/F3\nExpanded | | | | | | =2*SQRT(SUMSQ(G2:G3))",
        1,
    ),
}


@pytest.mark.parametrize(("text", "was", "now", "severity", "code", "right"), SLIPS.values(), ids=SLIPS)
def test_a_slip_is_reported_with_what_would_put_it_right(tmp_path, text, was, now, severity, code, right):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text.replace(was, now)))
    (finding,) = (each for each in old.findings if each.severity != "note")
    assert (finding.severity, finding.code) == (severity, code)
    assert right is None or old.result.total + finding.effect[0] == pytest.approx(right)


@pytest.mark.parametrize(("text", "total"), SOUND.values(), ids=SOUND)
def test_a_sound_sheet_has_no_finding(tmp_path, text, total):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert (old.result.total, old.findings) == (pytest.approx(total), [])


def test_a_band_whose_total_reads_its_neighbour_is_kept(tmp_path):
    text = """
    Source | Distribution | 900 MHz | 1800 MHz
    Cable | Actual | 0.3 | 0.6
    Site | Actual | 0.4 | 0.8
    Combined | | =SQRT(SUMSQ(C2:C3)) | =SQRT(SUMSQ(D2:D3))
    Expanded | | =2*C4 | =2*C4
    """
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert ([column.total for column in old.result.columns], old.confirmed) == (pytest.approx([1, 2]), (True, False))
    assert [(f.cell, "reads column C in place of its own" in f.message) for f in old.findings] == [("S!D5", True)]


def test_a_band_of_a_calculation_is_not_lost_without_a_word(tmp_path):
    text = "a | 0.3 | 0.6\nb | 0.4 | 0.8\nuc | =SQRT(B1^2+B2^2) | =SQRT(C1^2+C2^2)\nU | =2*B3 | =2*B3"
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert [(f.severity, f.cell) for f in old.findings] == [("error", "S!C4")]


@pytest.mark.parametrize("name", ["a VSWR", "kHz among Hz", "k for another level"])
def test_the_new_workbook_says_that_the_slip_is_still_in(tmp_path, name):
    text, was, now, *_ = SLIPS[name]
    old = sheet_file(tmp_path / "old.xlsx", text.replace(was, now).replace("| =SQRT(3) |", "| 1.73 |"))
    assert "still has a slip" in xlmu.migrate(old, tmp_path / "new.xlsx").result.budget.notes[-1]


@pytest.mark.parametrize(("now", "ci"), [("B2*SQRT(3)", 1), ("B2/3", 1), ("B2*0.2", 0.2)])
def test_mending_replaces_a_wrong_divisor_and_keeps_a_ci(tmp_path, now, ci):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", CALCULATION.replace("B2/SQRT(3)", now)), mend=True)
    assert old.result.rows[1].standard[0] == pytest.approx(ci * 0.6 / sqrt(3))
