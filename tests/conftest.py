import gc

import pytest

from xlmu.cli import main


def pytest_collection_finish():
    """Python would look through everything that was imported again and again, for garbage that is not there."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder. Gives its exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def budget_file(tmp_path):
    def write(text, name="lab.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
