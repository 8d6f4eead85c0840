import contextlib
import datetime
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import xlmu
from tests.support.sheets import named, opened
from xlmu.budget.cases import file_name, read_cases
from xlmu.commands.batch import _file_lines

SPEECH = "etsi/sensitivity-speech"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}


def expanded(generator_level, random=0.2):
    """TR 100 028-2 4.1.1.1 with two of its rows changed."""
    return pytest.approx(1.96 * math.sqrt(1.0342**2 + (generator_level**2 - 1) / 3 + random**2 - 0.04), abs=2e-4)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("case,generator_level,random\nBench ±1,0.8,0.1\nB,1.125,default\n", "utf-8"),
        (
            "Our benches;;\n\nBench;Signal generator level (dB);RANDOM\nBench ±1;±0,8 dB;0,1\n;;\nB;1,125;0,2\n",
            "cp1252",
        ),
        ("Name\tgenerator level\trandom\tNotes\r\nBench ±1\t0.8\xa0\t1E-1\tnew\r\nB\t1.125\t.2\r\n", "utf-16"),
    ],
)
def test_tables_as_people_save_them(run, text, encoding):
    Path("cases.csv").write_bytes(text.encode(encoding))
    status, out, _ = run("batch", SPEECH, "cases.csv", "-o", "out")
    assert (status, "2 built, 0 failed" in out) == (0, True)
    assert named(opened("out/Bench ±1.xlsx"), "total_uncertainty") == [expanded(0.8, 0.1)]
    assert list(pd.read_csv("out/summary.csv")["total"]) == [expanded(0.8, 0.1), expanded(1.125)]


def test_bad_rows_are_reported_and_the_rest_are_built(run):
    book = openpyxl.Workbook()
    rows = [
        ["=ok", 2, 0.1],
        ["blank", None, 0.1],
        ["vswr", 1, 1.5],
        ["error", "#N/A", 0.1],
        ["flag", True, 0.1],
        ["long", 1, 0, 5],
    ]
    for row in [["case", "generator_level", "gamma_cable"], *rows]:
        book.active.append(row)
    book.active["A2"].data_type = "s"
    book.save("cases.xlsx")
    status, out, err = run("batch", SPEECH, "cases.xlsx", "-o", "out")
    assert (status, "1 built, 5 failed" in out) == (1, True)
    for line, words in zip(
        err.splitlines(), ["row 3: generator_level: it is blank", "VSWR", "#N/A", "True", "no heading"], strict=True
    ):
        assert words in line
    assert sorted(path.name for path in Path("out").iterdir()) == ["=ok.xlsx", "summary.csv"]
    assert "'=ok," in Path("out/summary.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("case,generator_levl\na,1\n", 'Did you mean "generator_level"'),
        ("generator_levl,random\n1,1\n", 'Did you mean "generator_level"'),
        ("case,random,Random\na,1,2\n", 'two columns give "random"'),
        ("case,deviation (dB)\na,1\n", "must be in %"),
        ("case,random\n", "no cases"),
        ("ambient,generator_level\n5,0.8\n10,0.8\n", 'Did you mean "ambient_temperature"'),
        ("Temp (K),generator_level\n5 K,0.8\ndefault,0.8\nTotal,1.6\n", 'Did you mean "ambient_temperature"'),
        ("gen lev,random\n2,0.1\n", 'Did you mean "generator_level"'),
        ("case,random,Total\na,0.1,0.1\n", '"Total" is not an input'),
    ],
)
def test_a_bad_table_is_refused_whole(run, text, message):
    Path("cases.csv").write_text(text)
    status, _, err = run("batch", SPEECH, "cases.csv", "-o", "out")
    assert (status, message in err, Path("out").exists()) == (2, True, False)


