"""The transmitter templates and `blank`, as a lab meets them."""

import math
import warnings

import pytest

import xlmu
from tests.support.programs import libreoffice
from tests.support.sampling import all_in_ci
from tests.support.sheets import edited, named, opened
from xlmu.budget.model import Input
from xlmu.budget.valid_ranges import Ranges
from xlmu.formula.parse import is_formula
from xlmu.registry.arguments import Choice

SITES = [f"radiated-emissions-{site}" for site in ("anechoic", "ground-plane", "open-site")]
LIMITS = {
    "power": (0.75, "dB"),
    "power-density": (3, "dB"),
    "occupied-bandwidth": (5, "%"),
    "frequency-error": (1e-7 * 1e6, "ppm"),
    "adjacent-channel-power": (3, "dB"),
    "conducted-emissions": (4, "dB"),
    **dict.fromkeys(SITES, (6, "dB")),
}


def shown(name, **inputs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xlmu.InputWarning)
        return xlmu.show(f"transmitter/{name}", inputs=inputs)


@pytest.mark.parametrize(
    ("words", "names"),
    [
        *((words, LIMITS) for words in ("300 328", "300 220", "EN300328", "300220", "Transmitter")),
        ("power", ["power", "power-density", "adjacent-channel-power", *SITES]),
        *((word, ["power-density"]) for word in ("density", "PSD")),
        ("bandwidth", ["occupied-bandwidth"]),
        ("frequency", ["frequency-error"]),
        ("ERP", SITES),
    ],
)
def test_the_words_that_an_engineer_would_search_for(words, names):
    found = {template.id for template in xlmu.list_templates(words) if not template.id.startswith(("ctia/", "3gpp/"))}
    assert found == {f"transmitter/{name}" for name in names}


@pytest.mark.parametrize("name", LIMITS)
def test_each_has_its_limit_and_says_what_it_rests_on(name):
    result = shown(name)
    assert (result.columns[0].limit, result.budget.unit) == pytest.approx(LIMITS[name])
    assert result.total < result.columns[0].limit
    assert not result.columns[0].failed_checks
    assert result.budget.document.measurand
    assert "no published total" in result.budget.notes[0]
    assert any(note.startswith("Model") for note in result.budget.notes)


# What gives an effect to an input that has none at first, and the words on the sheet that say so.
NEEDS = {
    "gamma_reference": ({"connected_to_reference": "yes"}, "if it is connected"),
    "channel_flatness": ({"density_method": "normalised", "result_in": "dBc"}, "in a ratio only"),
    "power_uncertainty": ({"density_method": "normalised"}, "if normalised"),
    "analyser_linearity": ({"level_difference": 20}, "if the readings differ"),
    "short_range_uncertainty": ({"frequency": 18000}, "too short for table A.12"),
}


def has_effect(budget, name, values, inputs):
    before = xlmu.show(budget, inputs=inputs).total
    for value in values:
        try:
            if xlmu.show(budget, inputs=inputs | {name: value}).total != before:
                return True
        except xlmu.InputError:
            continue
    return False


@pytest.mark.filterwarnings("ignore::xlmu.InputWarning")
@pytest.mark.parametrize("name", all_in_ci(LIMITS, few=2))
def test_no_input_is_without_effect_unless_the_sheet_says_why(name):
    budget = xlmu.load(f"transmitter/{name}")
    ranges, entries = Ranges(budget), {e.name: e for e in budget.inputs if isinstance(e, Input) and not e.working}
    settings = {row.id: row.value[0] for row in budget.rows} | {n: entry.value[0] for n, entry in entries.items()}
    for each, value in settings.items():
        if is_formula(value):
            continue
        kind = ranges.of(each)
        values = kind.options if isinstance(kind, Choice) else [value * 0.9 or 0.1, value * 2, value / 20]
        if not has_effect(budget, each, values, {}):
            inputs, words = NEEDS[each]
            assert words in entries[each].label, each
            assert has_effect(budget, each, values, {n: v for n, v in inputs.items() if n in entries}), each


