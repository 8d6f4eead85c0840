"""Each kind of slip, with its cell and its effect on the total."""

import math

import pytest

import xlmu
from tests.legacy.samples import errors, sheet_file, text_file
from tests.support.sampling import all_in_ci
from tests.support.sheets import edited, named_cells
from xlmu.errors import InputError

TABLE = """
Source | Value | Unit | Distribution | Divisor | u (dB)
Cable | 0.3 | dB | R | =SQRT(3) | =B2/E2
Mismatch | 0.2 | dB | U | =SQRT(2) | =B3/E3
Antenna | 0.4 | dB | Normal, k=2 | 2 | =B4/E4
Site | 0.4 | dB | Actual | 1 | =B5/E5
Combined | | | | | =SQRT(SUMSQ(F2:F5))
Expanded (k=2) | | | | | =2*F6
Limit | | | | | 1.1
"""
PRINTED = """
Source | Value | Distribution | u
Cable | 0.3 | R | 0.17
Mismatch | 0.2 | U | 0.14
Antenna | 0.4 | Normal, k=2 | 0.20
Site | 0.4 | Actual | 0.40
Combined | | | 0.50
Expanded (k=2) | | | 1.00
"""
SHEET = """
Cable ± | 0.3 | dB (d)(r)
uj cable | =B1/SQRT(3) | dB
Mismatch | 0.2 | dB (u)
Antenna | 0.2 | dB (σ)
Site | 0.4 | dB (σ)
Combined | =SQRT(B2^2+B3^2/2+SUMSQ(B4:B5)) | dB
Expanded (2σ) | =2*B6 | dB
Maximum acceptable uncertainty | 1.1 | dB
"""


def short_of(right, counted):
    """The effect of a row that is counted as something else, in these budgets of 2 × 0.5 dB."""
    return 1 - 2 * math.sqrt(0.25 - right**2 + counted**2)


CABLE = 0.3 / math.sqrt(3)
SLIPS = [
    (TABLE, "R | =SQRT(3)", "R | 2", "divisor-mismatch", "E2", short_of(CABLE, 0.15)),
    (TABLE, "k=2 | 2", "k=2 | 3", "divisor-mismatch", "E4", short_of(0.2, 0.4 / 3)),
    (TABLE, "Actual | 1", "Actual | 1.73", "divided-twice", "E5", short_of(0.4, 0.4 / 1.73)),
    (TABLE, "=B2/E2", "=B2/E2/SQRT(3)", "divided-twice", "F2", short_of(CABLE, 0.1)),
    (TABLE, "=B2/E2", "0.1", "typed-over", "F2", short_of(CABLE, 0.1)),
    (TABLE, "=B2/E2", "=B3/E2", "does-not-follow", "F2", short_of(CABLE, 0.2 / math.sqrt(3))),
    (TABLE, "F2:F5", "F2:F4", "left-out", "F6", short_of(0.4, 0)),
    (TABLE, "SUMSQ(F2:F5)", "F2^2+F4^2+F5^2", "left-out", "F6", short_of(0.2 / math.sqrt(2), 0)),
    (TABLE, "SUMSQ(F2:F5)", "SUMSQ(F2:F4)+F5", "does-not-follow", "F6", short_of(0.4, 0.4**0.5)),
    (TABLE, "F2:F5", "B2:B5", "does-not-follow", "F6", 1 - 2 * math.sqrt(0.45)),
    (TABLE, "F2:F5", "F2:F5,F2", "counted-twice", "F6", short_of(0, CABLE)),
    (TABLE, "=SQRT(SUMSQ(F2:F5))", "0.45", "typed-over", "F6", 0.1),
    (TABLE, "=SQRT(SUMSQ(F2:F5))", "=SUM(F2:F5)", "does-not-follow", "F6", 1 - 2 * (CABLE + 0.02**0.5 + 0.6)),
    (TABLE, "=2*F6", "=1.96*F6", "k-mismatch", "F7", 0.02),
    (TABLE, "=2*F6", "0.9", "typed-over", "F7", 0.1),
    (TABLE, "0.3 | dB", "0.3 | %", "mixed-units", "B2", -short_of(CABLE, CABLE / 11.5)),
    (TABLE, "=B5/E5", "'0.4", "number-as-text", "F5", short_of(0.4, 0)),
    (TABLE, "| 1.1", "| 0.9", "over-limit", "F7", None),
    (TABLE, "Site | 0.4", "Site | ", "missing-value", "B5", None),
    (PRINTED, "R | 0.17", "R | 0.21", "does-not-follow", "D2", None),
    (PRINTED, "| 1.00", "| 0.98", "k-mismatch", "D7", 0.02),
    (PRINTED, "0.50\nExpanded (k=2) | | | 1.00", "0.30\nExpanded (k=2) | | | 0.60", "left-out", "D6", 0.4),
    (PRINTED, "| 1.00", "| 1.20", "does-not-follow", "D7", -0.2),
    (SHEET, "B1/SQRT(3)", "B1/2", "divisor-mismatch", "B2", short_of(CABLE, 0.15)),
    (SHEET, "B3^2/2", "B3^2/3", "divisor-mismatch", "B3", short_of(0.02**0.5, 0.2 / math.sqrt(3))),
    (SHEET, "B2^2", "B2^2/3", "divided-twice", "B2", short_of(CABLE, 0.1)),
    (SHEET, "SUMSQ(B4:B5)", "B4^2/3+B5^2", "divided-twice", "B4", short_of(0.2, 0.2 / math.sqrt(3))),
    (SHEET, "=B1/SQRT(3)", "0.1", "typed-over", "B2", short_of(CABLE, 0.1)),
    (SHEET, "B4:B5", "B4", "left-out", "B5", short_of(0.4, 0)),
    (SHEET, "B2^2+", "", "left-out", "B2", short_of(CABLE, 0)),
    (SHEET, "=2*B6", "=1.96*B6", "k-mismatch", "B7", 0.02),
    (SHEET, "0.3 | dB", "0.3 | %", "mixed-units", "B1", -short_of(CABLE, CABLE / 11.5)),
    (SHEET, "Site | 0.4", "Site | '0.4", "number-as-text", "B5", short_of(0.4, 0)),
    (SHEET, "Site | 0.4", "Site | TBD", "missing-value", "B5", None),
    (SHEET, "| 1.1", "| 0.9", "over-limit", "B7", None),
]


