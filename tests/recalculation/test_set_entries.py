"""`recalc --set` takes what `build --set` takes, and gives the same budget."""

import math
from pathlib import Path

import pytest

import xlmu
from tests.support.sheets import edited, named_cells, opened

SPEECH, BITS = "etsi/sensitivity-speech", "etsi/sensitivity-bits"
OLD = Path(__file__).parents[1] / "released" / "format_1" / "native.xlsx"
PARTS = "[[0.13,0.13,1.1],[0.05,0.05,10]]"
CASES = [
    (SPEECH, {"signal_path": PARTS, "signal_path.labels": "Cable;Pad", "signal_path.evidence": "C-1;C-2"}),
    (SPEECH, {"signal_path": "[]"}),
    (SPEECH, {"gamma_generator": "VSWR 1.5", "gamma_cable": "RL 14 dB", "k": 2}),
    (SPEECH, {"columns": "low;mid;high", "generator_level": "0.5;0.6;0.9", "gamma_eut": "0.1;VSWR 2;RL 6 dB"}),
    (SPEECH, {"columns": "low;high", "signal_path": [[["VSWR 1.2", "VSWR 1.4"], 0.05, [1, 2]]], "limit": "3;4"}),
    (SPEECH, {"random": "4 % of power", "sinad_meter": "6 % of voltage", "random.distribution": "normal, k=2.2"}),
    (SPEECH, {"document.number": "MU-12", "document.revision": 3, "generator_level.equipment": "SG-01: level"}),
    (BITS, {"signal_path": PARTS, "gamma_generator": "VSWR 1.5;0.2;0.3;RL 9 dB"}),
    (BITS, {"columns": "a;b;c;d;e", "gamma_cable": "0.1;0.1;0.1;0.2;VSWR 1.3"}),
    ("blank", {"unit": "Hz", "random": "5 Hz", "limit": "100 Hz"}),
    ("ctia/trp", {"columns": "low;high", "band_path_loss": [[48, 48.1, 48.3], [50, 51, 50.2, 50.4]]}),
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("entries")
    paths = {template: folder / f"{Path(template).name}.xlsx" for template, _ in CASES}
    for template, path in paths.items():
        xlmu.build(template, path)
    return paths


@pytest.mark.filterwarnings("ignore:the bands were")
@pytest.mark.parametrize(
    ("template", "inputs"), CASES, ids=lambda each: " ".join(each) if isinstance(each, dict) else ""
)
def test_it_gives_what_the_budget_does(template, inputs, built, tmp_path):
    wanted, again = xlmu.show(template, inputs=inputs), xlmu.recalc(built[template], tmp_path / "a.xlsx", inputs=inputs)
    totals = pytest.approx([column.total for column in wanted.columns], abs=1e-12)
    assert again.values("total_uncertainty") == totals
    read = xlmu.show(tmp_path / "a.xlsx")
    assert [column.total for column in read.columns] == totals
    assert (read.budget.columns, read.budget.document) == (wanted.budget.columns, wanted.budget.document)
    assert [row.equipment for row in read.budget.rows] == [row.equipment for row in wanted.budget.rows]
    assert again.values("xlmu_examples") == [len(read.examples)]


def test_the_matches_and_the_per_cent_are_those_of_their_definitions():
    inputs = {"gamma_generator": "VSWR 1.5", "gamma_eut": "RL 20 dB", "signal_path": [], "random": "2.3 % of power"}
    rows = {row.id: row.standard[0] for row in xlmu.show(SPEECH, inputs=inputs).rows}
    assert (rows["mismatch"], rows["random"]) == pytest.approx((100 * 0.2 * 0.1 / math.sqrt(2) / 11.5, 0.1))


def test_named_bands_are_unfolded_and_the_others_are_not(built, tmp_path):
    xlmu.recalc(built[SPEECH], tmp_path / "a.xlsx", inputs={"columns": "low;high"})
    book = opened(tmp_path / "a.xlsx")
    first = named_cells(book, "generator_level")[0]
    hidden = [book["Budget"].column_dimensions[first.offset(column=band).column_letter].hidden for band in range(4)]
    assert hidden == [False, False, True, True]


@pytest.mark.parametrize("source", ["budget", "workbook", "format 1"])
def test_a_new_value_does_not_keep_the_old_certificate(source, tmp_path):
    if source == "workbook":
        xlmu.build(OLD, tmp_path / "new.xlsx")

    def evidence(inputs):
        if source == "budget":
            budget = xlmu.load(OLD.with_name("everything.toml"), inputs=inputs)
        else:
            path = OLD if source == "format 1" else tmp_path / "new.xlsx"
            xlmu.recalc(path, tmp_path / "a.xlsx", inputs=inputs, force=True)
            budget = xlmu.load(tmp_path / "a.xlsx")
        return next(entry.evidence for entry in budget.inputs if entry.name == "gamma_source")

    assert evidence({"gamma_source": [0.1, 0.2]}) == "Certificate 12"
    assert evidence({"gamma_source": "VSWR 1.5"}) == ""
    assert evidence({"gamma_source": 0.3, "gamma_source.evidence": "Certificate 13"}) == "Certificate 13"


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"signal_path": [[0.1, 0.1, 1]] * 13}, "13 parts, but has room for 12"),
        ({"signal_path": [[0.1, 1]]}, "rows of 3"),
        ({"signal_path": [[1.5, 0.1, 1]]}, "Cable: enter a Γ from 0 to 1, or write VSWR"),
        ({"columns": "a;b;c;d;e"}, "has room for 1 to 4"),
        ({"columns": "a;A"}, "same name"),
        ({"generator_level": "1;2"}, "also set columns="),
        ({"gamma_eut": "VSWR 0.5"}, "below 1"),
        ({"deviation": "5 % of power"}, "takes its value in %"),
        ({"generator_level.evidense": "x"}, "generator_level.evidence"),
    ],
)
def test_refusals(inputs, message, built, tmp_path):
    with pytest.raises(xlmu.InputError, match=message):
        xlmu.recalc(built[SPEECH], tmp_path / "a.xlsx", inputs=inputs)


