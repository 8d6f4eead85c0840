"""`update` as a whole: its sources, its summary and its exit status."""

import json
import re
import warnings
from pathlib import Path

import docx
import pytest

import xlmu
from tests.support.lab import DATE, REGISTER, one_row, update, write

GOOD = one_row("SG-01: level", "limit = 1")


@pytest.fixture
def lab(run, tmp_path):
    write(tmp_path, {"equipment.csv": REGISTER, "old/good.toml": GOOD})
    return lambda *more, date=DATE: run("update", "equipment.csv", "old", "-o", "new", "--date", date, *more)


def test_the_summary_is_printed_and_saved_and_the_source_only_read(lab):
    status, out, err = lab()
    assert (status, err, Path("old/good.toml").read_text()) == (0, "", GOOD)
    assert "Total: ±1.155 -> ±0.800 dB, within the limit of ±1 (before: exceeds the limit)" in out
    assert "level (SG-01): 1 dB rectangular -> 0.8 dB normal, k=2  [-0.355 dB]" in out
    assert out.startswith(Path("new/changes.txt").read_text(encoding="utf-8-sig"))


@pytest.mark.parametrize(("date", "status"), [("2027-03-01", 0), ("2027-03-02", 1)])
def test_a_certificate_holds_until_the_end_of_its_day(lab, date, status):
    found, out, _ = lab(date=date)
    assert (found, "OVERDUE: SG-01, certificate C-4471" in out) == (status, bool(status))
    assert xlmu.load("new/good.toml").rows[0].evidence.count("2027-03-01, OVERDUE") == status


def test_a_budget_that_is_now_over_its_limit_is_written_and_gives_status_1(lab, tmp_path):
    write(tmp_path, {"old/tight.toml": one_row("SG-01: level", "limit = 0.7", 'distribution = "normal, k=4"')})
    status, out, _ = lab("--json")
    _, tight = json.loads(out)["budgets"]
    assert (status, tight["ok"], xlmu.show("new/tight.toml").total) == (1, False, pytest.approx(0.8))
    assert tight["columns"] == [xlmu.show("new/tight.toml").to_dict()["columns"][0] | {"old_total": 0.5}]
    assert tight["changes"] == [
        {"name": "level", "equipment": "SG-01", "old": "1 dB normal, k=4", "new": "0.8 dB normal, k=2"}
        | {"effect": [pytest.approx(0.3)]}
    ]


def test_the_summary_ends_with_the_budgets_to_look_at(tmp_path):
    same = one_row("CB-02: loss uncertainty", keys='distribution = "normal, k=20"')
    rule = '[working]\nrule = { value = "=level>0.9", check = true, label = "It is large" }'
    files = {"bad": one_row("XX"), "rule": one_row("SG-01: level", f'columns = ["a", "b"]\n{rule}'), "same": same}
    files["tight"] = one_row("SG-01: level", "limit = 0.7")
    write(tmp_path, {f"old/{name}.toml": text for name, text in files.items()})
    text = str(update(tmp_path, "old", date="2027-04-01"))
    assert text.split("\n\n")[-1].split("\n  ") == [
        *("3 updated, 1 failed.", "New total: rule.toml, tight.toml", "Over the limit: tight.toml"),
        *("Rule not met: rule.toml", "Failed: bad.toml", "Overdue: SG-01"),
    ]
    assert (text.count("Not met: It is large"), text.count("RULE NOT MET (before: met)")) == (1, 2)


@pytest.mark.parametrize(
    ("date", "count"), [("2027-01-30", 0), ("2027-01-31", 1), ("2027-03-01", 1), ("2027-03-02", 0)]
)
def test_a_certificate_that_soon_runs_out_is_noted_once(tmp_path, date, count):
    write(tmp_path, {"old/a.toml": GOOD, "old/b.toml": GOOD})
    notes = update(tmp_path, "old", date=date).notes
    assert notes == ("SG-01 soon needs calibration: certificate C-4471, due 2027-03-01.",) * count


def test_a_new_certificate_is_named_even_if_its_figures_are_the_same(tmp_path):
    write(tmp_path, {"a.toml": one_row("XX-09: level")})
    line = "XX-09,,level,1,dB,standard,,,C-{},{}-01-01\n".format
    assert update(tmp_path, "a.toml", lines=line(1, 2028)).budgets[0].notes == ()
    (budget,) = update(tmp_path, "new", output="next", lines=line(2, 2029)).budgets
    assert (budget.changes, budget.notes) == ((), ("XX-09 now has certificate C-2, due 2029-01-01.",))


def test_the_lines_of_an_old_certificate_that_are_left_beside_a_new_one_are_named(tmp_path):
    write(tmp_path, {"a.toml": GOOD})
    lines = 'SG-01,,level,0.3,dB,"normal, k=2",10 MHz,6 GHz,C-5802,2028-03-08'
    (note,) = update(tmp_path, "a.toml", lines=lines, date="2027-04-01").budgets[0].notes
    assert ("also has certificate C-5802" in note, re.findall(r"line (\d+)", note)) == (True, ["2", "3", "4"])