@pytest.mark.parametrize("text", [TABLE, PRINTED, SHEET])
def test_a_sound_sheet_has_no_finding(tmp_path, text):
    assert xlmu.check(sheet_file(tmp_path / "old.xlsx", text)).findings == ()


@pytest.mark.parametrize(
    ("text", "right", "wrong", "code", "cell", "effect"), SLIPS, ids=[f"{s[3]} {s[2]}" for s in SLIPS]
)
def test_a_slip_is_found_and_nothing_else(tmp_path, text, right, wrong, code, cell, effect):
    assert right in text
    audit = xlmu.check(sheet_file(tmp_path / "old.xlsx", text.replace(right, wrong)))
    assert errors(audit) == [(code, cell)]
    if effect is not None:
        assert audit.errors[0].effect == (pytest.approx(effect, abs=4e-3 if text is PRINTED else 1e-12),)


@pytest.mark.parametrize("header", ["Source | u, low band | u, high band", "| Low | High"])
def test_a_total_that_reads_the_next_column(tmp_path, header):
    text = f"{header}\nRef | 0.3 | 0.5\nRep | 0.4 | 1.2\nExpanded | =2*SQRT(SUMSQ(B2:B3)) | =2*SQRT(SUMSQ(B2:B3))"
    audit = xlmu.check(sheet_file(tmp_path / "old.xlsx", text))
    assert (errors(audit), audit.errors[0].effect) == ([("does-not-follow", "C4")], (0, pytest.approx(1.6)))


@pytest.mark.parametrize(
    ("right", "wrong"), [("D2:D4", "D2:D3"), ("SQRT(SUMSQ(D2:D4))", "SUM(D2:D4)"), ("B3/SQRT(3)", "B3")]
)
def test_slips_are_found_under_words_that_are_not_known(tmp_path, right, wrong):
    text = """
    Mikä | Arvo | Jakauma | Tulos
    Kaapeli | 0.6 | U-shaped | =B2/SQRT(2)
    Mittari | 0.5 | Rectangular | =B3/SQRT(3)
    Antenni | 0.9 | Rectangular | =B4/SQRT(3)
    Yhdistetty | | | =SQRT(SUMSQ(D2:D4))
    Laajennettu | | | =2*D5
    """
    assert xlmu.check(sheet_file(tmp_path / "sound.xlsx", text)).findings == ()
    assert len(xlmu.check(sheet_file(tmp_path / "old.xlsx", text.replace(right, wrong))).errors) == 1


