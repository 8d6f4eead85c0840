"""Habits of real sheets that could give a wrong total, or a wrong finding, without a word."""

from math import hypot, sqrt

import pytest

import xlmu
from tests.legacy.samples import errors, only_budget, sheet_file
from xlmu.errors import InputError

NESTED = """
Generator B | 1.2 | dB (r)
Generator C | 0.9 | dB (r)
Unwanted level | =SQRT(SUMSQ(B1:B2)/3) | dB
Repeatability | 0.3 | dB
Cable | 0.4 | dB
u repeatability | =B4 | dB
Combined | =SQRT(B3^2+B5^2+B6^2) | dB
Coverage factor | 1.96
Expanded | =B7*B8 | dB
"""
PRINTED = """
Source | Value | Distribution | u
Cable | 0.6 | normal 2 | 0.30
Site | 0.4 | Actual | 0.40
Expanded (k=2) | | | 1.00
"""
BANDS = """Systematic uncertainties
Noise (f ≤ 32 GHz) | | | 0.1
Noise (f > 32 GHz) | | | 0.3
Total uncertainty (f ≤ 32 GHz) | | | 1.10
Total uncertainty (f > 32 GHz) | | | 1.30
"""
SOUND = {
    "limits divided at once": (NESTED, [1.96]),
    "a side figure in error": (NESTED + "Ratio | =B9/SQRT(B20)", [1.96]),
    "a variance among squares": (NESTED.replace("B5^2", "B5").replace("Cable | 0.4", "Variance | 0.16"), [1.96]),
    "a summary of results": ("# Summary\nTest | Result | Limit\nBlocking | =S!B9 | 4\n# S" + NESTED, [1.96]),
    "a division factor": ("Source | Value | Distribution | Division factor\nCable | 0.6 | N | 2\nk | 2", [0.6]),
    "per cent of voltage in the cell": ("Source | Value (dB) | Distribution\nMeter | 2.3 % (v) | Actual\nk | 2", [0.4]),
    "bands in the labels": (PRINTED + BANDS, [1.1, 1.3]),
    "brackets that are no bands": (
        PRINTED.replace("Cable", "Cable (k=2)").replace("Site", "Site (dB)")
        + "Systematic\nNoise | | | 0.2\nTotal uncertainty (dB) | | | 1.20",
        [1.2],
    ),
    "k as the distribution": (
        "Quantity | Uncertainty of xi\n | dB | Probability distribution\nMeter | 0.3 | k = 1\nCable | 0.8 | k = 2\n"
        "Pulse | 1.5 | Rectangular\nk | 2\n@merge B1:C1",
        [2],
    ),
    "a ci for each case": (
        "Source | Value | Distribution | ci (1 g) | ci (10 g) | 1 g ui | 10 g ui\nProbe | 3 | N | 1 | 1 | 3 | 3\n"
        "Liquid | 5 | N | 0.8 | 0.4 | 4 | 2\nk | 2",
        [10, 2 * hypot(3, 2)],
    ),
}


@pytest.mark.parametrize(("text", "totals"), SOUND.values(), ids=SOUND)
def test_a_sound_sheet_gives_its_totals_and_no_finding(tmp_path, text, totals):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert [column.total for column in old.result.columns] == pytest.approx(totals, abs=1e-12)
    assert (old.budget.unit, old.findings) == ("dB" if "dB" in text else "", [])


def test_limits_that_are_divided_at_once_keep_their_distribution(tmp_path):
    rows = only_budget(sheet_file(tmp_path / "old.xlsx", NESTED)).budget.rows
    assert [(row.distribution, row.ci) for row in rows[:2]] == [("rectangular", (1,))] * 2


