"""No edit gives a wrong total in silence: each is counted or stops the result, and `check` reports those that stop it.

LibreOffice makes the edits and works the totals out.
"""

import itertools
import math
import statistics
import warnings
from pathlib import Path

import pytest

import xlmu
from tests.support.by_hand import (
    Hands,
    as_per_cent,
    cells_inserted,
    cleared,
    column_deleted,
    column_inserted,
    copied,
    cut,
    row_copied,
    row_deleted,
    row_inserted,
    sheet_deleted,
    typed,
)
from tests.support.programs import edit_in_libreoffice
from tests.support.sampling import all_in_ci
from tests.support.sheets import edited as typed_in
from xlmu.xlsx.read import open_book

TABLES = Path(__file__).parents[1] / "fixtures" / "tables.toml"
CABLE, PAD, SWITCH = (0.1, 0.5), (0.05, 3), (0.2, 1)
STOPS = None


def total(rows=(0.6 / 3**0.5, 0.2), parts=(CABLE, PAD), run=(1, 2, 4), mismatch=None, others=1):
    """TR 100 028-2 G.2, pair by pair."""
    chain = [(0.2, 0), *parts, (0.3, 0)]
    pairs = [
        chain[one][0] * chain[other][0] * 10 ** (-sum(loss for _, loss in chain[one + 1 : other]) / 10)
        for one, other in itertools.combinations(range(len(chain)), 2)
    ]
    mismatch = math.hypot(*pairs) * 100 / 2**0.5 / 11.5 if mismatch is None else mismatch
    return 2 * math.hypot(*rows, mismatch, others * math.hypot(statistics.stdev(run) / 10, 0.3, 0.1))


def new_row(h, down):
    """Its source, its value and its distribution."""
    place = h.field("level", "source", down)
    return typed(place, "Switch", 0.5) + typed(h.field("level", "distribution", down), "standard")


def inserted_row(h, down):
    return row_inserted(h.at("level", down)) + new_row(h, down)


def inserted_part(h, down):
    return row_inserted(h.at("path", down)) + h.part("path", down, "Switch", SWITCH)


def inserted_value(name, down, *values):
    return lambda h: row_inserted(h.at(name, down)) + typed(h.at(name, down), *values)


def two_bands(h):
    return typed(h.at("xlmu_bands"), "low") + typed(h.at("xlmu_bands", 1), "1-4")


def swapped(one, other, columns=1):
    """By way of a free cell, so that no blank is left to give it away."""
    free = (one[0], 150, 60)
    return cut(one, free, columns) + cut(other, one, columns) + cut(free, other, columns)


