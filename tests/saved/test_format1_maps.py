"""Every release opens the maps that format 1 stored, and gives the numbers of the day."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import close, told

import cormodels as cm

FOLDER = Path(__file__).parent / "format1"
RECORDS = json.loads((FOLDER / "maps.json").read_text())


def check_tables(result, expected):
    for name, values in expected.items():
        actual = result if name == "values" else getattr(result, name)
        if actual.to_numpy().dtype == object:  # the names of clusters
            assert actual.tolist() == values
        else:
            close(actual, values, 1e-9)


@pytest.mark.parametrize("name", RECORDS)
def test_a_file_of_format_1_gives_the_numbers_of_its_fit(name):
    record = RECORDS[name]
    loaded = cm.load(FOLDER / f"{name}.cormodels")
    assert record["title"] in str(loaded.summary())
    for attribute, expected in record["attributes"].items():
        check_tables(getattr(loaded, attribute), expected)
    for call in record["calls"]:
        new = pd.DataFrame(**call["new"])
        method = getattr(loaded, call["method"])
        result, message = told(lambda: method(new, **call["options"]))  # noqa: B023
        assert result is not None, message
        check_tables(result, call["expected"])


def test_a_fresh_process_needs_only_the_file(tmp_path):
    call = RECORDS["mca-clusters"]["calls"][0]
    script = (
        "import json, sys, pandas as pd, cormodels as cm\n"
        "new = pd.DataFrame(**json.loads(sys.argv[2]))\n"
        "print(json.dumps(cm.load(sys.argv[1]).predict(new, unseen='passive').tolist()))"
    )
    arguments = [FOLDER / "mca-clusters.cormodels", json.dumps(call["new"])]
    run = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, check=True
    )
    assert json.loads(run.stdout) == call["expected"]["values"]
