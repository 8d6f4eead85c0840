import math
import os
import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import docx
import pytest

import xlmu
from tests.legacy.samples import sheet_file
from tests.support.lab import REGISTER, one_row, update, write
from tests.support.programs import schema_errors
from tests.support.sampling import all_in_ci
from tests.support.sheets import edited, named_cells
from xlmu.lab.report.set_up import signal_chains
from xlmu.lab.report.summary import dates_text
from xlmu.lab.wording import significant

AWKWARD = '=1+1 <b>&amp; "x" {0} _x000D_ 日本'
OWN = f"""title = '{AWKWARD}'
columns = ["1 GHz", "5 GHz"]
limit = [1, 0.9]
notes = ["One\\nTwo\\u0007"]
[document]
laboratory = '{AWKWARD}'
number = "MU-07"
revision = "B"
measurand = "Carrier power"
approved_by = "The quality manager"
[[rows]]
id = "noise"
source = '{AWKWARD}'
value = 0.21
distribution = "standard"
"""
LONG = f"""columns = ["a", "b", "c", "d"]
k = 3
[inputs]
path = {{ table = {[[0.1, 0.1, 1]] * 40} }}
few = {{ table = [[0.1, 0.2, 3]], labels = ["Pad"] }}
run = {{ readings = [1, 2, 3], unit = "dB" }}
[working]
rule = {{ value = "=1>2", check = true, label = "One is more than two" }}
[[rows]]
id = "a"
value = "=MU_MISMATCH_COMBINER(0.1, 0.2, 0.3, 0.1, 6, path, , few) + MU_MISMATCH_TWO_STAGE(0.1, 0.2, , , few)"
distribution = "standard"
[[rows]]
id = "b"
value = "=STDEV(run)"
distribution = "standard"
dof = 2
[[rows]]
id = "offset"
value = 0.5
distribution = "systematic"
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write(folder, {"own.toml": OWN + one_row("SG-01: level"), "late.toml": one_row("SG-01: level")})
    write(folder, {"long.toml": LONG, "broken.toml": one_row("").replace("value = 1", 'value = ""')})
    update(folder, "own.toml")
    update(folder, "late.toml", output="late", date="2028-01-01")
    sources = [folder / "new", "etsi/co-channel-speech", *(folder / n for n in ("broken.toml", "late", "long.toml"))]
    return xlmu.report([*sources, "3gpp/nr-fr1-trp"], folder / "report.docx"), folder / "report.docx"


def cells(table):
    return [[cell.text.replace("\xa0", " ") for cell in row.cells] for row in table.rows]


def part(path, name):
    with zipfile.ZipFile(path) as archive:
        return [archive.read(each).decode() for each in archive.namelist() if re.fullmatch(name, each)]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.96, "2.0"),
        (0.5, "0.50"),
        (0.996, "1.0"),
        (9.96, "10"),
        (1.25, "1.3"),
        (0.145, "0.15"),
        (123, "120"),
        (0, "0"),
    ],
)
def test_two_significant_figures(value, text):
    assert significant(value, 2) == text


def test_the_first_table_has_every_uncertainty(made):
    rows = cells(docx.Document(made[1]).tables[0])
    assert (2 * math.hypot(0.25, 0.21), 2 * math.hypot(0.4, 0.21)) == pytest.approx((0.653, 0.9035), abs=1e-4)
    assert rows[1] == ["1", AWKWARD, "1 GHz", "±0.65 dB", "2", "95 %", "±1 dB", "Within", "MU-07", "B"]
    assert rows[2][2:8] == ["5 GHz", "±0.90 dB", "2", "95 %", "±0.9 dB", "Exceeds (0.904)"]
    marks = {row[0]: re.findall("[A-Z]{5,}", row[3]) for row in rows[1:]}
    assert marks == {"1": [], "2": ["EXAMPLES"], "3": ["ERROR"], "4": ["OVERDUE"], "5": [], "6": ["EXAMPLES"]}
    assert {row[7] for row in rows if row[0] in "25"} == {"Within, provisional", "Rule not met"}
    assert [bool(budget.error) for budget in made[0].budgets] == [False, False, True, False, False, False]


def test_a_figure_from_examples_is_marked_wherever_it_appears(tmp_path):
    result = xlmu.report("etsi/sensitivity-speech", tmp_path / "r.docx").budgets[0].result
    document = docx.Document(tmp_path / "r.docx")
    figures = f"±{result.total:.1f} dB", f"±{result.total:.3f} dB"
    found = [text for table in document.tables for row in cells(table) for text in set(row) if text.startswith(figures)]
    assert len(found) == 3
    assert all(text.endswith("EXAMPLES") for text in [*found, document.sections[1].header.paragraphs[0].text])


def test_each_budget_has_its_parts_in_words_own_styles(made):
    document = docx.Document(made[1])
    headings = [each.text for each in document.paragraphs if each.style.name.startswith("Heading")]
    own = ["Result", "Measurand and method", "Set-up", "Budget", "Equipment", "Notes", "Approval"]
    assert headings[:8] == [f"1. {AWKWARD}", *own]
    assert document.paragraphs[-1].text == f"Written by xlmu {xlmu.__version__}."
    assert "One\nTwo" in [each.text for each in document.paragraphs]
    identification, _, budget, equipment, approval = map(cells, document.tables[1:6])
    assert identification[1][:3] == [AWKWARD, "MU-07", "B"]
    assert budget[3][1:] == ["B", "normal", "2", "1", "0.5", "0.250", "0.8", "0.400"]
    assert equipment[1][2].endswith("certificate C-4471, due 2027-03-01")
    assert approval[2] == ["Approved by", "The quality manager", "", ""]
    assert all("<w:tblHeader/>" in table.rows[0]._tr.xml for table in document.tables)


def test_the_chart_has_the_shares(made):
    chart = ElementTree.fromstring(part(made[1], r"word/charts/chart\d+\.xml")[0])
    shares = [float(value.text) for value in chart.iterfind(".//{*}val//{*}v")]
    assert shares == pytest.approx([u**2 / (x**2 + 0.21**2) for x in (0.25, 0.4) for u in (x, 0.21)], rel=1e-5)


def test_a_combiners_bench_is_drawn_once():
    (chain,) = signal_chains(xlmu.show("etsi/co-channel-speech"))
    assert [box.name for box in chain.boxes] == ["Generator A", "Attenuator", "Combiner", "EUT"]
    assert ([box.name for box in chain.branch], chain.fork) == (["Generator B"], 2)


def test_it_passes_the_schema(made):
    assert schema_errors(made[1]) == []


@pytest.mark.skipif(not os.environ.get("CI"), reason="it tests the validator, which is slow to start")
def test_the_schema_can_fail(made, tmp_path):
    document = docx.Document(made[1])
    document.tables[0]._tbl.append(document.paragraphs[0]._p)
    document.save(tmp_path / "broken.docx")
    assert schema_errors(tmp_path / "broken.docx")


def test_templates_of_each_kind_can_be_reported_and_the_same_input_gives_the_same_bytes(tmp_path):
    assert xlmu.report(all_in_ci(template.id for template in xlmu.list_templates()[::5]), tmp_path / "all.docx").ok
    budget = replace(xlmu.load("etsi/sensitivity-speech"), title="From Python")
    for name in "ab":
        xlmu.report(budget, tmp_path / f"{name}.docx")
    assert (tmp_path / "a.docx").read_bytes() == (tmp_path / "b.docx").read_bytes()


def test_the_command(run, tmp_path):
    write(tmp_path, {"a.toml": OWN, "b.toml": OWN, "bad.toml": "[[rows]]"})
    status, out, err = run("report", "*.toml", "-o", "r.docx")
    assert (status, out) == (1, "Wrote r.docx. It has 3 budgets: 1 with an error.\n")
    assert "both document MU-07" in err
    assert "xlmu: bad.toml: " in err
    assert run("report", "a.toml", "-o", "r.docx")[0] == 2
    assert run("report", "a.toml", "-o", "r.docx", "--force")[0] == 0
    assert run("report", "bad.toml", "-o", "none.docx")[0] == 2
    assert not (tmp_path / "none.docx").exists()


@pytest.mark.parametrize("name", ["gone.toml", "gone", "old/bad.toml", "old/bad.xlsx"])
def test_a_source_that_fails_is_named_once(run, tmp_path, name):
    write(tmp_path, {"a.toml": OWN, "old/bad.toml": "[[rows", "old/bad.xlsx": "PK\x03\x04"})
    status, _, err = run("report", "a.toml", name, "-o", "r.docx")
    assert (status, len(re.findall("gone|bad", err))) == (1, 1), err


def test_the_register_is_not_taken_for_a_budget(tmp_path):
    write(tmp_path, {"a.toml": OWN, "equipment.csv": REGISTER})
    with pytest.warns(xlmu.InputWarning, match="is an equipment register"):
        assert len(xlmu.report(sorted(tmp_path.iterdir()), tmp_path / "r.docx").budgets) == 1


def test_the_first_page_has_the_dates_of_the_updates_and_of_the_documents(made, tmp_path):
    line = "Updated from the equipment register from 2027-01-15 to 2028-01-01 (2 of 6 budgets)."
    assert docx.Document(made[1]).paragraphs[2].text == line
    dated = (one_row("SG-01: level", f"document.date = {date}") for date in ("2026-11-02", '"30/06/2026"', '"soon"'))
    write(tmp_path, {f"old/{at}.toml": text for at, text in enumerate(dated)})
    update(tmp_path, "old")
    budgets = xlmu.report(tmp_path / "new/*.toml", tmp_path / "r.docx").budgets
    assert dates_text(budgets[:1]) == "Updated from the equipment register on 2027-01-15. Issued on 2026-11-02."
    assert dates_text(budgets).endswith(" Issued from 2026-06-30 to 2026-11-02 (2 of 3 budgets).")
    assert dates_text(made[0].budgets[1:2]) == "Date: not stated."


def test_a_part_is_listed_once_with_its_match_as_it_was_entered(tmp_path):
    budget = xlmu.load("transmitter/power", inputs={"gamma_cable": "VSWR 1.2", "gamma_cable.evidence": "Sheet 4"})
    budget = xlmu.load(budget, inputs={"cable_loss": 0.7})
    xlmu.report(budget, tmp_path / "r.docx")
    rows = cells(docx.Document(tmp_path / "r.docx").tables[-2])
    assert [row[1:] for row in rows if re.search("Cable|Attenuator", row[0])] == [
        ["Match VSWR 1.2, loss 0.7 dB", "Sheet 4"],
        ["Match 0.05, loss 10 dB", "example"],
    ]


@pytest.mark.parametrize("mend", all_in_ci([False, True], few=1))
def test_a_slip_that_a_migration_keeps_is_marked(tmp_path, mend):
    text = "Bath | 0.3\nProbe | 0.4\nLogger | 1.2\nOne probe | =SQRT(B1^2+B2^2)+B3^2\nCombined | =SQRT(B4^2+0.1^2)"
    xlmu.migrate(sheet_file(tmp_path / "old.xlsx", text), tmp_path / "new.xlsx", mend=mend)
    assert [finding.message[:11] for finding in xlmu.check(tmp_path / "new.xlsx").findings] == ["Not mended:"]
    with pytest.warns(xlmu.InputWarning, match="Not mended"):
        xlmu.report(tmp_path / "new.xlsx", tmp_path / "report.docx")
    assert "CHECK" in docx.Document(tmp_path / "report.docx").tables[0].cell(1, 3).text


def test_only_real_connections_are_drawn():
    chains = signal_chains(xlmu.show("ctia/trp"))
    assert [chain.caption.startswith("Mismatch, ") for chain in chains] == [True] * 4  # 01.70 2.1 names four.
    assert not any("Γ 1" in box.details for chain in chains for box in chain.boxes)


@pytest.mark.parametrize(
    ("formula", "drawn"),
    [
        ("MU_MISMATCH(1, load)", [["Γ 1", "Γ 0.3"]]),
        ("MU_RSS(pair, MU_MISMATCH(0.1, load))", [["Γ 0.2", "Γ 0.3"], ["Γ 0.1", "Γ 0.3"]]),
        ("MU_MISMATCH_LIMIT(0.5, pair / MU_MISMATCH(0.5, 0.5))", [["Γ 0.2", "Γ 0.3"]]),
        ("IF(load>0.5, pair, 0)", []),
    ],
)
def test_a_mismatch_is_drawn_if_it_joins_two_ports_and_counts(tmp_path, formula, drawn):
    text = '[inputs]\nload = 0.3\n[working]\npair = "=MU_MISMATCH(0.2, load)"\n[[rows]]\nid = "a"\nsource = "Input"\n'
    write(tmp_path, {"a.toml": f'{text}value = "={formula}"\ndistribution = "standard"'})
    chains = signal_chains(xlmu.show(tmp_path / "a.toml"))
    assert [[box.details[0] for box in chain.boxes] for chain in chains] == drawn
    assert [chain.caption for chain in chains] == ["Input"] * len(drawn)


def test_a_templates_instructions_are_left_out_and_the_labs_notes_are_not(tmp_path):
    write(tmp_path, {"lab.toml": 'extends = "transmitter/conducted-emissions"\nnotes = ["Use the example bench."]'})
    xlmu.report(tmp_path / "lab.toml", tmp_path / "a.docx")
    texts = [each.text for each in docx.Document(tmp_path / "a.docx").paragraphs]
    own, heading, *others = texts[texts.index("Notes") + 1 : texts.index("Approval")]
    assert (own, heading) == ("Use the example bench.", "The template's notes on the method")
    starts = {note.split()[0] for note in xlmu.load(tmp_path / "lab.toml").notes}
    assert {"Model:", "Enter", "If", "Each"} <= starts
    assert {"Model:", "Enter", "If", "Each"} & {note.split()[0] for note in others} == {"Model:"}


def test_a_workbook_that_shows_no_result_is_an_error_but_a_remark_beside_it_is_not(tmp_path):
    def without_formula(book):
        named_cells(book, "u_random")[0].value = None

    xlmu.build("blank", tmp_path / "lab.xlsx", inputs={"random": 0.1})
    broken = edited(tmp_path / "lab.xlsx", tmp_path / "a.xlsx", change=without_formula)
    remark = edited(tmp_path / "lab.xlsx", tmp_path / "b.xlsx", change=lambda book: book.create_sheet().append(["Ask"]))
    with pytest.warns(xlmu.InputWarning) as said:
        made = xlmu.report([broken, remark], tmp_path / "a.docx")
    assert [(bool(each.result), "shows no result" in each.error) for each in made.budgets] == [
        (True, True),
        (True, False),
    ]
    assert not any("Ask" in str(each.message) for each in said)
