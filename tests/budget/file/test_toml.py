"""Budget files, as people write and mistype them."""

import math

import pytest

import xlmu

CHAMBER = """format = 1
title = "Chamber 2 ± TRP"
k = 2
columns = ["low", "high"]

[inputs]
ambient = { value = 1, unit = "K", label = "Ambient temperature, ±" }

[[rows]]
id = "receiver"
stage = "DUT"
source = "Receiver level"
value = [0.3, 0.45]
distribution = "rectangular"

[[rows]]
id = "temperature"
source = "Ambient temperature"
value = '=MU_TEMPERATURE(ambient, "power")'
distribution = "standard"
"""
TEMPERATURE = math.sqrt((4**2 + 1.2**2) / 3) / 23
TOTALS = [2 * math.hypot(limit / math.sqrt(3), TEMPERATURE) for limit in (0.3, 0.45)]
SPEECH = 'extends = "etsi/sensitivity-speech"\n'


def totals(source, **inputs):
    return [column.total for column in xlmu.show(source, inputs=inputs).columns]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(tmp_path, encoding, newline):
    (tmp_path / "lab.toml").write_bytes(CHAMBER.replace("\n", newline).encode(encoding))
    assert totals(tmp_path / "lab.toml") == pytest.approx(TOTALS)
    assert xlmu.load(tmp_path / "lab.toml").title == "Chamber 2 ± TRP"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[0.3, 0.45]", '["± 0,3 dB", "0.45"]'),
        ('distribution = "rectangular"', "Distribution\xa0= “Rect.”"),
        ("(ambient,", "(AMBIENT,"),
        ("value = 1,", 'value = "1 °C",'),
    ],
)
def test_typing_habits(budget_file, old, new):
    assert totals(budget_file(CHAMBER.replace(old, new))) == pytest.approx(TOTALS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title", "titel", 'Did you mean "title"'),
        ("stage =", "stge =", 'row "receiver": "stge" is not a key here. Did you mean "stage"'),
        ('"rectangular"', '"rectangle-ish"', 'row "receiver".*Did you mean "rectangular"'),
        ('distribution = "rectangular"', "", 'row "receiver": it has no "distribution"'),
        ("(ambient,", "(ambeint,", 'row "temperature": nothing is named "ambeint". Did you mean "ambient"'),
        ("(ambient,", "(u_temperature*ambient,", 'row "temperature" refers to itself'),
        ("(ambient,", "(B2*ambient,", "names, not cells"),
        ("[0.3, 0.45]", "[0.3, 0.45, 1]", "3 values, but the budget has 2"),
        ("[0.3, 0.45]", '""', 'row "receiver": it is blank'),
        ("[0.3, 0.45]", '"TBD"', "not a number"),
        ("[0.3, 0.45]", "nan", "not a number"),
        ("[0.3, 0.45]", "true", "not a number"),
        ("[0.3, 0.45]", "-0.3", "must be at least 0"),
        ("[0.3, 0.45]", "0,3", r"(?s)line 13.*decimals with a point"),
        ("[0.3, 0.45]", '3\nunit = "%"', "Give the ci that converts it"),
        ("[0.3, 0.45]", '"=ambient-2"', 'band "low": row "receiver" is -1'),
        ('"receiver"', '"u95"', 'take it for a cell. Call it "u95_value"'),
        ('"receiver"', '"temperature"', "two rows have the id"),
        ('"receiver"', '"Ambient"', "names both"),
        ("value = 1,", "value = -1,", 'input "ambient" is -1, but must be at least 0'),
        ("format = 1", "format = 3", "Upgrade xlmu"),
        ("k = 2", "k = 0", "k is 0, but must be from 1 to 20"),
        ("k = 2", "k = 0.95", "not the probability"),
        ('unit = "K"', 'unit = "°F"', '"ambient" is in °F, but a function takes it in K'),
        ('[0.3, 0.45]\ndistribution = "rectangular"', '-3\ndistribution = "systematic"', "make the total negative"),
    ],
)
def test_slips_are_refused_with_their_place(budget_file, old, new, message):
    with pytest.raises(xlmu.InputError, match=message):
        xlmu.show(budget_file(CHAMBER.replace(old, new, 1)))


def test_extends_overrides_adds_and_drops(budget_file):
    budget_file(CHAMBER, "base.toml")
    path = budget_file(
        'extends = "base.toml"\ndrop = ["temperature"]\n[inputs]\nreceiver = 0.6\n'
        '[[rows]]\nid = "cable"\nvalue = 0.8\ndistribution = "normal, k=2"\n'
    )
    assert totals(path) == pytest.approx([2 * math.hypot(0.6 / math.sqrt(3), 0.4)] * 2)
    assert xlmu.load(path).inputs == ()  # nothing uses "ambient" any more


