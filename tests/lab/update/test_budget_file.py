"""A budget file keeps its comments, and what it refers to."""

import re

import pytest

import xlmu
from tests.support.lab import one_row, update, updated, write
from tests.support.networks import two_port, write_touchstone

BASE = 'extends = "etsi/sensitivity-speech"  # one\n'
LINK = 'equipment = "SG-01: level"'
FORMS = [
    f"{BASE}# two\n[inputs]\ngenerator_level = {{{LINK}}}  # three\n",
    f"{BASE}[inputs]\ngenerator_level.{LINK}\n# two\nrandom = 0.2  # three\ngenerator_level.value = 3",
    f'{BASE}[Inputs.Generator_Level]\nValue = 3  # two\n{LINK}\nevidence = "Old"\n\n# three\n[Inputs.random]',
    f'{BASE}[[rows]]\nid = "generator_level"\n{LINK}\nvalue = 3\ndivisor = 7 # two\nexample = true # three\n',
    f'{BASE}rows = [{{ id = "generator_level", {LINK} }}]  # two\n# three\n',
    f'{BASE}rows = [{{ id = "random", value = 0.2 }}]  # two\ninputs = {{ generator_level = {{ {LINK} }} }}\n# three\n',
    f'{BASE}[inputs]\ngenerator_level = 3 # two\n[[rows]]\nid = "generator_level"\n{LINK}\nevidence = "Old" # three',
    f'{BASE}[[rows]]\nid = "random"\n# two\n[inputs]\ngenerator_level.{LINK}\n# three\n[[rows]]\nid = "mismatch"',
    f"{BASE}# two\n[inputs]\ngenerator_level\xa0= {{ equipment = “SG-01: level” }}  # three\n",
]


@pytest.mark.parametrize("text", FORMS, ids=range(len(FORMS)))
def test_every_way_to_write_it(tmp_path, text):
    budget, result = updated(tmp_path, text)
    assert budget.error == ""
    assert [row.standard for row in result.rows if row.id == "generator_level"] == [(0.4,)]
    assert "C-4471" in next(row.evidence for row in result.budget.rows if row.id == "generator_level")
    new = budget.output.read_text(encoding="utf-8")
    assert sorted(re.findall(r"# \w+", new)) == ["# one", "# three", "# two"]
    (again,) = update(tmp_path, "new", output="again").budgets
    assert (again.changes, again.output.read_text(encoding="utf-8")) == ((), new)


def test_a_comment_stays_with_the_row_below_it_and_line_ends_stay(tmp_path):
    text = one_row("SG-01: level") + '\n# About b\n[[rows]]\nid = "b"\nvalue = 0.3\ndistribution = "standard"\n'
    (tmp_path / "lab.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    (budget,) = update(tmp_path, "lab.toml").budgets
    assert budget.columns[0].total == pytest.approx(1)
    assert b']"\r\n\r\n# About b\r\n[[rows]]' in budget.output.read_bytes()


def test_the_files_that_it_names_are_found_from_the_new_folder(tmp_path):
    bench = f"{BASE}[inputs]\ngenerator_level = {{ {LINK} }}\n"
    own = """extends = "../common/bench.toml"
        bands = ["1 to 2 GHz", "4 to 5 GHz"]
        [inputs]
        gamma_eut = { value = "eut.s1p", equipment = "SG-01" }
        run = { readings = { file = "run.csv", column = "level" }, equipment = "CB-02" }
        random = "=STDEV(run)"
        [working.signal_path]
        table = [
            "cable.s2p",  # measured
            [0.3, 0.3, 6],  # the attenuator
        ]
        equipment = ["", "AT-07"]
    """
    write(tmp_path, {"common/bench.toml": bench, "old/lab.toml": own, "old/run.csv": "level\n1\n1.1\n1.2\n"})
    write_touchstone(tmp_path / "old" / "eut.s1p", [500, 6000], [[0.25]])
    write_touchstone(tmp_path / "old" / "cable.s2p", [500, 6000], two_port(0.05, [0.04, 0.04], 1))
    (budget,) = update(tmp_path, "old", output="years/2027", date="2027-07-01").budgets
    assert budget.error == ""
    values = xlmu.show(budget.output).values
    assert (values["generator_level"], values["gamma_eut"]) == ((0.5, 0.8), pytest.approx((0.25, 0.25)))
    assert values["random"] == pytest.approx((0.1, 0.1))
    assert [parts[1] for parts in values["signal_path"]] == [pytest.approx([0.05, 0.1, loss]) for loss in (10.1, 10.4)]
    assert '"../../old/cable.s2p",  # measured' in budget.output.read_text(encoding="utf-8")
    assert {each.equipment for each in budget.overdue} == {"SG-01", "CB-02", "AT-07"}


@pytest.mark.parametrize("own", ['columns = ["1 GHz", "5 GHz"]', ""])
def test_it_extends_the_new_copy_of_a_file_that_is_updated_with_it(tmp_path, own):
    base = one_row("SG-01: level", 'columns = ["2 GHz", "4 GHz"]')
    write(tmp_path, {"old/a.toml": f'extends = "z.toml"\n{own}', "old/z.toml": base})
    child, _ = update(tmp_path, "old").budgets
    (tmp_path / "old").rename(tmp_path / "archive")
    totals = [column.total for column in xlmu.show(child.output).columns]
    assert totals == pytest.approx([0.5] * (len(totals) - 1) + [0.8])


@pytest.mark.parametrize(
    ("own", "totals"),
    [('columns = ["1 GHz", "2 GHz", "5 GHz"]', [0.5, 0.5, 0.8]), ('[inputs]\nlevel.equipment = ""', [2 / 3**0.5] * 2)],
)
def test_it_extends_the_source_if_the_new_copy_would_give_it_other_figures(tmp_path, own, totals):
    base = one_row("SG-01: level", 'columns = ["2 GHz", "4 GHz"]')
    write(tmp_path, {"old/a.toml": f'extends = "z.toml"\n{own}', "old/z.toml": base})
    child, _ = update(tmp_path, "old").budgets
    assert [column.total for column in xlmu.show(child.output).columns] == pytest.approx(totals)
    assert "still extends" in child.notes[0]


def test_the_other_parts_of_an_example_table_stay_examples(tmp_path):
    base = """[inputs]
        path = { table = [[0.1, 0.1, 1], [0.2, 0.2, 2]], example = true }
        [[rows]]
        id = "mismatch"
        value = "=MU_MISMATCH_CHAIN(0.2, path, 0.2)"
        distribution = "standard"
    """
    write(tmp_path, {"_base.toml": base})
    budget, result = updated(tmp_path, 'extends = "_base.toml"\n[inputs]\npath = { equipment = ["CB-02", ""] }')
    assert (result.values["path"][0], budget.examples) == ([[0.08, 0.08, 0.4], [0.2, 0.2, 2]], ("path",))


def test_a_new_row_needs_only_its_instrument(tmp_path):
    budget, result = updated(tmp_path, '[[rows]]\nid = "level"\nequipment = "SG-01: level"')
    assert (result.combined, budget.to_dict()["columns"][0]["old_total"]) == (pytest.approx(0.4), None)
    assert 'it has no "value"' in updated(tmp_path, '[[rows]]\nid = "level"\ndistribution = "standard"')[0].error
