"""As LibreOffice prints it. Poppler's pdftohtml gives the size of each piece of type."""

import os
import re
import subprocess

import pytest

import xlmu
from tests.support.programs import libreoffice, program

SIX = "700 MHz;900 MHz;1.8 GHz;2.4 GHz;3.5 GHz;5.8 GHz"
THREE = ["868 MHz", "2.4 GHz", "5.8 GHz"]
BUDGETS = {
    "simplest": ("etsi/sensitivity-speech", {"random": 1e-8, "document.number": "MU-012"}),
    "power": ("transmitter/power", {}),
    "trp": ("ctia/trp", {}),
    "six": ("ctia/trp", {"columns": SIX}),
}
BUDGETS = BUDGETS if os.environ.get("CI") else dict(list(BUDGETS.items())[:2])


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    for name, (template, inputs) in BUDGETS.items():
        xlmu.build(template, folder / f"{name}.xlsx", inputs=inputs)
    xlmu.recalc(folder / "power.xlsx", folder / "three.xlsx", inputs={"columns": THREE})
    pdfs = libreoffice([folder / f"{name}.xlsx" for name in (*BUDGETS, "three")], folder, to="pdf")
    command = [program("pdftohtml"), "-xml", "-zoom", "3", "-stdout", "-i"]
    return {pdf.stem: subprocess.run([*command, pdf], capture_output=True, check=True).stdout.decode() for pdf in pdfs}


@pytest.mark.parametrize("name", [*BUDGETS, "three"])
def test_no_type_is_below_8_points_and_no_figure_is_cut_off(name, printed):
    assert min(map(int, re.findall(r'<fontspec[^>]* size="(\d+)"', printed[name]))) >= 3 * 8
    assert "###" not in printed[name]


def test_an_assessor_finds_what_they_look_for(printed):
    text = " ".join(re.sub("<[^>]*>", "", printed["simplest"]).split())
    for words in ("MU-012", "Approved by", "Measurand", "about 95.0 %", "Total = k × √(Σ u²)", "Provisional", "1.0E-8"):
        assert words in text
    assert "MU_" not in text


def test_three_added_bands_fit_across_the_page(printed):
    """A page of what did not fit would lack some of the headings."""
    pages = [page for page in printed["three"].split("<page ") if "Source of uncertainty" in page]
    assert pages and all(heading in page for page in pages for heading in (*THREE, "Evidence", "Share"))


def test_a_negative_figure_keeps_its_sign(printed):
    """10 dBm at the EUT, less 10.5 dB of cable and attenuator."""
    assert ">-0.5000<" in printed["power"]


def test_the_chart_keeps_its_labels(printed):
    """Each source stands once in the table and once beside its bar."""
    for row in xlmu.load("etsi/sensitivity-speech").rows:
        assert printed["simplest"].count(row.source[:12]) >= 2, row.source
