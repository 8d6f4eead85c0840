"""A ripple test as one table of cuts, by each route, against equations 2.10.1-2 to 2.10.1-4."""

import numpy as np
import pytest

import xlmu
from tests.support.programs import libreoffice
from tests.support.sampling import only_in_ci
from tests.support.sheets import edited, named, named_cells, opened

ANGLES = np.arange(-180, 181, 5.0)
RANDOM = np.random.default_rng(17)


def table(cuts, spread):
    """The last cut is the worst."""
    return np.column_stack([ANGLES, RANDOM.normal(-40, np.linspace(0.3, 1, cuts) ** 4 * spread, (73, cuts)).round(2)])


def ripple(rows, phi_cuts):
    power = 10 ** (rows[:, 1:] / 10)
    weights = np.where(np.arange(power.shape[1]) < phi_cuts, 1, np.sin(np.radians(rows[:, :1])))
    squares = ((power / power.mean(axis=0) - 1) * weights) ** 2
    return 10 * np.log10(1 + np.sqrt(squares.sum(axis=0) / (len(rows) - 1)).max())


LOW, HIGH = table(26, 0.6), table(4, 0.1)
EXPECTED = [ripple(LOW, 12), ripple(HIGH, 2)]
BANDS = {"columns": "low;high", "phi_cuts": [12, 2]}


def csv(path, rows, separator=",", tail=""):
    lines = [["Angle", *(f"Position {n}" for n in range(1, len(rows[0])))], *rows]
    text = "".join(separator.join(map(str, line)) + "\n" for line in lines) + tail
    path.write_text(text.replace(".", ",") if separator == ";" else text)
    return str(path)


def combined(result):
    return [column.combined for column in result.columns]


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("ripple") / "ripple.xlsx"
    xlmu.build("ctia/ripple", path, spare_columns=2)
    return path


def test_a_budget_file_takes_a_csv_for_each_band(tmp_path):
    csv(tmp_path / "low.csv", LOW), csv(tmp_path / "high.csv", HIGH, ";")
    (tmp_path / "lab.toml").write_text(
        'extends = "ctia/ripple"\ncolumns = ["low", "high"]\n[inputs]\nphi_cuts = [12, 2]\n'
        'cuts = { file = ["low.csv", "high.csv"], evidence = "March" }\n'
    )
    result = xlmu.build(tmp_path / "lab.toml", tmp_path / "lab.xlsx", spare_columns=0)
    assert combined(result) == pytest.approx(EXPECTED)
    assert result.examples == ["range_length"]
    assert xlmu.load(tmp_path / "lab.xlsx") == result.budget


def test_a_file_that_stands_alone_takes_a_table_in_place_of_its_examples(tmp_path):
    xlmu.new("ctia/ripple", tmp_path / "lab.toml")
    text = (tmp_path / "lab.toml").read_text(encoding="utf-8").replace("[inputs]\n", '[inputs]\ncuts = "high.csv"\n')
    (tmp_path / "lab.toml").write_text(text, encoding="utf-8")
    csv(tmp_path / "high.csv", HIGH)
    assert xlmu.show(tmp_path / "lab.toml").combined == pytest.approx(ripple(HIGH, 6))


def test_set_takes_files_or_rows_and_recalc_agrees(blank, tmp_path):
    files = f"{csv(tmp_path / 'low.csv', LOW)};{csv(tmp_path / 'high.csv', HIGH)}"
    assert combined(xlmu.show("ctia/ripple", inputs=BANDS | {"cuts": files})) == pytest.approx(EXPECTED)
    assert xlmu.show("ctia/ripple", inputs={"cuts": HIGH}).combined == pytest.approx(ripple(HIGH, 6))
    path = tmp_path / "set.xlsx"
    assert xlmu.recalc(blank, path, inputs=BANDS | {"cuts": files}).errors == ()
    assert combined(xlmu.show(path)) == pytest.approx(EXPECTED)
    # One cut for both bands leaves the rest of each band's table alone.
    xlmu.recalc(path, path, inputs={"cut_4": [-40] * 73}, force=True)
    assert combined(xlmu.show(path)) == pytest.approx([EXPECTED[0], ripple(HIGH[:, :4], 2)])


