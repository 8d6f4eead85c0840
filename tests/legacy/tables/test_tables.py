"""Budget tables in many layouts. Most hold the same three rows, so that one closed form is the answer."""

import math
import random
import re

import pytest

import xlmu
from tests.legacy.samples import errors, only_budget, sheet_file, text_file
from tests.support.sampling import all_in_ci
from xlmu.budget.spellings import read_distribution, read_divisor
from xlmu.errors import InputError, InputWarning

UC = math.sqrt(0.3**2 / 3 + 0.2**2 / 2 + 0.2**2)  # 0.3

LAYOUTS = {
    "any order, under titles": (
        1.96,
        """
        ACME Labs
        Budget for EIRP | rev 3

        Divisor | Distribution | Uncertainty contribution | Value (dB) | ci | u (dB)
        √3 | rect. | Cable | 0.3 | 1 | 0.17
        root 2 | U-shaped | Mismatch | 0.2 | 1 | 0.14
        2 | normal | Antenna | 0.8 | 0.5 | 0.2
        | | Combined standard uncertainty | | | 0.3
        | | Expanded uncertainty (k = 1,96) | | | 0.59
        """,
    ),
    "symbols, and a distribution beside the totals": (
        2,
        """
        Symbol | Source of uncertainty | Value ± | Probability distribution | Divisor | ci | ui(y) | vi or veff
        D | Drift | 0.3 | rectangular | =SQRT(3) | 1 | =C2/E2*F2 | ∞
        M | Mismatch | 0.2 | U-shaped | =SQRT(2) | 1 | =C3/E3*F3 | ∞
        Ks | Sensor | 0.4 | normal | 2 | 1 | =C4/E4*F4 | 40
        uc(y) | Combined standard uncertainty | | normal | | | =SQRT(SUMSQ(G2:G4)) | 500
        U | Expanded uncertainty | | normal (k=2) | | | =2*G5 | 500
        """,
    ),
    "two lines of header, with k in a note": (
        1.96,
        """
        Input quantity | Xi | Uncertainty of xi | | u(xi) | ci | ci u(xi)
        | | dB | Probability distribution function | dB | | dB
        Pulse response | dV | ±0.3 | Rectangular | 0.17 | 1 | 0.17
        Mismatch | dM | ±0.2 | U-shaped | 0.14 | 1 | 0.14
        Attenuation | Lc | ±0.8 | k = 2 | 0.40 | 0.5 | 0.20
        The coverage factor is 1.96.
        """,
    ),
    "words split over two lines": (
        2,
        """
        | | Uncertainty | Probability | | Standard
        No. | Source | value [dB] | distribution | Divisor | uncertainty [dB]
        1 | Cable | 0.3 | R | 1.7 | 0.17
        2 | Mismatch | 0.2 | U | 1.4 | 0.14
        3 | Antenna | 0.2 | Gaussian | 1 | 0.2
        | k | | | | 2
        """,
    ),
    "totals above": (
        2,
        """
        TRP budget
        Expanded uncertainty | =2*B3 | dB
        Combined uncertainty | =SQRT(SUMSQ(E6:E8)) | dB

        Contributor | Tolerance | PDF | Div. | Std. unc.
        Cable | 0.3 | R | 1.73 | =B6/D6
        Mismatch | 0.2 | U | 1.41 | =B7/D7
        Antenna | 0.4 | N | 2 | =B8/D8
        """,
    ),
    "the result on another sheet": (
        1.96,
        """
        # Rows
        Source | Value | Distribution | u
        Cable | 0.3 | R | =B2/SQRT(3)
        Mismatch | 0.2 | U | =B3/SQRT(2)
        Antenna | 0.4 | Normal | =B4/2
        # Front
        Coverage factor | 1.96
        Measurement uncertainty | =B1*SQRT(SUMSQ(Rows!D2:D4))
        """,
    ),
    "looked-up divisors, variances and spare rows": (
        2,
        """
        Source | Value | Distribution | Divisor | u | u² | % | | Rectangular | =SQRT(3)
        Cable | 0.3 | Rectangular | =VLOOKUP(C2,$I$1:$J$3,2,FALSE) | =IF(B2="","",B2/D2) | =E2^2 | =F2/F6 | | Normal | 2
        Mismatch | =0.1*2 | U-shaped | =VLOOKUP(C3,$I$1:$J$3,2,FALSE) | =B3/D3 | =E3^2 | =F3/F6 | | U-shaped | =SQRT(2)
        Antenna | 0.4 | Normal | =VLOOKUP(C4,$I$1:$J$3,2,FALSE) | =B4/D4 | =E4^2 | =F4/F6
        | | | | =IF(B5="","",B5/D5)
        Sum of squares | | | | | =SUM(F2:F4)
        Combined | | | | =SQRT(F6)
        Coverage factor k | | | | 2
        Expanded | | | | =E7*E8
        """,
    ),
    "a formula that picks the divisor": (
        2,
        """
        Source | Value | Dist. | u
        Cable | 0.3 | R | =IF(C2="R",B2/SQRT(3),IF(C2="U",B2/SQRT(2),B2/2))
        Mismatch | 0.2 | U | =IF(C3="R",B3/SQRT(3),IF(C3="U",B3/SQRT(2),B3/2))
        Antenna | 0.4 | N | =ROUND(B4/IF(C4="R",SQRT(3),IF(C4="U",SQRT(2),2)),2)
        RSS | | | =SQRT(SUMSQ(D2:D4))
        Expanded | | | =ROUNDUP(D5*2,1)
        """,
    ),
    "subtotals, and a source that is called a total": (
        1.96,
        """
        Source | Value | Distribution | u
        Stage 1
        Cable | 0.3 | R | =B3/SQRT(3)
        Subtotal stage 1 | | | =SQRT(SUMSQ(D3))
        Stage 2
        Total mismatch | 0.2 | U | =B6/SQRT(2)
        Expanded uncertainty of the antenna | 0.4 | normal, k=2 | =B7/2
        Combined uncertainty | | | =SQRT(SUMSQ(D6:D7))
        Combined standard uncertainty | | | =SQRT(D4^2+D8^2)
        Expanded uncertainty, 95 % | | | =D9*1.96
        """,
    ),
    "the header again for each stage": (
        2,
        """
        Stage 1
        Source | Value | Distribution
        Cable | 0.3 | R
        Stage 2
        Source | Value | Distribution
        Mismatch | 0.2 | U
        Antenna | 0.2 | Actual
        Expanded uncertainty (2σ): 0.60 dB
        """,
    ),
    "an estimate beside the uncertainty": (
        2,
        """
        Quantity | Estimate | Uncertainty | Distribution | Standard uncertainty
        Power | 10 | 0.3 | R | 0.17
        Loss | 3.2 | 0.2 | U | 0.14
        Gain | 7.5 | 0.4 | N, k=2 | 0.2
        U (k=2) | | | | 0.6
        """,
    ),
    "types A and B, and k as the divisor": (
        2,
        """
        Item | Description | Type | Distribution | ± dB | k | Notes
        1 | Cable | B | Rect | 0.3 | 1.732
        2 | Mismatch | B | arcsine | 0.2 | sqrt(2)
        3 | Meter | A | Normal | 0.4 | 2 | certificate 42
        | Total uncertainty (k=2) | | | 0.6
        """,
    ),
    "german": (
        2,
        """
        Nr. | Einflussgröße | Wert in dB | Verteilung | Teiler | Standardunsicherheit
        1 | Kabel | 0,3 | Rechteck | 1,732 | 0,173
        2 | Fehlanpassung | 0,2 | U-förmig | 1,414 | 0,141
        3 | Antenne | 0,4 | Normal | 2 | 0,200
        | Erweiterte Messunsicherheit (k=2) | | | | 0,60
        """,
    ),
    "per cent that are converted": (
        2,
        """
        Source | Value | Unit | Distribution | Divisor | u (dB)
        Deviation | 3.45 | % | R | =SQRT(3) | =B2/E2/11.5
        Supply | 4.6 | % | U | =SQRT(2) | =B3/23/E3
        Level | 0.4 | dB | N | 2 | =B4/E4
        Expanded | | | | | =2*SQRT(SUMSQ(F2:F4))
        """,
    ),
    "per cent whose conversion only the print shows": (
        2,
        """
        Source | Value | Distribution | Standard uncertainty [dB]
        Deviation | 3.45 % | R | 0.17
        Supply | 4.6 % | U | 0.14
        Level | 0.4 dB | normal | 0.20
        Not fitted | N/A
        Total | | | 0.30
        Expanded | | | 0.60
        """,
    ),
    "systematic effects that are root-sum-squared": (
        2,
        """
        Source | Value | Distribution | u
        Random effects
        Mismatch | 0.2 | U | 0.14
        Systematic effects
        Cable | 0.3 | R | 0.17
        Antenna | 0.2 | Normal | 0.2
        Expanded (k=2) | | | 0.6
        """,
    ),
    "a combined uncertainty for each stage": (
        2,
        """
        Source | Value | Distribution | u
        Cable | 0.3 | R | 0.17
        Mismatch | 0.2 | U | 0.14
        Combined standard uncertainty | | | 0.22
        Antenna | 0.2 | N | 0.20
        Combined standard uncertainty | | | 0.20
        Expanded uncertainty (k=2) | | | 0.60
        """,
    ),
    "sources that sound like totals": (
        2,
        "Source | Value | Distribution\nExpansion (thermal) | 0.3 | R\nLimit | 0.2 | U\nNoise (95 %) | 0.4 | N, k=2",
    ),
    "divisors and no distributions": (
        2,
        "Source | Value | Divisor\nCombined cables | 0.3 | 1.73\nTotal mismatch | 0.2 | 1.41\nNoise, 95 % | 0.4 | 2",
    ),
    "multipliers for divisors": (
        2,
        """
        Source | Limit | Distribution | Factor | u
        Cable | 0.3 | R | 0.577 | =B2*D2
        Mismatch | 0.2 | U | 0.707 | =B3*D3
        Antenna | 0.2 | N | 1 | =B4*D4
        Expanded (k=2) | | | | =2*SQRT(SUMSQ(E2:E4))
        """,
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    k, text = LAYOUTS[layout]
    found = only_budget(sheet_file(tmp_path / "old.xlsx", text))
    assert (len(found.budget.rows), found.result.columns[0].k) == (3, k)
    assert found.result.total == pytest.approx(k * UC, rel=1e-12)
    assert [str(finding) for finding in found.findings if finding.severity == "error"] == []


BANDS = {
    "bands over the roles": """
        | | 700 MHz | | 2600 MHz
        Source | Distribution | Value | u | Value | u
        Cable | R | 0.3 | =C3/SQRT(3) | 0.6 | =E3/SQRT(3)
        Switch | actual | 0.1 | =C4 | N/A
        U (k=2) | | | =2*SQRT(SUMSQ(D3:D4)) | | =2*SQRT(SUMSQ(F3:F4))
        """,
    "merged": """
        Source | Distribution | 700 MHz | | 2600 MHz
        | | Value | u | Value | u
        Cable | R | 0.3 | 0.17 | 0.6 | 0.35
        Switch | actual | 0.1 | 0.1 | 0 | 0
        Expanded | 0.4 | 0.69
        @merge C1:D1
        @merge E1:F1
        @merge A1:A2
        """,
    "not merged": """
        Source | Value [dB] | | Distribution
        | 700 MHz | 2600 MHz
        Cable | 0.3 | 0.6 | R
        Switch | 0.1 | 0 | actual
        """,
    "bands alone": "Component | Distribution | 700 MHz | 2600 MHz\nCable | R | 0.3 | 0.6\nSwitch | std | 0.1 | n/a",
    "one value and a ci for each": """
        Item | Tol. | Prob. dist. | Div. | ci (700 MHz) | ci (2600 MHz) | Std. unc. (700 MHz) | Std. unc. (2600 MHz)
        Cable | 0.6 | R | √3 | 0.5 | 1 | 0.17 | 0.35
        Switch | 0.1 | N | 1 | 1 | 0 | 0.1 | 0
        """,
}


@pytest.mark.parametrize("layout", BANDS)
def test_bands(tmp_path, layout):
    found = only_budget(sheet_file(tmp_path / "old.xlsx", BANDS[layout]))
    totals = {column.name: column.total for column in found.result.columns}
    assert totals == {"700 MHz": pytest.approx(0.4), "2600 MHz": pytest.approx(1.2 / math.sqrt(3))}
    assert [str(finding) for finding in found.findings if finding.severity == "error"] == []


@pytest.mark.parametrize(
    "ending",
    [
        "| Systematic uncertainties (NOTE 6) | | | Value\n6 | Noise | | | 0.3\n7 | Grid | | | -0.05\n"
        "Total measurement uncertainty | | | | Value\nEIRP Expanded uncertainty (1.96σ) [dB] | | | | 0.84",
        "| Combined | | | =SQRT(SUMSQ(E2:E3))\n| Expanded | | | =1.96*E4\nCorrections\n6 | Noise | 0.3 | | =C7\n"
        "7 | Grid | | | -0.05\n| Total | | | =E5+SUM(E7:E8)",
        "6 | Noise | 0.3 | systematic\n7 | Grid | -0.05 | bias\n| Total (k=1.96) | | | 0.84",
    ],
)
def test_systematic_rows_are_added(tmp_path, ending):
    start = (
        "UID | Source | Value | Distribution | u\n1 | Cable | 0.18 | Actual | 0.18\n2 | Meter | 0.24 | Actual | 0.24\n"
    )
    found = only_budget(sheet_file(tmp_path / "old.xlsx", start + ending))
    assert (found.result.columns[0].systematic, found.result.total) == pytest.approx((0.25, 1.96 * 0.3 + 0.25))
    assert [str(finding) for finding in found.findings if finding.severity == "error"] == []


def _table(title, value):
    return [title, "Source | Value | Distribution", f"Cable | {value} | actual", f"Expanded (k=2) | {2 * value}"]


@pytest.mark.parametrize(
    "lines",
    [
        [*_table("TRP", 0.3), "", *_table("TIS", 0.5)],
        ["# One", *_table("TRP", 0.3), "# Two", *_table("TIS", 0.5)],
        [
            f"{left}{' |' * (3 - left.count('|'))} | {right}"
            for left, right in zip(_table("TRP", 0.3), _table("TIS", 0.5), strict=True)
        ],
        [*_table("TRP", 0.3), "TIS", *_table("TIS", 0.5)[2:]],
    ],
    ids=["stacked", "on two sheets", "side by side", "under one header"],
)
def test_several_budgets_are_listed_and_can_be_chosen(tmp_path, lines):
    path = sheet_file(tmp_path / "old.xlsx", "\n".join(lines))
    with pytest.raises(InputError, match=r'(?s)2 budgets.*--budget.*1\. "TRP".*2\. "TIS"'):
        xlmu.migrate(path, tmp_path / "new.xlsx")
    migration = xlmu.migrate(path, tmp_path / "new.xlsx", budget="tis")
    assert (migration.result.total, migration.not_carried[0].content) == (1.0, "TRP")
    assert xlmu.check(path).budgets == ("TRP", "TIS")


@pytest.mark.parametrize(
    ("text", "message", "columns"),
    [
        (
            "Quantity,Value,Limit,Distribution\nPower,10,0.3,actual",
            r'B \("Value"\) or C \("Limit"\)',
            {"value": "Limit"},
        ),
        ("Source,Uncertainty\nPower,0.3", "no column of distributions", {"standard": "B"}),
        ("Power,0.3,actual", "name its columns", {"source": "A", "value": "B", "distribution": "C"}),
        ("Mikä,Paljonko,Miten\nPower,0.3,actual", "name its columns", {"source": "A", "value": "B"}),
    ],
)
def test_a_doubtful_column_is_refused_until_it_is_named(tmp_path, text, message, columns):
    path = text_file(tmp_path / "old.csv", text)
    with pytest.raises(InputError, match=message):
        xlmu.migrate(path, tmp_path / "new.xlsx")
    assert only_budget(path, columns=columns).result.total == 0.6


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Cable,0.3,trapezoid", 'C3: Cable has an unknown distribution, "trapezoid"'),
        ("Cable,0.3,", "C3: Cable has no distribution"),
        ("Cable,0.3,t", "unknown distribution"),
        ("Cable,,R", "B3: Cable has no value: it is blank"),
        ("Cable,TBD,R", 'B3: Cable has no value: it is "TBD"'),
        ("Cable,#REF!,R", "not one number"),
        ("Cable,+0.5/-0.6,R", "not one number"),
        ('Cable,"1,250",R', "may mean 1.250 or 1250"),
        ("Cable,5 %,R", "% voltage"),
    ],
)
def test_nothing_is_guessed(tmp_path, row, message):
    path = text_file(tmp_path / "old.csv", f"Source,Value (dB),Distribution\nMeter,0.2,actual\n{row}")
    for command in (xlmu.show, lambda source: xlmu.migrate(source, tmp_path / "new.xlsx")):
        with pytest.raises(InputError, match=message):
            command(path)
    (finding,) = (finding for finding in xlmu.check(path).findings if finding.cell in ("old!B3", "old!C3"))
    is_the_authors = any(words in row for words in (",,", "TBD", "#REF", "5 %")) or row.endswith(",")
    assert finding.severity == ("error" if is_the_authors else "note")
    assert is_the_authors or "has not been checked" in finding.message


