"""The outside programs that give a second opinion. A missing one skips a test, except in CI."""

import atexit
import functools
import html
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

# LibreOffice trusts stored values unless its profile says otherwise.
_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""
_MODULE = """<?xml version="1.0" encoding="UTF-8"?>
<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" script:language="StarBasic">{}
</script:module>"""


def program(name):
    found = shutil.which(name)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


@functools.cache
def _profile():
    """Making one takes longer than most jobs do, so a process keeps it."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / "user").mkdir()
    (folder / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    return folder


@contextmanager
def office():
    """The command that starts LibreOffice with this process's profile, and the profile's folder."""
    try:
        yield [program("soffice"), f"-env:UserInstallation={_profile().as_uri()}", "--headless"], _profile() / "user"
    except subprocess.SubprocessError:
        _profile.cache_clear()  # A LibreOffice that hangs would take every later job too.
        raise


def edit_in_libreoffice(edits):
    """For each (path, target, Basic statements): open it as `doc`, run them, recalculate and save as target."""
    lines = [
        "Sub Main",
        "Dim hidden(0) As New com.sun.star.beans.PropertyValue, kind(0) As New com.sun.star.beans.PropertyValue",
    ]
    lines += [
        'hidden(0).Name = "Hidden" : hidden(0).Value = True',
        'kind(0).Name = "FilterName"',
        'kind(0).Value = "Calc MS Excel 2007 XML"',
    ]
    for path, target, statements in edits:
        lines += [f'doc = StarDesktop.loadComponentFromURL("{path.as_uri()}", "_blank", 0, hidden())', statements]
        lines += ["doc.calculateAll()", f'doc.storeToURL("{target.as_uri()}", kind())', "doc.close(True)"]
    source = html.escape("\n".join([*lines, "End Sub"]), quote=False)
    with office() as (command, user):
        if not (module := user / "basic" / "Standard" / "Module1.xba").exists():
            subprocess.run([*command, "--terminate_after_init"], check=True, capture_output=True, timeout=120)
        module.write_text(_MODULE.format(source), encoding="utf-8")
        subprocess.run([*command, "macro:///Standard.Module1.Main"], check=True, capture_output=True, timeout=300)


def libreoffice(paths, folder, to="xlsx"):
    """Recalculate the files and save them in `folder`, in one call. Returns the new paths in the same order."""
    paths = [Path(path) for path in paths]
    assert len({path.stem for path in paths}) == len(paths), "each file needs a name of its own"
    with office() as (command, _):
        for start in range(0, len(paths), 200):  # It drops arguments beyond about 250.
            batch = ["--convert-to", to, "--outdir", folder, *paths[start : start + 200]]
            subprocess.run([*command, *batch], check=True, capture_output=True, timeout=900)
    converted = [Path(folder) / f"{path.stem}.{to.partition(':')[0]}" for path in paths]
    assert [path.name for path in converted if not path.exists()] == []
    return converted


def schema_errors(path):
    """What the Open XML SDK finds wrong with a file, judged as Excel 2016 would."""
    command = [program("ooxml-validator"), path, "--officeVersion", "Office2016"]
    return json.loads(subprocess.run(command, capture_output=True, text=True, timeout=120, check=False).stdout)[
        "errors"
    ]