@pytest.mark.parametrize(
    ("text", "right", "wrong", "code", "cell", "effect"),
    [
        (NESTED, "=B7*B8", "1.5", "typed-over", "B9", 0.46),
        (NESTED, "B5^2", "B5", "does-not-follow", "B5", 1.96 * (1 - sqrt(1.24))),
        (NESTED, "Coverage factor", "Coverage factor (k=2)", "k-mismatch", "B9", 0.04),
        (
            NESTED,
            "=B4 | dB",
            "=B4*SQRT(0.8^2+0.6^2) | %",
            "mixed-units",
            "B6",
            1.96 * (sqrt(0.91 + (0.3 / 11.5) ** 2) - 1),
        ),
        (PRINTED, "0.30", "0.80", "does-not-follow", "D2", 0),
    ],
)
def test_a_slip_is_found_once(tmp_path, text, right, wrong, code, cell, effect):
    audit = xlmu.check(sheet_file(tmp_path / "old.xlsx", text.replace(right, wrong)))
    assert errors(audit) == [(code, cell)]
    assert audit.errors[0].effect == (pytest.approx(effect, abs=1e-12),)


@pytest.mark.parametrize(
    ("right", "wrong", "code", "cell"),
    [
        ("| 0.3 |", "| TBD |", "missing-value", "B4"),
        ("| 0.4 |", "| ±0.4 dB |", "missing-value", "B5"),
        ("B5^2", "(B5/0)^2", "not-followed", "B7"),
        ("=SQRT(B3^2+B5^2+B6^2)", "0.9", "typed-over", "B7"),
    ],
)
def test_a_subtotal_is_not_taken_for_a_result_that_is_broken(tmp_path, right, wrong, code, cell):
    old = sheet_file(tmp_path / "old.xlsx", NESTED.replace(right, wrong))
    assert (code, cell) in errors(xlmu.check(old))
    with pytest.raises(InputError, match=f"S!{cell}"):
        xlmu.migrate(old, tmp_path / "new.xlsx")


@pytest.mark.parametrize(
    ("text", "code", "cell", "words"),
    [
        (NESTED.replace("+B6^2", ""), "left-out", "B6", "repeatability"),
        (NESTED.replace("0.4 | dB", "0.4 | dB | Example value"), "example-value", "B5", "Cable"),
        (PRINTED.replace("Site", "Site (example)"), "example-value", "B3", "Site"),
        (PRINTED + "TRP expanded uncertainty | | | 0.80", "does-not-follow", "D5", "Only the total in S!D4"),
        ("Source | Value | Distribution | Zq\nAdapter | 0.1 | R | 4\nk | 2", "not-read", "A1", "--column count=D"),
        (
            "Source | Value | Distribution | u\nCable | ±0.3 | R | =B2/SQRT(3)\nSite | 0.4 | Actual | =B3\n"
            "Expanded | | | =2*SQRT(SUMSQ(D2:D3))",
            "does-not-follow",
            "D2",
            "#VALUE!",
        ),
    ],
    ids=["copy", "example", "example in a label", "second total", "unknown column", "error in a row"],
)
def test_what_is_passed_over_is_reported(tmp_path, text, code, cell, words):
    findings = xlmu.check(sheet_file(tmp_path / "old.xlsx", text)).findings
    assert any((f.code, f.cell) == (code, f"S!{cell}") and words in f.message for f in findings), findings


def test_an_old_total_in_error_is_not_said_to_agree(tmp_path):
    old = sheet_file(tmp_path / "old.xlsx", NESTED.replace("| 0.4 |", "| TBD |"))
    migration = xlmu.migrate(old, tmp_path / "new.xlsx", skip_blanks=True)
    assert (list(migration.old_totals), migration.agrees) == ([None], False)


@pytest.mark.parametrize("wrong", ["B5*2", "B5^3", "B5^22", "B6"])
def test_a_square_that_is_mistyped(tmp_path, wrong):
    text = NESTED.replace("B6^2" if wrong == "B6" else "B5^2", wrong)
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    (finding,) = old.findings
    assert (finding.code, old.result.total + finding.effect[0]) == ("does-not-follow", pytest.approx(1.96))