def test_an_override_is_no_longer_an_example_nor_the_standards_limit(budget_file):
    result = xlmu.show(budget_file(SPEECH + "limit = 2\n[inputs]\ngamma_cable = 0.1\ngenerator_level = 1\n"))
    assert set(xlmu.show("etsi/sensitivity-speech").examples) - set(result.examples) == {
        "gamma_cable",
        "generator_level",
    }
    assert (result.budget.limit_clause, result.columns[0].within_limit) == ("", False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SPEECH + "[inputs]\ngamma_cabel = 0.3", 'used by nothing.*Did you mean "gamma_cable"'),
        (SPEECH + '[inputs]\ngamma_cabel = { value = 0.3, label = "Ours" }', 'Did you mean "gamma_cable"'),
        (SPEECH + '[[rows]]\nid = "generator_levl"\nvalue = 2', 'Did you mean "generator_level"'),
        (SPEECH + 'drop = ["randon"]', 'Did you mean "random"'),
        (SPEECH + "[inputs]\ngamma_cable = 1.5", 'input "gamma_cable" is 1.5.*looks like a VSWR'),
        ('extends = "etsi/sensitivity-speach"', 'Did you mean "etsi/sensitivity-speech"'),
        ('extends = "lab.toml"', "extends itself"),
        (SPEECH + '[[rows]]\nid = "deviation"\nvalue = 0.45\nunit = "dB"', "would only relabel it"),
        (SPEECH + '[inputs]\nambient_temperature = { value = 5, unit = "F" }', "would only relabel it"),
        (SPEECH + 'unit = "%"', "would only relabel them"),
        (SPEECH + '[inputs]\nrandom = 1\n[[rows]]\nid = "random"\nvalue = 2', "Keep one"),
        ('extends = "..\\base\\new.toml"', "Write the path in extends with /"),
        ("", "no rows"),
    ],
)
def test_slips_in_an_extension(budget_file, text, message):
    with pytest.raises(xlmu.InputError, match=message):
        xlmu.show(budget_file(text))


def test_an_input_that_is_set_to_no_effect_is_noted(budget_file):
    with pytest.warns(xlmu.InputWarning, match='"gamma_eut" is set, but has no effect'):
        xlmu.show(budget_file(SPEECH + "[inputs]\nmismatch = 0.1\ngamma_eut = 0.9"))


RIPPLE = """[inputs]
cut = { readings = { file = "cuts.csv", column = "Cut 2" }, unit = "dB" }
[[rows]]
id = "ripple"
value = "=SUM(cut)"
distribution = "standard"
"""


@pytest.mark.parametrize(
    "text",
    ["Cut 2\n0,5\n1,25\n", "A,Cut 2\n1,0.5\n1,1.25\n1,\n", "Ripple;\n\ncut 1;CUT 2\n1;0,5 dB\n\n1;1,25\n;\n"],
)
def test_readings_from_a_csv(budget_file, text):
    budget_file(text, "cuts.csv")
    assert xlmu.show(budget_file(RIPPLE)).combined == 1.75


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Cut 1,Cut 2\n1,0.5\n1,\n1,2\n", "line 3: it is blank"),
        ("Cut 2\n1\n\n2\n3\n", "line 4: the line above it is empty"),
        ("Cut 1,Cut 2\n0,5,1,25\n", "more cells than there are headings"),
        ("-40,1\n-40,6\n", "may be one number or two"),
        ("Cut 1,Cut2\n1,2\n", 'Did you mean "Cut2"'),
    ],
)
def test_bad_readings_are_named(budget_file, text, message):
    budget_file(text, "cuts.csv")
    with pytest.raises(xlmu.InputError, match=message):
        xlmu.show(budget_file(RIPPLE))


@pytest.mark.parametrize(("unit", "of_row"), [("m", "mm"), ("m", "MHz"), ("K", "kHz")])
def test_a_prefix_is_not_the_budgets_unit(tmp_path, unit, of_row):
    text = f'unit = "{unit}"\n[[rows]]\nid = "tape"\nvalue = 5\nunit = "{of_row}"\ndistribution = "standard"\n'
    (tmp_path / "lab.toml").write_text(text)
    with pytest.raises(xlmu.InputError, match="Give the ci that converts it"):
        xlmu.show(tmp_path / "lab.toml")
    (tmp_path / "lab.toml").write_text(text + "ci = 0.001\n")
    assert totals(tmp_path / "lab.toml") == pytest.approx([0.01])
