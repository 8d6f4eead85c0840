"""What `inspect` writes, as a user corrects it."""

import json
from math import hypot, sqrt
from pathlib import Path

import pytest

import xlmu
from tests.legacy.samples import sheet_file, text_file

FIXTURES = Path(__file__).parent / "fixtures"
OLD = """
Source | Value | Distribution
Stage 1
Ref | 0.3 | actual
Mismatch | +0.7/-0.8 | U
Phantom | 1.2 | actual
Offset | 0.2 | actual
Expanded (k=2) | 1.42
"""


@pytest.fixture
def edited(tmp_path):
    old = sheet_file(tmp_path / "old.xlsx", OLD)
    xlmu.inspect(old, tmp_path / "first.toml")

    def migrate(*changes, encoding="utf-8"):
        text = (tmp_path / "first.toml").read_text(encoding="utf-8")
        for was, now in zip(changes[::2], changes[1::2], strict=True):
            assert was in text
            text = text.replace(was, now)
        return xlmu.migrate(old, tmp_path / "new.xlsx", reading=text_file(tmp_path / "r.toml", text, encoding))

    return migrate


VALUE = ('4 = "contribution"', "4 = { value = 0.75 }")


def test_corrections_are_built_as_they_are_given_and_judged_by_the_total(edited):
    kinds = ('5 = "contribution"', '5 = "ignore"', '6 = "contribution"', '6 = "systematic"', "expanded =", "total =")
    migration = edited(*VALUE, *kinds, 'unit = ""', 'unit = "dB"', encoding="utf-16")
    assert migration.result.total == pytest.approx(2 * hypot(0.3, 0.75 / sqrt(2)) + 0.2)
    assert (migration.confirmed, migration.result.budget.unit) == ((True,), "dB")


def test_cases_can_be_added(edited):
    case = ("[budgets.rows]", '[[budgets.bands]]\nname = "head"\nk = 3\n[budgets.rows]', 'name = ""', 'name = "free"')
    migration = edited(*case, '4 = "contribution"', '4 = "ignore"', '5 = "contribution"', "5 = { bands = [2] }")
    totals = {column.name: column.total for column in migration.result.columns}
    assert totals == pytest.approx({"free": 2 * hypot(0.3, 0.2), "head": 3 * hypot(0.3, 1.2, 0.2)})
    assert migration.confirmed == (False, False)


@pytest.mark.parametrize(
    ("was", "now", "message"),
    [
        (
            '3 = "contribution"',
            '3 = "contributon"',
            'row 3: there is no kind "contributon". Did you mean "contribution"',
        ),
        ('3 = "contribution"', "", "row 3 is in the range"),
        ('3 = "contribution"', "3 = term", "cannot be read as TOML"),
        ('3 = "contribution"', "3 = { bands = [2] }", "numbered from 1 to 1"),
        ('3 = "contribution"', '3 = { distribution = "odd" }', 'the distribution "odd" cannot be read'),
        ('3 = "contribution"', '3 = { ci = "" }', "cannot be read. Give a number"),
        ("unit =", "unti =", 'Did you mean "unit"'),
        ('value = "B"', "value = 2", "Give its letter"),
        ('sheet = "S"', 'sheet = "T"', 'no sheet "T"'),
        ('"B7"', '"B8"', "which is empty"),
        ("k = 2.0", 'k = "2"', "must be a number"),
    ],
)
def test_a_slip_in_the_file_is_named(edited, was, now, message):
    with pytest.raises(xlmu.InputError, match=rf"r\.toml: .*{message}"):
        edited(*VALUE, was, now)


def test_a_question_must_be_deleted_before_the_reading_counts(tmp_path):
    old = text_file(tmp_path / "old.csv", "Source,Value,Limit,Distribution\nPower,10,0.3,actual")
    xlmu.inspect(old, reading := tmp_path / "r.toml")
    with pytest.raises(xlmu.InputError, match="still has a question"):
        xlmu.migrate(old, tmp_path / "new.xlsx", reading=reading)
    lines = [line for line in reading.read_text(encoding="utf-8").split("\n") if not line.startswith("question")]
    reading.write_text("\n".join(lines).replace('value = "B"', 'value = "C"'), encoding="utf-8")
    assert xlmu.migrate(old, tmp_path / "new.xlsx", reading=reading).result.total == 0.6


@pytest.mark.parametrize("path", sorted(FIXTURES.iterdir()), ids=lambda path: path.name)
def test_a_reading_that_is_not_changed_gives_the_same(run, path):
    first = json.loads(run("inspect", path, "-o", "r.toml", "--json")[1])
    assert first == json.loads(run("inspect", path, "--reading", "r.toml", "--json")[1])
    assert xlmu.check(path, reading="r.toml").errors == xlmu.check(path).errors