def test_cells_that_show_per_cent_or_a_date_and_formulas_with_no_result(tmp_path):
    book = openpyxl.Workbook()
    for row in (["deviation"], [0.053], [datetime.date(2026, 3, 5)], ["=2+3"]):
        book.active.append(row)
    book.active["A2"].number_format = "0.0%"
    book.save(tmp_path / "cases.xlsx")
    summary = xlmu.batch(SPEECH, tmp_path / "cases.xlsx", tmp_path / "out")
    assert summary["total"][0] == expanded(1)
    assert ("2026-03-05" in summary["error"][1], "no saved result" in summary["error"][2]) == (True, True)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_batch_leaves_whole_files_and_no_worker(tmp_path, how):
    (tmp_path / "cases.csv").write_text("random\n" + "0.1\n" * 2000)
    command = [sys.executable, "-m", "xlmu", "batch", SPEECH, "cases.csv", "-o", "out", "--jobs", "2"]
    process = subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    while process.poll() is None and not list(tmp_path.glob("out/*.xlsx")):
        time.sleep(0.05)
    process.send_signal(how)
    _, errors = process.communicate(timeout=120)  # It returns only when every worker has let go of the pipes.
    assert process.returncode != 0 and b"Traceback" not in errors
    assert {named(opened(path), "random")[0] for path in tmp_path.glob("out/*.xlsx")} == {0.1}


def test_nothing_is_built_if_any_output_exists(run):
    Path("cases.csv").write_text("case,random\na,0.1\nb,0.3\n")
    Path("out").mkdir()
    Path("out/b.xlsx").write_text("mine")
    assert run("batch", SPEECH, "cases.csv", "-o", "out")[0] == 2
    assert [path.name for path in Path("out").iterdir()] == ["b.xlsx"]
    assert run("batch", SPEECH, "cases.csv", "-o", "out", "--force")[0] == 0


def test_file_names_are_safe_and_distinct():
    taken = set()
    cases = ["../../up", "a/b", "A:B", "a_b", "CON", "nul.txt", "...", "~$lock", "é" * 300, "é" * 301, "end. "]
    names = [file_name(case, taken) for case in cases]
    assert names[:8] == [
        f"{s}.xlsx" for s in ("up", "a_b", "A_B (2)", "a_b (3)", "case CON", "case nul.txt", "case", "lock")
    ]
    assert len(set(names)) == len(cases) and max(len(name.encode()) for name in names) < 120


def test_a_data_frame_and_an_executor_of_ones_own(tmp_path):
    cases = pd.DataFrame({"generator_level": [0.5, float("nan"), 3]}, index=["a", "b", "c"])
    seen = []
    with ThreadPoolExecutor(3) as executor:
        summary = xlmu.batch(SPEECH, cases, tmp_path, executor=executor, progress=lambda *counts: seen.append(counts))
        assert executor.submit(int).result() == 0  # It is still the caller's to use.
    assert list(summary["total"][[0, 2]]) == [expanded(0.5), expanded(3)]
    assert list(summary["error"] != "") == [False, True, False]
    assert seen == [(1, 3), (2, 3), (3, 3)]


def test_an_executor_that_has_shut_down_fails_every_case(tmp_path):
    executor = ThreadPoolExecutor()
    executor.shutdown()
    summary = xlmu.batch(SPEECH, pd.DataFrame({"random": [0.1, 0.2]}), tmp_path, executor=executor)
    assert list(summary["error"].str.contains("no worker")) == [True, True]


def test_processes_give_the_same_bytes_from_a_script_with_no_main_guard(tmp_path):
    (tmp_path / "cases.csv").write_text("random\n0.1\n0.2\n0.3\n")
    (tmp_path / "script.py").write_text(f"import xlmu\nxlmu.batch('{SPEECH}', 'cases.csv', 'many', jobs=2)\n")
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=ENVIRONMENT, check=True, timeout=300)
    xlmu.batch(SPEECH, tmp_path / "cases.csv", tmp_path / "one", jobs=1)
    many, one = ({path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()} for folder in ("many", "one"))
    assert (len(many), many) == (4, one)