def test_a_decimal_comma_that_splits_a_number_is_refused(tmp_path):
    with pytest.raises(InputError, match="decimal comma"):
        xlmu.show(text_file(tmp_path / "old.csv", "Source,Distribution,Value\nCable,R,0,35"))


def test_blanks_can_be_skipped_and_are_listed(tmp_path):
    path = text_file(tmp_path / "old.csv", "Source,Value,Distribution\nMeter,0.2,actual\nCable,TBD,R")
    migration = xlmu.migrate(path, tmp_path / "new.xlsx", skip_blanks=True, k=1.96)
    assert (migration.result.total, [each.cell for each in migration.not_carried]) == (0.392, ["old!B3"])


def test_a_table_is_a_source_and_warns_of_what_it_assumes(tmp_path):
    path = text_file(tmp_path / "old.csv", "Source,Value,Distribution,Divisor\nMeter,0.2,rectangular,2")
    with pytest.warns(InputWarning) as caught:
        result = xlmu.build(path, tmp_path / "new.xlsx", inputs={"meter": 0.4})
    assert result.total == 0.4  # A stated divisor wins.
    assert "not confirmed" in str(caught[-1].message)
    assert ["its divisor is 2" in str(caught[0].message), "taken as 2" in str(caught[1].message)] == [True, True]


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "R": ("rectangular", None),
        "Rectangular (√3)": ("rectangular", math.sqrt(3)),
        "Type B, uniform": ("rectangular", None),
        "U - shaped distribution": ("u-shaped", None),
        "GAUSSIAN ": ("normal", None),
        "normal, k=2": ("normal", 2),
        "Normal k = 1,96": ("normal", 1.96),
        "normal (2σ)": ("normal", 2),
        "Normal 95 %": ("normal", 1.96),
        "Exp. Normal": ("normal", 2),
        "Actual": ("standard", None),
        "lognormal": None,
        "exponential": None,
        "normal or rectangular": None,
    }.items(),
)
def test_distributions_as_people_write_them(text, expected):
    assert read_distribution(text) == expected