WITH_A_ROW = total(rows=(0.6 / 3**0.5, 0.2, 0.5))
EDITS = {
    "nothing": (lambda h: "", total()),
    # The budget's table
    "rows: spare row": (lambda h: new_row(h, 4), WITH_A_ROW),
    "rows: last spare row": (lambda h: new_row(h, 15), WITH_A_ROW),
    "rows: above, with no formulas": (lambda h: inserted_row(h, 0), STOPS),
    "rows: within, with no formulas": (lambda h: inserted_row(h, 1), STOPS),
    "rows: above, copied": (
        lambda h: row_inserted(h.at("level")) + row_copied(h.at("level", 3), h.at("level")) + new_row(h, 0),
        WITH_A_ROW,
    ),
    "rows: below": (lambda h: inserted_row(h, 17), STOPS),
    "rows: above the headings": (lambda h: inserted_row(h, -1), STOPS),
    "rows: beside": (lambda h: typed(h.field("level", "kept_unit", 0, 1), 0.9), STOPS),
    "rows: in a new column": (
        lambda h: column_inserted(h.field("level", "unit")) + typed(h.field("level", "unit"), 0.9),
        STOPS,
    ),
    "rows: in a band with no name": (lambda h: typed(h.at("level", 0, 1), 0.9), STOPS),
    "rows: cut and pasted": (lambda h: cut(h.at("level"), h.at("gain")), STOPS),
    "rows: values swapped": (lambda h: swapped(h.at("level"), h.at("gain")), STOPS),
    "rows: distributions swapped": (
        lambda h: swapped(h.field("level", "distribution"), h.field("gain", "distribution")),
        STOPS,
    ),
    "rows: deleted": (lambda h: row_deleted(h.at("gain")), total(rows=(0.6 / 3**0.5,))),
    "rows: only names and values sorted": (
        lambda h: typed(h.field("level", "source"), "gain", 0.4) + typed(h.field("gain", "source"), "level", 0.6),
        STOPS,
    ),
    "rows: two renamed": (
        lambda h: typed(h.field("level", "source"), "Level A") + typed(h.field("gain", "source"), "Gain A"),
        total(),
    ),
    "rows: u typed over": (lambda h: typed(h.at("u_level"), 0.1), STOPS),
    "rows: u given another formula": (lambda h: typed(h.at("u_level"), "=0.6/2"), STOPS),
    "rows: check typed over": (lambda h: typed(h.field("level", "status"), "ok"), STOPS),
    "rows: value typed over": (lambda h: typed(h.at("mismatch"), 0.1), total(mismatch=0.1)),
    "rows: value given another formula": (lambda h: typed(h.at("mismatch"), "=0.2/2"), total(mismatch=0.1)),
    "rows: 3% typed": (lambda h: typed(h.at("level"), 0.03) + as_per_cent(h.at("level")), STOPS),
    "rows: 3% typed in a further band": (
        lambda h: two_bands(h) + typed(h.at("level", 0, 1), 0.03) + as_per_cent(h.at("level", 0, 1)),
        STOPS,
    ),
    "rows: mismatch filled right, with evidence": (
        lambda h: (
            two_bands(h)
            + typed(h.field("mismatch", "evidence"), "Data sheets")
            + typed(h.at("path", 0, 3), 0.3)
            + copied(h.at("mismatch"), h.at("mismatch", 0, 1))
        ),
        STOPS,
    ),
    "rows: mismatch filled left": (lambda h: two_bands(h) + copied(h.at("mismatch", 0, 1), h.at("mismatch")), STOPS),
    "rows: a worked one copied, and typed over in one band": (
        lambda h: two_bands(h) + row_copied(h.at("mismatch"), h.at("level", 4)) + typed(h.at("level", 4), 0.3),
        STOPS,
    ),
    "rows: a worked one copied, and typed over": (
        lambda h: row_copied(h.at("mismatch"), h.at("level", 4)) + typed(h.at("level", 4), 0.5),
        WITH_A_ROW,
    ),
    "rows: one with no name and no value": (lambda h: typed(h.field("level", "distribution", 4), "standard"), STOPS),
    "parts: cells inserted in one band": (
        lambda h: cells_inserted(h.at("path", 1, -1), 4) + h.part("path", 1, "Switch", SWITCH),
        STOPS,
    ),
    "rows: mismatch given a ci of 0": (lambda h: typed(h.field("mismatch", "ci"), 0), total(mismatch=0)),
    "rows: a negative systematic row": (
        lambda h: (
            typed(h.field("level", "source", 4), "Offset", -0.3)
            + typed(h.field("level", "distribution", 4), "systematic")
        ),
        total() - 0.3,
    ),
    "rows: a divisor typed": (lambda h: typed(h.field("level", "divisor"), 3), total(rows=(0.2, 0.2))),
    "rows: a worked one deleted": (lambda h: row_deleted(h.at("others")), total(others=0)),
    "rows: a column deleted": (lambda h: column_deleted(h.field("level", "clause")), STOPS),
    "rows: the foot deleted": (lambda h: row_deleted(h.at("level", 16)), STOPS),
    "results: a band's row deleted": (lambda h: row_deleted(h.at("xlmu_bands", 1)), STOPS),
    "results: a band's name cut and pasted": (
        lambda h: typed(h.at("xlmu_bands"), "low") + cut(h.at("xlmu_bands"), h.at("xlmu_bands", 1)),
        STOPS,
    ),
    "parts: a column deleted": (lambda h: column_deleted(h.at("xlmu_bench_equipment")), STOPS),
    "notes: a divisor changed": (lambda h: typed(h.at("xlmu_distributions", 0, 1), 2), STOPS),
    "notes: the per cent to the dB changed": (lambda h: typed(h.at("xlmu_units", 0, 1), 100), STOPS),
    "rows: mismatch divided again": (lambda h: typed(h.field("mismatch", "distribution"), "u-shaped"), STOPS),
    "rows: mismatch deleted": (lambda h: row_deleted(h.at("mismatch")), STOPS),
    "results: combined typed over": (lambda h: typed(h.at("combined_uncertainty"), 0.1), STOPS),
    "results: total typed over": (lambda h: typed(h.at("total_uncertainty"), 0.1), STOPS),
    "results: k cut and pasted": (lambda h: cut(h.at("k"), h.at("limit")), STOPS),
    # Inputs
    "inputs: above": (inserted_value("scale", 0, 2), STOPS),
    "inputs: within": (inserted_value("scale", 1, 2), STOPS),
    "inputs: below": (lambda h: typed(h.at("offset", 1), 2), STOPS),
    "inputs: beside": (lambda h: typed(h.at("xlmu_input_example", 1, 1), 2), STOPS),
    "inputs: cut and pasted": (lambda h: cut(h.at("scale"), h.at("offset")), STOPS),
    "inputs: a fraction typed as 50%": (lambda h: as_per_cent(h.at("scale")), total()),
    "inputs: deleted": (lambda h: row_deleted(h.at("scale")), STOPS),
    "inputs: the sheet deleted": (lambda h: sheet_deleted("Inputs"), STOPS),
    "inputs: swapped": (lambda h: swapped(h.at("scale"), h.at("offset")), STOPS),
    # A signal path and its ends
    "parts: above": (lambda h: inserted_part(h, 0), total(parts=(SWITCH, CABLE, PAD))),
    "parts: within": (lambda h: inserted_part(h, 1), total(parts=(CABLE, SWITCH, PAD))),
    "parts: after a gap": (lambda h: h.part("path", 11, "Switch", SWITCH), total(parts=(CABLE, PAD, SWITCH))),
    "parts: below": (lambda h: h.part("path", 13, "Switch", SWITCH), STOPS),
    "parts: above the heading": (lambda h: inserted_part(h, -1), STOPS),
    "parts: beside": (lambda h: typed(("Bench", h.at("path")[1], h.at("xlmu_bench_example")[2] + 1), 0.2), STOPS),
    "parts: in a band with no name": (lambda h: typed(h.at("path", 0, 3), 0.2), STOPS),
    "parts: with no loss": (lambda h: h.part("path", 2, "Switch", (0.2, None)), STOPS),
    "parts: with no name": (lambda h: h.part("path", 2, None, SWITCH), STOPS),
    "parts: a bare VSWR": (lambda h: h.part("path", 2, "Switch", (1.5, 1)), STOPS),
    "parts: 2:1, stored as a time": (lambda h: typed(h.at("path"), 121 / 1440), STOPS),
    "parts: 1:1.5, stored as a time": (lambda h: typed(h.at("path", 0, 1), 61.5 / 86400), STOPS),
    "parts: a loss cleared in a further band": (
        lambda h: two_bands(h) + cleared(h.at("path", 0, 5)),
        STOPS,
    ),
    "ends: 3:1, stored as a time": (lambda h: typed(h.at("gamma_load"), 181 / 1440), STOPS),
    "parts: RL with no figure": (lambda h: h.part("path", 2, "Switch", ("RL", 1)), STOPS),
    "parts: thirteen": (
        lambda h: row_inserted(h.at("path", 5)) + "".join(h.part("path", n, "Switch", SWITCH) for n in range(2, 13)),
        STOPS,
    ),
    "parts: one cut and pasted": (
        lambda h: cut(h.at("path", 0, -1), h.at("path", 2, -1), 4),
        total(parts=(PAD, CABLE)),
    ),
    "parts: a loss cut and pasted": (lambda h: cut(h.at("path", 0, 2), h.at("path", 1, 2)), STOPS),
    "parts: losses swapped": (
        lambda h: swapped(h.at("path", 0, 2), h.at("path", 1, 2)),
        total(parts=((0.1, 3), (0.05, 0.5))),
    ),
    "parts: cleared": (lambda h: cleared(h.at("path", 0, -1), 4), total(parts=(PAD,))),
    "parts: deleted": (lambda h: row_deleted(h.at("path")), total(parts=(PAD,))),
    "parts: a running sum typed over": (lambda h: typed(h.at("xlmu_parts_1_path", 0, 3), 0.5), STOPS),
    "ends: within": (inserted_value("gamma_load", 0, 0.2), STOPS),
    "ends: deleted": (lambda h: row_deleted(h.at("gamma_load")), STOPS),
    "parts: their sums deleted": (lambda h: sheet_deleted("Mismatch"), STOPS),
    "ends: swapped": (lambda h: swapped(h.at("gamma_source"), h.at("gamma_load")), STOPS),
    # Any other table
    "table: above": (inserted_value("grid", 0, 0.5, 0.5), STOPS),
    "table: within": (inserted_value("grid", 1, 0.5, 0.5), STOPS),
    "table: below": (lambda h: typed(h.at("grid", 2), 0.5, 0.5), STOPS),
    "table: beside": (lambda h: typed(h.at("grid", 0, 2), 0.5), STOPS),
    "table: cut and pasted": (lambda h: cut(h.at("grid"), h.at("grid", 1)), STOPS),
    # Readings
    "readings: above": (inserted_value("run", 0, 9), STOPS),
    "readings: within": (inserted_value("run", 1, 9), total(run=(1, 9, 2, 4))),
    "readings: after the last": (lambda h: typed(h.at("run", 3), 9), total(run=(1, 2, 4, 9))),
    "readings: below the room": (lambda h: typed(h.at("run", 3), 5) + typed(h.at("run", 5), 9), STOPS),
    "readings: beside": (lambda h: typed(h.at("run", 0, 1), 9), STOPS),
    "readings: further beside": (lambda h: typed(h.at("run", 0, 2), 9), STOPS),
    "readings: cut and pasted": (lambda h: cut(h.at("run", 1), h.at("run", 3)), STOPS),
    "notes: deleted": (lambda h: sheet_deleted("Notes"), STOPS),
    "working: a step typed over": (lambda h: typed(h.at("working_mismatch", -1), 12), STOPS),
}