def cases_of(text):
    return read_cases(list(enumerate((line.split(",") for line in text.split("\n")), 1)), xlmu.load(SPEECH))


@pytest.mark.parametrize(
    ("text", "names", "note"),
    [
        ("Run,random\n7,0.1\n9,0.2", ["7", "9"], ""),
        ("Ambient,random\nwarm,0.1\ncold,0.2", ["warm", "cold"], ""),
        ("case,random\nmin,0.1\ntypical,0.2\nmax,0.3", ["min", "typical", "max"], ""),
        ("case,random\na,0.1\nTotal radiated power,0.1", ["a", "Total radiated power"], ""),
        ("Umgebung,random\n5,0.1\n10,0.2", ["5", "10"], '"Umgebung" is not an input, so it only names'),
        ("ambient,random\n1,0.1\n2,0.2", ["1", "2"], "only names the cases. To set"),
        ("case,random\na,0.1\nb,0.2\nTotal,0.3", ["a", "b"], 'row 4, "Total", sums up'),
        ("case,random\na,0.1\n\nSUMME:,0.1", ["a"], "row 4.*not built"),
        ("random,generator_level\n0.1,1\n0.2,1\n合計,2", ["case 1", "case 2"], "not built"),
        ("case,random\na,0.1\nb,0.3\nMean,0.2", ["a", "b", "Mean"], "row 4 is built as a case, but"),
        ("case,random\na,0.1\nb,0.3\n,0.4", ["a", "b", "case 3"], "seems to sum up"),
    ],
)
def test_which_rows_are_cases_and_what_names_them(text, names, note):
    with pytest.warns(xlmu.InputWarning, match=note) if note else contextlib.nullcontext():
        assert [case.name for case in cases_of(text)] == names


def test_a_cell_that_is_no_plain_number_is_passed_on_as_typed():
    (case,) = cases_of("gamma_eut,gamma_cable,random\nVSWR 1.500,1.500:1,0.1;0.2")
    assert case.inputs == {"gamma_eut": "VSWR 1.500", "gamma_cable": "1.500:1", "random": "0.1;0.2"}


def test_lists_in_cells_are_not_taken_for_separators(tmp_path, budget_file):
    source = budget_file('columns = ["a", "b", "c"]\n[[rows]]\nid = "level"\nvalue = 1\ndistribution = "standard"')
    (tmp_path / "cases.csv").write_text("case,level\nx,1;2;3\ny,4;5;6\nz,7;8;9\n")
    assert list(xlmu.batch(source, tmp_path / "cases.csv", tmp_path / "out")["combined"]) == list(range(1, 10))


