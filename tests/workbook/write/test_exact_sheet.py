"""The workbook of a budget with a measured part and an exact interval."""

import math
import zipfile

import pytest

import xlmu
from tests.support.networks import two_port, write_touchstone
from tests.support.programs import libreoffice, schema_errors
from tests.support.sampling import all_in_ci
from tests.support.sheets import all_cells, differences, edited, named, named_cells, opened

BUDGET = """
k = 1.96
bands = ["100 to 200 MHz", "200 to 300 MHz"]
[inputs]
cable = "cable.s2p"
[[rows]]
id = "level"
value = [1, 2]
distribution = "rectangular"
[[rows]]
id = "mismatch"
value = "=MU_MISMATCH_CHAIN(0.01, cable, 0)"
distribution = "standard"
"""


def retyped(name, values):
    def change(book):
        for cell, value in zip(named_cells(book, name)[1:], values, strict=False):
            cell.value = value

    return change


def add_row(book):
    for name, value in (("xlmu_source", "New"), ("xlmu_distribution", "normal")):
        named_cells(book, name)[3].value = value
    for cell in named_cells(book, "xlmu_value")[6:8]:
        cell.value = 0.1


CHANGES = {
    "same": ({}, None),
    "value": ({"level": [1, 2.001]}, None),
    "measured": ({"cable_1_gamma_in": [0.5, 0.5]}, None),
    "k": ({"k": 2}, None),
    "blank": ({"level": [None, None]}, None),
    "shape": ({"level": [math.sqrt(2 / 3), 2 * math.sqrt(2 / 3)]}, retyped("xlmu_distribution", ["u-shaped"])),
    "row": ({}, add_row),
    "limit": ({"limit": 3}, None),
}
CHANGES = dict(all_in_ci(CHANGES.items(), few=1)) | {"measured": CHANGES["measured"]}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exact")
    write_touchstone(folder / "cable.s2p", [100, 200, 300], two_port([0.03, 0.01, 0.02], 0.01, 1))
    (folder / "lab.toml").write_text(BUDGET)
    xlmu.build(folder / "lab.toml", folder / "lab.xlsx", exact=True, draws=10_000)
    return folder / "lab.xlsx"


@pytest.fixture(scope="module")
def changed(built):
    paths = [edited(built, built.with_name(f"{name}.xlsx"), *change) for name, change in CHANGES.items()]
    return dict(zip(CHANGES, map(opened, libreoffice(paths, built.parent / "out")), strict=True))


def test_stored_figures_files_and_charts(built):
    book = opened(built)
    assert named(book, "xlmu_exact_expanded") == pytest.approx([0.95, 1.9], abs=1e-3)
    assert named(book, "cable_1_gamma_in") == [0.03, 0.02]
    assert named(book, "worst_frequency") == [100, 300]
    assert "cable.s2p, S11, at 100 MHz and 300 MHz" in all_cells(book).values()
    with zipfile.ZipFile(built) as package:
        charts = [package.read(name).decode() for name in package.namelist() if "charts/chart" in name]
    for title in ("Mismatch against frequency", "Distribution of the error"):
        assert sum(title in chart for chart in charts) == 2


def test_the_plotted_density_is_the_rectangle(built):
    columns = {
        cells[0]: cells[1:] for cells in zip(*opened(built)["Densities"].iter_rows(12, None, 2, 3, True), strict=True)
    }
    for x, density in zip(columns["Error"], columns["Exact"], strict=True):
        if abs(abs(x) - 1) > 0.02:
            assert density == pytest.approx(0.5 if abs(x) < 1 else 0, abs=1e-3)


def test_libreoffice_agrees_and_the_file_is_valid(built, changed):
    assert differences(opened(built), changed["same"]) == {}
    assert schema_errors(built) == []


@pytest.mark.parametrize("name", CHANGES)
def test_it_is_stale_once_the_budget_changes(changed, name):
    stale = name not in ("same", "limit")
    assert changed[name]["Exact"]["A3"].value.startswith("STALE" if stale else "Up to date")
    assert (named(changed[name], "xlmu_exact_expanded")[1] == "stale") == stale


def test_a_measured_magnitude_is_live(changed):
    assert named(changed["measured"], "mismatch") == pytest.approx([0.5 / math.sqrt(2) / 11.5] * 2)


def test_a_plain_build_has_neither_sheet(tmp_path):
    xlmu.build("etsi/sensitivity-speech", tmp_path / "plain.xlsx")
    assert not {"Exact", "Densities", "Plots"} & set(opened(tmp_path / "plain.xlsx").sheetnames)