REPLACED = ("rows: value typed over", "rows: value given another formula")
SAYS = {
    "rows: 3% typed": "3% counts as 0.03",
    "rows: 3% typed in a further band": "3% counts as 0.03",
    "inputs: deleted": "Inputs sheet: the row of an input is deleted",
    "inputs: the sheet deleted": "The Inputs sheet is deleted",
    "ends: deleted": "Bench sheet: the row of an input is deleted",
    "parts: their sums deleted": "The Mismatch sheet is deleted",
    "rows: mismatch filled right, with evidence": "one band's formula is copied over",
    "rows: mismatch filled left": "one band's formula is copied over",
    "rows: a worked one copied, and typed over in one band": "it is a copy of a worked row",
    "rows: one with no name and no value": "Budget sheet, row 14: ",
    "parts: cells inserted in one band": "in only some columns",
    "rows: a column deleted": "Budget sheet: a column is deleted",
    "rows: only names and values sorted": "Only some columns of the budget were sorted",
    "rows: the foot deleted": "The thin row at the foot",
    "results: a band's row deleted": "A band's row is inserted or deleted",
    "results: a band's name cut and pasted": "cut and pasted",
    "parts: a column deleted": "Bench sheet: a column is inserted or deleted",
    "notes: a divisor changed": "A divisor on the Notes sheet",
    "notes: the per cent to the dB changed": "A divisor on the Notes sheet",
}
POINTED_OUT = {
    "rows: mismatch given a ci of 0": ("its ci is changed", "Provisional", "has a ci of 0"),
    "rows: a negative systematic row": ("so it lowers the total", "Provisional", "so it lowers the total"),
    "rows: a divisor typed": ("its divisor is not that of", "Provisional", "but its divisor is 3"),
    "rows: a worked one deleted": ("“others” is deleted", "No limit set", "“others” is deleted"),
}
"""What the sheet says, how its verdict starts, and what `check` says."""
TRIED = {*REPLACED, "rows: a negative systematic row", *all_in_ci(EDITS, few=8)}
EDITS = {name: edit for name, edit in EDITS.items() if name in TRIED}


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("careless")
    xlmu.build(TABLES, folder / "built.xlsx", spare_columns=1)
    hands, paths = Hands(folder / "built.xlsx"), {name: folder / f"{at}.xlsx" for at, name in enumerate(EDITS)}
    edit_in_libreoffice([(hands.path, paths[name], edit(hands)) for name, (edit, _) in EDITS.items()])
    return paths