def test_no_output_replaces_what_was_read(run):
    xlmu.build(SPEECH, "mine.xlsx")
    Path("cases.csv").write_text("case,random\nmine,0.8\n")
    Path("summary.csv").write_text("level\n1\n3\n")
    row = '[[rows]]\nid = "random"\nvalue = "=STDEV(runs)"\ndistribution = "standard"'
    Path("lab.toml").write_text(f'[inputs]\nruns.readings = "summary.csv"\n{row}')
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for source, lost in (("mine.xlsx", "mine.xlsx"), ("lab.toml", "summary.csv")):
        status, _, err = run("batch", source, "cases.csv", "-o", Path.cwd().as_posix(), "--force")
        assert (status, f"{lost} would be replaced" in err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_run_that_is_stopped_leaves_no_old_summary(tmp_path):
    def stop(*_):
        raise KeyboardInterrupt

    (tmp_path / "summary.csv").write_text("of an earlier run")
    with pytest.raises(KeyboardInterrupt):
        xlmu.batch(SPEECH, pd.DataFrame({"random": [0.1, 0.2]}), tmp_path, force=True, progress=stop)
    assert [path.name for path in tmp_path.iterdir()] == ["case 1.xlsx"]


def test_control_characters_reach_neither_the_terminal_nor_the_summary(run):
    Path("cases.csv").write_text("case,random\n\x1b[31mred\x07,0.1\nbad,0.\x1b1\n")
    _, out, err = run("batch", SPEECH, "cases.csv", "-o", "out")
    assert "\x1b" not in out + err + Path("out/summary.csv").read_text(encoding="utf-8")
    assert Path("out/red.xlsx").exists() and "is not a" in err


def test_the_sheet_that_names_inputs_and_two_columns_of_remarks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Benches")
    for row in (["generator_level", "Note", "Comments"], [0.5, "new", "on loan"]):
        sheet.append(row)
    book.save(tmp_path / "cases.xlsx")
    with pytest.warns(xlmu.InputWarning, match='only the sheet "Benches"'):
        assert list(xlmu.batch(SPEECH, tmp_path / "cases.xlsx", tmp_path / "out")["total"]) == [expanded(0.5)]
    assert xlmu.load(tmp_path / "out/case 1.xlsx").notes[-1] == "new; on loan"
    book.copy_worksheet(sheet)
    book.save(tmp_path / "cases.xlsx")
    with pytest.raises(xlmu.InputError, match="3 filled sheets"):
        xlmu.batch(SPEECH, tmp_path / "cases.xlsx", tmp_path / "other")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_cell_takes_all_that_set_does(tmp_path, suffix):
    headings = ["case", "gamma_eut", "signal_path", "columns", "generator_level"]
    headings += ["generator_level.evidence", "Document number"]
    rows = [
        ["a", "VSWR 1.5", "[[0.13,0.13,1.1],[0.05,0.05,10]]", "low;mid;high", "0.5;1;2", 4471, "1.10"],
        ["b", "RL 14 dB", "default", "default", 0.8, None, "007"],
    ]
    frame, path = pd.DataFrame(rows, columns=headings, dtype=object), tmp_path / f"cases{suffix}"
    (frame.to_csv if suffix == ".csv" else frame.to_excel)(path, index=False)
    budget = xlmu.load(SPEECH)
    first, second = (xlmu.show(budget, inputs=case.inputs) for case in read_cases(_file_lines(path, budget), budget))
    parts = [[0.13, 0.13, 1.1], [0.05, 0.05, 10]]
    settings = [{"gamma_eut": 0.2, "signal_path": parts, "generator_level": level} for level in (0.5, 1, 2)]
    settings.append({"gamma_eut": 10**-0.7, "generator_level": 0.8})
    totals = [column.total for column in (*first.columns, *second.columns)]
    assert totals == pytest.approx([xlmu.show(SPEECH, inputs=each).total for each in settings])
    assert first.budget.columns == ("low", "mid", "high")
    assert [result.budget.document.number for result in (first, second)] == ["1.10", "007"]
    assert [row.evidence for result in (first, second) for row in result.budget.rows if row.evidence] == ["4471"]


def test_the_verdict_is_provisional_while_examples_remain(run):
    own = "".join(f",{name}.evidence" for name in xlmu.show(SPEECH).examples)
    Path("cases.csv").write_text(f"case,limit{own}\nfirst,3\nown,3{',C-17' * own.count(',')}\nover,1\n")
    lines = run("batch", SPEECH, "cases.csv", "-o", "out")[1].splitlines()
    verdicts = {
        words[0]: " ".join(words[2:-1]) for words in map(str.split, lines) if words[-1:] and ".xlsx" in words[-1]
    }
    assert verdicts == {
        "first": "provisionally within the limit",
        "own": "within the limit",
        "over": "EXCEEDS THE LIMIT",
    }
    assert list(pd.read_csv("out/summary.csv")["provisional"]) == [True, False, True]


def test_a_column_of_the_units_under_test_names_the_cases():
    cases = read_cases([(1, ["Unit", "generator_level"]), (2, ["A", "0.5"]), (3, ["7", "0.6"])], xlmu.load(SPEECH))
    assert [(case.name, list(case.inputs)) for case in cases] == [(name, ["generator_level"]) for name in "A7"]