@pytest.mark.parametrize(("label", "found"), [("Antenna factor", True), ("Holder", True), ("Old cable", False)])
def test_an_unused_figure_is_left_out_unless_its_label_says_why(tmp_path, label, found):
    text = SHEET.replace("Site", label).replace("B4:B5", "B4")
    assert errors(xlmu.check(sheet_file(tmp_path / "old.xlsx", text))) == [("left-out", "B5")] * found


def test_a_value_that_a_comment_calls_an_example(tmp_path):
    text = "Source,Value,Distribution,Comment\nCable,0.3,R,Example value\nMeter,0.1,R,Certificate 7\nU (k=2),0.37"
    findings = xlmu.check(text_file(tmp_path / "old.csv", text)).findings
    assert [(f.severity, f.code, f.cell) for f in findings] == [("warning", "example-value", "old!B2")]


# The figures of three 3GPP tables as printed, less their rows of zeros: value(s), distribution, standard uncertainty.
AAS_INDOOR_EIS = (
    ".03 .03 R .02 .02|.3 .3 R .17 .17|.1 .1 G .10 .10|.01 .01 R .01 .01|.05 .05 G .05 .05|.46 .46 G .46 .46|"
    ".14 .23 U .10 .16|.1 .1 R .06 .06|.05 .05 U .04 .04|.01 .01 R .01 .01|.05 .05 U .04 .04|.1 .1 G .10 .10|"
    ".01 .01 R .01 .01|.05 .05 G .05 .05|.13 .20 G .13 .20|.05 .05 R .03 .03|.06 .06 G .06 .06|.05 .05 R .03 .03|"
    ".50 .25 R .29 .25"
)
AAS_CATR_EIRP = (
    ".14 .26 G .14 .26|.21 .21 U .15 .15|.0012 .0012 G .0012 .0012|.0928 .0928 G .0928 .0928|.13 .20 G .13 .20|"
    ".127 .325 U .09 .23|.18 .18 R .10 .10|.0012 .0012 G .0012 .0012|.022 .022 U .015 .015|.50 .433 R .29 .25|"
    ".5 .5 E .25 .25|.048 .048 U .034 .034|.09 .09 U .06 .06|.009 .009 G .009 .009|.26 .26 R .15 .15"
)
TR_38_870_TRP = (
    ".07 U .05|.06 R .03|.27 R .16|.5 A .50|.2 R .12|.32 R .18|.81 R .47|.5 R .29|.3 R .17|.5 R .29|.5 R .29"
)


def pasted(path, figures, combined, label, expanded):
    """As it comes from Word: tabs, and totals that follow their merged label."""
    names = {"R": "Rectangular\t1.73", "U": "U-shaped\t√2", "G": "Gaussian\t1", "A": "Actual\t1", "E": "Exp. normal\t2"}
    bands = [" f ≦ 3GHz", " 3GHz < f ≦ 4.2 GHz"] if "\t" in combined else [""]
    heads = [*(f"Uncertainty value{band}" for band in bands), "Distribution of the probability", "Divisor"]
    lines = [["UID", "Uncertainty source", *heads, *(f"Standard uncertainty (σ) [dB]{band}" for band in bands)]]
    for number, row in enumerate(figures.split("|"), 1):
        lines.append([str(number), f"Source {number}", *(names.get(cell, f"0{cell}") for cell in row.split())])
    lines += [["Combined standard uncertainty (1σ)", combined], [f"Expanded uncertainty ({label})", expanded]]
    return text_file(path, "\n".join(map("\t".join, lines)))


def test_a_standard_uncertainty_printed_as_a_limit(tmp_path):
    path = pasted(tmp_path / "t.tsv", AAS_INDOOR_EIS, "0.62\t0.64", "1.96σ - confidence interval of 95 %", "1.22\t1.25")
    audit = xlmu.check(path)
    assert (errors(audit), "the limit is 0.433" in audit.errors[0].message) == ([("divided-twice", "H20")], True)
    mended = xlmu.migrate(path, tmp_path / "new.xlsx", mend=True).result
    assert [column.total for column in mended.columns] == pytest.approx([1.22, 1.25], abs=0.01)


