"""A certificate is never shown for a figure that it does not give."""

import docx
import pytest

import xlmu
from tests.support.lab import changed, update, write

BUDGET = """extends = "etsi/intermodulation-speech"
columns = ["1 GHz", "2 GHz"]
[inputs]
generator_level = { equipment = "SG-01: level" }
[working.signal_path]
equipment = ["CB-02", "AT-07", "", "CB-02"]
[[rows]]
id = "switch"
source = "Switch"
equipment = "CB-02: loss uncertainty"
"""


@pytest.fixture(scope="module")
def text(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")
    write(folder, {"lab.toml": BUDGET})
    return update(folder, "lab.toml").budgets[0].output.read_text(encoding="utf-8")


def retyped(text, old, new, folder):
    assert old in text
    write(folder, {"lab.toml": text.replace(old, new, 1)})
    return folder / "lab.toml"


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        ("value = 0.1\n", "value = 0.10001\n", ["switch"]),
        ("value = 0.1\n", "value = [0.1, 0.05]\n", ["switch"]),
        ("value = 0.1\n", 'value = "=0.1/2"\n', ["switch"]),
        ("value = 0.1\n", 'value = 0.1\nunit = "% of power"\n', ["switch"]),
        ('"normal, k=2"', '"normal, k=3"', ["switch"]),
        ('"normal, k=2"', '"triangular"', ["switch"]),
        ("CB-02: loss uncertainty", "CB-03: loss uncertainty", ["switch"]),
        ("value = 0.43", "value = 0.33", ["generator_level"]),
        ("10.1", "20.1", ["signal_path 1", "coupler_loss", "gamma_coupler"]),
        ("value = 0.1\n", 'value = "=0.2/2"\nci = 2\n', []),
        ('"1 GHz", "2 GHz"', '"1GHz", "2 ghz "', []),
        ('source = "Switch"', 'source = "Relay"', []),
    ],
    ids=range(12),
)
def test_what_counts_as_a_change(text, tmp_path, old, new, names):
    assert sorted(changed(retyped(text, old, new, tmp_path))) == sorted(names)


def test_a_band_with_other_frequencies_has_none_of_the_certificates(text, tmp_path):
    found = changed(retyped(text, '"2 GHz"', '"5 GHz"', tmp_path))
    assert {"switch", "generator_level", "signal_path 0", "signal_path 1", "signal_path 3"} <= set(found)


def test_the_report_withholds_the_certificate_until_the_next_update(text, tmp_path):
    def equipment(source):
        (budget,) = xlmu.report(source, tmp_path / "r.docx", force=True).budgets
        rows = docx.Document(tmp_path / "r.docx").tables[-2].rows
        return "CHECK" in budget.marks, {row.cells[1].text: row.cells[2].text for row in rows}

    with pytest.warns(xlmu.InputWarning, match='"Switch" cites a certificate'):
        is_marked, cited = equipment(retyped(text, "value = 0.1\n", "value = 0.01\n", tmp_path))
    assert (is_marked, cited.pop("Switch")) == (True, "None. It was changed after the last update.")
    assert sum("certificate C-" in words for words in cited.values()) == 4
    is_marked, cited = equipment(update(tmp_path, "lab.toml").budgets[0].output)
    assert (is_marked, cited["Switch"]) == (False, "Cable CB-02, loss uncertainty: certificate C-2207, due 2027-06-30")
