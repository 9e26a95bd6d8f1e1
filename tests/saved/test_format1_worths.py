"""Files of format 1 that hold part-worths must give these numbers in every later release."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from saved.worths import QUESTIONS, STUDIES, ask, numbers_in

import cormodels as cm

FOLDER = Path(__file__).parent / "format1"


@pytest.mark.parametrize("study", STUDIES)
def test_an_old_file_gives_the_numbers_of_its_fit(study):
    loaded = cm.load(FOLDER / f"{study}.cormodels")
    expected = json.loads((FOLDER / f"{study}.json").read_text())
    for name, numbers in expected.items():
        answer, _ = ask(QUESTIONS[loaded.kind][name], loaded)
        if numbers is None:
            assert isinstance(answer, str), name
        else:
            np.testing.assert_allclose(numbers_in(answer), numbers, 1e-7, 1e-9, err_msg=name)
    assert "brand" in str(loaded.summary())


def test_a_fresh_process_simulates_from_the_file_alone():
    program = (
        "import sys, cormodels as cm, pandas as pd\n"
        "market = pd.DataFrame({'brand': ['A', 'B', 'C'], 'price': [10, 25, 35]})\n"
        "print(cm.load(sys.argv[1]).simulate(market).tolist())"
    )
    command = [sys.executable, "-c", program, str(FOLDER / "individual_bayes.cormodels")]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    expected = json.loads((FOLDER / "individual_bayes.json").read_text())["simulate"]
    np.testing.assert_allclose(json.loads(printed), expected)