@pytest.mark.parametrize(
    "totals",
    [
        "Expanded uncertainty | | | =SUM(D2:D5)",
        "Expanded uncertainty (k=1.96) | | | =ROUND(D2+D3+D4+D5,2)",
        "Subtotal | | | =SUM(D2:D5)\nExpanded uncertainty | | | =D6",
    ],
)
def test_a_plain_sum_that_happens_to_be_1_96_times_the_root_sum_square(tmp_path, totals):
    values = [0.5, 0.5, 0.5, 0.296]
    assert sum(values) == pytest.approx(1.96 * hypot(*values), abs=0.005)
    rows = "".join(f"Part {n} | {value} | Actual | =B{n}\n" for n, value in enumerate(values, 2))
    old = only_budget(sheet_file(tmp_path / "old.xlsx", f"Source | Value | Distribution | u\n{rows}{totals}"))
    (error,) = (finding for finding in old.findings if finding.severity == "error")
    assert ("plain sum" in error.message, old.confirmed) == (True, (False,))


HERTZ = "Counter | 3 | Hz\nRandom | 4 | Hz\nExpanded | =2*SQRT(B1^2+B2^2) | Hz\n"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (HERTZ + "Relative | =B3/900E6\nLimit | 1E-7", None),
        (HERTZ + "Relative | =B3/900E6\nLimit | 90 | Hz", (90,)),
        (HERTZ + "Reported | =ROUNDUP(B3,0)\nMargin | =B6-B3\nLimit | 90", (90,)),
        (PRINTED.replace("| u", "| u (dB)") + "Limit (%) | | | 0.5", None),
        (PRINTED.replace("| u", "| u (dB)") + "Limit | | | 1.5", (1.5,)),
    ],
)
def test_a_limit_on_another_figure_is_not_that_of_the_total(tmp_path, text, limit):
    assert only_budget(sheet_file(tmp_path / "old.xlsx", text)).budget.limit == limit


def test_the_lower_end_of_an_interval_is_confirmed(tmp_path):
    old = only_budget(sheet_file(tmp_path / "old.xlsx", NESTED.replace("=B7*B8", "=-B7*B8")))
    assert (old.result.total, old.confirmed) == (pytest.approx(1.96), (True,))


def test_a_cispr_table_with_symbols_and_two_bands(tmp_path):
    text = """
    Input quantity | Xi | 9 kHz - 150 kHz | | | 150 kHz - 30 MHz
    | | dB | pdf | ci u(xi) | dB | pdf | ci u(xi)
    Receiver reading | Vr | 0.3 | k=1 | =C3 | 0.5 | k=1 | =F3
    Receiver corrections:
    Sine wave voltage | δVsw | 0.8 | k=2 | =C5/2 | 2.4 | k=2 | =F5/2
    uc(V) | | | | =SQRT(SUMSQ(E3:E5)) | | | =SQRT(SUMSQ(H3:H5))
    Ulab = 2 uc(V) | | | | =2*E6 | | | =2*H6
    """
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert {c.name: c.total for c in old.result.columns} == pytest.approx(
        {"9 kHz - 150 kHz": 1, "150 kHz - 30 MHz": 2.6}
    )
    assert (old.budget.unit, old.findings) == ("dB", [])


BANDS_DOWN = """
ERP (all dB)
Range | Antenna gain | Generator | uc | U (k=2)
Distribution | normal | rect
Divisor | 2 | =SQRT(3)
30-200 MHz | 1 | 1.5 | =SQRT((B5/B$4)^2+(C5/C$4)^2) | =2*D5
1-4 GHz | 2 | 3 | =SQRT((B6/B$4)^2+(C6/C$4)^2) | =2*D6
"""


def test_bands_that_run_down_a_sheet_with_formulas(tmp_path):
    path, reading = sheet_file(tmp_path / "old.xlsx", BANDS_DOWN), tmp_path / "reading.toml"
    xlmu.inspect(path, reading)
    for old in (only_budget(path), only_budget(path, reading=reading)):
        assert {c.name: c.total for c in old.result.columns} == pytest.approx({"30-200 MHz": 2, "1-4 GHz": 4})
        assert old.budget.inputs == ()
        rows = [(row.source, row.distribution) for row in old.budget.rows]
        assert (rows, old.budget.unit) == ([("Antenna gain", "normal"), ("Generator", "rectangular")], "dB")
    assert errors(xlmu.check(sheet_file(path, BANDS_DOWN.replace("=SQRT(3)", "=SQRT(2)"))))[0][0] == "divisor-mismatch"


