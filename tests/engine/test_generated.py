"""The engine against LibreOffice, on seeded formulas that use every function."""

import re

import pytest

from tests.support.generated import PATTERNS, write_generated
from tests.support.programs import libreoffice
from xlmu.engine.book import CellError
from xlmu.engine.calculation import Calculation
from xlmu.engine.forms import FORMS
from xlmu.engine.functions import FUNCTIONS
from xlmu.xlsx.read import open_book

SEEDS = (1, 2, 3)
# LibreOffice 7.4 lacks these, or they change from run to run. The other tests of the engine have them all.
NOT_COMPARED = {
    *("CHOOSECOLS", "CHOOSEROWS", "DROP", "FILTER", "HSTACK", "LET", "SEQUENCE", "SORT", "SORTBY", "TAKE", "TOCOL"),
    *("TOROW", "UNIQUE", "VSTACK", "XLOOKUP", "XMATCH", "NOW", "TODAY", "RAND", "RANDBETWEEN"),
    *("LAMBDA", "ISOMITTED", "MAP", "REDUCE", "SCAN", "MAKEARRAY", "BYROW", "BYCOL"),
}


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    paths = [folder / f"seed{seed}.xlsx" for seed in SEEDS]
    formulas = [write_generated(path, seed, 6) for path, seed in zip(paths, SEEDS, strict=True)]
    return dict(zip(SEEDS, zip(formulas, paths, libreoffice(paths, folder / "theirs"), strict=True), strict=True))


def agree(formula, ours, theirs):
    if isinstance(ours, CellError) or isinstance(theirs, CellError):  # LibreOffice has error codes of its own.
        return type(ours) is type(theirs)
    if isinstance(ours, str) or isinstance(theirs, str):
        return ours == theirs
    within = 1e-6 if "BESSELK" in formula else 1e-9  # LibreOffice's is an approximation.
    return float(ours) == pytest.approx(float(theirs), rel=within, abs=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_libreoffice(seed, generated):
    formulas, path, recalculated = generated[seed]
    ours, theirs = Calculation(open_book(path)), open_book(recalculated)
    results = [(f, ours.value("Formulas", r, 1), theirs.value("Formulas", r, 1)) for r, f in enumerate(formulas, 1)]
    assert [result for result in results if not agree(*result)] == []
    assert sum(isinstance(value, CellError) for _, value, _ in results) < len(results) / 10


def test_every_function_is_compared():
    used = set(re.findall(r"([A-Z][A-Z0-9.]*)\(", " ".join(PATTERNS)))
    assert {*FUNCTIONS, *FORMS} - {"SINGLE", "ANCHORARRAY", "MU_WHY"} - used == NOT_COMPARED