def test_a_label_of_two_sigma_over_a_total_worked_with_1_96(tmp_path):
    path = pasted(tmp_path / "t.tsv", AAS_CATR_EIRP, "0.512\t0.60", "2σ - confidence interval of 95 %", "0.99\t1.17")
    assert errors(xlmu.check(path)) == [("k-mismatch", "B18")]
    assert "C18" in xlmu.check(path).errors[0].message
    assert [column.k for column in xlmu.migrate(path, tmp_path / "new.xlsx").result.columns] == [1.96, 1.96]


def test_a_sound_published_table_has_no_error_and_shows_its_k(tmp_path):
    path = pasted(tmp_path / "t.tsv", TR_38_870_TRP, "0.91", "Confidence interval of 95 %", "1.78")
    assert [finding.severity for finding in xlmu.check(path).findings] == ["note"]
    result = xlmu.show(path)
    assert (result.columns[0].k, result.total) == (1.96, pytest.approx(1.78, abs=0.005))


def test_no_template_has_an_error():
    names = {"etsi/sensitivity-speech", *all_in_ci(template.id for template in xlmu.list_templates())}
    found = {name: xlmu.check(name) for name in names}
    assert {name: [str(finding) for finding in audit.errors] for name, audit in found.items() if audit.errors} == {}
    assert "example-value" in {finding.code for finding in found["etsi/sensitivity-speech"].findings}


OWN = """
limit = 1.1
inputs = { gamma = 0.2 }
rows = [
    { id = "cable", value = 0.3, distribution = "rectangular" },
    { id = "match", value = "=gamma", distribution = "u-shaped" },
    { id = "antenna", value = 0.4, distribution = "normal, k=2" },
    { id = "site", value = 0.4, distribution = "standard" },
]
title = "Ours"
"""


@pytest.mark.parametrize(
    ("right", "wrong", "code"),
    [
        ('"rectangular"', '"rectangular", divisor = 2', "divisor-mismatch"),
        ('"standard"', '"standard", divisor = 2', "divided-twice"),
        ('"=gamma"', '"=MU_MISMATCH(gamma, gamma)"', "divided-twice"),
        ("value = 0.3", 'value = 0.3, unit = "%", ci = 1', "mixed-units"),
        ("1.1", "0.9", "over-limit"),
    ],
)
def test_slips_in_a_budget_file(budget_file, right, wrong, code):
    assert xlmu.check(budget_file(OWN)).findings == ()
    assert [(f.code, f.cell) for f in xlmu.check(budget_file(OWN.replace(right, wrong))).findings] == [(code, None)]


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    xlmu.build(text_file(folder / "own.toml", OWN), folder / "own.xlsx")
    return folder / "own.xlsx"


@pytest.mark.parametrize(
    ("name", "position", "typed", "code", "effect"),
    [
        ("u_cable", 0, 0.1, "typed-over", short_of(CABLE, 0.1)),
        ("u_cable", 0, "=0.2/2", "does-not-follow", short_of(CABLE, 0.1)),
        ("xlmu_divisor", 1, 2, "divisor-mismatch", short_of(CABLE, 0.15)),
        ("match", 0, 0.1, "typed-over", short_of(0.02**0.5, 0.005**0.5)),
        ("combined_uncertainty", 0, "=SQRT(SUMSQ(u_cable,u_match,u_antenna))", "left-out", 0.4),
        ("total_uncertainty", 0, 0.9, "typed-over", 0.1),
        ("site", 0, "TBD", "missing-value", None),
        ("gamma", 0, None, "missing-value", None),
        ("site", 0, "0,4", "number-as-text", None),
    ],
)
def test_slips_in_our_own_workbook(own, tmp_path, name, position, typed, code, effect):
    cells = []

    def change(book):
        cells.append(named_cells(book, name)[position])
        cells[0].value = typed

    audit = xlmu.check(edited(own, tmp_path / "edited.xlsx", change=change))
    assert [(f.code, f.cell) for f in audit.errors] == [(code, f"{cells[0].parent.title}!{cells[0].coordinate}")]
    assert audit.errors[0].effect == (() if effect is None else (pytest.approx(effect),))


def test_an_untouched_workbook_has_no_finding_and_is_not_migrated(own, tmp_path):
    assert xlmu.check(own).findings == ()
    with pytest.raises(InputError, match="xlmu build"):
        xlmu.migrate(own, tmp_path / "new.xlsx")
