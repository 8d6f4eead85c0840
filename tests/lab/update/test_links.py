"""What each kind of entry takes from the register. Expected values are worked out here from the certificates."""

import math
import random

import pytest

import xlmu
from tests.legacy.samples import sheet_file
from tests.support.lab import one_row, update, updated
from tests.support.sampling import all_in_ci

ROOT3 = math.sqrt(3)
CERTIFICATE = "C-9,2028-01-01\n"


def line(figure, value, unit="dB", distribution="", band=","):
    return f'XX-09,Other,{figure},{value},{unit},"{distribution}",{band},{CERTIFICATE}'


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *(("700 to 960 MHz", 0.5), ("1 to 3 GHz", 0.5), ("3000 - 6000 MHz", 0.8), ("2 to 4 GHz", 0.8)),
        *(("2.4 GHz", 0.5), ("3 GHz", 0.8), ("Low (700-960 MHz)", 0.5), ("below 3 GHz", 0.5), ("f <= 3 GHz", 0.5)),
        *(("1 GHz < f ≤ 2,5 GHz", 0.5), ("above 1 GHz", 0.8), ("low", 0.8), ("", 0.8), ("above knee", 0.8)),
    ],
)
def test_a_column_takes_the_worst_line_of_its_band(tmp_path, column, value):
    budget, result = updated(tmp_path, one_row("SG-01: level", f'columns = ["{column}"]'))
    assert (result.total, budget.notes) == (pytest.approx(value), ())
    assert result.budget.rows[0].evidence.startswith(
        "Signal generator SG-01, level: certificate C-4471, due 2027-03-01 ["
    )


@pytest.mark.parametrize(
    "column",
    [
        "LTE 20 MHz",
        "20 MHz bandwidth",
        "channels of 10 to 20 MHz",
        "1-2 GHz, 5-6 GHz",
        "Band 1 - 2.1 GHz",
        "not above 4 GHz",
    ],
)
def test_a_frequency_that_may_be_no_band_takes_the_worst_of_all_and_says_so(tmp_path, column):
    budget, result = updated(tmp_path, one_row("SG-01: level", f'columns = ["{column}"]'))
    assert result.total == pytest.approx(0.8)
    assert "does not tell the frequencies" in budget.notes[0]


@pytest.mark.parametrize(("top", "total", "notes"), [("", 0.8, 1), ('columns = ["868 MHz"]', 0.5, 0)])
def test_an_input_of_frequency_is_no_band_and_the_summary_says_so(tmp_path, top, total, notes):
    top += '\n[inputs]\nfrequency = { value = 868, unit = "MHz", label = "Frequency" }'
    budget, result = updated(tmp_path, one_row("SG-01: level", top))
    assert result.total == pytest.approx(total)
    assert ['"frequency" does not choose' in note for note in budget.notes] == [True] * notes


def test_bands_against_a_search_of_every_frequency(tmp_path):
    pick = random.Random(3)
    for _ in all_in_ci(range(40), few=10):
        spans = {tuple(sorted(pick.sample(range(1, 12), 2))): pick.randint(1, 99) / 100 for _ in range(3)}
        lines = "".join(line("level", u, "dB", "standard", f"{a} GHz,{b}000 MHz") for (a, b), u in spans.items())
        low, high = sorted(pick.sample(range(1, 12), 2))
        budget, result = updated(tmp_path, one_row("XX-09: level", f'columns = ["{low} to {high} GHz"]'), lines)
        found = [[u for (a, b), u in spans.items() if a < f + 0.5 < b] for f in range(low, high)]
        if all(found):
            assert result.combined == pytest.approx(max(map(max, found)))
        else:
            assert f"does not cover {low + found.index([])} GHz to" in budget.error


def test_the_worst_is_the_largest_standard_uncertainty_and_mixed_lines_become_standard(tmp_path):
    lines = line("level", 0.9, "dB", "normal, k=2", ",1 GHz") + line("level", 0.8, "dB", "rectangular", "1 GHz,")
    _, result = updated(tmp_path, one_row("XX-09: level"), lines)
    assert (result.rows[0].value, result.rows[0].distribution) == ((0.8,), "rectangular")
    _, result = updated(tmp_path, one_row("XX-09: level", 'columns = ["500 MHz", "2 GHz"]'), lines)
    assert result.rows[0].standard == pytest.approx((0.45, 0.8 / ROOT3))
    assert "converted from 0.9 dB (normal, k=2) and 0.8 dB (rectangular)" in result.budget.rows[0].evidence


@pytest.mark.parametrize(
    ("given", "keys", "standard"),
    [
        ((2.3, "% of power"), "", 0.1),
        ((2.3, "% of voltage"), "", 0.2),
        ((0.1, "dB"), 'unit = "% of power"', 0.1),
        ((2.3, "% of power"), 'unit = "% of voltage"', 0.1),
        ((0.3, "dBi"), "ci = 2\ndivisor = 5", 0.6),
        ((50, "mV"), 'unit = "V"\nci = 2', 0.1),
        ((5, "%"), 'unit = "%"\nci = 0.1', 0.5),
    ],
)
def test_units_are_converted(tmp_path, given, keys, standard):
    text = one_row("XX-09: level", keys=f'distribution = "rectangular"\n{keys}')
    assert updated(tmp_path, text, line("level", *given, "standard"))[1].combined == pytest.approx(standard)


