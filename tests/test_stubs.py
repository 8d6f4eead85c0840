"""What a user's type checker sees of xlmu."""

import os
import subprocess
import sys
from pathlib import Path

from scripts.stubs import stubs_text
from tests.support.sampling import only_in_ci

ROOT = Path(__file__).parent.parent
SCRIPT = """\
import numpy as np
import xlmu

one: float = xlmu.mismatch(0.2, 0.1, method="CTIA")
xlmu.mismatch([0.2, 0.3], np.array([0.1, 0.2]))
xlmu.mismatch_chain(0.2, [[0.1, 0.1, 3]], 0.2)
xlmu.mismatch("0.2", 0.1)  # wrong
xlmu.mismatch(0.2, 0.1, los_db=3)  # wrong
xlmu.mismach(0.2, 0.1)  # wrong
xlmu.show("etsi/sensitivity-speech", exact="yes")  # wrong
"""


def test_the_stubs_are_current():
    assert (ROOT / "xlmu" / "__init__.pyi").read_text("utf-8") == stubs_text(), "run: python -m scripts.refresh"


@only_in_ci
def test_mypy_reports_the_wrong_calls_in_a_script_and_no_others(tmp_path):
    (tmp_path / "mine.py").write_text(SCRIPT)
    installed = os.environ | {"PYTHONPATH": str(ROOT)}  # mypy takes such a package only if it has py.typed
    said = subprocess.run(
        [sys.executable, "-m", "mypy", "mine.py"], cwd=tmp_path, env=installed, capture_output=True, text=True
    ).stdout
    reported = {int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line}
    assert reported == {number for number, line in enumerate(SCRIPT.splitlines(), 1) if "# wrong" in line}, said


def test_importing_xlmu_loads_no_library():
    code = "import sys, xlmu; print(sorted({'numpy', 'openpyxl', 'xlmu.terms'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout.strip() == "[]"
