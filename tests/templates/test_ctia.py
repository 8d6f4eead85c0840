"""The CTIA budgets that have no published total: their rules, and what the sheet says to bad readings."""

import math
import re

import numpy as np
import pytest

import xlmu
from tests.support.programs import libreoffice
from tests.support.sampling import only_in_ci
from tests.support.sheets import edited, named, named_cells, opened
from tests.templates.test_ctia_by_hand import worst_channel
from xlmu.cli.display import print_budget

WORN = ("forearm", "chest", "ankle")


def standards(template, column=0, **inputs):
    return {row.id: row.standard[column] for row in xlmu.show(f"ctia/{template}", inputs=inputs).rows}


@pytest.mark.parametrize(
    ("phantom", "expected"),
    [
        ("head and hand", 0.5774),
        ("hand", 0.3731),
        ("forearm", 0.4179),
        ("chest", 0.2734),
        ("ankle", 0.2071),
        ("free space", 0.1 / 3**0.5),
    ],
)
def test_the_choice_of_phantom_brings_its_published_table(phantom, expected):
    rows = standards("trp", phantom=phantom)
    found = math.hypot(rows["position"], *(u for name, u in rows.items() if name.startswith("phantom")))
    assert found == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("inputs", "limits", "large"),
    [
        ({}, [0, 0], 0),
        ({"phantom": "head"}, [0.16, 0.41], 0),
        ({"dut_size": 0.4}, [0.16, 0.41], 0.25),
        ({"dut_size": 0.4, "dut_kind": "notebook"}, [0.16, 0], 0.25),
        ({"dut_size": 0.29, "dut_kind": "notebook"}, [0.16, 0], 0),
    ],
)
def test_where_blocking_and_the_standing_wave_count(inputs, limits, large):
    rows = standards("trp", **inputs)
    assert [rows["blocking"] * 2**0.5, rows["standing_wave"] * 2**0.5] == pytest.approx(limits, abs=5e-3)
    assert rows["large_device"] == large


def test_a_dipoles_ripple_is_reduced_and_a_horns_is_not():
    assert standards("trp", calibration="ripple")["reference_ripple"] == pytest.approx(0.2 / 3**0.5)
    assert standards("trp", calibration="efficiency", ripple=0.12)["reference_ripple"] == pytest.approx(0.12)
    assert standards("trp", calibration="ripple", reference_gain=12)["reference_ripple"] == pytest.approx(0.4 / 3**0.5)
    horn = standards("trp", calibration="ripple", reference_taper=0.2)
    assert horn["reference_ripple"] == pytest.approx(0.4 / 3**0.5)
    assert horn["reference_distance"] == pytest.approx(20 * math.log10(1.2 / 1.1) / 3**0.5)


def test_an_offset_is_judged_by_the_chosen_phantom_alone():
    assert standards("trp", phantom="chest", offset_r3=4)["position"] == pytest.approx(0.2081 / 3**0.5, abs=1e-4)
    assert standards("trp", offset_r3=4) == standards("trp")
    with pytest.raises(xlmu.InputError, match="offset r3 must be within the equation's validity"):
        standards("trp", phantom="forearm", offset_r3=4)


