"""An engineer's own bench, typed into the shipped workbooks. LibreOffice does the typing and the calculating."""

import math
import random
import re
from pathlib import Path

import pytest

import xlmu
from tests.support.by_hand import Hands, typed
from tests.support.programs import edit_in_libreoffice
from tests.support.sampling import all_in_ci
from tests.support.sheets import edited
from xlmu.workbook.bands import Bands
from xlmu.xlsx.read import open_book

SHIPPED = Path(__file__).parents[3] / "workbooks"
CHAIN, COMBINER, TRP = "etsi/sensitivity-speech", "etsi/co-channel-speech", "ctia/trp"
BANDS = ["868 MHz", "2.4 GHz", "5.8 GHz"]
SIX = ["700 MHz", "900 MHz", "1.8 GHz", "2.4 GHz", "3.5 GHz", "5.8 GHz"]
LOSSES = [48.0, 48.2, 48.5, 48.3, 48.1]


def vswr(ratio):
    return (ratio - 1) / (ratio + 1)


def rl(loss):
    return 10 ** (-loss / 20)


def named_bands(h, names):
    return "".join(typed(h.at("xlmu_bands", at), name) for at, name in enumerate(names))


def on_the_bench(h, name, *values):
    return "".join(typed(h.at(name, 0, 3 * band), value) for band, value in enumerate(values))


def fill_chain(h):
    return "".join(
        [
            named_bands(h, BANDS),
            on_the_bench(h, "gamma_generator", "VSWR 1.3", "vswr 1,5", "VSWR 1.8:1"),
            on_the_bench(h, "gamma_eut", "RL 10 dB"),
            h.part("signal_path", 0, "Cable", ("VSWR 1.15", 0.4), (None, 0.7), (None, 1.1)),
            h.part(
                "signal_path", 1, "Switch", ("RL 26 dB", "RL 24", 0.3), ("22 dB", None), ("RL -18 dB", "RL 17", 0.5)
            ),
            h.part("signal_path", 2, "Cable", ("VSWR 1.2", 0.6)),
            h.part("signal_path", 3, "Attenuator", ("VSWR 1.1", 6), (None, None), ("VSWR 1.25", None)),
            h.part("signal_path", 4, "Adapter", (0.03, 0.1)),
            typed(h.at("generator_level"), 0.5, None, 0.9),
            typed(h.field("random", "source", 1), "Power meter", 4, None, 6),
            typed(h.field("random", "unit", 1), "% of power", "normal, k=2"),
            typed(h.at("xlmu_document_laboratory"), "Example Radio Lab"),
        ]
    )


def fill_combiner(h):
    return (
        h.part("branch_a", 1, "Cable A", ("VSWR 1.3", "VSWR 1.2", 1.5))
        + h.part("branch_b", 0, "Filter", ("RL 12 dB", "RL 15 dB", 2))
        + h.part("common_path", 0, "Cable", ("VSWR 1.25", 0.8))
    )


def fill_trp(h):
    readings = "".join(typed(h.at("band_path_loss", at, 5), loss) for at, loss in enumerate(LOSSES))
    return (
        named_bands(h, SIX)
        + typed(h.at("frequency"), 700, 900, 1800, 2400, 3500, 5800)
        + on_the_bench(h, "gamma_instrument", "VSWR 1.2", None, None, "VSWR 1.4", "VSWR 1.4", "RL 12 dB")
        + typed(h.at("ripple"), 0.2, None, 0.25, 0.3, 0.35, 0.45)
        + typed(h.at("phantom", 0, 2), "head and hand")
        + readings
    )


def chain_in_python():
    cable, pad = [vswr(1.15)] * 2, [vswr(1.1), vswr(1.1), vswr(1.25)]
    parts = [
        [*cable, [0.4, 0.7, 1.1]],
        [[rl(26), rl(22), rl(18)], [rl(24), rl(24), rl(17)], [0.3, 0.3, 0.5]],
        [vswr(1.2), vswr(1.2), 0.6],
        [pad, pad, 6],
        [0.03, 0.03, 0.1],
    ]
    inputs = {"columns": BANDS, "gamma_generator": [vswr(1.3), vswr(1.5), vswr(1.8)], "gamma_eut": rl(10)}
    result = xlmu.show(CHAIN, inputs=inputs | {"signal_path": parts, "generator_level": [0.5, 0.5, 0.9]})
    return [1.96 * math.hypot(c.combined, meter / 2 / 23) for c, meter in zip(result.columns, (4, 4, 6), strict=True)]


