import math
import pickle

import numpy as np
import pytest

import xlmu
from tests.support.networks import RandomPhases, spread_db, two_port, write_touchstone

MHZ = [100, 200, 300, 400]
ONE_SIGNAL = 'extends = "etsi/sensitivity-speech"\nbands = "100 to 400 MHz"\n[inputs]\n'
TWO_SIGNALS = 'extends = "etsi/co-channel-speech"\nbands = "100 to 400 MHz"\n[inputs]\n'
SPLITTER = np.array([[0.08, 0.7, 0.65], [0.7, 0.05, 0.1], [0.65, 0.1, 0.03]])


def row(formula, name="mismatch", distribution="standard"):
    return f"\n[[rows]]\nid = '{name}'\nvalue = '={formula}'\ndistribution = '{distribution}'\n"


def pair(gamma_1, gamma_2):
    return gamma_1 * gamma_2 * 100 / math.sqrt(2) / 11.5


@pytest.fixture
def show(tmp_path, budget_file):
    def one_port(name, gammas, mhz=MHZ):
        write_touchstone(tmp_path / name, mhz, np.reshape(gammas, (-1, 1, 1)) * 1j, "MA")

    one_port("antenna.s1p", [0.5, 0.3, 0.1, 0.2])
    one_port("source.s1p", [0.1, 0.3, 0.5, 0.1])
    one_port("sparse.s1p", [0.1, 0.4, 0.1], [50, 250, 450])
    one_port("open.s1p", [1.02, 0.99, 1.3, 1])
    write_touchstone(
        tmp_path / "cable.s2p", MHZ, two_port([0.3, 0.02, 0.02, 0.02], [0.01, 0.01, 0.2, 0.01], [1, 2, 3, 4])
    )
    write_touchstone(tmp_path / "splitter.s3p", MHZ, SPLITTER, "DB")
    write_touchstone(tmp_path / "circulator.s3p", MHZ, [[0.1, 0.1, 0.9], [0.9, 0.1, 0.1], [0.1, 0.9, 0.1]])
    write_touchstone(tmp_path / "noisy.s2p", MHZ, [[0.1, 1.01], [1.02, 0.1]])
    return lambda text, **inputs: xlmu.show(budget_file(text), inputs=inputs)


def test_the_worst_frequency_is_that_of_the_parts_together(show):
    result = show('bands = "100-400 MHz"\n[inputs]\na = "antenna.s1p"\nb = "source.s1p"' + row("MU_MISMATCH(a, b)"))
    assert result.values["worst_frequency"] == (200,)
    assert result.combined == pytest.approx(pair(0.3, 0.3))
    assert result.budget.inputs[0].evidence == "antenna.s1p, S11, at 200 MHz"


def test_each_band_has_its_own_with_its_edges_interpolated(show):
    text = 'bands = ["150 to 300 MHz", "0.3 to 0.4 GHz", "325 MHz"]\n[inputs]\na = "antenna.s1p"'
    result = show(text + row("MU_MISMATCH(a, 0.2)"))
    assert result.budget.columns == ("150 to 300 MHz", "0.3 to 0.4 GHz", "325 MHz")
    assert result.values["a"] == (0.4, 0.2, 0.125)
    assert show(text.replace("bands", "columns") + row("MU_MISMATCH(a, 0.2)")).budget == result.budget


def test_files_with_other_frequencies_and_a_file_for_each_column(show):
    text = 'columns = ["x", "y"]\nbands = "100-400 MHz"\n[inputs]\na = { touchstone = ["antenna.s1p", "source.s1p"] }'
    result = show(text + '\nb = "sparse.s1p"' + row("MU_MISMATCH(a, b)"))
    assert result.values["worst_frequency"] == (200, 300)
    assert result.rows[0].standard == pytest.approx((pair(0.3, 0.325), pair(0.5, 0.325)))


@pytest.mark.parametrize("entry", ['"cable.s2p"', '{ table = ["cable.s2p"] }', '{ touchstone = "cable.s2p" }'])
def test_a_measured_cable_in_a_template(show, entry):
    result = show(f"{ONE_SIGNAL}signal_path = {entry}")
    expected = math.hypot(pair(0.2, 0.3), pair(0.01, 0.2), pair(0.2, 0.2) * 10**-0.1)
    assert result.values["mismatch"][0] == pytest.approx(expected)
    assert "gamma_cable" not in result.values


def test_a_part_turned_round_among_typed_ones(show):
    result = show(ONE_SIGNAL + 'signal_path.table = [[0.05, 0.05, 6], { touchstone = "cable.s2p", ports = [2, 1] }]')
    assert result.values["signal_path"][0] == [[0.05, 0.05, 6], [0.01, 0.3, 1]]