def test_cuts_may_have_angles_of_their_own(tmp_path):
    theta = np.column_stack([ANGLES[3:-3], LOW[3:-3, -1]])
    cells = ["", "", "", *theta[:, 1], "", "", ""]
    late = csv(tmp_path / "late.csv", [[a, -40, b] for a, b in zip(ANGLES, cells, strict=True)])
    lines = [*theta.tolist(), *[["", ""]] * 6]
    pairs = csv(tmp_path / "pairs.csv", [[a + 180, -40, *b] for a, b in zip(ANGLES, lines, strict=True)])
    for file in (late, pairs):
        result = xlmu.show("ctia/ripple", inputs={"cuts": file, "phi_cuts": 1})
        assert result.combined == pytest.approx(ripple(theta, 0))


def test_each_cut_takes_its_own_angles_axis_and_range_correction():
    inputs, expected = {"phi_cuts": 10, "range_length": 1.5}, []
    for n in range(1, 27):
        axis = ("by number", "phi", "theta")[n % 3]
        angles, offset, nearest = ANGLES + n, 0.01 * n, 11 * n
        path = abs(1.5 - offset * np.exp(1j * np.radians(angles - nearest)))
        inputs |= {f"cut_{n}": (LOW[:, n] - 20 * np.log10(path)).tolist(), f"cut_{n}_angles": angles.tolist()}
        inputs |= {f"cut_{n}_axis": axis, f"cut_{n}_offset": offset, f"cut_{n}_nearest": nearest}
        is_phi = axis == "phi" or (axis == "by number" and n <= 10)
        expected.append(ripple(np.column_stack([angles, LOW[:, n]]), int(is_phi)))
    result = xlmu.show("ctia/ripple", inputs=inputs)
    assert [result.values[f"cut_{n}_ssd"][0] for n in range(1, 27)] == pytest.approx(expected)
    assert result.combined == pytest.approx(max(expected))
    assert result.values["worst_cut"] == (np.argmax(expected) + 1,)


def test_a_summary_is_no_cut_and_no_reading(tmp_path):
    means = ",".join(f"{mean:.2f}" for mean in HIGH[:, 1:].mean(axis=0))
    file = tmp_path / "cuts.csv"
    csv(file, np.column_stack([HIGH, HIGH[:, 1:].max(axis=1)]), tail=f"Mean,{means},\n")
    file.write_text("Chamber 2\n" + file.read_text().replace("Position 5", "Max"))
    with pytest.warns(xlmu.InputWarning, match="a summary is no reading"):
        assert xlmu.show("ctia/ripple", inputs={"cuts": file}).combined == pytest.approx(ripple(HIGH, 6))


