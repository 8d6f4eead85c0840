"""docs/standards-etsi.md names what exists, leaves nothing out, and its examples run."""

import re
from pathlib import Path

import xlmu
from xlmu.terms.catalogue import all_terms

PATH = Path(__file__).parents[2] / "docs" / "standards-etsi.md"
PAGE = PATH.read_text(encoding="utf-8")
ROWS = [[cell.strip() for cell in line.split("|")[1:-1]] for line in PAGE.splitlines() if line.startswith("| ")]


def test_every_template_stands_beside_its_clause_and_no_other_is_named():
    templates = xlmu.list_templates("etsi/")
    assert set(re.findall(r"etsi/[a-z-]+", PAGE)) == {template.id for template in templates}
    for template in templates:
        clause = next(row[0] for row in ROWS if f"`{template.id}`" in row[-1])
        assert template.standard.split(", ")[1].startswith(clause), template.id


def test_every_transmitter_template_stands_beside_its_limit():
    limits = {row[0].strip("`"): row[2] for row in ROWS if row[0].startswith("`transmitter/")}
    budgets = {template.id: xlmu.load(template.id) for template in xlmu.list_templates("transmitter/")}
    assert limits == {name: f"±{budget.limit[0]:g} {budget.unit}" for name, budget in budgets.items()}


def test_every_function_that_it_names_exists():
    named = set(re.findall(r"`(MU_\w+)", PAGE))
    assert {name for name in all_terms() if name.startswith("MU_UJ")} <= named <= set(all_terms())


def test_annex_a_is_whole_and_agrees_with_the_help():
    rows = [row for row in ROWS if len(row) == 4 and re.fullmatch(r"u[ij]\d\d", row[0])]
    assert [row[0] for row in rows] == [*(f"uj{n:02}" for n in range(1, 62)), "ui01"]
    for number, _, _, source in rows:
        expected = f"Use {source.strip('`')}." if source.startswith("`") else "The lab supplies this"
        assert expected in xlmu.annex_a_help(number)


def test_the_words_for_tables_f1_and_b1():
    text = " ".join(PAGE.split())
    assert all(word in text for word in all_terms()["MU_MAXIMUM_UNCERTAINTY"].parameters[0].kind.options)
    for measurement in all_terms()["MU_DEPENDENCY"].parameters[0].kind.options:
        (influences,) = (row[1] for row in ROWS if row[0] == measurement)
        assert min(xlmu.dependency_sd(measurement, influences.split(";"))) > 0