@pytest.mark.parametrize(
    ("template", "name", "value"),
    [
        ("etsi/intermodulation-speech", "generator_level", 0.3 * ROOT3),
        ("etsi/intermodulation-speech", "cable_attenuation", 0.3),
        ("etsi/radiated-sensitivity-anechoic", "generator_level", 0.3 * ROOT3),
        ("ctia/trp", "reference_certificate", 0.6),
        ("ctia/trp", "analyser_radiated", 0.3),
        ("ctia/tis", "relative_level", 0.3 * ROOT3),
    ],
)
def test_an_input_gets_the_kind_of_figure_that_its_template_takes(tmp_path, template, name, value):
    text = f'extends = "{template}"\n[inputs]\n{name} = {{ equipment = "XX-09: level" }}'
    budget, result = updated(tmp_path, text, line("level", 0.75, "dB", "normal, k=2.5"))
    assert result.values[name][0] == pytest.approx(value)
    assert name not in budget.examples
    assert budget.changes[0].new.endswith(", converted from 0.75 dB (normal, k=2.5)")


def with_input(formula, keys, distribution="standard"):
    row = f'[[rows]]\nid = "a"\nvalue = \'{formula}\'\ndistribution = "{distribution}"\n'
    return f'[inputs]\nx = {{ value = 1, equipment = "XX-09: level", {keys} }}\n{row}'


def test_whatever_the_budget_divides_by_it_ends_with_the_certificates_standard_uncertainty(tmp_path):
    shapes = {"rectangular": ROOT3, "u-shaped": math.sqrt(2), "triangular": math.sqrt(6), "normal, k=3": 3}
    for given, divisor in shapes.items():
        for taken in all_in_ci(shapes, few=2):
            for text in (("=x", 'unit = "dB"', taken), (f'=MU_RSS(MU_STANDARD(x, "{taken}"), 0)', 'unit = "dB"')):
                _, result = updated(tmp_path, with_input(*text), line("level", 0.6, "dB", given))
                assert result.combined == pytest.approx(0.6 / divisor)


def test_a_label_tells_where_the_formula_does_not(tmp_path):
    lines = line("level", 0.6, "dB", "normal, k=2")
    assert "does not show what kind" in updated(tmp_path, with_input("=x/SQRT(3)", 'unit = "dB"'), lines)[0].error
    text = with_input("=x/SQRT(3)", 'unit = "dB", label = "Level (rectangular)"')
    assert updated(tmp_path, text, lines)[1].combined == pytest.approx(0.3)


def test_a_row_whose_value_another_uses_keeps_its_distribution(tmp_path):
    again = '[[rows]]\nid = "again"\nvalue = "=level"\ndistribution = "rectangular"'
    _, result = updated(tmp_path, one_row("SG-01: level") + again)
    assert [row.standard[0] for row in result.rows] == pytest.approx([0.4, 0.4])


def test_a_gain_takes_the_value_that_gives_the_largest_total(tmp_path):
    lines = line("level", 2, "dBi", band=",1 GHz") + line("level", 5, "dBi", band="1 GHz,")
    assert updated(tmp_path, with_input("=1/x", 'unit = "dBi"'), lines)[1].combined == pytest.approx(0.5)
    assert updated(tmp_path, with_input("=x/10", 'unit = "dBi"'), lines)[1].combined == pytest.approx(0.5)


def test_a_match_takes_the_form_of_its_input(tmp_path):
    text = 'extends = "ctia/trp"\n[inputs]\nmeasurement_antenna_vswr = { equipment = "AT-07" }'
    assert updated(tmp_path, text)[1].values["measurement_antenna_vswr"] == pytest.approx((1.1 / 0.9,))


def test_a_part_takes_each_ends_match_and_its_least_loss(tmp_path):
    text = """extends = "etsi/sensitivity-speech"
        columns = ["1 GHz", "5 GHz", "all"]
        [inputs]
        gamma_generator = { equipment = "SG-01" }
        [working]
        signal_path = { equipment = ["AT-07"] }"""
    budget, result = updated(tmp_path, text)
    expected = [pytest.approx([0.05, 0.1, loss]) for loss in (10.1, 10.4, 10.1)]
    assert [parts[0] for parts in result.values["signal_path"]] == expected
    assert result.values["gamma_generator"] == pytest.approx([0.2] * 3)
    assert not {"gamma_cable", "gamma_generator"} & set(budget.examples)


def test_a_part_leaves_alone_another_that_shares_its_inputs(tmp_path):
    text = 'extends = "etsi/intermodulation-speech"\n[working]\nsignal_path = { equipment = ["CB-02", "", "", ""] }'
    budget, result = updated(tmp_path, text)
    first, *others = result.values["signal_path"][0]
    assert (first, others) == ([0.08, 0.08, 0.4], xlmu.show("etsi/intermodulation-speech").values["signal_path"][0][1:])
    assert "gamma_cable" in budget.examples