@pytest.mark.filterwarnings("ignore:.*like S21")
def test_rules_that_are_not_met():
    def failed(template, **inputs):
        return " ".join(xlmu.show(f"ctia/{template}", inputs=inputs).columns[0].failed_checks)

    assert "stability" in failed("tis", amplifier="fitted")
    assert "0.5 dB" in failed("trp", phantom="hand", permittivity_unc=0.25, permittivity_dev=0.15)
    assert "0.5 dB" in failed("phantom-acceptance", shape=0.9)
    assert "12" in failed("phantom-acceptance", phantom="chest")
    assert failed("trp", permittivity_dev=0.3) == ""
    assert "taper" in failed("trp", reference_gain=12)
    assert "taper" in failed("mmwave", reference_taper=0, far_field="DFF")
    assert failed("mmwave", reference_taper=0) == failed("trp", reference_gain=12, reference_taper=0.2) == ""
    assert "phantom is chosen" in failed("trp", phantom_combined=0.5)
    assert "0.5 dB" in failed("trp", phantom="hand", shape=0.7)
    assert "whole channel" in failed("trp", channel_width=20)
    assert "two steps" in failed("trp", path_loss_step=20)
    assert "choose “channel up to 2 MHz”" in failed("trp", channel_width=1.4)
    assert failed("trp", channel_width=1.4, channel_correction="channel up to 2 MHz") == ""
    assert "S21" in failed("trp", band_path_loss=[-48] * 11) and "S21" in failed("trp", channel_path_loss=[-48] * 3)
    assert "all count" in failed("reference-ripple", cut_3=[-40] * 72)
    assert "second" in failed("reference-ripple", radii="both", cut_2=[])
    assert "fixed 0.2 dB" in failed("tis", miscellaneous=0.1)
    assert "fixed 0.5 dB" in failed("mmwave", miscellaneous=0.25)
    in_radians = {"cut_2": LEVELS.tolist(), "cut_2_angles": np.radians(ANGLES).tolist()}
    for template in ("ripple", "reference-ripple"):
        assert "degrees" in failed(template, **in_radians)
        assert failed(template) == ""


@pytest.mark.parametrize(("template", "frequency"), [("trp", 28000), ("mmwave", 39)])
def test_a_frequency_that_the_template_is_not_for_is_refused(template, frequency):
    with pytest.raises(xlmu.InputError, match="frequency"):
        standards(template, frequency=frequency)


def test_a_hand_alone_has_the_same_inputs_as_its_own_table():
    inputs = {"data_mode_fixture": 0.2, "hand_position": 0.3, "data_mode_position": 0.4}
    rows, table = standards("trp", phantom="hand", **inputs), standards("phantom-data-mode", **inputs)
    assert rows["position"] == pytest.approx(0.5 / 3**0.5)
    found = math.hypot(rows["position"], rows["phantom_material"], rows["phantom_hand_fixture"])
    assert found == pytest.approx(math.hypot(*table.values()))


@pytest.mark.parametrize(("template", "column"), [("trp", 0), ("tis", 0), ("reverberation", 0), ("reverberation", 1)])
def test_an_uneven_path_counts_for_power_and_for_sensitivity(template, column):
    path = {"channel_path_loss": [40, 40, 50], "band_path_loss": [40, 40.3]}
    rows = standards(template, column, **path)
    assert [rows["flatness"], rows["interpolation"]] == pytest.approx([10 * math.log10(4) / 3**0.5, 0.3 / 3**0.5])
    assert standards(template, column, channel_correction="mean over the channel", **path)["flatness"] == 0


def test_a_lab_is_asked_which_cuts_count_and_for_its_range_length():
    assert {"radii", "range_length"} <= set(xlmu.show("ctia/reference-ripple").examples)


def test_each_way_of_finding_tis_adds_its_own_rows():
    full, derived, rss = (standards("tis", method=method) for method in ("full", "derived", "RSS"))
    assert [full["search_step"], full["grid"], full["miscellaneous"]] == pytest.approx([0.14, 0.23, 0.1], abs=5e-3)
    assert [rows["bandwidth_difference"] for rows in (full, derived, rss)] == pytest.approx([0, 0.115, 0.115], abs=5e-4)
    assert [rows["rss_quantisation"] for rows in (full, derived, rss)] == pytest.approx([0, 0, 0.5 / 3**0.5])
    again = standards("tis", method="derived", dut_handled="yes", phantom="head")
    assert again["remounting"] == again["position"] > derived["remounting"] == 0