@pytest.mark.parametrize(
    ("name", "inputs", "words"),
    [
        ("power", {"ambient_temperature": 23}, "not as the temperature itself"),
        ("power", {"supply_voltage": 3.3}, "limit in volts"),
        ("power", {"sensor_zero": 50}, "in watts"),
        ("power", {"eut_power": -30}, "a tenth of the power"),
        ("power", {"eut_power": 60}, "100 W"),
        ("power", {"sensor_calibration_factor": 0.02}, "not a fraction"),
        ("conducted-emissions", {"duty_cycle_error": 50}, "not the duty cycle itself"),
        ("frequency-error", {"frequency": 2.44}, "not GHz"),
        ("frequency-error", {"frequency": 868e6}, "not GHz or Hz"),
        ("frequency-error", {"ageing_per_year": 1e-7}, "not fractions"),
        ("frequency-error", {"calibration_interval": 12}, "not months"),
        ("frequency-error", {"ambient_temperature": 23}, "not as the temperature itself"),
        ("adjacent-channel-power", {"filter_position": 0.075}, "not kHz"),
        ("adjacent-channel-power", {"deviation_error": 3000}, "not as the deviation itself"),
        ("occupied-bandwidth", {"span": 40}, "both in kHz"),
        ("occupied-bandwidth", {"occupied_bandwidth": 16.5}, "both in kHz"),
        ("occupied-bandwidth", {"resolution_bandwidth": 0.3}, "resolution bandwidth is in kHz"),
        ("occupied-bandwidth", {"skirt_width": 1}, "skirt's width is in kHz"),
        ("occupied-bandwidth", {"trace_snr": 15}, "raise the level"),
        (SITES[0], {"ansi_dipoles": "yes"}, "at most 1000 MHz"),
        (SITES[0], {"frequency": 26}, "not GHz"),
        (SITES[0], {"frequency": 300, "eut_size": 1.5, "test_antenna_size": 1.4}, "your own uj16"),
        (SITES[1], {"eut_size": 5}, "sizes in metres"),
        (SITES[2], {"range_length": 100}, "in metres"),
    ],
)
def test_a_probable_slip_is_flagged(name, inputs, words):
    assert words in " ".join(shown(name, **inputs).columns[0].failed_checks)


@pytest.mark.parametrize("name", SITES)
def test_a_radiated_budget_works_from_25_mhz_to_40_ghz(name):
    assert not shown(name, frequency=25, substitution_antenna="bicone").columns[0].failed_checks
    for refused in ({"frequency": 24}, {"frequency": 25, "ansi_dipoles": "yes"}):
        with pytest.raises(xlmu.InputError, match="frequency"):
            shown(name, substitution_antenna="dipole", **refused)
    for mhz in (433.92, 1000, 2440, 5800, 12750):
        assert not shown(name, frequency=mhz).columns[0].failed_checks
    for mhz in (18000, 40000):
        assert "your own uj16" in " ".join(shown(name, frequency=mhz).columns[0].failed_checks)
        own = shown(name, frequency=mhz, short_range_uncertainty=2)
        assert not own.columns[0].failed_checks
        assert own.total > shown(name, frequency=mhz).total >= shown(name, frequency=12750).total


def test_a_sensor_s_figure_may_be_in_db(tmp_path):
    row = '[[rows]]\nid = "sensor_calibration_factor"\nvalue = 0.06\nunit = "dB"\nci = 1'
    (path := tmp_path / "power.toml").write_text(f'format = 1\nextends = "transmitter/power"\n{row}\n')
    result = xlmu.show(path)
    assert {row.id: row.standard[0] for row in result.rows}["sensor_calibration_factor"] == pytest.approx(0.03)
    assert not result.columns[0].failed_checks


def test_blank_takes_a_signal_path():
    ends = {"gamma_source": "VSWR 1.5", "gamma_load": 0.2}
    result = xlmu.show("blank", inputs={"signal_path": [[0.1, 0.1, 0]], "random": 0.2, **ends})
    assert result.total == pytest.approx(2 * math.hypot(3.464 / 11.5, 0.2), abs=1e-4)  # TR 100 028-2 4.1.1.1
    assert not result.columns[0].failed_checks
    assert xlmu.show("blank", inputs={"signal_path": [[0.1, 0.1, 1]]}).columns[0].failed_checks


def test_blank_takes_any_unit_while_it_has_no_mismatch():
    result = xlmu.show("blank", inputs={"unit": "mm", "random": 0.3})
    assert (result.total, result.budget.unit) == (0.6, "mm")
    with pytest.raises(xlmu.InputError, match=r"is in dB.* mm"):
        xlmu.show("blank", inputs={"unit": "mm", "gamma_source": 0.2, "gamma_load": 0.2})


TYPED = [
    ("power", {"connected_to_reference": "no", "eut_power": -15}),
    ("power-density", {"density_method": "normalised"}),
    (SITES[0], {"frequency": 40000, "eut_size": 0.4, "short_range_uncertainty": 2}),
]
TYPED = all_in_ci(TYPED, few=1)


def test_the_other_choices_work_in_libreoffice(tmp_path):
    typed = []
    for name, inputs in TYPED:
        xlmu.build(f"transmitter/{name}", built := tmp_path / f"{name}.xlsx")
        typed.append(edited(built, built.with_stem(f"{name}-typed"), inputs))
    for (name, inputs), path in zip(TYPED, libreoffice(typed, tmp_path / "out"), strict=True):
        assert named(opened(path), "total_uncertainty")[0] == pytest.approx(shown(name, **inputs).total, abs=1e-9)
