import re
import subprocess
import sys

import pandas as pd
import pytest
from helpers import AIRLINE, flat

import cormodels as cm


def test_conjoint_prints_the_librarys_report(run, airline):
    res = cm.conjoint(AIRLINE, airline, best="A").fit()
    assert run("conjoint", AIRLINE, "airline", "--best", "A", "--cross-check") == (
        0,
        f"{res.summary()}\n\n{res.cross_check()}\n",
        "",
    )


def test_the_kinds_of_errors_of_statsmodels(run):
    command = ("conjoint", "response ~ price", "housing", "--best", "A", "--cov-type")
    assert "Covariance Type: delta, HC1" in flat(run(*command, "HC1")[1])
    status, _, said = run(*command, "cluster")
    assert status != 0
    assert "--cov-type cluster needs the clusters. Name their column with --groups" in flat(said)


def test_files_and_options_reach_the_models(run, survey):
    expected = cm.mca("~ a + b + c", survey, weights="w", supplementary="sex").fit(n_dims=3)
    assert (
        run(
            "mca",
            "~ a + b + c",
            "survey.csv",
            "--weights",
            "w",
            "--supplementary",
            "sex",
            "--n-dims",
            "3",
        )[1]
        == f"{expected.summary()}\n"
    )
    in_python = f"{cm.cancorr('y1 + y2 ~ age + a', survey).fit().summary()}\n"
    in_shell = in_python.replace('cov_type="delta"', "--cov-type delta")
    assert run("cancorr", "y1 + y2 ~ age + a", "survey.csv")[1] == in_shell != in_python
    assert (
        run("ca", "a ~ b", "survey.csv", "--normalization", "0.5")[1]
        == f"{cm.ca('a ~ b', survey).fit(normalization=0.5).summary()}\n"
    )
    assert "Best answer: 25" in flat(
        run("conjoint", "price ~ response", "housing", "--best", "25")[1]
    )
    assert "48.2%" in run("ca", "soft_drinks", "--double", "1")[1]


def test_a_cross_tabs_totals_are_left_out_and_said(run, juice):
    table = juice.assign(Total=juice.sum(axis=1))
    table.loc["Total"] = table.sum()
    table.to_excel("crosstab.xlsx")
    status, out, err = run("ca", "crosstab.xlsx")
    assert (status, out) == (0, f"{cm.CA(juice).fit().summary()}\n")
    assert "Left out the row 'Total'" in err
    assert "Left out the column 'Total'" in err


def test_reports_and_plots_are_written(run, tmp_path):
    assert (
        run("mca", "sweden", "--report", "r.html", "--report", "r.xlsx", "--plot", "map.png")[0]
        == 0
    )
    starts = [(tmp_path / name).read_bytes()[:2] for name in ("r.html", "r.xlsx", "map.png")]
    assert starts == [b"<!", b"PK", b"\x89P"]


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["conjoint", "response ~ prise", "airline"], "Did you mean 'price'"),
        (["conjoint", "response ~ price +", "airline"], "expected a column's name"),
        (["conjoint", AIRLINE, "airline", "--best", "Z"], "not one of the answers"),
        (["conjoint", AIRLINE], "required"),
        (["conjoint", "airline", AIRLINE], "formula first"),
        (["mca", "~ a + id", "survey.csv"], "'- id'"),
        (["mca", "absent.csv"], "no file 'absent.csv'"),
        (["mca", "sweden", "--weights", "w"], "no column 'w'"),
        (["mca", "sweden", "--report", "out.doc"], ".html"),
        (["mca", "sweden", "--report", "no/such/out.html"], "folder does not exist"),
        (["ca", "airline"], "formula"),
        (["ca", "juice", "--weights", "w"], "no column 'w'"),
        (["mca", "price, quality", "sweden"], "not with commas"),
        (["mca", "sweden", "--missing", "raise"], "--missing drop"),
        (["ca", "juice", "--drop", "Brand"], "no label"),
        ([], "--help"),
    ],
)
def test_a_mistake_is_one_line(run, arguments, phrase):
    status, _, err = run(*arguments)
    assert status != 0
    assert err.count("\n") == 1
    assert phrase in err


def test_it_runs_as_a_module():
    done = subprocess.run(
        [sys.executable, "-m", "cormodels", "conjoint", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "--cross-check" in done.stdout


def test_importing_the_package_leaves_the_slow_libraries_alone():
    code = "import sys, cormodels; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"matplotlib", "statsmodels", "scipy.stats", "scipy.linalg", "dask"} & set(modules)


@pytest.mark.parametrize(
    "arguments",
    [["ca", "juice"], ["mca", "sweden"], ["cancorr", "y1 + y2 ~ age + a", "survey.csv"]],
)
def test_every_command_cross_checks_and_reports_it(run, tmp_path, arguments):
    status, out, _ = run(*arguments[:-1], "--cross-check", "--report", "r.xlsx", arguments[-1])
    assert status == 0
    assert re.search(r"all \d hold", out)
    assert pd.read_excel(tmp_path / "r.xlsx", "Cross-check")["holds"].all()


def test_a_cross_tab_as_an_agency_prints_it(run, tmp_path):
    rows = [
        ",2021,2022,2023,2024",
        "Base,14,12,9,6",
        "A,10,2,3,1",
        "B,4,8,1,2",
        "C,-,2,5,3",
        "NET A+B,14,10,4,3",
        "Total,14,12,9,6",
    ]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    options = [
        "ca",
        "t.csv",
        "--na-values",
        "-",
        "--empty-is-zero",
        "--supplementary-columns",
        "2024",
    ]
    err = run(*options)[2]
    assert "Left out the row 'Base'" in err
    assert "Left out the row 'NET A+B': it is a subtotal" in err
    expected = cm.CA([[10, 2, 3], [4, 8, 1], [0, 2, 5]]).fit().total_inertia
    assert f"Total inertia: {expected:.4f}" in flat(
        run(*options, "--drop", "NET A+B", "--report", "r.html")[1]
    )
    assert "it is the total of the others" in (tmp_path / "r.html").read_text()


def test_ids_and_missing_codes_reach_the_report(run, tmp_path):
    rows = [f"{100 + i},{[1, 2, 98, 99][i % 4]},{i % 3},{i // 20}" for i in range(40)]
    (tmp_path / "s.csv").write_text("\n".join(["id,a,b,c", *rows]))
    out = run("mca", "s.csv", "--index", "id", "--na-values", "98,99", "--report", "r.xlsx")[1]
    assert "Active categories: 8" in flat(out)
    assert pd.read_excel(tmp_path / "r.xlsx", "Individuals")["id"].iloc[0] == 100


def test_clusters_are_printed_and_exported(run, survey):
    formula = "~ ordinal(a) + b + d + linear(y1)"
    status, out, err = run("mca", formula, "survey.csv", "--clusters", "4", "--report", "r.xlsx")
    assert (status, err) == (0, "") and "Cluster 4 has more of" in out
    members = pd.read_excel("r.xlsx", "Membership")["cluster"]
    assert list(members) == list(cm.mca(formula, survey).fit().cluster(4).labels)
    assert "(suggested)" in run("ca", "juice", "--clusters")[1]
    assert "put the flag after the file" in run("ca", "--clusters", "juice")[2]
