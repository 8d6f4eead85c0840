"""Every page of the manual: its examples run and give what it says, its links lead somewhere, and it is current.

A page's blocks run in order in one folder. One that is marked `title="name"` is first saved there as that file.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import xlmu
from scripts.refresh import pages
from tests.support.networks import write_touchstone

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r'(?ms)^```(\w*)(?: title="(.*?)")?\n(.*?)^```', page.read_text(encoding="utf-8"))


def lay_out_the_readers_files(folder):
    shutil.copytree(ROOT / "docs" / "examples", folder, dirs_exist_ok=True)
    write_touchstone(folder / "splitter.s3p", [500, 3000], np.where(np.eye(3), 0.1, 0.5))
    shutil.copy(ROOT / "tests" / "released" / "format_1" / "native.xlsx", folder / "old.xlsx")
    for sample in (ROOT / "tests" / "legacy" / "fixtures").glob("*.*"):
        shutil.copy(sample, folder)


def type_in_the_budget(text, path):
    """The table that docs/excel.md tells the reader to type, and its formulas in the cells below it."""
    book = openpyxl.Workbook()
    for cells in re.findall(r"(?m)^\| \*\*\d\*\* \|(.*)\|$", text):
        words = [cell.strip(" *") for cell in cells.split("|")]
        book.active.append([float(word) if word[:1].isdigit() else word or None for word in words])
    for row, formula in enumerate(re.findall(r"(?m)^\| `(=\w+\(B2:.*)` \|", text), 7):
        book.active[f"B{row}"] = formula
    book.save(path)


def run_console(text, run):
    """What follows a command is its output, in which ... stands for anything. Nothing need follow."""
    for command, printed in re.findall(r"(?m)^\$ xlmu (.*)\n((?:(?!\$ ).*\n)*)", text):
        status, out, err = run(*shlex.split(command))
        if printed:
            assert doctest.OutputChecker().check_output(printed, out + err, LOOSELY), f"{command}\n{out}{err}"
        else:
            assert status == 0, f"{command}\n{err}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, run, tmp_path):
    lay_out_the_readers_files(tmp_path)
    whole, names = page.read_text(encoding="utf-8"), {}
    if page.name == "excel.md":
        type_in_the_budget(whole, "mine.xlsx")
    for language, title, text in blocks(page):
        if title or language == "toml":
            Path(title or "example.toml").write_text(text, encoding="utf-8")
        if language == "toml" and not (title and f"$ xlmu build {title}" in whole):  # or the page builds it itself
            assert xlmu.build(title or "example.toml", "example.xlsx", force=True).columns[0].total > 0
        elif language == "console":
            run_console(text, run)
        elif language == "python":
            examples = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            outcome = doctest.DocTestRunner(optionflags=LOOSELY).run(examples, clear_globs=False)
            assert outcome.attempted and not outcome.failed
            names = examples.globs
        elif not title:  # What installs something, or needs the reader's own files, cannot run here.
            assert language in ("sh", "bat") and re.search(r"pip install|benchmarks|FOLDER", text), text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-").lower() for heading in headings]


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text(encoding="utf-8")] == []


def test_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run: python -m scripts.refresh"