def test_typed_parts_with_a_value_for_each_column_and_evidence_for_each_row(show):
    def text(pad):
        table = f'table = [[0.05, "VSWR 1.5", {pad}], "cable.s2p"]\nevidence = ["Data sheet", "Run 4"]'
        return f'columns = ["a", "b"]\n{ONE_SIGNAL}[inputs.signal_path]\n{table}'

    result = show(text([0, 10]))
    alone = [show(text(pad)).columns[0].total for pad in (0, 10)]
    assert [column.total for column in result.columns] == pytest.approx(alone) and alone[0] != alone[1]
    evidence = {entry.name: entry.evidence for entry in result.budget.inputs}
    assert evidence["signal_path_2_loss"].endswith("; Run 4")


def test_single_inputs_take_the_form_that_their_terms_need(show):
    result = show(ONE_SIGNAL + 'gamma_cable = "cable.s2p"\ncable_loss = "cable.s2p"')
    assert (result.values["gamma_cable"], result.values["cable_loss"]) == ((0.3,), (1,))
    text = 'bands = "100 MHz"\n[inputs]\nratio = "antenna.s1p"\nback = { touchstone = "cable.s2p", parameter = "s22" }'
    result = show(text + row("MU_MISMATCH(MU_GAMMA_FROM_VSWR(ratio), MU_GAMMA_FROM_RETURN_LOSS(back))"))
    assert (result.values["ratio"], result.values["back"]) == ((3,), (40,))


def test_a_measured_combiner_in_a_template_against_the_whole_network(show):
    ports = "{ gamma_eut = 1, gamma_generator_b = 2, gamma_generator_a = 3 }"
    text = f'{TWO_SIGNALS}gamma_combiner = {{ touchstone = "splitter.s3p", ports = {ports} }}\ngamma_eut = 0.1'
    result, phases, pad = show(text), RandomPhases(20_000), [[0.1, 0.1, 6]]
    assert "combiner_loss" not in result.values
    for name, order, before, third in (("mismatch_a", [2, 0, 1], pad, []), ("mismatch_b", [1, 0, 2], [], pad)):
        middle = phases.ended(phases.network(SPLITTER[np.ix_(order, order)]), phases.parts(third), 0.2)
        levels = phases.level(phases.source(0.2), *phases.parts(before), middle, phases.load(0.1))
        assert result.values[name][0] == pytest.approx(spread_db(levels), rel=0.015)


@pytest.mark.parametrize(
    "formula",
    [
        'MU_RSS(MU_MISMATCH_CHAIN(a, parts, b), MU_MISMATCH(a, 0.1, 1, "CTIA"))',
        "MU_MISMATCH_TWO_STAGE(a, 0.1, parts, , , , , b)",
        "MAX(a, 0.35) * SQRT(b) + ABS(-MU_ATTENUATOR_SAVING(a, parts, b, 6, 0.02, 1))",
        "IF(a > 0.25, b, a) + MU_MISMATCH_CHAIN(0.01, parts, 0.01)",
        "IF(1 > 0, AVERAGE(a, 2 * b), 0) + SUM(parts) / 100",
    ],
)
def test_the_search_finds_what_trying_each_frequency_finds(show, formula):
    def text(bands):
        inputs = 'a = "antenna.s1p"\nb = "source.s1p"\nalike = { value = -0.5, between = ["one", "other"] }\n'
        rows = (
            row(formula, "one") + row("u_one", "other", "u-shaped") + "ci = '=b-0.2'" + row("a/9", "bias", "systematic")
        )
        return f'bands = {bands}\n[inputs]\n{inputs}[working]\nparts.table = ["cable.s2p"]{rows}'

    each = [column.total for column in show(text([f"{mhz} MHz" for mhz in MHZ])).columns]
    result = show(text('"100 to 400 MHz"'))
    assert (result.total, result.values["worst_frequency"]) == (pytest.approx(max(each)), (MHZ[np.argmax(each)],))


def test_setting_another_input_moves_the_worst_frequency(show):
    text = ONE_SIGNAL + 'signal_path = "cable.s2p"'
    assert show(text).values["worst_frequency"] == (100,)
    assert show(text, gamma_generator=0.01, gamma_eut=0.5).values["worst_frequency"] == (300,)


def test_a_value_that_is_set_no_longer_claims_to_be_measured(show, budget_file):
    text = ONE_SIGNAL + 'gamma_eut = "antenna.s1p"'
    budget_file(text, "base.toml")
    for result in (show(text, gamma_eut=0.2), show('extends = "base.toml"\n[inputs]\ngamma_eut = 0.2')):
        assert result.total == xlmu.show("etsi/sensitivity-speech").total
        assert "antenna" not in repr(result.budget) and "worst_frequency" not in result.values


