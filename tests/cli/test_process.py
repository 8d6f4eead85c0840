"""The command as a process of its own, which ends without Python's usual tidying."""

import json
import subprocess
import sys

import pytest


def xlmu(*arguments):
    return subprocess.run([sys.executable, "-m", "xlmu", *arguments], capture_output=True, encoding="utf-8")


def test_all_that_was_printed_reaches_a_pipe():
    done = xlmu("show", "ctia/trp", "--json")
    assert (done.returncode, json.loads(done.stdout)["unit"]) == (0, "dB")


@pytest.mark.parametrize(("arguments", "said"), [(["show", "no/such"], "no/such"), (["--nonsense"], "--nonsense")])
def test_a_refusal_keeps_its_status_and_its_message(arguments, said):
    done = xlmu(*arguments)
    assert (done.returncode, said in done.stderr) == (2, True)