def test_millimetre_wave_noise_is_added_outside_the_root_sum_square():
    columns = xlmu.show("ctia/mmwave", inputs={"receiver_snr": 10}).columns
    assert [c.total - c.expanded for c in columns] == pytest.approx([0.9139, 0.4139, 0.5], abs=1e-4)
    assert standards("mmwave")["miscellaneous"] == 0.25
    assert standards("mmwave")["standing_wave"] == 0 < standards("mmwave", far_field="DFF")["standing_wave"]


def test_reverberation_and_mimo():
    rows = standards("reverberation", 1)
    assert [rows["stirring"], rows["reference_stirring"], rows["k_factor"]] == pytest.approx(
        [0.275, 0.1375, 0.101], abs=1e-4
    )
    assert [standards("mimo", method=method)["atf_pattern"] for method in ("multi-probe", "RTS")] == [0, 0.2]


ANGLES = np.arange(361)
LEVELS = np.round(-40 + np.sin(np.radians(7 * ANGLES)), 3)
_POWER = 10 ** (LEVELS / 10)
THETA_SSD = 10 * np.log10(1 + np.sqrt(np.sum(((_POWER / _POWER.mean() - 1) * np.sin(np.radians(ANGLES))) ** 2) / 360))


def test_a_budget_file_takes_a_cut_from_a_csv(tmp_path):
    (tmp_path / "cuts.csv").write_text(
        "Angle,Level\n" + "".join(f"{a},{b}\n" for a, b in zip(ANGLES, LEVELS, strict=True))
    )
    (tmp_path / "lab.toml").write_text(
        'extends = "ctia/ripple"\n[inputs]\n'
        'cut_9_angles = { readings = { file = "cuts.csv", column = "Angle" } }\n'
        'cut_9 = { readings = { file = "cuts.csv", column = "Level" } }\n'
    )
    result = xlmu.show(tmp_path / "lab.toml")
    assert result.columns[0].combined == pytest.approx(THETA_SSD)
    assert result.values["worst_cut"] == (9,)


BAND = [48 + 0.8 * math.sin(2 * math.pi * n / 25) for n in range(301)]


def paste_a_second_band(book):
    for cell, loss in zip(named_cells(book, "band_path_loss"), BAND, strict=False):
        cell.offset(0, 1).value = loss
    named_cells(book, "channel_width")[0].offset(0, 1).value = 20


@only_in_ci
def test_what_the_sheet_makes_of_pasted_readings(tmp_path):
    faults = {
        "gap": ("ripple", {"cut_3": [-40, None]}, "Cut 3: it has a gap"),
        "text": ("ripple", {"cut_4": [-40, "n/a"]}, "Cut 4: it holds text"),
        "uneven": ("ripple", {"cut_9": LEVELS.tolist()}, "Cut 9: it needs as many values as “Angle, cut 9”"),
        "offset": ("trp", {"phantom": "ankle", "offset_r2": 1}, "offset r2 must be within the equation's validity"),
    }
    cases = dict(faults)
    cases["long"] = ("ripple", {"cut_9": LEVELS.tolist(), "cut_9_angles": ANGLES.tolist()}, "All entries are valid")
    # In free space, offsets that no phantom allows are no fault.
    cases["band"] = ("trp", {"offset_r2": 1, "offset_r3": 4, "xlmu_bands": ["low", "high"]}, "All entries are valid")
    for template in ("ripple", "trp"):
        xlmu.build(f"ctia/{template}", tmp_path / f"{template}.xlsx", spare_columns=int(template == "trp"))
    paths = [
        edited(
            tmp_path / f"{t}.xlsx", tmp_path / f"{name}.xlsx", cells, paste_a_second_band if name == "band" else None
        )
        for name, (t, cells, _) in cases.items()
    ]
    books = dict(zip(cases, map(opened, libreoffice(paths, tmp_path / "out")), strict=True))
    for name, (_, _, message) in cases.items():
        assert message in named(books[name], "xlmu_message")[0]
        assert (named(books[name], "total_uncertainty") == ["#N/A"]) == (name in faults)
    assert named(books["long"], "combined_uncertainty") == pytest.approx([THETA_SSD])
    high = named_cells(books["band"], "flatness")[0].offset(0, 1).value
    assert high == pytest.approx(worst_channel(BAND, 20), abs=1e-9)
    assert not [cell.coordinate for row in books["band"]["Working"] for cell in row if cell.data_type == "e"]


