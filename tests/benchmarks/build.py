"""Time `xlmu build` and `xlmu batch` against openpyxl plus LibreOffice: python -m tests.benchmarks.build [RUNS]

The other side writes the same values, formulas and names with openpyxl, but no styles and no chart, and has LibreOffice
calculate them. Its profile is made beforehand and is not timed. `build` is the least of RUNS; each batch runs once.
Our batch uses every core, and theirs does not, so the processor time is given too. The cases differ in one number and
in their titles. A case with a choice or a formula of its own is built in full.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import xlmu
from tests.benchmarks.recalc import timed
from tests.support.programs import office
from tests.support.sheets import named, opened

TEMPLATE = "etsi/sensitivity-speech"
PLAIN_WRITER = """
import json, sys, openpyxl
from openpyxl.workbook.defined_name import DefinedName
with open(sys.argv[1], encoding="utf-8") as file:
    sheets, names = json.load(file)
for path in sys.argv[2:]:
    book = openpyxl.Workbook()
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row, column, value in cells:
            sheet.cell(row, column, value)
    for name, cells in names.items():
        book.defined_names[name] = DefinedName(name, attr_text=cells)
    book.save(path)
"""
# Prints the most memory that any one process under it held.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def report(label, ours, theirs, target):
    """Each side has its seconds on the clock and of processor time."""
    ratio = theirs[0] / ours[0]
    verdict = f"target {target}: {'met' if ratio >= target else 'MISSED'}"
    print(f"{label}: {ours[0]:.2f} s against {theirs[0]:.2f} s, {ratio:.1f} times as fast ({verdict})")
    print(
        f"  in processor time: {ours[1]:.2f} s against {theirs[1]:.2f} s, {theirs[1] / ours[1]:.1f} times", flush=True
    )


def main(runs, folder, libreoffice):
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed xlmu is compiled once, not on every run.
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
    ours = [sys.executable, "-m", "xlmu"]
    total = xlmu.build(TEMPLATE, folder / "built.xlsx").total
    book = opened(folder / "built.xlsx", values=False)
    sheets = {s.title: [(c.row, c.column, c.value) for row in s for c in row if c.value is not None] for s in book}
    (folder / "cells.json").write_text(json.dumps([sheets, {n: d.attr_text for n, d in book.defined_names.items()}]))

    def theirs(count):
        paths = [folder / f"plain{number}.xlsx" for number in range(count)]
        writing = timed([sys.executable, "-c", PLAIN_WRITER, folder / "cells.json", *paths])
        calculating = timed([*libreoffice, "--convert-to", "xlsx", "--outdir", folder / "theirs", *paths])
        assert abs(named(opened(folder / "theirs" / paths[-1].name), "total_uncertainty")[0] - total) < 1e-9
        return writing[0] + calculating[0], writing[1] + calculating[1]

    def batch(count):
        lines = (f"case {number},{0.5 + number / count}\n" for number in range(count))
        (folder / "cases.csv").write_text("case,generator_level\n" + "".join(lines))
        return [*ours, "batch", TEMPLATE, folder / "cases.csv", "-o", folder / f"batch{count}", "--force"]

    build = [*ours, "build", TEMPLATE, "-o", folder / "built.xlsx", "--force"]
    times = [(timed(build), theirs(1)) for _ in range(runs + 1)][1:]
    report("build", *map(min, zip(*times, strict=True)), 3.5)
    timed(batch(60))  # so that its modules are compiled
    small = sorted(timed(batch(200)) for _ in range(3))[1]  # The middle one. The other side takes long enough for one.
    report("batch of 200", small, theirs(200), 20)
    start = os.times().elapsed
    peak = float(subprocess.run([sys.executable, "-c", PEAK, *batch(2000)], check=True, capture_output=True).stdout)
    growth = (os.times().elapsed - start) / small[0]
    verdict = "met" if growth <= 11 and peak < 300 else "MISSED"
    print(f"batch of 2000: {growth:.1f} times as long as 200, at most {peak:.0f} MB a process ({verdict})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, office() as (command, _):
        main(int(sys.argv[1]) if sys.argv[1:] else 5, Path(scratch), command)
