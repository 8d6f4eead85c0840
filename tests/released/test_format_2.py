"""Files as the second release saved them. They are never made again: every later release must open them whole."""

import itertools
import math
import statistics
from pathlib import Path

import pytest

import xlmu

FILES = Path(__file__).parent / "format_2"
WORKBOOKS = ["native.xlsx", "addin.xlsx", "frozen.xlsx"]


def total(source, cable_loss, sensor, repeats, load=0.3):
    """Each output with each later input, as in TR 100 028-2 G.2."""
    chain = [(0, source, 0), (0.1, 0.1, cable_loss), (0.05, 0.04, 3), (load, 0, 0)]
    pairs = [
        chain[one][1] * chain[other][0] * 10 ** (-sum(part[2] for part in chain[one + 1 : other]) / 10)
        for one, other in itertools.combinations(range(4), 2)
    ]
    mismatch = math.hypot(*pairs) * 100 / math.sqrt(2) / 11.5
    return 2 * math.hypot(mismatch, sensor / 2 / 23, statistics.stdev(repeats) / 10)


def totals(load=0.3):
    return [total(0.2, 0.5, 4.6, [1, 2, 4], load), total(0.1, 1, 6.9, [1, 3], load)]


@pytest.mark.parametrize("name", ["everything.toml", *WORKBOOKS])
def test_it_reads_back_as_its_budget_file(name):
    result = xlmu.show(FILES / name)
    assert result.budget == xlmu.load(FILES / "everything.toml")
    assert [column.total for column in result.columns] == pytest.approx(totals())
    assert (result.budget.document.number, result.budget.rows[1].equipment) == ("MU-012", "PM-04: calibration factor")


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_can_be_recalculated_frozen_checked_and_built_again(name, tmp_path):
    recalculated = xlmu.recalc(FILES / name, tmp_path / "a.xlsx", inputs={"gamma_load": "VSWR 3"})
    assert recalculated.values("total_uncertainty") == pytest.approx(totals(0.5))
    xlmu.freeze(tmp_path / "a.xlsx", tmp_path / "b.xlsx")
    built = xlmu.build(tmp_path / "b.xlsx", tmp_path / "c.xlsx")
    assert [column.total for column in built.columns] == pytest.approx(totals(0.5))
    assert xlmu.check(FILES / name).errors == []


def test_a_band_that_was_added_in_the_workbook():
    result = xlmu.show(FILES / "three bands.xlsx")
    assert [column.total for column in result.columns] == pytest.approx([*totals(), total(0.2, 0.5, 9.2, [1, 2, 4])])


def test_a_band_whose_name_was_cleared_does_not_count():
    result = xlmu.show(FILES / "second band dropped.xlsx")
    assert [column.total for column in result.columns] == pytest.approx([totals()[0], total(0.2, 0.5, 9.2, [1, 2, 4])])