@pytest.mark.parametrize("name", [name for name, (_, expected) in EDITS.items() if expected])
def test_it_is_counted(name, edited):
    book = open_book(edited[name])
    assert book.values("total_uncertainty") == [pytest.approx(EDITS[name][1], abs=1e-9)], book.values("xlmu_message")
    assert xlmu.show(edited[name]).total == pytest.approx(EDITS[name][1], abs=1e-9)


@pytest.mark.parametrize("name", [name for name, (_, expected) in EDITS.items() if not expected])
def test_it_stops_the_result_and_check_reports_it(name, edited, tmp_path):
    book = open_book(edited[name])
    assert set(book.values("xlmu_verdict")) == {"NO RESULT"}
    assert book.values("xlmu_message")[0].startswith("No result. ")
    assert SAYS.get(name, "") in book.values("xlmu_message")[0]
    assert not isinstance(book.values("total_uncertainty")[0], float) or name == "results: total typed over"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xlmu.InputWarning)
        assert xlmu.check(edited[name]).errors
    with pytest.raises(xlmu.InputError, match="No result"):
        xlmu.recalc(edited[name], tmp_path / "out.xlsx")


@pytest.mark.parametrize("name", sorted(POINTED_OUT.keys() & TRIED))
def test_what_counts_but_may_be_a_slip_is_pointed_out(name, edited):
    book, (in_sheet, verdict, in_check) = open_book(edited[name]), POINTED_OUT[name]
    assert in_sheet in book.values("xlmu_examples_message")[0]
    assert book.values("xlmu_verdict")[0].startswith(verdict)
    assert any(in_check in finding.message for finding in xlmu.check(edited[name]).findings)


