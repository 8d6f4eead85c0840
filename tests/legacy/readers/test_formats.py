"""Files as people save them, and as disks and mail servers damage them."""

import io
import random
import struct
import zipfile
from pathlib import Path

import pytest

import xlmu
from tests.legacy.samples import excel_5_file, only_budget, sheet_file
from tests.support.sampling import all_in_ci
from xlmu.errors import InputError
from xlmu.legacy.grid import At
from xlmu.legacy.readers import read_content

FIXTURES = Path(__file__).parents[1] / "fixtures"
ROWS = [
    ["Source", "Value", "Distribution"],
    ["Câble", "0.3", "Rectangular"],
    ["Meter", "0.1", "Actual"],
    ["Offset", "-0.1", "Systematic"],
    ["Total (k=2)", "0.3", ""],
]


def joined(mark):
    return "\n".join(map(mark.join, ROWS))


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tagged(row, cell):
    return "".join(row.format("".join(cell.format(text) for text in cells)) for cells in ROWS)


SAVED = {
    "byte-order mark.csv": joined(",").encode("utf-8-sig"),
    "utf-16.tsv": joined("\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas.csv": joined(";").replace(".", ",").encode("cp1252"),
    "untidy.csv": joined(";")
    .replace("0.3;R", "±\u00a00.3 dB;R")
    .replace("-", "\u2212")
    .replace("\n", "\n;;\n")
    .upper()
    .encode(),
    "markdown.txt": "".join(f"| {' | '.join(row)} |\n" for row in [ROWS[0], ["---"] * 3, *ROWS[1:]]).encode(),
    "a cell a line.txt": ("Table 1\n" + "\n\n".join("\n".join(f"\t{cell}" for cell in row) for row in ROWS)).encode(),
    "spaces.txt": joined("    ").encode(),
    "text.xls": joined("\t").encode("cp1252"),
    "html.xls": f"<html><style>td {{}}</style><table>{tagged('<tr>{}', '<td>&nbsp;{}')}</table>".encode(),
    "xml.xls": (
        '<?xml version="1.0"?><Workbook xmlns="urn:x" xmlns:ss="urn:x"><Worksheet ss:Name="S"><Table>'
        + tagged("<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>').replace(
            '<Cell><Data ss:Type="String">0.1<', '<Cell ss:Formula="=R[-1]C/3"><Data ss:Type="Number">0.1<'
        )
        + "</Table></Worksheet></Workbook>"
    ).encode(),
    "word.docx": zipped(
        {
            "word/document.xml": '<w:document xmlns:w="urn:w"><w:body><w:tbl>'
            + tagged("<w:tr>{}</w:tr>", "<w:tc><w:p><w:r><w:t>{}</w:t></w:r></w:p></w:tc>")
            + "</w:tbl></w:body></w:document>"
        }
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_people_save_it(tmp_path, name):
    (tmp_path / name).write_bytes(SAVED[name])
    found = only_budget(tmp_path / name)
    assert (found.result.total, found.budget.rows[0].source.lower()) == (pytest.approx(0.3), "câble")
    assert [str(finding) for finding in found.findings if finding.code != "number-as-text"] == []


STRUCK = {
    "html.xls": ("<td>&nbsp;Meter", "<td> <s>Me</s><del>ter</del>", "<td>&nbsp;Câble", "<td><s>Old</s> cable"),
    "xml.xls": (
        *("<Worksheet", '<Styles><Style ss:ID="s1"><Font ss:StrikeThrough="1"/></Style></Styles><Worksheet'),
        *('<Cell><Data ss:Type="String">Meter', '<Cell ss:StyleID="s1"><Data ss:Type="String">Meter'),
    ),
    "word.docx": (
        *("<w:t>Meter", "<w:rPr><w:strike/></w:rPr><w:t>Meter"),
        *("<w:t>Câble", '<w:rPr><w:strike w:val="0"/></w:rPr><w:t>Câble'),
    ),
}


@pytest.mark.parametrize("name", STRUCK)
def test_a_cell_is_struck_through_if_all_its_text_is(name):
    is_word, part = name.endswith(".docx"), "word/document.xml"
    text = (zipfile.ZipFile(io.BytesIO(SAVED[name])).read(part) if is_word else SAVED[name]).decode()
    for old, new in zip(STRUCK[name][::2], STRUCK[name][1::2], strict=True):
        text = text.replace(old, new)
    book = read_content(zipped({part: text}) if is_word else text.encode(), "S")
    assert book.struck == {At("S", 3, 1)}


@pytest.mark.parametrize("name", ["struck row.xls", "struck row.ods"])
def test_a_row_that_was_struck_through_in_libreoffice(name):
    assert read_content((FIXTURES / name).read_bytes(), name).struck == {At("S", 3, column) for column in range(1, 5)}


def test_an_xlsx_under_an_xls_name(tmp_path):
    path = sheet_file(tmp_path / "old.xlsx", joined("|")).rename(tmp_path / "old.xls")
    assert xlmu.show(path).total == pytest.approx(0.3)


def damaged(data, chance):
    data = bytearray(data)
    at, kind = chance.randrange(len(data)), chance.randrange(4)
    if kind == 0:
        del data[at:]
    elif kind == 1:
        del data[at : at + chance.randint(1, 40)]
    else:
        for _ in range(chance.randint(1, 12)):
            data[chance.randrange(len(data))] = chance.choice([0, 255, chance.randrange(256)])
    return bytes(data)


@pytest.fixture(scope="module")
def whole_files():
    files = {path.name: path.read_bytes() for path in sorted(FIXTURES.iterdir())}
    return files | {"5.xls": excel_5_file()} | SAVED


@pytest.mark.filterwarnings("ignore::xlmu.errors.InputWarning")
@pytest.mark.parametrize("seed", all_in_ci(range(12)))
def test_a_damaged_file_is_read_or_refused(whole_files, tmp_path, seed):
    chance, refusals = random.Random(seed), []
    for name, data in whole_files.items():
        if data.startswith(b"PK") and seed % 2:  # Within a sound zip, so that the damage reaches the reader.
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                parts = {part: archive.read(part) for part in archive.namelist()}
            largest = max(parts, key=lambda part: ("sheet" in part or "content" in part, len(parts[part])))
            (tmp_path / name).write_bytes(zipped(parts | {largest: damaged(parts[largest], chance)}))
        else:
            (tmp_path / name).write_bytes(damaged(data, chance))
        try:
            xlmu.check(tmp_path / name)
        except InputError as error:
            refusals.append((name, str(error)))
    assert refusals
    assert [name for name, message in refusals if name not in message] == []


def test_sectors_that_loop_are_refused(tmp_path):
    data = bytearray((FIXTURES / "Co-channel rejection.xls").read_bytes())
    for table in (76, 60):  # The first sectors of the two tables of chains.
        (sector,) = struct.unpack_from("<i", data, table)
        data[512 * (sector + 1) + 20 : 512 * (sector + 1) + 24] = struct.pack("<i", 3)
    with pytest.raises(InputError, match="damaged"):
        read_content(bytes(data), "old")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a | =B3\nb | 0.2\nU | =2*SQRT(B1^2+B2^2)", "circular"),
        ("a | 0.1\nb | see below\nU | =2*SQRT(B1^2+B2^2)", "gives #VALUE!.*S!B2"),
        ("x | 0.1\n" + "\n".join(f"t | =SQRT(B{n}^2+(B{n}/2)^2)" for n in range(1, 14)), "more than 1000 contrib"),
        ("No | Description | Qty | Amount\n1 | Cable | 2 | 30\n2 | Pad | 1 | 12\n| Total | | =SUM(D2:D3)", "no budget"),
        ("Shopping\nMilk | 2\nEggs | 6\nAll | =B2+B3", "no budget"),
        ("Name | Amount | Result\nEast | 3 | 5\nWest | 4 | 6\nBoth | | =SUM(C2:C3)", "no budget"),
    ],
    ids=["circle", "error", "doubling", "invoice", "no budget", "a plain sum"],
)
def test_sheets_that_give_no_budget(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        xlmu.check(sheet_file(tmp_path / "old.xlsx", text))
