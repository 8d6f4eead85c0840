"""Files as the first release saved them. They are never made again: every later release must open them whole."""

import math
from pathlib import Path

import pytest

import xlmu
from tests.support.sheets import named, opened

FILES = Path(__file__).parent / "format_1"
WORKBOOKS = ["native.xlsx", "addin.xlsx", "frozen.xlsx"]


def test_a_budget_file_that_extends_a_template():
    """TR 100 028-2 4.1.1.1, less its temperature term, with another generator and a switch."""
    variance = 1.0342**2 - 3 * (2.5**2 + 1.2**2) / 11.5**2 + (0.7**2 - 1) / 3 + 0.05**2
    assert xlmu.show(FILES / "extending.toml").combined == pytest.approx(math.sqrt(variance), abs=1e-4)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_reads_back_as_its_budget_file_and_gives_the_totals_that_it_stores(name):
    result = xlmu.show(FILES / name)
    assert result.budget == xlmu.load(FILES / "everything.toml")
    stored = named(opened(FILES / name), "total_uncertainty")
    assert [column.total for column in result.columns] == pytest.approx(stored, abs=1e-9)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_can_be_recalculated_frozen_checked_and_built_again(name, tmp_path):
    inputs = {"receiver": 0.8, "site": "open, paved"}
    totals = [column.total for column in xlmu.show(FILES / "everything.toml", inputs=inputs).columns]
    assert xlmu.recalc(FILES / name, tmp_path / "a.xlsx", inputs=inputs).values("total_uncertainty") == pytest.approx(
        totals
    )
    xlmu.freeze(tmp_path / "a.xlsx", tmp_path / "b.xlsx")
    assert [column.total for column in xlmu.build(tmp_path / "b.xlsx", tmp_path / "c.xlsx").columns] == pytest.approx(
        totals
    )
    assert "over-limit" in [finding.code for finding in xlmu.check(FILES / name).errors]


def test_a_file_with_its_own_columns_need_replace_no_more_lists_than_it_did(budget_file):
    text = """
    extends = "etsi/intermodulation-messages"
    columns = ["ours", "theirs"]
    inputs = { detection = "coherent" }
    working = { detection_fits = "=TRUE", step_is_fine = "=TRUE" }
    rows = [{ id = "up_down", value = "=above_knee" }]
    """
    coherent = xlmu.show("etsi/intermodulation-messages").columns[2].total
    assert [column.total for column in xlmu.show(budget_file(text)).columns] == pytest.approx([coherent] * 2)