@pytest.mark.parametrize("name", REPLACED)
def test_a_value_typed_over_its_formula_is_pointed_out_until_it_has_evidence(name, edited, tmp_path):
    path = edited[name]
    book = open_book(path)
    assert book.values("xlmu_verdict")[0].startswith("Provisional")
    assert "mismatch: its formula is replaced" in book.values("xlmu_examples_message")[0]
    assert [finding.code for finding in xlmu.check(path).errors] == ["typed-over"]
    proven = xlmu.recalc(path, tmp_path / "out.xlsx", inputs={"mismatch.evidence": "Measured"})
    assert proven.values("xlmu_verdict") == ["No limit set"]
    assert "mismatch: its formula is replaced" in proven.summary()[-1]
    assert xlmu.check(tmp_path / "out.xlsx").errors == []


def test_a_bands_parts_may_be_copied_to_another_band_and_then_changed(tmp_path):
    xlmu.build(TABLES, tmp_path / "built.xlsx", spare_columns=1)
    hands = Hands(tmp_path / "built.xlsx")
    edit = two_bands(hands) + copied(hands.at("path"), hands.at("path", 0, 3), rows=2, columns=3)
    edit_in_libreoffice([(hands.path, tmp_path / "edited.xlsx", edit + typed(hands.at("path", 0, 3), 0.4))])
    expected = pytest.approx([total(), total(parts=((0.4, 0.5), PAD))])
    book, (sheet, row, column) = open_book(tmp_path / "edited.xlsx"), hands.at("total_uncertainty")
    assert [book.value(sheet, row + band, column) for band in (0, 1)] == expected
    assert [band.total for band in xlmu.show(tmp_path / "edited.xlsx").columns] == expected


def test_a_templates_own_case_that_is_renamed_as_a_band_says_what_it_still_is(tmp_path):
    xlmu.build("etsi/sensitivity-bits", built := tmp_path / "built.xlsx", spare_columns=0)
    renamed = xlmu.recalc(built, tmp_path / "renamed.xlsx", inputs={"columns": "low;mid;high;top"})
    assert renamed.values("xlmu_doubts").count(1) == 2 + 1 + 3  # in the gradient, in the detection, and in both
    assert "Band 3 was “coherent”, and still differs" in renamed.summary()[-1]
    assert "still differs" not in open_book(built).values("xlmu_examples_message")[0]


@pytest.mark.parametrize("template", all_in_ci(["etsi/sensitivity-bits", "etsi/intermodulation-messages"], few=1))
def test_four_kinds_of_receiver_become_three_bands_of_the_last_kind(template, tmp_path):
    built = xlmu.build(template, tmp_path / "built.xlsx", spare_columns=0)
    hands, edit = Hands(tmp_path / "built.xlsx"), ""
    for entry in (entry for entry in built.budget.inputs if not entry.working and len(getattr(entry, "value", ())) > 1):
        edit += typed(hands.at(entry.name), *built.values[entry.name][3:] * 3)
    edit += "".join(typed(hands.at("xlmu_bands", at), name) for at, name in enumerate(["low", "mid", "high"]))
    edit += cleared(hands.at("xlmu_bands", 3)) + typed(hands.at("bands_are"), "frequencies")
    edit += typed(hands.at("knee"), "below") if "knee" in built.values else ""
    edit_in_libreoffice([(hands.path, edited := tmp_path / "edited.xlsx", edit)])
    book, expected = open_book(edited), [pytest.approx(built.columns[3].total)] * 3
    assert book.values("total_uncertainty") == [*expected, ""]
    assert book.values("xlmu_verdict") == [*["Provisional: within the limit"] * 3, ""]
    assert "still differs" not in book.values("xlmu_examples_message")[0]
    assert [band.total for band in xlmu.show(edited).columns] == expected
    assert xlmu.recalc(edited, tmp_path / "out.xlsx").values("total_uncertainty") == expected