@pytest.mark.parametrize(
    ("source", "inputs", "rows"),
    [
        ("ripple", {}, ["ripple"]),
        ("reference-ripple", {}, ["reference_ripple"]),
        *(
            (f"phantom-{table}", {"phantom": phantom}, ["phantom_workbook"])
            for table, phantom in (("head-hand", "head and hand"), ("data-mode", "hand"), *[(p, p) for p in WORN])
        ),
        ("phantom-acceptance", {"phantom": "hand"}, ["phantom_material"]),
    ],
)
def test_what_is_carried_over_gives_the_same_uncertainty_in_trp(source, inputs, rows):
    result = xlmu.show(f"ctia/{source}")
    carried = {re.findall("“(.*?)”", each["to"])[0]: each["value"][0] for each in result.to_dict()["carry_over"]}
    found = standards("trp", **inputs, **carried)
    assert math.hypot(*(found[row] for row in rows)) == pytest.approx(result.combined)
    if "phantom_combined" in carried:
        assert math.hypot(*found.values()) == pytest.approx(math.hypot(*standards("trp", **inputs).values()))


def test_a_dielectric_uncertainty_is_carried_over_as_a_fraction():
    result = xlmu.show("ctia/dielectric")
    assert result.carry_over[0]["value"] == pytest.approx([column.total / 100 for column in result.columns])


def test_dropping_the_position_drops_its_second_count(tmp_path):
    for drop in ('["position"]', '["position", "remounting"]'):
        (tmp_path / "lab.toml").write_text(f'extends = "ctia/trp"\ndrop = {drop}\n')
        assert {"position", "remounting"}.isdisjoint(row.id for row in xlmu.load(tmp_path / "lab.toml").rows)


def test_the_command_line_shows_first_what_to_carry_over(capsys):
    print_budget(xlmu.show("ctia/reference-ripple"))
    lines = capsys.readouterr().out.splitlines()
    assert lines[3].startswith("Carry over 0.700 dB to the input “reference_peak_to_peak”")


def test_nothing_is_carried_over_while_a_rule_is_not_met(tmp_path, capsys):
    (tmp_path / "lab.toml").write_text(
        'extends = "ctia/reference-ripple"\n[working]\nrule = { value = "=1>2", check = true, label = "Never" }\n'
    )
    print_budget(xlmu.build(tmp_path / "lab.toml", tmp_path / "lab.xlsx"))
    for shown in (capsys.readouterr().out, opened(tmp_path / "lab.xlsx")["Budget"]["A2"].value):
        assert ("nothing to carry over" in shown, "Carry over" in shown) == (True, False)


def test_a_budget_says_how_many_bands_its_workbook_takes(tmp_path):
    assert [xlmu.load(f"ctia/{name}").spare_columns for name in ("trp", "tis", "ripple")] == [5, 5, 3]
    (tmp_path / "lab.toml").write_text('extends = "ctia/phantom-chest"\nspare_columns = 5\n')
    for given, bands in ((None, 6), (1, 2)):
        xlmu.build(tmp_path / "lab.toml", tmp_path / "lab.xlsx", spare_columns=given, force=True)
        assert len(named(opened(tmp_path / "lab.xlsx"), "xlmu_bands")) == bands
    (tmp_path / "lab.toml").write_text('extends = "ctia/phantom-chest"\nspare_columns = 2.5\n')
    with pytest.raises(xlmu.InputError, match="whole number from 0 to 30"):
        xlmu.load(tmp_path / "lab.toml")