def test_a_workbook_of_format_1_is_upgraded_whole_and_then_takes_more_parts(tmp_path):
    with pytest.raises(xlmu.InputError, match="xlmu build"):
        xlmu.recalc(OLD, tmp_path / "a.xlsx", inputs={"parts": [[0.1, 0.1, 1]] * 3})
    xlmu.build(OLD, tmp_path / "new.xlsx")
    assert xlmu.load(tmp_path / "new.xlsx") == xlmu.load(OLD.with_name("everything.toml"))
    inputs = {"parts": [[0.1, 0.1, 1]] * 3}
    totals = xlmu.recalc(tmp_path / "new.xlsx", tmp_path / "a.xlsx", inputs=inputs).values("total_uncertainty")
    assert totals == pytest.approx([column.total for column in xlmu.show(OLD, inputs=inputs).columns])


def test_format_1_gives_no_total_that_misses_a_reading_above_its_range(tmp_path):
    """What inserting a row above the first reading leaves behind: the name starts one cell lower."""

    def shift(book):
        for name in ("cut", "theta"):
            book.defined_names[name].attr_text = book.defined_names[name].attr_text.replace("$10:", "$11:")

    path = edited(OLD, tmp_path / "shifted.xlsx", change=shift)
    with pytest.raises(xlmu.InputError, match="leaves out Readings!B10"):
        xlmu.recalc(path, tmp_path / "a.xlsx")
    assert "left-out" in [finding.code for finding in xlmu.check(path).errors]
    with pytest.warns(xlmu.InputWarning, match="This result counts it"):
        assert xlmu.show(path).columns == xlmu.show(OLD).columns


@pytest.mark.parametrize("inputs", [{"limit": "1 dB"}, {"random": "0.5 dB"}, {"random": "2 % of power"}])
def test_a_value_is_read_in_the_unit_that_the_workbook_has_now(inputs, built, tmp_path):
    xlmu.recalc(built["blank"], tmp_path / "hz.xlsx", inputs={"unit": "Hz"})
    for source, more in ((tmp_path / "hz.xlsx", {}), (built["blank"], {"unit": "Hz"})):
        with pytest.raises(xlmu.InputError, match="in Hz"):
            xlmu.recalc(source, tmp_path / "a.xlsx", inputs=inputs | more)


def test_a_band_whose_name_moves_is_pointed_out(tmp_path):
    xlmu.build("blank", tmp_path / "two.xlsx", inputs={"columns": "low;high", "random": "1;5"})
    inputs, says = {"columns": "low;mid;high"}, '"high" was band 2 and is now band 3'
    with pytest.warns(xlmu.InputWarning, match=says):
        xlmu.show(tmp_path / "two.xlsx", inputs=inputs)
    with pytest.warns(xlmu.InputWarning, match=says):
        xlmu.recalc(tmp_path / "two.xlsx", tmp_path / "three.xlsx", inputs=inputs)


def test_a_built_band_is_dropped_and_folded_by_leaving_out_its_name(tmp_path):
    built = xlmu.build("etsi/sensitivity-bits", tmp_path / "built.xlsx")
    inputs = {"columns": "low;mid;high", "bands_are": "frequencies", "detection": "coherent"}
    expected = pytest.approx([built.columns[band].total for band in (2, 3, 2)])
    assert (
        xlmu.recalc(tmp_path / "built.xlsx", tmp_path / "out.xlsx", inputs=inputs).values("total_uncertainty")
        == expected
    )
    columns = opened(tmp_path / "out.xlsx")["Budget"].column_dimensions
    assert [columns[letter].hidden for letter in "CDEFG"] == [False, False, False, True, True]
    with pytest.warns(xlmu.InputWarning) as notes:
        assert [band.total for band in xlmu.show("etsi/sensitivity-bits", inputs=inputs).columns] == expected
    assert "dropped, with their own values: coherent below knee" in str(notes[0].message)
    assert "still differ in noise_gradient, noise_gradient_sd" in str(notes[1].message)
