"""The budgets for bit streams and messages, and what holds for every ETSI template."""

import re

import pytest

import xlmu
from tests.support.programs import libreoffice
from tests.support.sampling import only_in_ci
from tests.support.sheets import edited, named, opened
from tests.templates.test_published_totals import PUBLISHED
from xlmu.formula.parse import is_formula, names_in, parse

ETSI = xlmu.list_templates("etsi/")


def test_all_27_conducted_budgets_have_a_published_total():
    conducted = {template.id for template in ETSI if "radiated" not in template.id}
    assert len(conducted) == 27
    assert conducted == {line["template"] for line in PUBLISHED if line["template"].startswith("etsi/")}


@pytest.mark.parametrize("template", ETSI, ids=lambda template: template.id)
def test_it_cites_its_own_clause_and_every_input_counts(template):
    budget, own = xlmu.load(template.id), template.standard.split(", ")[1]
    cited = {item.clause for item in (*budget.rows, *budget.inputs)}
    assert {clause for clause in cited if re.match(r"4\.|\{", clause)} - {"4.2.1"} == {own}
    assert all(row.clause for row in budget.rows)
    formulas = [setting for _, _, settings in budget.settings() for setting in settings if is_formula(setting)]
    used = {name for formula in formulas for name in names_in(parse(formula))}
    assert {entry.name for entry in budget.inputs if not entry.working} <= used
    limits = {"sensitivity": 3, "intermodulation": 3, "amplitude": 1.5, "radiated": None}
    limit = limits.get(re.split("[/-]", template.id)[1], 4)
    assert budget.limit == (limit and (limit,))


@pytest.mark.parametrize(
    ("name", "printed"), [("sensitivity", (5.11, 1.954)), ("co-channel", (5.11, 3.720)), ("intermodulation", (2.54,))]
)
def test_the_printed_non_coherent_ber_terms(name, printed):
    percents = [23 * value for value in xlmu.show(f"etsi/{name}-bits").values["bit_errors"]]
    assert percents[: len(printed)] == pytest.approx(printed, rel=0.005)  # The standard rounds 0.00199 to 0.002.


def test_the_mismatch_of_the_substitution_method():
    assert 11.5 * xlmu.show("etsi/spurious-emissions-substitution").stages["Mismatch"][0] == pytest.approx(
        12.455, abs=1e-3
    )


@only_in_ci
def test_the_up_down_method_is_live_for_any_step_slope_and_message(tmp_path):
    names = ("level_step", "snr_slope", "readings", "message_bits", "correctable_bits")
    cases = [(0.5, 3, 20, 50, 1), (0.01, 1, 4, 1, 0), (0.1, 1, 1, 100_000, 40), (2, 9, 10, 512, 0), (50, 9, 3, 50, 1)]
    xlmu.build("etsi/intermodulation-messages", tmp_path / "built.xlsx")
    typed = [
        edited(tmp_path / "built.xlsx", tmp_path / f"{at}.xlsx", zip(names, c, strict=True))
        for at, c in enumerate(cases)
    ]
    for case, path in zip(cases, libreoffice(typed, tmp_path / "out"), strict=True):
        above, below = xlmu.up_down_level(*case, ["non-coherent", "coherent"], method="ETSI"), case[0] / 12**0.5
        assert named(opened(path), "u_up_down") == pytest.approx([above[0], below, above[1], below], rel=1e-7), case
        built = xlmu.build(
            "etsi/intermodulation-messages", path, inputs=dict(zip(names, case, strict=True)), force=True
        )
        assert built and named(opened(path), "u_up_down")[0] == pytest.approx(above[0], rel=1e-7)


def test_a_step_too_coarse_for_averaging_is_flagged():
    def flagged(**inputs):
        return [
            bool(column.failed_checks) for column in xlmu.show("etsi/intermodulation-messages", inputs=inputs).columns
        ]

    assert flagged() == [False] * 4
    assert flagged(level_step=5) == [True, False, True, False]
    assert flagged(level_step=3) == [True, False, True, False]  # 9 dB a step, which 4.1.5.3 treats as none to all


def test_a_step_so_fine_that_the_readings_are_correlated_is_flagged_until_that_is_counted():
    fine = {"level_step": 0.5, "snr_slope": 1, "readings": 20, "message_bits": 112, "correctable_bits": 2}
    as_etsi = xlmu.show("etsi/intermodulation-messages", inputs=fine)
    assert ["correlated" in "".join(column.failed_checks) for column in as_etsi.columns] == [True, False, True, False]
    assert as_etsi.values["up_down"][0] == pytest.approx(0.112, abs=5e-4)
    counted = xlmu.show("etsi/intermodulation-messages", inputs=fine | {"up_down_method": "correlated"})
    assert not any(column.failed_checks for column in counted.columns)
    assert counted.values["up_down"][0] == pytest.approx(0.190, abs=3e-3)  # From a simulation of the walk.


@pytest.mark.parametrize("name", ["sensitivity-bits", "co-channel-bits", "intermodulation-messages"])
def test_a_detection_that_belies_its_column_is_flagged(name):
    for detection, expected in (("Coherent", [1, 1, 0, 0]), ("noncoherent", [0, 0, 1, 1])):
        columns = xlmu.show(f"etsi/{name}", inputs={"detection": detection}).columns
        assert [len(column.failed_checks) for column in columns] == expected


def test_no_template_starts_with_a_failed_check():
    assert not [t.id for t in ETSI if any(column.failed_checks for column in xlmu.show(t.id).columns)]


def test_the_gradient_of_a_bit_stream_cites_the_clause_that_sets_it_to_one():
    inputs = xlmu.load("etsi/sensitivity-bits").inputs
    assert {entry.clause for entry in inputs if entry.name.startswith("noise_")} == {"Table F.1; 4.1.1.2"}


def test_the_up_down_row_has_one_name_whatever_the_number_of_readings():
    assert {row.source for t in ETSI for row in xlmu.load(t.id).rows if row.id == "up_down"} == {"Up-down method"}


def test_the_settings_of_the_up_down_method_are_worked_out_once_for_both_its_figures(tmp_path):
    xlmu.build("etsi/intermodulation-messages", tmp_path / "built.xlsx")
    labels = [cell.value for cell in opened(tmp_path / "built.xlsx")["Working"]["B"]]
    assert labels.count("Y, the mean of its square") == 1