def test_a_first_band_that_takes_the_name_of_a_later_one_is_doubted_until_it_has_its_figures(tmp_path):
    xlmu.build(TABLES, built := tmp_path / "built.xlsx", inputs={"columns": "low;high", "level": "0.3;0.6"})
    for level, verdict in ((0.3, "Provisional: no limit set"), (0.6, "No limit set")):
        path = typed_in(built, tmp_path / "typed.xlsx", {"xlmu_bands": ["high", None], "level": level})
        assert xlmu.recalc(path, tmp_path / "out.xlsx", force=True).values("xlmu_verdict") == [verdict]


def test_a_grey_cell_that_is_copied_to_another_band_still_follows_the_first(tmp_path):
    xlmu.build(TABLES, tmp_path / "built.xlsx", spare_columns=2)
    hands = Hands(tmp_path / "built.xlsx")
    edit = two_bands(hands) + copied(hands.at("level", 0, 2), hands.at("level", 0, 1))
    edit_in_libreoffice([(hands.path, tmp_path / "edited.xlsx", edit)])
    sheet, row, column = hands.at("total_uncertainty", 1)
    assert open_book(tmp_path / "edited.xlsx").value(sheet, row, column) == pytest.approx(total())


def test_a_row_in_millimetres_is_not_taken_for_metres(tmp_path):
    xlmu.build("blank", built := tmp_path / "built.xlsx", inputs={"unit": "m", "random": 5})
    hands = Hands(built)
    sheet, *place = hands.field("random", "unit")
    hands.book[sheet].cell(*place).value = "mm"
    hands.book.save(built)
    with pytest.raises(xlmu.InputError, match="its unit is not the result's"):
        xlmu.recalc(built, tmp_path / "out.xlsx")


def test_a_copy_of_a_sheet_says_that_it_does_not_count(tmp_path):
    xlmu.build(TABLES, tmp_path / "built.xlsx", spare_columns=0)
    hands = Hands(tmp_path / "built.xlsx")
    edit = 'doc.Sheets.copyByName("Budget", "Copy", 1)\n' + typed(("Copy", *hands.at("level")[1:]), 0.9)
    edit += 'doc.Sheets.copyByName("Bench", "Other bench", 0)'
    edit_in_libreoffice([(hands.path, tmp_path / "copied.xlsx", edit)])
    book, place = open_book(tmp_path / "copied.xlsx"), hands.at("total_uncertainty")[1:]
    assert book.value("Budget", *place) == pytest.approx(total())
    assert not isinstance(book.value("Copy", *place), float)
    assert any("is a copy" in str(cell.value) for cell in book.sheets["Copy"].cells.values())
    assert ["is a copy" in book.value(sheet, 2, 1) for sheet in ("Bench", "Other bench")] == [False, True]


@pytest.mark.parametrize("names", [["30-1000 MHz", "1-4 GHz"], ["1/2", "1-2"], ["*", "?", "<3", "a~b"]])
def test_a_bands_name_is_never_taken_for_a_date_or_a_pattern(names, tmp_path):
    built = xlmu.build(TABLES, tmp_path / "built.xlsx", inputs={"columns": names})
    assert open_book(tmp_path / "built.xlsx").values("total_uncertainty") == pytest.approx([total()] * len(names))
    assert list(built.budget.columns) == names


def test_the_blank_budget_does_without_its_mismatch_row(tmp_path):
    xlmu.build("blank", tmp_path / "built.xlsx", inputs={"random": 0.3})
    hands = Hands(tmp_path / "built.xlsx")
    edit_in_libreoffice([(hands.path, tmp_path / "edited.xlsx", row_deleted(hands.at("mismatch")))])
    assert open_book(tmp_path / "edited.xlsx").values("total_uncertainty") == [pytest.approx(0.6)]
    assert xlmu.show(tmp_path / "edited.xlsx").total == pytest.approx(0.6)