def combiner_in_python():
    inputs = {
        "branch_a": [[0.1, 0.1, 6], [vswr(1.3), vswr(1.2), 1.5]],
        "branch_b": [[rl(12), rl(15), 2]],
        "common_path": [[vswr(1.25), vswr(1.25), 0.8]],
    }
    return [xlmu.show(COMBINER, inputs=inputs).total]


def trp_in_python():
    usual = list(xlmu.show(TRP).values["band_path_loss"][0])
    inputs = {
        "columns": SIX,
        "frequency": [700, 900, 1800, 2400, 3500, 5800],
        "gamma_instrument": [*[vswr(1.2)] * 3, vswr(1.4), vswr(1.4), rl(12)],
        "ripple": [0.2, 0.2, 0.25, 0.3, 0.35, 0.45],
        "phantom": ["head and hand" if band == 2 else "free space" for band in range(6)],
        "band_path_loss": [*[usual] * 5, LOSSES],
    }
    return [column.total for column in xlmu.show(TRP, inputs=inputs).columns]


JOBS = {
    CHAIN: (fill_chain, chain_in_python),
    COMBINER: (fill_combiner, combiner_in_python),
    TRP: (fill_trp, trp_in_python),
}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    paths = {template: folder / f"{Path(template).name}.xlsx" for template in JOBS}
    hands = {template: Hands(SHIPPED / f"{template}.xlsx") for template in JOBS}
    edit_in_libreoffice([(hands[t].path, paths[t], fill(hands[t])) for t, (fill, _) in JOBS.items()])
    return paths


@pytest.mark.parametrize("template", JOBS)
def test_the_sheet_agrees_with_python_and_reads_back(template, filled):
    book, expected = open_book(filled[template]), pytest.approx(JOBS[template][1](), abs=1e-9)
    totals = [book.value(*spot) for spot in Bands(book).cells("total_uncertainty")]
    assert totals == expected, book.values("xlmu_message")
    result = xlmu.show(filled[template])
    assert [column.total for column in result.columns] == expected
    assert book.values("xlmu_examples") == [len(result.examples)]
    assert len(book.values("total_uncertainty")) == 1


def test_building_it_again_loses_nothing(filled, tmp_path):
    budget = xlmu.new(filled[CHAIN], tmp_path / "lab.toml")
    path = next(entry for entry in budget.inputs if entry.name == "signal_path")
    assert (budget.columns, budget.document.laboratory) == (tuple(BANDS), "Example Radio Lab")
    assert path.labels == ("Cable", "Switch", "Cable", "Attenuator", "Adapter")
    assert path.table[1][0] == ("RL 26 dB", "RL 22 dB", "RL 18 dB")
    assert (budget.rows[-1].unit, budget.rows[-1].value) == ("% of power", (4, 4, 6))
    xlmu.build(tmp_path / "lab.toml", tmp_path / "again.xlsx")
    assert xlmu.load(tmp_path / "again.xlsx") == budget


def pairs_shown(book, number=0):
    texts = (cell.value for _, cell in sorted(book.sheets["Bench"].cells.items()))
    found = [re.match(r"\d\.  (.+): ([\d.]+) dB", text) for text in texts if isinstance(text, str)]
    return [(match[1], float(match[2])) for match in filter(None, found)][3 * number : 3 * number + 3]


def test_the_drawing_follows_the_parts(filled):
    book = open_book(filled[CHAIN])
    cells = book.sheets["Drawing"].cells
    boxes = [(cells[row, 3].value, cell.value) for (row, c), cell in cells.items() if c == 5 and "Γ" in str(cell.value)]
    names = [label.split()[0] for _, label in sorted(boxes)]
    assert names == ["Generator", "Cable", "Switch", "Cable", "Attenuator", "Adapter", "EUT"]
    in_db = 100 / math.sqrt(2) / 11.5
    assert pairs_shown(book)[:2] == [
        ("Attenuator output and EUT", pytest.approx(vswr(1.25) * rl(10) * 10 ** (-0.1 / 10) * in_db, abs=5e-4)),
        ("Generator and Switch input", pytest.approx(vswr(1.8) * rl(18) * 10 ** (-1.1 / 10) * in_db, abs=5e-4)),
    ]