def test_a_band_whose_sum_stops_short(tmp_path):
    rows = (f"{n}00 | 0.6 | 0.8 | 1 | =2*SQRT(SUMSQ(B{n}:{'C' if n == 3 else 'D'}{n}))" for n in (2, 3, 4))
    text = "\n".join(["Frequency (MHz) | Cable | Antenna | Site | U95 (dB)", *rows])
    assert errors(xlmu.check(sheet_file(tmp_path / "old.xlsx", text))) == [("left-out", "D3")]


def test_tests_in_different_units_are_no_bands(tmp_path):
    text = """
    Test | Random | Meter | U95
    Power (dB) | 0.3 | 0.4 | =2*SQRT(B2^2+C2^2)
    Drift (Hz) | 3 | 4 | =2*SQRT(B3^2+C3^2)
    """
    budgets = xlmu.inspect(sheet_file(tmp_path / "old.xlsx", text)).budgets
    assert [(each.unit, each.columns[0].total) for each in budgets] == [("dB", 1), ("Hz", 10)]


ETSI = f"""
Sensor | 9.2 | % (p)(σ) | =B1/23 | dB
Cable (r) | {0.3 * sqrt(3)} | dB | =B2/SQRT(3) | dB
Site | 1.2 | dB
Random | 0 | dB
Combined | | | =SQRT(D1^2+D2^2+B3^2+B4^2) | dB
Expanded | | | =2*D5 | dB
"""
CONVERTED = """
Source | Value | Unit | Distribution | ci | u (dB)
Sensor | 27.6 | % power | Actual | 1 | =B2*E2/23
Cable | 0.5 | dB | Actual | 1 | =B3*E3
Expanded | | | | | =2*SQRT(SUMSQ(F2:F3))
"""


@pytest.mark.parametrize(
    ("text", "right", "wrong", "code"),
    [
        (ETSI, "/23", "/11.5", "mixed-units"),
        (CONVERTED, "/23", "/11.5", "mixed-units"),
        (ETSI, "9.2 | % (p)(σ) | =B1/23", "0.046 | | =B1", "mixed-units"),
        (ETSI, "D2^2", "B2^2", "divisor-mismatch"),
        (ETSI, "B3^2+B4^2", "B3^2*B4^2", "does-not-follow"),
        (ETSI, "=SQRT(D1", "=1.96*SQRT(D1", "k-mismatch"),
    ],
    ids=["power as voltage", "in a table", "a per cent format", "the limit for its u", "* for +", "k twice"],
)
def test_one_slip_gives_one_finding_whose_effect_restores_the_total(tmp_path, text, right, wrong, code):
    sound = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert (sound.result.total, sound.findings) == (pytest.approx(2.6), [])
    shown = "@format B1:B1 0.0%" * ("0.046" in wrong)
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text.replace(right, wrong) + shown))
    (finding,) = old.findings
    assert (finding.code, old.result.total + finding.effect[0]) == (code, pytest.approx(2.6))


@pytest.mark.parametrize("formula", ["=SUM(B1:B3)", "=SQRT(B1^2+B2^2-B3^2)"])
def test_a_combined_uncertainty_that_is_no_root_sum_square(tmp_path, formula):
    text = f"Level | 1\nCable | 0.4\nSite | 0.3\nCombined | {formula}\nExpanded | =2*B4"
    assert errors(xlmu.check(sheet_file(tmp_path / "old.xlsx", text))) == [("does-not-follow", "B4")]


def test_a_formula_says_which_of_two_columns_is_the_value(tmp_path):
    text = """
    Source | Old value | Value (dB) | Distribution | u
    Cable | 0.9 | 0.6 | normal 2 | =C2/2
    Site | 1.1 | 0.8 | normal 2 | =C3/2
    Expanded | | | | =2*SQRT(SUMSQ(E2:E3))
    """
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert ([row.value for row in old.budget.rows], old.findings) == ([(0.6,), (0.8,)], [])


def test_a_total_in_the_sentence_that_cispr_uses(tmp_path):
    text = PRINTED.replace("Expanded (k=2) | | | 1.00", "Hence U(V) = 2 uc(V) = 1.00 dB")
    old = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert (old.result.total, old.budget.unit, old.confirmed) == (pytest.approx(1), "dB", (True,))