def test_a_part_with_only_a_loss_keeps_its_match_and_its_example_mark(tmp_path):
    text = 'extends = "etsi/sensitivity-speech"\n[working]\nsignal_path = { equipment = "XX-09" }'
    budget, result = updated(tmp_path, text, line("loss", 3))
    assert result.values["signal_path"][0] == [[0.1, 0.1, 3]]
    assert "gamma_cable" in budget.examples
    assert "no Γ in or Γ out for XX-09" in budget.notes[0]


def linked(name, equipment):
    return f'extends = "etsi/sensitivity-speech"\n[inputs]\n{name} = {{ equipment = "{equipment}" }}'


@pytest.mark.parametrize(
    ("text", "lines", "message"),
    [
        (one_row("SG-1: level"), "", 'row "level": the register has no instrument "SG-1". Did you mean "SG-01"?'),
        (one_row("SG-01 level"), "", 'Did you mean "SG-01: level"?'),
        (one_row("SG-01: levl"), "", 'Did you mean "level"?'),
        (one_row("SG-01"), "", 'Write "SG-01: level"'),
        (
            one_row("SG-01: level", 'columns = ["5 to 7 GHz"]'),
            "",
            "nearest line is for 3 GHz to 6 GHz (equipment.csv, line 3",
        ),
        (one_row("SG-01: level", 'columns = ["above 6 GHz"]'), "", "does not cover 6 GHz upwards"),
        (one_row("AT-07: loss"), "", "has no distribution"),
        (one_row("XX-09: level"), line("level", 2, "%", "standard"), "may be of power or of voltage"),
        (one_row("XX-09: level"), line("level", 2, "K", "standard"), "line 12, value is in K, but this is in dB"),
        (one_row("XX-09: level"), line("level", 2, "", "standard"), "is a plain number, but this is in dB"),
        (one_row("SG-01: level", keys='distribution = "systematic"'), "", "adds this as a systematic error"),
        (linked("mismatch", "SG-01: level"), "", "is worked out from gamma_generator"),
        (linked("gamma_generator", "SG-01: level"), "", "it takes a match"),
        (linked("cable_loss", "CB-02: loss uncertainty"), "", "it takes the loss itself"),
        (linked("cable_loss", "CB-02") + '\n[working]\nsignal_path.equipment = "AT-07"', "", "cable_loss names CB-02"),
        (linked("cable_loss", "SG-01"), "", 'no figure "loss" for SG-01'),
        (linked("ambient_temperature", "XX-09: t"), line("t", 23, "K"), "it takes an uncertainty"),
    ],
    ids=range(17),
)
def test_refusals(tmp_path, text, lines, message):
    budget, _ = updated(tmp_path, text, lines)
    assert message in budget.error
    assert not (tmp_path / "new" / "lab.toml").exists()


def test_a_bad_cell_of_the_register_is_named_once_however_many_entries_use_it(tmp_path):
    text = linked("generator_level", "XX-09: level") + '\ngamma_generator = { equipment = "XX-09" }'
    error = updated(tmp_path, text, line("level", "much"))[0].error
    assert (error.count("much"), error.split(":")[0]) == (1, 'row "generator_level" and input "gamma_generator"')


def test_a_migrated_sheet_takes_a_match_and_a_per_cent_from_the_register(tmp_path):
    text = (
        "Rg | 0.5\nRl | 0.1\nMismatch | =B1*B2*100/SQRT(2) | %\nCal factor | 2.3 | % (r) | =B4/SQRT(3)/23 | dB\n"
        "Expanded | | | =2*SQRT((B3/11.5)^2+D4^2) | dB"
    )
    xlmu.migrate(sheet_file(tmp_path / "old.xlsx", text), tmp_path / "moved.xlsx")
    links = {"rg.equipment": "SG-01", "cal_factor.equipment": "XX-09: factor"}
    xlmu.recalc(tmp_path / "moved.xlsx", tmp_path / "linked.xlsx", inputs=links)
    (budget,) = update(tmp_path, "linked.xlsx", lines=line("factor", 4.6, "% of power", "normal, k=2")).budgets
    assert budget.columns[0].total == pytest.approx(2 * math.hypot(0.2 * 0.1 * 100 / 2**0.5 / 11.5, 0.1)), budget.error


def test_a_line_that_looks_misspelt_is_noted_beside_each_budget_that_uses_its_instrument(tmp_path):
    lines = line("level", 0.5, "dB", "standard", ",3 GHz") + line("levle", 0.9, "dB", "standard", "3 GHz,")
    budget, _ = updated(tmp_path, one_row("XX-09: level"), lines)
    assert "Is one misspelt?" in budget.notes[0]


def test_parts_per_billion_become_parts_per_million(tmp_path):
    _, result = updated(tmp_path, one_row("XX-09: ageing", 'unit = "ppm"'), line("ageing", 50, "ppb", "standard"))
    assert result.total == pytest.approx(2 * 0.05)
