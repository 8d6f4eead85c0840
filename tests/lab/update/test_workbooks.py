"""A workbook is linked by typing in its Equipment cells, and keeps all that its user has added."""

import math
import re

import pytest
from openpyxl.styles import Font

import xlmu
from tests.support.lab import changed, update, write
from tests.support.programs import libreoffice
from tests.support.sampling import all_in_ci
from tests.support.sheets import all_cells, differences, edited, opened

BANDS = {"columns": ["1 to 2 GHz", "4 to 5 GHz"]}
BENCHES = {
    "sensitivity": (
        "etsi/sensitivity-speech",
        BANDS,
        {"generator_level": "SG-01: level", "gamma_generator": "SG-01", "Cable": "AT-07"},
    ),
    "intermodulation": ("etsi/intermodulation-speech", {}, {"generator_level": "SG-01: level", "Input cable": "CB-02"}),
}


def equipment_cell(book, name):
    """In the row that has this name or label, and in the column that is headed Equipment above it."""
    for sheet in (book[title] for title in ("Budget", "Inputs", "Bench") if title in book):
        column = None
        for row in sheet.iter_rows():
            column = next((cell.column for cell in row if cell.value == "Equipment"), column)
            if column and any(cell.value == name for cell in row):
                return sheet.cell(row[0].row, column)
    raise AssertionError(name)


def typing(links):
    def change(book):
        for name, text in links.items():
            equipment_cell(book, name).value = text
        book.create_sheet("Mine")["A1"] = "=2*3"
        book["Budget"]["A1"].font = Font(name="Courier New")

    return change


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    (folder / "old").mkdir()
    for name, (template, inputs, links) in BENCHES.items():
        xlmu.build(template, folder / f"{name}.xlsx", inputs=inputs)
        edited(folder / f"{name}.xlsx", folder / "old" / f"{name}.xlsx", change=typing(links))
    budgets = update(folder, "old").budgets
    assert [budget.error for budget in budgets] == [""] * len(BENCHES)
    return folder, {budget.source.stem: budget for budget in budgets}


@pytest.mark.filterwarnings("ignore:.*Mine!A1")
def test_the_figures_are_those_of_the_certificates(lab):
    sensitivity, intermodulation = (xlmu.show(lab[1][name].output) for name in BENCHES)
    (level,) = (row for row in sensitivity.rows if row.id == "generator_level")
    assert (level.value, level.standard) == ((0.5, 0.8), (0.25, 0.4))
    assert [parts[0] for parts in sensitivity.values["signal_path"]] == [
        pytest.approx([0.05, 0.1, loss]) for loss in (10.1, 10.4)
    ]
    assert intermodulation.values["generator_level"][0] == pytest.approx(0.4 * math.sqrt(3))
    assert intermodulation.values["signal_path"][0][::3] == [[0.08, 0.08, 0.4], [0.1, 0.1, 0]]
    assert not {"generator_level", "gamma_generator", "gamma_cable"} & set(sensitivity.examples)


def test_it_keeps_the_users_own_and_has_the_evidence(lab):
    book = opened(lab[1]["sensitivity"].output)
    assert (book["Mine"]["A1"].value, book["Budget"]["A1"].font.name) == (6, "Courier New")
    for name, certificate in (("generator_level", "C-4471, due 2027-03-01"), ("Cable", "C-3310, due 2027-06-30")):
        cell = equipment_cell(book, name)
        (evidence,) = (other for other in cell.parent[cell.row] if f"{certificate} [" in str(other.value))
        width = cell.parent.column_dimensions[evidence.column_letter].width
        assert cell.parent.row_dimensions[cell.row].height > 10 * len(evidence.value) / width  # The type is 10 points.


@pytest.mark.filterwarnings("ignore:.*Mine!A1")
def test_libreoffice_agrees(lab, tmp_path):
    paths = all_in_ci((budget.output for budget in lab[1].values()), few=1)
    for ours, theirs in zip(paths, libreoffice(paths, tmp_path), strict=True):
        assert differences(opened(ours), opened(theirs)) == {}
        assert changed(theirs) == []


@pytest.mark.filterwarnings("ignore:.*Mine!A1")
def test_a_figure_that_is_typed_over_loses_its_certificate(lab, tmp_path):
    edited(lab[1]["sensitivity"].output, tmp_path / "a.xlsx", {"gamma_generator": 0.1, "cable_loss": [10.1, 12]})
    assert set(changed(tmp_path / "a.xlsx")) == {"gamma_generator", "signal_path 0", "cable_loss", "gamma_cable"}


@pytest.mark.parametrize("links", all_in_ci([{"generator_level": "SG-01: level"}, {}], few=1), ids=len)
def test_a_formula_that_is_typed_over_fails_the_update(lab, tmp_path, links):
    def type_over(book):
        typing(links)(book)
        ((sheet, cells),) = book.defined_names["u_random"].destinations
        book[sheet][cells.split(":")[0]] = 0.01

    edited(lab[0] / "sensitivity.xlsx", tmp_path / "a.xlsx", change=type_over)
    assert 'has 0.01 for the standard uncertainty of "Random' in update(tmp_path, "a.xlsx").budgets[0].error