def test_divisors_as_people_write_them():
    spellings = ["√3", "√ 3", "root 3", "Root(3)", "sqrt3", "SQRT(3)", "3^0.5", "3^(1/2)", "square root of 3", "÷√3"]
    assert [read_divisor(text) for text in spellings] == [math.sqrt(3)] * len(spellings)
    assert [read_divisor(text) for text in ("2√3", "k=2", "1,732", "0", "N")] == [
        2 * math.sqrt(3),
        2,
        1.732,
        None,
        None,
    ]


@pytest.mark.parametrize("seed", all_in_ci(range(25), few=10))
def test_random_printed_tables_give_their_total_and_rounding_is_no_finding(tmp_path, seed):
    chance = random.Random(seed)
    shapes = {"Rectangular": 3, "rect.": 3, "U": 2, "Triangular": 6, "Actual": 1, "Normal (k=2)": 4}
    headings = {
        "source": ["Source", "Uncertainty source", "Contribution", "Description", "Influence quantity"],
        "value": ["Value", "Uncertainty value [dB]", "Limit (±dB)", "Tolerance", "Half-width"],
        "shape": ["Distribution", "Prob Distr", "PDF", "Type"],
        "divisor": ["Divisor", "Div", "k"],
        "ci": ["ci", "Ci*", "Sensitivity coefficient", "Weight"],
        "u": ["u", "Standard uncertainty (σ) [dB]", "Std. unc.", "ui(y)"],
    }
    order, places, k = chance.sample(list(headings), 6), chance.choice([2, 3]), chance.choice([1.96, 2])
    rows, variance = [{role: chance.choice(words) for role, words in headings.items()}], 0
    for number in range(chance.randint(3, 20)):
        shape, value, ci = chance.choice(list(shapes)), round(chance.uniform(0, 1), 2), chance.choice([1, 1, 0.5])
        divisor = math.sqrt(shapes[shape])
        variance += (ci * value / divisor) ** 2
        figures = {"value": value, "divisor": f"{divisor:.2f}", "ci": ci, "u": f"{ci * value / divisor:.{places}f}"}
        rows.append({"source": f"Part {number}", "shape": shape, **figures})
    rows.append({"source": "Combined standard uncertainty", "u": f"{variance**0.5:.2f}"})
    rows.append({"source": f"Expanded uncertainty (k={k})", "u": f"{k * variance**0.5:.2f}"})
    text = "\n".join(";".join(str(row.get(role, "")) for role in order) for row in rows)
    path = text_file(tmp_path / "old.csv", re.sub(r"(\d)\.", r"\1,", text) if seed % 2 else text)
    found = only_budget(path)
    assert (found.result.total, found.findings) == (pytest.approx(k * variance**0.5, rel=1e-12), [])
    assert found.drafts[0].results and errors(xlmu.check(path)) == []