SET_UPS = """
[inputs]
gamma_a = 0.3
gamma_b = 0.25
gamma_c = 0.2
one = {{ table = [] }}
two = {{ table = [] }}
three = {{ table = [] }}
[[rows]]
id = "mismatch"
value = '={}'
distribution = "standard"
[[rows]]
id = "rest"
value = "=0 * (gamma_c + MU_MISMATCH_CHAIN(0, two, 0) + MU_MISMATCH_CHAIN(0, three, 0))"
distribution = "standard"
"""
CALLS = [
    "MU_MISMATCH_CHAIN(gamma_a, one, gamma_b)",
    'MU_MISMATCH_COMBINER(gamma_a, gamma_b, gamma_c, 0.1, 3, one, two, three, 20, 4, 0.15, "inwards")',
    "MU_MISMATCH_COMBINER(gamma_a, gamma_b, gamma_c, 0.1, 6, one, two, three)",
    "MU_MISMATCH_TWO_STAGE(gamma_a, gamma_b, one, two, three)",
    "MU_MISMATCH_TWO_STAGE(gamma_a, gamma_b, one, two, , , gamma_c)",
    "MU_MISMATCH_TWO_STAGE(gamma_a, gamma_b, one, two, , three, , gamma_c)",
]


@pytest.mark.parametrize("call", CALLS)
def test_random_parts_give_the_total_and_the_largest_pairs_of_the_standards_way(
    call, budget_file, tmp_path, monkeypatch
):
    """The sheet adds up as it goes. The terms, for so few parts, work pair by pair."""
    from xlmu.terms.signal_path import mismatch, mismatch_changes

    source, chance, pairs = budget_file(SET_UPS.format(call)), random.Random(call), []
    xlmu.build(source, tmp_path / "built.xlsx", spare_columns=0)
    adding = mismatch.total_db
    for module in (mismatch, mismatch_changes):
        monkeypatch.setattr(module, "total_db", lambda found: pairs.append(found) or adding(found))
    for _ in range(3):
        inputs = {
            name: [
                [chance.uniform(0, 0.4), chance.uniform(0, 0.4), chance.uniform(0, 3)]
                for _ in range(chance.randrange(3))
            ]
            for name in ("one", "two", "three")
        }
        pairs.clear()
        expected = xlmu.show(source, inputs=inputs).total
        largest = sorted((float(percent) / 11.5 for _, percent in pairs[0] if percent), reverse=True)[:3]
        again = xlmu.recalc(tmp_path / "built.xlsx", tmp_path / "out.xlsx", inputs=inputs, force=True)
        assert again.values("total_uncertainty") == [pytest.approx(expected, abs=1e-12)]
        assert [size for _, size in pairs_shown(open_book(tmp_path / "out.xlsx"))] == pytest.approx(largest, abs=6e-4)


def test_a_hundred_parts(budget_file, tmp_path):
    """With equal parts, each pair that has n parts between its ports is the same."""
    text = SET_UPS.format("MU_MISMATCH_CHAIN(0.05, one, 0.05) + 0 * gamma_a * gamma_b")
    result = xlmu.build(
        budget_file(text), tmp_path / "out.xlsx", inputs={"one": [[0.05, 0.05, 0.3]] * 100}, spare_columns=0
    )
    squares = sum((101 - between) * (0.05**2 * 10 ** (-0.03 * between)) ** 2 for between in range(101))
    expected = 2 * math.sqrt(squares / 2) * 100 / 11.5
    assert [result.total, *open_book(tmp_path / "out.xlsx").values("total_uncertainty")] == pytest.approx(
        [expected] * 2
    )


@pytest.mark.parametrize("count", all_in_ci([30, 100], few=1))
def test_with_dozens_of_bands_the_last_is_still_worked_out_and_guarded(count, tmp_path):
    source, names = Path(__file__).parents[1] / "fixtures" / "tables.toml", [f"Band {n}" for n in range(count)]
    xlmu.build(source, built := tmp_path / "built.xlsx", inputs={"columns": names})
    book = open_book(built)
    assert book.values("total_uncertainty") == pytest.approx([xlmu.show(source).total] * count)
    assert max(len(cell.formula) for sheet in book.sheets.values() for cell in sheet.cells.values()) < 8192
    for name, value, message in (("offset", None, "Offset: enter a number"), ("gamma_load", 2, "enter a Γ")):
        blanked = edited(built, tmp_path / f"{name}.xlsx", {name: [0.3] * (count - 1) + [value]})
        with pytest.raises(xlmu.InputError, match=message):
            xlmu.recalc(blanked, tmp_path / "out.xlsx")
