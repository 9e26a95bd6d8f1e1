"""--psu and --strata give what the library gives, and --where leaves the design whole."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import flat, questionnaire

import cormodels as cm

N = 180
DESIGN = ["--psu", "district", "--strata", "region"]
OPTIONS = {"psu": "district", "strata": "region"}


@pytest.fixture
def sample(run):
    rng = np.random.default_rng(0)
    frame = questionnaire(N, [3, 3, 2], rng).astype(str)
    frame["region"] = np.arange(N) // 60
    frame["district"] = np.arange(N) // 10 % 6
    frame["rating"] = rng.integers(1, 6, N)
    frame.to_csv("sample.csv", index=False)
    return pd.read_csv("sample.csv")


def numbers_of(text):
    """Return the tables of a summary, whose notes the command words differently."""
    return [line for line in str(text).splitlines() if line.count(".") > 2]


@pytest.mark.parametrize("where", [None, "district != 2"])
@pytest.mark.parametrize(
    ("command", "formula", "options"),
    [
        ("conjoint", "rating ~ q0 + q1", {}),
        ("cancorr", "rating ~ C(q0) + C(q1)", {}),
        ("mca", "~ q0 + q1", {"supplementary": "q2"}),
        ("ca", "q0 ~ q1", {}),
    ],
)
def test_the_command_follows_the_design(run, sample, command, formula, options, where):
    flags = [text for name, value in options.items() for text in (f"--{name}", value)]
    if where:
        flags += ["--where", where]
    status, out, _ = run(command, formula, "sample.csv", *DESIGN, *flags)
    assert status == 0
    assert f"{15 if where else 18} primary sampling units in 3 strata" in flat(out)

    with warnings.catch_warnings(action="ignore"):  # noise gets some, which the command prints
        res = getattr(cm, command)(formula, sample, subset=where, **OPTIONS, **options).fit()
    tables = [line for line in numbers_of(res.summary()) if "[" not in line]
    assert tables
    assert set(tables) <= set(out.splitlines())


def test_where_may_leave_a_stratum_one_psu(run, sample):
    where = "(region > 0) | (district == 0)"
    status, out, _ = run("ca", "q0 ~ q1", "sample.csv", *DESIGN, "--where", where)
    assert status == 0
    assert "10 degrees of freedom" in flat(out)


def test_the_design_is_no_question(run, sample):
    status, out, _ = run("mca", "sample.csv", *DESIGN, "--missing", "impute")
    assert status == 0
    assert "district" not in out.partition("Discrimination")[2]


def test_wide_ratings_keep_their_design(run):
    rng = np.random.default_rng(1)
    profiles = pd.DataFrame({"brand": list("aabb"), "size": list("SLSL")})
    profiles.to_csv("profiles.csv", index=False)
    wide = pd.DataFrame(rng.integers(1, 8, (40, 4)), columns=[f"card{j}" for j in (1, 2, 3, 4)])
    wide.assign(region=np.arange(40) // 20, district=np.arange(40) // 4 % 5).to_csv(
        "wide.csv", index=False
    )
    arguments = ["conjoint", "rating ~ brand + size", "wide.csv", "--profiles", "profiles.csv"]
    status, out, _ = run(*arguments, *DESIGN, "--where", "district > 0")
    assert status == 0
    assert "8 primary sampling units in 2 strata" in flat(out)

    status, _, err = run(*arguments, "--strata", "region", "--where", "district > 0")
    assert status != 0
    assert "such as the ids, with --psu" in flat(err)


def test_a_ready_table_has_no_psus(run):
    cm.datasets.load("juice").to_csv("juice.csv")
    status, _, err = run("ca", "juice.csv", "--psu", "district")
    assert status != 0
    assert "--psu works on raw rows" in err
