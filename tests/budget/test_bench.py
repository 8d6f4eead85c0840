"""Matches as data sheets give them, per cent, columns, and which inputs a set-up uses."""

import math
import random

import pytest

import xlmu
from xlmu.budget.matches import gamma_of, tidied_match

SPEECH = "etsi/sensitivity-speech"


@pytest.mark.parametrize(
    ("text", "gamma"),
    [
        *((text, 0.2) for text in ("VSWR 1.5", "vswr=1,5", "1.5:1", "SWR < 1.5 : 1", "1.5 VSWR")),
        *((text, 0.1) for text in ("RL 20 dB", "rl20", "Return loss > 20dB", "20 dB", "RL −20 dB")),
    ],
)
def test_spellings_of_a_match(text, gamma):
    assert gamma_of(tidied_match(text)) == pytest.approx(gamma)


def test_the_usual_spelling_loses_no_digit():
    chance = random.Random(1)
    for ratio in (1 + chance.expovariate(1) for _ in range(50)):
        assert gamma_of(tidied_match(f"VSWR {ratio!r}")) == (ratio - 1) / (ratio + 1)


@pytest.mark.parametrize(
    ("value", "message"),
    [("VSWR", "as in VSWR 1.5"), ("VSWR 0.2", "below 1"), ("RL 0", "total reflection"), (1.5, 'write "VSWR 1.5"')],
)
def test_what_is_no_match(value, message):
    with pytest.raises(xlmu.InputError, match=message):
        xlmu.show(SPEECH, inputs={"gamma_eut": value})


def test_only_a_gamma_takes_one():
    with pytest.raises(xlmu.InputError, match="not a number"):
        xlmu.show(SPEECH, inputs={"cable_loss": "VSWR 1.5"})


@pytest.mark.parametrize(
    ("keys", "standard"),
    [('unit = "% of power"', 0.1), ('unit = "% Voltage"', 0.2), ('unit = "% of power"\nci = 0.5', 1.15)],
)
def test_per_cent_convert_themselves_unless_a_ci_does_it(keys, standard, budget_file, tmp_path):
    path = budget_file(f'[[rows]]\nid = "a"\nvalue = 2.3\ndistribution = "standard"\n{keys}')
    assert xlmu.build(path, tmp_path / "a.xlsx").combined == pytest.approx(standard)
    assert xlmu.load(tmp_path / "a.xlsx") == xlmu.load(path)


def test_an_inherited_row_keeps_its_sensitivity_in_another_unit(budget_file):
    path = budget_file(f'extends = "{SPEECH}"\n[[rows]]\nid = "sinad_meter"\nvalue = 23\nunit = "% of power"')
    assert xlmu.show(path).values["u_sinad_meter"] == pytest.approx([math.hypot(1, 0.2) / math.sqrt(3)])


def test_new_columns_follow_the_first_and_one_with_its_own_values_is_not_dropped_in_silence():
    two = xlmu.load(SPEECH, inputs={"columns": "low;high", "random": "0.1;0.3"})
    assert xlmu.show(two, inputs={"columns": "a;b;c"}).values["random"] == (0.1, 0.3, 0.1)
    with pytest.warns(xlmu.InputWarning, match="dropped, with their own values: high"):
        assert xlmu.show(two, inputs={"columns": "a"}).values["random"] == (0.1,)


def test_an_input_that_the_set_up_does_not_use_is_no_example():
    def examples(phantom):
        return set(xlmu.show("ctia/trp", inputs={"phantom": phantom}).examples)

    of_phantoms = {"head_fixture", "hand_fixture", "shell_dev", "permittivity_dev", "offset_f"}
    assert examples("free space") & of_phantoms == set()
    assert examples("head") & of_phantoms == {"head_fixture", "shell_dev"}
    assert examples("chest") & of_phantoms == {"permittivity_dev", "offset_f"}


def test_the_confidence_is_that_of_k(budget_file):
    """GUM table G.2: 95 % takes 1.96 for a Gaussian, and 2.78 for 4 degrees of freedom."""
    path = budget_file('k = 2.776\n[[rows]]\nid = "a"\nvalue = 1\ndistribution = "standard"\ndof = 4')
    assert [xlmu.show(each).columns[0].confidence for each in (SPEECH, path)] == pytest.approx([0.95] * 2, abs=1e-4)


def test_show_gives_each_column_its_own_shares_and_a_provisional_verdict(run, budget_file):
    rows = (("a", "[3, 4]"), ("b", "[4, 3]"))
    text = "".join(f'[[rows]]\nid = "{i}"\nvalue = {v}\ndistribution = "standard"\nexample = true\n' for i, v in rows)
    _, out, _ = run("show", budget_file(f'columns = ["low", "high"]\nlimit = 20\n{text}'))
    shares = [line.split()[-2:] for line in out.splitlines() if line.startswith(("a ", "b "))]
    assert shares == [["36%", "64%"], ["64%", "36%"]]
    assert "provisionally within the limit" in out
