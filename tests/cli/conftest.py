import pytest

from cormodels.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, survey):
    monkeypatch.chdir(tmp_path)
    survey.assign(id=range(120)).to_csv("survey.csv", sep=";", decimal=",", index=False)

    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