def test_one_failure_stops_no_other_and_an_old_output_is_set_aside(lab, tmp_path):
    write(tmp_path, {"old/a.toml": GOOD})
    lab()
    write(tmp_path, {"old/a.toml": one_row("SG-10: level"), "old/b.toml": "[[rows", "old/c.xlsx": "PK"})
    status, out, _ = lab("missing.toml", "--force")
    assert (status, out.count("from an earlier run"), "1 updated, 4 failed." in out) == (1, 1, True)
    assert sorted(path.name for path in (tmp_path / "new").glob("*a.toml")) == ["_outdated a.toml"]
    assert out.count("missing.toml") == 2  # Above its reason, and in the closing list.
    assert len(xlmu.report(sorted((tmp_path / "new").iterdir()), tmp_path / "report.docx").budgets) == 1


def test_the_report_names_the_budgets_that_an_update_failed_on(tmp_path):
    def lacking(folder):
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            xlmu.report(tmp_path / folder, tmp_path / "r.docx", force=True)
        line = docx.Document(tmp_path / "r.docx").paragraphs[2].text
        assert len(notes) == line.startswith("Not in this report")
        return re.findall(r"[\w/]+\.toml", line)

    write(tmp_path, {"old/a.toml": "[[rows", "old/b.toml": "[[rows", "old/tx/c.toml": "[[rows", "old/tx/d.toml": GOOD})
    update(tmp_path, "old")
    (tmp_path / "new/changes.txt").unlink()
    (tmp_path / "new").rename(tmp_path / "moved")
    assert (lacking("moved"), lacking("moved/tx")) == (["a.toml", "b.toml", "tx/c.toml"], ["c.toml"])
    write(tmp_path, {"old/a.toml": GOOD})
    (tmp_path / "old/b.toml").unlink()
    update(tmp_path, "old/a.toml", output="moved", force=True)
    assert lacking("moved") == ["tx/c.toml"]
    write(tmp_path, {"moved/_update.json": "[]"})
    with pytest.warns(xlmu.InputWarning, match="is damaged"):
        assert xlmu.report(tmp_path / "moved", tmp_path / "r.docx", force=True).ok


def test_the_copies_of_an_earlier_update_are_no_sources(tmp_path):
    write(tmp_path, {"lab/own/a.toml": GOOD, "lab/own/changes.txt": "The lab's own"})
    update(tmp_path, "lab", output="lab/2026")
    again = update(tmp_path, "lab", output="lab/2027")
    assert (len(again.budgets), "2026 is passed over" in again.notes[0]) == (1, True)


def test_folders_and_wildcards(tmp_path):
    names = ["Bench 10 [a].toml", "Bench 2.TOML", "deep/er.toml", "_shared.toml", "~$open.xlsx", "notes.txt"]
    write(tmp_path, {f"old/{name}": GOOD for name in names} | {"old/values.toml": "[inputs]\na = 1"})
    seen = []
    done = update(tmp_path, "old", "old/Bench 2.TOML", output="old/new", progress=lambda *step: seen.append(step))
    assert [each.output.relative_to(tmp_path / "old/new").as_posix() for each in done.budgets] == [
        names[i] for i in (1, 0, 2)
    ]
    assert (seen, len(done.notes)) == ([(1, 3), (2, 3), (3, 3)], 1)
    assert len(update(tmp_path, "old", output="old/new", force=True).budgets) == 3
    assert [each.source.name for each in update(tmp_path, "old/Bench ?0 [a].*", "old/d*/*.toml").budgets] == [
        names[0],
        "er.toml",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["old/good.toml", "-o", "old", "--force"], "would be replaced by an output"),
        (["old", "-o", "old", "--force"], "would be replaced by an output"),
        (["old", "other", "-o", "new"], "would both become"),
        (["old", "-o", "other"], "already exists"),
        (["old/*.xlsx", "-o", "new"], "has no budget file"),
        (["olde", "-o", "new"], 'Did you mean "old"?'),
        (["etsi/sensitivity-speech", "-o", "new"], "is a template"),
        (["old", "-o", "new.toml"], "is the name of a file"),
        (["old", "-o", "equipment.csv"], "cannot be written"),
        (["old", "-o", "new", "--date", "01/02/2027"], "may mean"),
    ],
)
def test_what_is_refused_before_anything_is_written(lab, run, tmp_path, arguments, message):
    write(tmp_path, {"other/good.toml": GOOD})
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    status, _, err = run("update", "equipment.csv", *arguments)
    assert (status, message in err) == (2, True), err
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_no_output_replaces_a_file_that_a_budget_extends(tmp_path):
    write(tmp_path, {"new/a.toml": GOOD, "new/_update.json": "", "old/a.toml": 'extends = "../new/a.toml"'})
    assert "would be replaced" in update(tmp_path, "old", force=True).budgets[0].error
    assert (tmp_path / "new/a.toml").read_text() == GOOD


def test_a_bad_line_that_no_budget_uses_is_only_noted(tmp_path):
    write(tmp_path, {"good.toml": GOOD})
    done = update(tmp_path, "good.toml", lines="XX-09,,level,1,dB,standard,,,C-1,soon")
    assert done.ok
    assert 'line 12, due: "soon"' in done.notes[0]