def test_a_little_above_one_is_taken_as_one_and_said_so(show):
    result = show(ONE_SIGNAL.replace("400", "200") + 'gamma_eut = "open.s1p"\nsignal_path = "noisy.s2p"')
    assert (result.values["gamma_eut"], result.values["signal_path_1_loss"]) == ((1,), (0,))
    assert sum("taken as 1" in note for note in result.budget.notes) == 2
    assert any("open.s1p" in note and "1.02 at 100 MHz" in note for note in result.budget.notes)


def test_a_new_file_stands_without_the_touchstone_files(show, tmp_path):
    result = show(
        ONE_SIGNAL + 'signal_path = "cable.s2p"\ngamma_eut = { touchstone = "antenna.s1p", evidence = "Run 4" }'
    )
    assert pickle.loads(pickle.dumps(result.budget)) == result.budget
    xlmu.new(tmp_path / "lab.toml", tmp_path / "alone.toml")
    for path in tmp_path.glob("*.s?p"):
        path.unlink()
    alone = xlmu.show(tmp_path / "alone.toml")
    assert alone.total == result.total and set(alone.budget.inputs) == set(result.budget.inputs)
    assert "antenna.s1p, S11, at 100 MHz; Run 4" in (tmp_path / "alone.toml").read_text(encoding="utf-8")


def test_a_long_sweep_is_thinned_without_losing_its_peak(show, tmp_path):
    gammas = np.where(np.arange(3001) == 1234, 0.6, 0.1)
    write_touchstone(tmp_path / "long.s1p", np.linspace(100, 400, 3001), gammas.reshape(-1, 1, 1))
    result = show(ONE_SIGNAL + 'gamma_eut = "long.s1p"')
    (curve,) = result.values["sweep_1_u_mismatch"]
    assert len(curve) < 210 and max(curve) == pytest.approx(result.values["mismatch"][0], abs=1e-6)
    assert result.values["worst_frequency"] == (223.4,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE_SIGNAL.replace("400", "401") + 'gamma_eut = "antenna.s1p"', "covers 100 MHz to 400 MHz.*extrapolated"),
        (ONE_SIGNAL.replace("100", "99") + 'gamma_eut = "antenna.s1p"', "extrapolated"),
        (ONE_SIGNAL.replace("bands", "title") + 'gamma_eut = "sparse.s1p"', r'bands = \["50 MHz to 450 MHz"\]'),
        (ONE_SIGNAL + 'gamma_eut = "open.s1p"', "1.3 at 300 MHz"),
        (ONE_SIGNAL + 'gamma_eut = "antena.s1p"', 'Did you mean "antenna.s1p"'),
        (ONE_SIGNAL + 'gamma_eutt = "antenna.s1p"', 'Did you mean "gamma_eut"'),
        (ONE_SIGNAL + 'gamma_eut = { touchstone = "cable.s2p", parameter = "S21" }', "gives a loss"),
        (ONE_SIGNAL + 'gamma_eut = { touchstone = "cable.s2p", parameter = "S33" }', "no port 3"),
        (ONE_SIGNAL + 'gamma_eut = { touchstone = "antenna.s1p", value = 0.2 }', "Keep one"),
        (ONE_SIGNAL + 'gamma_eut = { touchstone = ["antenna.s1p", "source.s1p"] }', "2 files"),
        (ONE_SIGNAL + 'gamma_eut = ["antenna.s1p", "source.s1p"]', "a file in each band"),
        (ONE_SIGNAL + 'cable_loss = "antenna.s1p"', "two ports"),
        (ONE_SIGNAL + 'cable_loss = { touchstone = "cable.s2p", parameter = "S11" }', "S21"),
        (ONE_SIGNAL + 'signal_path = "splitter.s3p"', r"ports = \[1, 2\]"),
        (ONE_SIGNAL + 'generator_level = "antenna.s1p"', "is an uncertainty"),
        (ONE_SIGNAL + 'ambient_temperature = "antenna.s1p"', "in K"),
        (ONE_SIGNAL + 'ambient_temperature = { touchstone = "antenna.s1p", parameter = "S11" }', "in K"),
        (ONE_SIGNAL, "no input names one"),
        (TWO_SIGNALS + 'gamma_combiner = "splitter.s3p"', "gamma_generator_a = 1, gamma_eut = 2"),
        (TWO_SIGNALS + 'gamma_combiner = { touchstone = "splitter.s3p", ports = [2, 1, 3] }', "at which port"),
        (
            'bands = "1e8 Hz"\n[inputs]\nc = 0\nhub = { touchstone = "circulator.s3p", ports = [1, 2, 3] }'
            + row("MU_MISMATCH_COMBINER(0.1, 0.1, c, hub, 0)"),
            "circulator",
        ),
    ],
)
def test_refusals(show, text, message):
    with pytest.raises(xlmu.InputError, match=message):
        show(text)
