import csv
import datetime
import io
import math
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tests.support.lab import HEADINGS, REGISTER
from xlmu.errors import InputError, InputWarning
from xlmu.lab.register.read import read_register
from xlmu.lab.register.starter import starter_bytes

SHIPPED = Path(__file__).parents[3] / "workbooks" / "equipment.xlsx"
ROWS = list(csv.reader(io.StringIO(REGISTER)))


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "equipment.csv").write_bytes(text.encode(encoding))
        return read_register(tmp_path / "equipment.csv")

    return read


def lines(register):
    assert [each.faults for each in register.instruments.values() if each.faults] == []
    return [(key, replace(line, place="")) for key, each in register.instruments.items() for line in each.lines]


def test_what_a_line_holds(read):
    instrument, figure = read(REGISTER).find("sg-01 : Level")
    low, high = instrument.lines_of(figure)
    assert (low.value, low.unit, low.divisor, low.band.low, low.band.high) == (0.5, "dB", 2, 10e6, 3e9)
    assert (high.certificate.number, high.certificate.due) == ("C-4471", datetime.date(2027, 3, 1))
    (match,) = instrument.lines_of("match")
    assert (match.gamma, match.band.low, match.band.high) == (pytest.approx(0.2), 0, math.inf)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("\n".join("\t".join(row) for row in ROWS), "utf-16"),
        ("\r\n".join(";".join(cell.replace(".", ",") for cell in row) for row in ROWS), "utf-8-sig"),
        (REGISTER.replace('"', ""), "utf-8"),
        (f"Our instruments\n\n{REGISTER}\nChecked in May\nTotal,,,23.93\n", "utf-8"),
        (REGISTER.replace("2027-03-01", "01.03.2027").replace("2027-06-30", "30.06.2027"), "utf-8"),
        (
            REGISTER.replace(",0.5,dB", ",± 0.5 dB,")
            .replace("1.5,VSWR", "1.5:1,")
            .replace(",20,dB return loss", ",-20,dB"),
            "utf-8",
        ),
        (REGISTER.replace("from,to", "From (GHz),To (GHz)").replace("3 GHz", "3").replace("due", "Due date"), "utf-8"),
        (REGISTER.replace(HEADINGS, f"{HEADINGS},,,,,,GHz,GHz,,\n").replace("3 GHz", "3"), "utf-8"),
        (REGISTER.replace("SG-01,Signal generator,match,1.5,VSWR,,,,C-4471,2027-03-01", ",,match,1.5,VSWR"), "utf-8"),
        ("".join(f"room,{line}\n" for line in REGISTER.splitlines()), "utf-8"),
    ],
    ids=range(10),
)
def test_as_people_type_it(read, text, encoding):
    assert lines(read(text, encoding)) == lines(read(REGISTER))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("level,,dB,standard,,,C-1,2027-03-01", "line 12, value: it is blank"),
        ("level,#REF!,dB,standard,,,C-1,2027-03-01", "is not a number"),
        ("level,-1,dB,standard,,,C-1,2027-03-01", "without its sign"),
        ("level,2 %,dB,standard,,,C-1,2027-03-01", "it is in %, but the line's unit is dB"),
        ("level,0,5,dB,standard,,,C-1,2027-03-01", "more cells than there are headings"),
        (",1,dB,standard,,,C-1,2027-03-01", "figure: it is blank"),
        ("level,1,dB,rectangulr,,,C-1,2027-03-01", 'Did you mean "rectangular"'),
        ("level,1,dB,standard,10,3 GHz,C-1,2027-03-01", "not one frequency with its unit"),
        ("level,1,dB,standard,6 GHz,3 GHz,C-1,2027-03-01", "runs downwards"),
        ("level,1,dB,standard,,,C-1,01/03/2027", 'due: "01/03/2027" may mean'),
        ("match,1.5,,,,,C-1,2027-03-01", "is no match"),
        ("match,0.2,VSWR,,,,C-1,2027-03-01", "is no match"),
        ("match,0.2,dB,,,,C-1,2027-03-01", "is no match"),
    ],
)
def test_a_bad_cell_is_held_against_its_instrument_alone(read, line, message):
    register = read(f"{REGISTER}XX-09,Other,{line}\n")
    with pytest.raises(InputError, match=message):
        register.find("XX-09")
    assert len(register.find("SG-01")[0].lines) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (REGISTER.replace("from,", "form,"), 'no column is headed "from". If "form"'),
        (REGISTER.replace("from,to", "start,stop"), 'no column is headed "from"'),
        (REGISTER.replace("due", "due,k", 1), 'the column "k" would not be used'),
        (REGISTER.replace("CB-02,Cable,loss,", ",Cable,loss,"), "line 9, equipment: it is blank"),
        (HEADINGS, "no instruments"),
        ("a,b\n1,2\n", "it is no register"),
    ],
    ids=range(6),
)
def test_what_spoils_the_whole_register(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("SG01,,level,2,dB,standard,6 GHz,9 GHz,C-4471,2027-03-01", "count as two instruments"),
        ("SG-01,,levle,2,dB,standard,6 GHz,9 GHz,C-4471,2027-03-01", "count as two figures"),
        ("SG-01,,match,1.4,VSWR,,,,C-1000,2026-03-01", "twice for one frequency range"),
        ("XX-09,,loss,1,dB,,,,C-1,", "never overdue"),
    ],
)
def test_slips_get_a_note(read, line, message):
    with pytest.warns(InputWarning, match=message):
        read(REGISTER + line)


def test_the_shipped_workbook_is_current_and_has_drop_downs():
    is_current = SHIPPED.read_bytes() == starter_bytes()  # pytest would print both files.
    assert is_current, "run: python -m scripts.refresh"
    rules = openpyxl.load_workbook(SHIPPED)["Equipment"].data_validations.dataValidation
    assert sorted(str(rule.sqref)[0] for rule in rules if rule.type == "list") == ["C", "E", "F"]
    assert len(lines(read_register(SHIPPED))) == 16


def test_a_workbook_with_merged_cells_a_per_cent_cell_and_an_old_sheet(tmp_path):
    book = openpyxl.load_workbook(SHIPPED)
    sheet = book["Equipment"]
    book.copy_worksheet(sheet)["D4"] = 9
    for cells in ("A4:A6", "I4:I6", "J4:J6"):
        sheet.merge_cells(cells)
    sheet["D11"], sheet["D11"].number_format = 0.023, "0.0%"
    book.save(tmp_path / "edited.xlsx")
    assert lines(read_register(tmp_path / "edited.xlsx")) == lines(read_register(SHIPPED))