def test_a_second_update_changes_nothing(lab):
    (again,) = update(lab[0], "new/sensitivity.xlsx", output="again").budgets
    assert (again.changes, again.output.read_bytes()) == ((), again.source.read_bytes())


def test_each_fault_is_given_with_its_cell(lab, tmp_path):
    links = {"generator_level": "SG-1: level", "gamma_generator": "SG-01: level", "Cable": "AT-7"}
    book = opened(edited(lab[0] / "sensitivity.xlsx", tmp_path / "bad.xlsx", change=typing(links)))
    faults = update(tmp_path, "bad.xlsx").budgets[0].error.split("\n")
    cells = [equipment_cell(book, name) for name in links]
    assert [fault.split()[0] for fault in faults] == [f"{cell.parent.title}!{cell.coordinate}" for cell in cells]


def test_the_report_marks_a_workbook_that_shows_no_result(lab, tmp_path):
    edited(lab[0] / "sensitivity.xlsx", tmp_path / "blank.xlsx", {"random": None})
    edited(lab[0] / "sensitivity.xlsx", tmp_path / "text.xlsx", {"random": "0.2"})
    with pytest.warns(xlmu.InputWarning):
        made = xlmu.report([tmp_path, lab[1]["sensitivity"].output], tmp_path / "r.docx")
    assert ["ERROR" in budget.marks for budget in made.budgets] == [True, True, False]


@pytest.mark.parametrize(
    "links",
    all_in_ci(
        [
            'signal_path.equipment = ["AT-07", "", "CB-02", "CB-02"]',
            'signal_path.equipment = ["CB-02", "", "", "CB-02"]\n[inputs]\ngamma_coupler.evidence = "Measured"',
            'signal_path.equipment = ["", "XX-09", "", ""]\n[inputs]\nattenuator_loss.equipment = "AT-07"',
            'signal_path.equipment = ["XX-10", "", "", ""]',
            '[inputs]\ngamma_cable.equipment = "CB-02"\ncable_loss.equipment = "CB-02"',
        ],
        few=2,
    ),
    ids=lambda links: re.sub(r"\W+", " ", links)[-30:],
)
def test_a_workbook_gets_the_same_parts_as_its_budget_file(tmp_path, links):
    lines = "XX-09,,loss,4,dB,,,,C-9,2028-01-01\nXX-10,,match in,0.3,Γ,,,,C-9,2028-01-01\n"
    write(tmp_path, {"old/a.toml": f'extends = "etsi/intermodulation-speech"\n[working]\n{links}'})
    xlmu.build(tmp_path / "old/a.toml", tmp_path / "old/a.xlsx")
    file, book = update(tmp_path, "old", lines=lines).budgets
    assert (file.error, book.error) == ("", "")
    assert xlmu.show(book.output).values["signal_path"] == xlmu.show(file.output).values["signal_path"]
    xlmu.build(file.output, tmp_path / "built.xlsx")
    assert [changed(path) for path in (file.output, book.output, tmp_path / "built.xlsx")] == [[]] * 3
    assert ("Measured" in all_cells(opened(book.output)).values()) == ("Measured" in links)
    again = update(tmp_path, "new", output="again", lines=lines).budgets
    assert [(budget.error, budget.changes) for budget in again] == [("", ())] * 2


@pytest.mark.parametrize(
    ("loss", "cited"), all_in_ci([('equipment = "AT-07"', "C-3310"), ('evidence = "Measured"', "Measured")], few=1)
)
def test_the_inputs_in_one_part_all_keep_their_evidence(tmp_path, loss, cited):
    text = f'extends = "etsi/sensitivity-speech"\n[inputs]\ngamma_cable.equipment = "CB-02"\ncable_loss.{loss}'
    write(tmp_path, {"a.toml": text})
    xlmu.build(tmp_path / "a.toml", tmp_path / "a.xlsx")
    output = update(tmp_path, "a.xlsx").budgets[0].output
    (evidence,) = (entry.evidence for entry in xlmu.load(output).inputs if entry.name == "cable_loss")
    assert re.findall(r"C-\d+|Measured", evidence) == ["C-2207", cited]
    assert update(tmp_path, "new", output="again").budgets[0].output.read_bytes() == output.read_bytes()


@pytest.mark.parametrize("part", ["CB-02", "SG-01"])
def test_a_new_row_and_a_new_part_may_leave_their_figures_blank(lab, tmp_path, part):
    def add(book):
        row, cable = equipment_cell(book, "random"), equipment_cell(book, "Cable")
        source = next(cell for cell in row.parent[row.row] if cell.value == "Random uncertainty")
        source.offset(1).value, row.offset(1).value = "Second cable", "CB-02: loss uncertainty"
        cable.parent.cell(cable.row + 1, 1).value, cable.offset(1).value = "Second cable", part

    edited(lab[0] / "sensitivity.xlsx", tmp_path / "a.xlsx", change=add)
    done = update(tmp_path, "a.xlsx")
    if part == "SG-01":  # It has no loss.
        assert "it is blank, and the register has no figure for it" in done.budgets[0].error
        return
    result = xlmu.show(done.budgets[0].output)
    assert (result.rows[-1].standard, result.values["signal_path"][1][1]) == ((0.05, 0.05), [0.08, 0.08, 0.4])
    assert "no result -> " in str(done)
    assert [change.old for change in done.budgets[0].changes] == ["blank", "blank"]
