import json
from pathlib import Path

import matplotlib
import pandas as pd
import pytest

import cormodels as cm

matplotlib.use("Agg")
REFERENCE = Path(__file__).parent / "reference"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def r():
    """R's output, made by reference/reference.R."""
    return json.loads((REFERENCE / "reference.json").read_text())


@pytest.fixture(scope="session")
def r_study():
    """R's output on ratings and choices, made by reference/study.R."""
    return json.loads((REFERENCE / "study.json").read_text())


@pytest.fixture(scope="session")
def r_described():
    """FactoMineR's FAMD, descriptions and clusters, made by reference/described.R."""
    return json.loads((REFERENCE / "described.json").read_text())


@pytest.fixture
def ratings():
    return pd.read_csv(REFERENCE / "ratings.csv")


@pytest.fixture
def choices():
    return pd.read_csv(REFERENCE / "choices.csv")


@pytest.fixture
def survey():
    return pd.read_csv(REFERENCE / "survey.csv")


@pytest.fixture
def airline():
    return cm.datasets.load("airline")


@pytest.fixture
def housing():
    return cm.datasets.load("housing")


@pytest.fixture
def juice():
    return cm.datasets.load("juice")


@pytest.fixture
def sweden():
    return cm.datasets.load("sweden")