def test_a_column_of_remarks_is_left_out(tmp_path):
    file = csv(tmp_path / "cuts.csv", [[*row, "checked"] for row in HIGH])
    with pytest.warns(xlmu.InputWarning, match="holds words"):
        assert xlmu.show("ctia/ripple", inputs={"cuts": file}).combined == pytest.approx(ripple(HIGH, 6))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Angle,A\n0,-40\n90,\n180,-41\n", 'column "A": line 3'),
        ("Angle,A\n0,-40\n90,n/a\n180,-41\n", 'column "A": line 3'),
        ("Angle,A\n0,-40\n90,-41\n,-41\n", "no angle"),
        ("Angle,A,B\n0,,-40\n90,,-41\n", '"A" is empty'),
        ("Angle\n0\n90\n", "0 cuts"),
        ("Angle,A\n0,-40\n90,-200\n180,-41\n270,-42\n360,-40\n", "holds no angles"),
        ("Angle,A,B\n0,-40,-40\n90,-41,-41\n180,-200,-42\n", "holds no angles"),
        ("0" + ",-40" * 27 + "\n90" + ",-41" * 27, "27 cuts"),
        ("A,Angle\n-40,0\n-41,90\n-40,180\n", "0 cuts"),
        ("A,B,Angle\n-40,-40,0\n-41,-42,90\n-40,-40,180\n", "angles first"),
        ("Angle,A\n0,-40\n1.57,-41\n3.14,-40\n", "in degrees"),
        ("Angle,A\n0,n/a\n90,n/a\n", 'column "A": line 2'),
        ("Angle,A\n", "no readings"),
    ],
)
def test_a_table_that_is_refused(text, message, tmp_path):
    (tmp_path / "cuts.csv").write_text(text)
    with pytest.raises(xlmu.InputError, match=message):
        xlmu.show("ctia/ripple", inputs={"cuts": tmp_path / "cuts.csv"})


def test_readings_from_csv_may_differ_by_band(tmp_path):
    (tmp_path / "a.csv").write_text("low,high\n40,50\n40.1,50.3\n40.1,50.3\n")
    (tmp_path / "b.csv").write_text("low\n60\n60.7\n60.7\n")
    for source, steps in {
        '{ file = "a.csv", column = ["low", "high"] }': [0.1, 0.3],
        '{ file = ["a.csv", "b.csv"], column = "low" }': [0.1, 0.7],
        '["b.csv", { file = "a.csv", column = 2 }]': [0.7, 0.3],
        '{ file = "b.csv", column = 1, lines = ["2 to 3", "3 to 4"] }': [0.7, 0],
    }.items():
        text = f'extends = "ctia/trp"\ncolumns = ["1", "2"]\n[inputs]\nband_path_loss = {{ readings = {source} }}\n'
        (tmp_path / "lab.toml").write_text(text)
        assert xlmu.show(tmp_path / "lab.toml").values["interpolation"] == pytest.approx(steps)


@only_in_ci
def test_tables_that_are_pasted_into_the_sheet(blank, tmp_path):
    def paste(book, rows, band):
        corner, step = named_cells(book, "angles")[0], len(named_cells(book, "xlmu_readings_band"))
        for (row, column), value in np.ndenumerate(rows):
            corner.offset(row, column + band * step).value = value

    def both(book):
        paste(book, LOW, 0), paste(book, HIGH, 1)
        for cell, name in zip(named_cells(book, "xlmu_bands"), ("low", "high", "as low"), strict=True):
            cell.value = name
        named_cells(book, "phi_cuts")[0].offset(0, 1).value = 2

    def cleared(book):
        for cell in (cell for n in range(1, 14) for cell in named_cells(book, f"cut_{n}")):
            cell.value = None

    def first_lost(book):
        both(book), paste(book, HIGH[:, :1], 2)

    changes = (both, first_lost, cleared)
    paths = [edited(blank, tmp_path / f"{change.__name__}.xlsx", {"phi_cuts": 12}, change) for change in changes]
    saved = libreoffice(paths, tmp_path / "out")
    good, *bad = map(opened, saved)
    low, high = (f"{value:.3f} dB" for value in EXPECTED)
    assert good["Budget"]["A2"].value.startswith(f"Carry over {low} (low), {high} (high), {low} (as low) to the row")
    assert [good["Budget"].cell(row, 2).value / 2 for row in (4, 5)] == pytest.approx(EXPECTED, abs=1e-9)
    assert not [cell.coordinate for sheet in good for row in sheet for cell in row if cell.data_type == "e"]
    assert combined(xlmu.show(saved[0])) == pytest.approx([*EXPECTED, EXPECTED[0]])
    for book in bad:
        assert "enter the readings" in named(book, "xlmu_message")[0]
        assert "nothing to carry over" in book["Budget"]["A2"].value
