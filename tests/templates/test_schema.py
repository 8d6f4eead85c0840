"""The shipped workbooks against the OOXML schema.

The validator takes two seconds a file. So CI gives it ETSI's seven spreadsheets, and each other workbook that uses a
part, an element or an attribute which none before it has. With XLMU_TEST_ALL set, it is given every one.
"""

import os
import re
from pathlib import Path

from tests.support.programs import schema_errors
from tests.support.sampling import all_in_ci
from tests.templates.test_etsi_speech import PRINTED
from xlmu.xlsx.package import pack, unpack

SHIPPED = sorted((Path(__file__).parents[2] / "workbooks").rglob("*.xlsx"))


def vocabulary(path):
    """The kinds of part in a file, each with the shapes of its tags."""
    return {
        (re.sub(r"\d", "", name), tag)
        for name, xml in unpack(path.read_bytes()).items()
        for tag in set(re.findall(rb"<\w[^>]*>", re.sub(rb'(?<! t)="[^"]*"', b"", xml)))
    }


def test_shipped_workbooks_are_valid():
    seen, chosen = set(), []
    for path in all_in_ci(SHIPPED, few=2):
        words = vocabulary(path)
        if path.stem in PRINTED or words - seen or os.environ.get("XLMU_TEST_ALL"):
            chosen.append(path)
        seen |= words
    assert {path.stem for path in SHIPPED} > PRINTED.keys()
    assert [schema_errors(path) for path in chosen] == [[]] * max(len(chosen), 1)


def test_the_validator_can_fail(tmp_path):
    parts = unpack(SHIPPED[0].read_bytes())
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"<sheets>", b"<nonsense/><sheets>")
    (tmp_path / "broken.xlsx").write_bytes(pack(parts))
    assert schema_errors(tmp_path / "broken.xlsx")
